"""The question of temperature: Gibbs averages from the series of product states.

With ρ = exp(−β(H − low)) as a Fourier series and a short polynomial (`cooling/boltzmann.py`), and
product states s that each stand for u_s basis states,

    ⟨O⟩ = Σ_s u_s·⟨s|O·ρ|s⟩ / Σ_s u_s·⟨s|ρ|s⟩.

Both sums are linear in the measured means, so a weight that shot noise has made small or negative
biases neither. Only their ratio has a bias, of second order, which the error includes.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.boltzmann import BoltzmannSeries
from cirqcool.estimator import constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.curves import Quantity, ThermalPoint
from cirqcool.estimator.quantities import Draft, Part, quantity, shot_error
from cirqcool.estimator.reading import Reading, pooled_records
from cirqcool.estimator.results import NO_SPECTRUM, Result
from cirqcool.estimator.thermal_settings import ThermalObservable, ThermalSettings
from cirqcool.estimator.thermal_traces import lower_end, time_index, trace_model

#: The slopes of a value that depends on Z_0 alone.
_PARTITION = np.array([1.0, 0.0, 0.0])


def answer(readings: Sequence[Reading]) -> Result:
    """The averages at each β, from all stages that ran the last one's steps."""
    planned: ThermalSettings = readings[-1].settings
    records = pooled_records(readings, lambda other: other.stepping == planned.stepping)
    of_series = [r for r in records if r.meaning.kind != "observable"]
    of_terms = [r for r in records if r.meaning.kind != "energy"]
    identity = Amplitudes.of(of_series, {"": 1.0}, corrected=planned.corrected)
    prior = identity.loss.as_prior()
    terms = {
        name: Amplitudes.of(of_terms, o.off_diagonal, corrected=planned.corrected, prior=prior)
        for name, o in planned.observables.items()
        if o.off_diagonal
    }
    series_shots = [
        a.shots_at(h) for a in (identity, *terms.values()) for h in planned.stepping.steps
    ]
    if min(series_shots) < constants.FEWEST_SERIES_SHOTS:
        warning = f"No values: a series had only {min(series_shots)} shots. Take more shots."
        return Result([], {}, NO_SPECTRUM, warnings=[warning])
    settings = dataclasses.replace(planned, low=lower_end(identity, planned))
    # One series serves both steps, so that extrapolating cancels the Trotter error of its part.
    model = trace_model(identity, settings, settings.stepping.steps[0])
    points, warnings, notes = [], [], []
    if settings.low < planned.low:
        notes.append(
            f"The product states show a level under {planned.low:.6g}, where the spectrum was "
            f"taken to end. The averages reach down to {settings.low:.6g} instead."
        )
    for beta in settings.betas:
        series = model.series(beta)
        sums = [_Sums(identity, settings, series, step) for step in settings.stepping.steps]
        if all(at_step.is_significant for at_step in sums):
            points.append(_point(beta, sums, terms))
        else:
            warnings.append(
                f"No value at β = {beta:g}: the sum of the Boltzmann weights cannot be told from "
                "zero. Take more shots, or a smaller β."
            )
    parameters = {"lower_end": settings.low}
    return Result(
        [], {}, NO_SPECTRUM, thermal=points, warnings=warnings, notes=notes, parameters=parameters
    )


