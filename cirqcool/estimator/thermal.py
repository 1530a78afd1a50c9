"""The question of temperature: Gibbs averages from the series of product states.

With ρ = exp(−β(H − low)) as a Fourier series (`cooling/boltzmann.py`), and product states s that
each stand for u_s basis states,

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

from cirqcool.cooling.boltzmann import BoltzmannSeries, Density, boltzmann_series
from cirqcool.estimator import constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.curves import Quantity, ThermalPoint
from cirqcool.estimator.quantities import Draft, Part, Stepping, quantity, shot_error
from cirqcool.estimator.reading import Reading, pooled_records
from cirqcool.estimator.results import NO_SPECTRUM, Result


@dataclass(frozen=True)
class ThermalObservable:
    """An observable: its `diagonal` part in each product state, its `off_diagonal` Pauli terms,
    and the 2-norm `size` of its coefficients."""

    diagonal: list[float]
    off_diagonal: dict[str, float]
    size: float


@dataclass(frozen=True)
class ThermalSettings:
    """How to read the series of product states.

    Attributes:
        betas: the inverse temperatures.
        weights: u_s, the number of basis states that each measured state stands for.
        doubts: the relative variance of each u_s, from the luck of the draw; 0 in a full sum.
        low: a little under the lowest level that cooling found.
        bounds: an interval that is sure to hold every level.
        density: a rough density of states, which says where the Fourier series must be good.
        spacing: the distance between neighbouring times.
        sides: 2 if ⟨s|U·P|s⟩ was measured besides ⟨s|P·U|s⟩, and otherwise 1.
        corrected: whether the loss to noise is divided out.
    """

    betas: list[float]
    n_qubits: int
    weights: list[float]
    doubts: list[float]
    observables: dict[str, ThermalObservable]
    low: float
    bounds: tuple[float, float]
    density: Density
    spacing: float
    sides: int
    stepping: Stepping
    corrected: bool


def answer(readings: Sequence[Reading]) -> Result:
    """The averages at each β, from all stages that ran the last one's steps."""
    settings: ThermalSettings = readings[-1].settings
    records = pooled_records(readings, lambda other: other.stepping == settings.stepping)
    of_series = [r for r in records if r.meaning.kind != "observable"]
    of_terms = [r for r in records if r.meaning.kind != "energy"]
    identity = Amplitudes.of(of_series, {"": 1.0}, corrected=settings.corrected)
    prior = identity.loss.as_prior()
    terms = {
        name: Amplitudes.of(of_terms, o.off_diagonal, corrected=settings.corrected, prior=prior)
        for name, o in settings.observables.items()
        if o.off_diagonal
    }
    points, warnings = [], []
    for beta in settings.betas:
        traces = [
            _Traces(identity, settings, beta, settings.low, h) for h in settings.stepping.steps
        ]
        if traces[0].partition < constants.PARTITION_SIGNIFICANCE * traces[0].partition_error:
            warnings.append(
                f"No value at β = {beta:g}: the sum of the Boltzmann weights cannot be told from "
                "zero. Take more shots, or a smaller β."
            )
        elif _misses_a_level(traces[0]):
            warnings.append(
                f"No value at β = {beta:g}: the product states have weight under "
                f"{settings.low:.6g}, so cooling missed a lower level. Give a state that overlaps "
                "the ground level."
            )
        else:
            points.append(_point(traces, terms))
    return Result(
        levels=[], observables={}, spectrum=NO_SPECTRUM, thermal=points, warnings=warnings
    )


