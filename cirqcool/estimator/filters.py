"""Filters on the time grid: weights u(t) such that Σ u(t)·U(t)|ψ⟩ is the cooled state."""

from dataclasses import dataclass

import numpy as np

from cirqcool.cooling import CoolingFunction
from cirqcool.estimator.signals import Signal


@dataclass(frozen=True, eq=False)
class Filter:
    """Weights at the evenly spaced `times`, which are symmetric about zero."""

    times: np.ndarray
    weights: np.ndarray

    @staticmethod
    def cooling(
        function: CoolingFunction, tau: float, times: np.ndarray, energy: float
    ) -> "Filter":
        """The paper's filter, g(τ(H − energy)): u(t) = p(−t/τ)·(Δt/τ)·exp(i·energy·t)."""
        density = function.p(-times / tau) * (times[1] - times[0]) / tau
        return Filter(times, density * np.exp(1j * energy * times))

    def response(self, energies: np.ndarray, dampings: np.ndarray) -> np.ndarray:
        """The amplitude that the filter leaves of each level: r = Σ u(t)·exp(−iEt − γ|t|)."""
        return self._waves(energies, dampings) @ self.weights

    def notched(
        self, energies: np.ndarray, dampings: np.ndarray, importance: np.ndarray, keep: int
    ) -> "Filter":
        """The least change that removes other levels and keeps the one with the index `keep`.

        `importance` is the error that each level would cause if it passed whole, in units of the
        shot noise. A level of little importance is only weakened, which saves variance.

        The change δ minimises Σ |δ|²/|u| + Σ_k importance_k²·|r_k|²/Σ|u|, with r_keep unchanged.
        The first sum is the variance that δ adds, as shots are shared out in proportion to |u|.
        """
        waves, size = self._waves(energies, dampings), abs(self.weights)
        unwanted = waves @ self.weights
        slack = size.sum() / (importance**2 + 1e-12)
        unwanted[keep] = slack[keep] = 0
        gram = (waves * size) @ waves.conj().T + np.diag(slack)
        amounts = np.linalg.lstsq(gram, unwanted, rcond=1e-14)[0]
        return Filter(self.times, self.weights - size * (amounts @ waves.conj()))

    def norm(self, energies: np.ndarray, dampings: np.ndarray) -> np.ndarray:
        """D for each level at unit weight, as the energy stage would measure it."""
        lags = Filter(
            np.linspace(2 * self.times[0], 2 * self.times[-1], 2 * len(self.times) - 1),
            np.correlate(self.weights, self.weights, "full"),
        )
        return lags.response(energies, dampings).real

    def on(self, source: Signal) -> np.ndarray:
        """The weight of each circuit in ⟨cooled|P|cooled⟩ = Σ u(t)·u(t′)*·⟨U(t′)†·P·U(t)⟩.
        Swapping t and t′ conjugates a term, so one order is run and counts twice."""
        spacing = source.record.meaning.spacing
        j, k = (np.rint(source.record.times / spacing).astype(int) + len(self.times) // 2).T
        pair = self.weights[j] * self.weights[k].conj() * np.where(j == k, 1, 2)
        return (pair * source.quadrature).real * source.gain

    def _waves(self, energies: np.ndarray, dampings: np.ndarray) -> np.ndarray:
        return np.exp(-1j * np.outer(energies, self.times) - np.outer(dampings, abs(self.times)))