@dataclass(frozen=True, eq=False)
class _Sums:
    """The sums Z_m = Σ_s u_s·⟨s|x^m·ρ|s⟩, with x = H − low, at one β and one Trotter step."""

    identity: Amplitudes
    settings: ThermalSettings
    series: BoltzmannSeries
    step: float

    @property
    def is_significant(self) -> bool:
        """Whether Z_0 stands clear enough of its error to divide by."""
        return self._partition > constants.PARTITION_SIGNIFICANCE * self._partition_error

    def energy(self) -> Draft:
        """⟨H⟩ = low + Z_1/Z_0."""
        _, first, _ = self._sums / self._partition
        return self._of_sums(self.settings.low + first, np.array([-first, 1, 0]))

    def variance(self) -> Draft:
        """⟨H²⟩ − ⟨H⟩² = Z_2/Z_0 − (Z_1/Z_0)²."""
        _, first, second = self._sums / self._partition
        return self._of_sums(second - first**2, np.array([2 * first**2 - second, -2 * first, 1]))

    def observable(self, observable: ThermalObservable, terms: Amplitudes | None) -> Draft:
        """⟨O⟩, whose diagonal part only weighs the identity's series."""
        slopes, diagonal = _PARTITION / self._partition, np.array(observable.diagonal)
        weights = self._measured(self.identity, slopes)
        known = self._known(self.settings.moments, slopes)
        value = (weights * diagonal[self.identity.ket]) @ self.identity.mean + known @ diagonal
        parts, known_of_terms = [], np.zeros(len(known))
        if terms is not None:
            own = self._measured(terms, slopes) / self.settings.sides
            known_of_terms = self._known(observable.moments, slopes)
            value += own @ terms.mean + known_of_terms.sum()
            parts.append(Part(terms, own))
        parts.append(Part(self.identity, weights * (diagonal - value)[self.identity.ket]))
        known = known * (diagonal - value) + known_of_terms
        return self._draft(value, parts, known, observable.size * slopes)

    @functools.cached_property
    def _sums(self) -> np.ndarray:
        return np.array(
            [
                self._measured(self.identity, slopes) @ self.identity.mean
                + self._known(self.settings.moments, slopes).sum()
                for slopes in np.eye(len(_PARTITION))
            ]
        )

    @property
    def _partition(self) -> float:
        return float(_PARTITION @ self._sums)

    @functools.cached_property
    def _partition_error(self) -> float:
        shots = self.identity.shot_variance(self._measured(self.identity, _PARTITION))
        return math.hypot(math.sqrt(shots), np.linalg.norm(_PARTITION @ self.series.residuals))

    def _measured(self, amplitudes: Amplitudes, slopes: np.ndarray) -> np.ndarray:
        """The weights of an operator's means in Σ_m slopes_m·Σ_s u_s·⟨s|O·x^m·ρ|s⟩."""
        coefficients = np.append(slopes @ self.series.coefficients, 0)
        index = np.minimum(time_index(amplitudes, self.settings), len(coefficients) - 1)
        states = np.array(self.settings.weights)[amplitudes.ket]
        return amplitudes.weights(states * coefficients[index], self.step)

    def _known(self, moments: list[list[float]], slopes: np.ndarray) -> np.ndarray:
        """What each state's exact moments add to that sum."""
        by_state = np.reshape(moments, (len(self.settings.weights), -1))
        return self.settings.weights * (by_state @ (slopes @ self.series.polynomial))

    def _of_sums(self, value: float, slopes: np.ndarray) -> Draft:
        """A function of the Z_m, whose derivatives are slopes/Z_0."""
        slopes = slopes / self._partition
        part = Part(self.identity, self._measured(self.identity, slopes))
        return self._draft(value, [part], self._known(self.settings.moments, slopes), slopes)

    def _draft(
        self, value: float, parts: list[Part], known: np.ndarray, slopes: np.ndarray
    ) -> Draft:
        """A value with its errors.

        Args:
            parts: how it depends on the means.
            known: how it depends on the logarithm of each u_s, through the exact moments.
            slopes: how it depends on the Z_m, or for an observable, at most.
        """
        # Dividing by a noisy Z_0 adds a bias of at most the error times Z_0's relative error.
        ratio_bias = 1 + self._partition_error / self._partition
        measured = max(abs(weights @ amplitudes.mean) for amplitudes, weights in parts)
        return Draft(
            float(value),
            parts,
            shots=shot_error(parts) * ratio_bias,
            cutoff=float(np.linalg.norm(slopes @ self.series.residuals)),
            unexplained=measured * self.identity.shortfall(self.identity.elapsed == 0),
            sampling=self._sampling(parts, known),
            reliance=self.series.reliance(slopes) if slopes.any() else 0.0,
        )

    def _sampling(self, parts: list[Part], known: np.ndarray) -> np.ndarray:
        """For each state, the error that the luck of drawing it causes."""
        doubts = np.array(self.settings.doubts)
        by_state, of_shots = known.copy(), np.zeros(len(doubts))
        for amplitudes, weights in parts:
            by_state += np.bincount(amplitudes.ket, weights * amplitudes.mean, len(doubts))
            of_shots += np.bincount(amplitudes.ket, weights**2 * amplitudes.variance, len(doubts))
        if (total := doubts @ by_state**2) == 0:
            return np.zeros(len(doubts))
        # The shot noise of a state's part is in `shots` already, and must not count twice.
        kept = max(1 - doubts @ of_shots / total, constants.LEAST_SAMPLING)
        return by_state * np.sqrt(doubts * kept)


def _point(beta: float, sums: list[_Sums], terms: dict[str, Amplitudes]) -> ThermalPoint:
    settings = sums[0].settings
    stepping, density = settings.stepping, settings.density
    energies = [at_step.energy() for at_step in sums]
    # Biases are relative: to the energy's distance from its value at β = 0, or else to its spread.
    scale = max(abs(energies[0].value - density.mean), density.spread)
    energy = quantity(energies, stepping, scale)
    variance = quantity([at_step.variance() for at_step in sums], stepping, density.spread**2)
    observables = {
        name: quantity([s.observable(o, terms.get(name)) for s in sums], stepping, o.size)
        for name, o in settings.observables.items()
    }
    return ThermalPoint(
        beta,
        energy=energy,
        energy_per_qubit=_scaled(energy, 1 / settings.n_qubits),
        specific_heat=_scaled(variance, beta**2 / settings.n_qubits),
        observables=observables,
    )


def _scaled(found: Quantity, factor: float) -> Quantity:
    return Quantity(found.value * factor, found.budget.scaled(factor))