@dataclass(frozen=True, eq=False)
class _Traces:
    """The sums Z_m = Σ_s u_s·⟨s|x^m·ρ|s⟩, with x = H − low, at one β and one Trotter step."""

    identity: Amplitudes
    settings: ThermalSettings
    beta: float
    low: float
    step: float

    @functools.cached_property
    def series(self) -> BoltzmannSeries:
        """The Fourier series that suits the measured errors of Tr U(t)."""
        identity, settings = self.identity, self.settings
        weight = abs(identity.factor) * np.array(settings.weights)[identity.ket]
        weight[~identity.at(self.step)] = 0
        index = self._time_index(identity)
        of_shots = np.bincount(index, weight**2 * identity.variance) / 2  # real and imaginary
        harm = constants.CORRECTION_DOUBT * identity.exposure * identity.mean
        of_noise = np.bincount(index, (weight * harm) ** 2)
        noise = np.sqrt(of_shots + of_noise) + settings.density.dimension / constants.EXACT_SHOTS
        noise[np.bincount(index, weight) == 0] = constants.EXACT_SHOTS * noise.max()  # not run
        times = settings.spacing * np.arange(len(noise))
        interval = (self.low, settings.bounds[1])
        return boltzmann_series(self.beta, interval, settings.density, times, noise)

    @functools.cached_property
    def moment_weights(self) -> np.ndarray:
        """The weights of the identity's means in Z_0, Z_1 and Z_2."""
        return np.array([self.weights_in(self.identity, m) for m in range(3)])

    @functools.cached_property
    def sums(self) -> np.ndarray:
        return self.moment_weights @ self.identity.mean

    @property
    def partition(self) -> float:
        return float(self.sums[0])

    @functools.cached_property
    def partition_error(self) -> float:
        shots = self.identity.shot_variance(self.moment_weights[0])
        return math.hypot(math.sqrt(shots), np.linalg.norm(self.series.residuals[0]))

    def weights_in(self, amplitudes: Amplitudes, power: int) -> np.ndarray:
        """The weights of some means in Σ_s u_s·⟨s|O·x^power·ρ|s⟩."""
        coefficients = np.append(self.series.coefficients[power], 0)
        index = np.minimum(self._time_index(amplitudes), len(coefficients) - 1)
        states = np.array(self.settings.weights)[amplitudes.ket]
        return amplitudes.weights(states * coefficients[index], self.step)

    def energy(self) -> Draft:
        """⟨H⟩ = low + Z_1/Z_0."""
        first = self.sums[1] / self.partition
        return self._of_moments(self.low + first, np.array([-first, 1, 0]))

    def variance(self) -> Draft:
        """⟨H²⟩ − ⟨H⟩² = Z_2/Z_0 − (Z_1/Z_0)²."""
        _, first, second = self.sums / self.partition
        return self._of_moments(second - first**2, np.array([2 * first**2 - second, -2 * first, 1]))

    def observable(self, observable: ThermalObservable, terms: Amplitudes | None) -> Draft:
        """⟨O⟩, whose diagonal part only weighs the identity's series."""
        weights = self.moment_weights[0] / self.partition
        diagonal = np.array(observable.diagonal)[self.identity.ket]
        value, parts, misread = (weights * diagonal) @ self.identity.mean, [], 0.0
        if terms is not None:
            own = self.weights_in(terms, 0) / (self.partition * self.settings.sides)
            value += own @ terms.mean
            parts.append(Part(terms, own))
            misread = abs(own @ terms.mean) * self.identity.shortfall(self.identity.elapsed == 0)
        parts.append(Part(self.identity, weights * (diagonal - value)))
        misfit = observable.size * float(np.linalg.norm(self.series.residuals[0]))
        return dataclasses.replace(self._draft(value, parts, misfit), unexplained=misread)

    def _of_moments(self, value: float, slopes: np.ndarray) -> Draft:
        """A function of the Z_m, whose derivatives are slopes/Z_0."""
        part = Part(self.identity, slopes @ self.moment_weights / self.partition)
        return self._draft(value, [part], float(np.linalg.norm(slopes @ self.series.residuals)))

    def _draft(self, value: float, parts: list[Part], misfit: float) -> Draft:
        doubts = np.array(self.settings.doubts)
        by_state = sum(
            np.bincount(amplitudes.ket, weights * amplitudes.mean, len(doubts))
            for amplitudes, weights in parts
        )
        # The shot noise of a state's part is in `shots` already, and must not count twice.
        of_shots = sum(
            np.bincount(amplitudes.ket, weights**2 * amplitudes.variance, len(doubts))
            for amplitudes, weights in parts
        )
        total = doubts @ np.square(by_state)
        kept = max(1 - doubts @ of_shots / total, constants.LEAST_SAMPLING) if total else 0.0
        # Dividing by a noisy Z_0 adds a bias of at most the error times Z_0's relative error.
        ratio_bias = 1 + abs(self.partition_error / self.partition)
        return Draft(
            float(value),
            parts,
            shots=shot_error(parts) * ratio_bias,
            cutoff=misfit / abs(self.partition),
            sampling=by_state * np.sqrt(doubts * kept),
        )

    def _time_index(self, amplitudes: Amplitudes) -> np.ndarray:
        return np.round(amplitudes.elapsed / self.settings.spacing).astype(int)


def _point(traces: list[_Traces], terms: dict[str, Amplitudes]) -> ThermalPoint:
    settings, beta = traces[0].settings, traces[0].beta
    stepping, n_qubits = settings.stepping, settings.n_qubits
    energies = [trace.energy() for trace in traces]
    # Biases are relative: to the energy's distance from its value at β = 0, or else to its spread.
    scale = max(abs(energies[0].value - settings.density.mean), settings.density.spread)
    energy = quantity(energies, stepping, scale)
    variance = quantity(
        [trace.variance() for trace in traces], stepping, settings.density.spread**2
    )
    observables = {
        name: quantity([t.observable(o, terms.get(name)) for t in traces], stepping, o.size)
        for name, o in settings.observables.items()
    }
    return ThermalPoint(
        beta,
        energy=energy,
        energy_per_qubit=_scaled(energy, 1 / n_qubits),
        specific_heat=_scaled(variance, beta**2 / n_qubits),
        observables=observables,
    )


def _misses_a_level(trace: _Traces) -> bool:
    """Whether the trace grows clearly when the series is made to hold further down.

    The series is wrong below its lower end, so a level that cooling missed gets too little weight.
    A series with a lower end further down is noisier and fits worse, but shows that level.
    """
    settings, depth = trace.settings, 1 / max(trace.beta, 1 / trace.settings.density.spread)
    exposure = np.average(trace.identity.exposure, weights=abs(trace.moment_weights[0]))
    least_growth = constants.MISSED_LEVEL_GROWTH + constants.MISSED_LEVEL_SIGNIFICANCE * abs(
        exposure
    )
    for rung in range(1, constants.LOWER_ENDS_TRIED + 1):
        low = max(trace.low - rung * depth, settings.bounds[0])
        deeper = dataclasses.replace(trace, low=low)
        least = deeper.partition - constants.MISSED_LEVEL_SIGNIFICANCE * deeper.partition_error
        if least * math.exp(trace.beta * (trace.low - low)) > (1 + least_growth) * trace.partition:
            return True
    return False


def _scaled(found: Quantity, factor: float) -> Quantity:
    return Quantity(found.value * factor, found.budget.scaled(factor))
