"""Filters on the time grid: weights u_b(t) such that Σ u_b(t)·U(t)|φ_b⟩ is a cooled state."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.cooling import CoolingFunction
from cirqcool.estimator.signals import Signal


class Modes(NamedTuple):
    """The lines as a filter meets them.

    Attributes:
        overlaps: (lines, states). ⟨n|φ_b⟩ over the root of the line's weight; 1 for one state.
    """

    energies: np.ndarray
    dampings: np.ndarray
    overlaps: np.ndarray


@dataclass(frozen=True, eq=False)
class Filter:
    """Weights (cooled states, initial states, times). The `times` are evenly spaced about zero.

    A degenerate level has a cooled state for each of its eigenstates, and N and D sum over them.
    """

    times: np.ndarray
    weights: np.ndarray

    @staticmethod
    def cooling(
        function: CoolingFunction, tau: float, times: np.ndarray, energy: float
    ) -> "Filter":
        """The paper's filter, g(τ(H − energy)): u(t) = p(−t/τ)·(Δt/τ)·exp(i·energy·t)."""
        density = function.p(-times / tau) * (times[1] - times[0]) / tau
        return Filter(times, (density * np.exp(1j * energy * times))[None, None])

    def on_combinations(self, combinations: np.ndarray) -> "Filter":
        """A filter of one state, applied to each row of `combinations` of several."""
        return Filter(self.times, combinations[:, :, None] * self.weights)

    def passed(self, modes: Modes) -> np.ndarray:
        """Σ_t u_b(t)·exp(−iEt − γ|t|), for each cooled state, line and initial state b."""
        return np.einsum("kbt,lt->klb", self.weights, self._waves(modes))

    def response(self, modes: Modes) -> np.ndarray:
        """The amplitude r that each cooled state (rows) keeps of each line (columns)."""
        return (self.passed(modes) * modes.overlaps).sum(axis=-1)

    def notched(
        self, modes: Modes, importance: np.ndarray, keep: Sequence[int], usable: np.ndarray
    ) -> "Filter":
        """The least change that removes other lines, while cooled state k keeps line `keep[k]`.

        `importance` is the error that each line would cause in each cooled state if it passed
        whole, in units of the shot noise. A line of little importance is only weakened, which
        saves variance.

        The change δ minimises Σ |δ|²/|u| + Σ_k importance_k²·|r_k|²/Σ|u|, with r_keep unchanged.
        The first sum is the variance that δ adds, as shots are shared out in proportion to |u|
        over the times, and evenly over the states that are `usable`.
        """
        waves = modes.overlaps[:, :, None] * self._waves(modes)[:, None]
        waves = waves.reshape(len(waves), -1)
        changed = []
        for weights, importances, kept in zip(self.weights, importance, keep, strict=True):
            size = np.outer(usable, np.linalg.norm(weights, axis=0)).ravel() / usable.sum() ** 0.5
            unwanted = waves @ weights.ravel()
            slack = size.sum() / (importances**2 + 1e-12)
            unwanted[kept] = slack[kept] = 0
            gram = (waves * size) @ waves.conj().T + np.diag(slack)
            amounts = np.linalg.lstsq(gram, unwanted, rcond=1e-14)[0]
            changed.append(weights - (size * (amounts @ waves.conj())).reshape(weights.shape))
        return Filter(self.times, np.array(changed))

    def norm(self, modes: Modes) -> np.ndarray:
        """D for each line at unit weight, as the energy stage would measure it."""
        lags = np.linspace(2 * self.times[0], 2 * self.times[-1], 2 * len(self.times) - 1)
        waves = Filter(lags, self.weights)._waves(modes)
        felt = np.einsum("lb,kbt->lkt", modes.overlaps, self.weights)
        return np.array(
            [
                sum(wave @ np.correlate(u, u, "full") for u in cooled).real
                for wave, cooled in zip(waves, felt, strict=True)
            ]
        )

    def on(self, source: Signal) -> np.ndarray:
        """The weight of each circuit in N = Σ u_b(t)·u_a(t′)*·⟨φ_a|U(t′)†·P·U(t)|φ_b⟩.
        Swapping the two sides conjugates a term, so only t ≥ t′ is run, and t > t′ counts twice."""
        meaning = source.record.meaning
        j, k = (np.rint(source.record.times / meaning.spacing).astype(int) + len(self.times) // 2).T
        pairs = self.weights[:, meaning.ket, j] * self.weights[:, meaning.bra, k].conj()
        return (pairs.sum(axis=0) * np.where(j == k, 1, 2) * source.quadrature).real * source.gain

    def _waves(self, modes: Modes) -> np.ndarray:
        decay = np.outer(modes.dampings, abs(self.times))
        return np.exp(-1j * np.outer(modes.energies, self.times) - decay)
