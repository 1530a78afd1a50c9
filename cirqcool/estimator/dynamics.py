"""The question of dynamics: the norm and the observables of ψ(t) = exp(−i(H − iL)t)·ψ.

With ψ(t) = Σ_k w_k·U_k(t)·ψ and U_k = exp(−i(H + kL)t), as in `cooling/non_unitary.py`,

    N(O) = ⟨ψ(t)|O|ψ(t)⟩ = Σ_{k′,k} conj(w_k′)·w_k·⟨ψ|U_k′(t)† O U_k(t)|ψ⟩.

The survival is N(1), and an observable is N(O)/N(1). Only k′ ≤ k is measured, as exchanging the
two conjugates the amplitude.

Under noise, all pairs of nodes run the same gates. An error on the system strikes both sides
alike, so the sum is that of a noisy non-Hermitian evolution, and is extrapolated as a whole over
steps and folds. An error on the control damps every pair alike. The pairs k′ = k, whose amplitude
for the identity is ideally 1, measure that damping d, and the survival is divided by it.
"""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.counts import Record
from cirqcool.estimator import constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.complexes import Complexes
from cirqcool.estimator.curves import Quantity, TimePoint
from cirqcool.estimator.dynamics_bias import Outcome, Setting, without_bias
from cirqcool.estimator.quantities import Stepping
from cirqcool.estimator.reading import Reading, pooled_records
from cirqcool.estimator.results import NO_SPECTRUM, Budget, Result


@dataclass(frozen=True)
class Moment(Complexes):
    """One of the times asked for, with each node's weight w_k as its complex numbers.

    Attributes:
        misfit: the most by which the weighted sum can miss ψ(t), in norm.
    """

    time: float
    misfit: float
    stepping: Stepping

    @property
    def weights(self) -> np.ndarray:
        """The w_k."""
        return self.array

    def coefficients(self, amplitudes: Amplitudes) -> np.ndarray:
        """conj(w_k′)·w_k for the circuits of this time, twice where k′ ≠ k, and 0 for others."""
        weights = self.weights
        pairs = weights[amplitudes.bra].conj() * weights[amplitudes.ket]
        pairs[amplitudes.bra != amplitudes.ket] *= 2
        return np.where(self.of(amplitudes), pairs, 0)

    def of(self, amplitudes: Amplitudes) -> np.ndarray:
        """Which circuits belong to this time."""
        return np.isclose(amplitudes.times[:, 0], self.time, rtol=1e-9, atol=0)


@dataclass(frozen=True)
class DynamicsSettings:
    """How to read the pairs of nodes.

    Attributes:
        observables: each observable's Pauli terms.
        gates: the two-qubit gates in a step.
        control_gates: those of them in which the control takes part.
        noisy: whether the shots may have noise.
        corrected: whether folded circuits may change a value, or only its error.
    """

    moments: list[Moment]
    observables: dict[str, dict[str, float]]
    gates: int
    control_gates: int
    noisy: bool
    corrected: bool


def answer(readings: Sequence[Reading]) -> Result:
    """The survival and the observables at each time, from all stages with the last one's steps."""
    settings: DynamicsSettings = readings[-1].settings
    records = pooled_records(readings, lambda other: other.moments == settings.moments)
    norm = _Norm(records, settings)
    ratios = {
        name: _Ratio(terms, records, settings) for name, terms in settings.observables.items()
    }
    points, warnings = [], []
    for moment in settings.moments:
        runs = norm.runs(moment)
        if not runs:
            warnings.append(
                f"No value at t = {moment.time:g}: no signal stands out from the noise there. "
                "Take more shots, or ask for a shorter time."
            )
            continue
        measured = {run: norm.survival(moment, run) for run in runs}
        size = abs(measured[runs[0]].value)
        survival = _extrapolated(measured, norm, moment, size)
        divisible = [run for run, found in measured.items() if _is_significant(found)]
        observables = {}
        if any(run.fold == 1 for run in divisible):
            observables = {name: ratio.at(moment, divisible) for name, ratio in ratios.items()}
        elif ratios:
            warnings.append(
                f"No observables at t = {moment.time:g}: the survival, {survival.value:.2g} ± "
                f"{survival.error:.2g}, is too small to divide by. Take more shots, or a shorter "
                "time."
            )
        points.append(TimePoint(moment.time, survival, observables))
    return Result([], {}, NO_SPECTRUM, dynamics=points, warnings=warnings)


class _Norm:
    """The amplitudes of the identity, which every group of terms measures."""

    def __init__(self, records: Sequence[Record], settings: DynamicsSettings) -> None:
        self.settings = settings
        measuring = [record for record in records if record.meaning.kind != "readout"]
        self.groups = len({tuple(record.meaning.parities) for record in measuring})
        self.folds = sorted({record.meaning.fold for record in measuring})
        self.amplitudes = Amplitudes.of(records, {"": 1 / self.groups}, corrected=False)

    def runs(self, moment: Moment) -> list[Setting]:
        """The steps and folds at which all pairs ran and left some signal, the plain ones first.

        There are none unless a plain one is among them.
        """
        found = [
            run
            for run in (
                Setting(step, fold) for fold in self.folds for step in moment.stepping.steps
            )
            if self._is_complete(moment, run) and _is_significant(self.damping(moment, run))
        ]
        return found if found and found[0].fold == 1 else []

    def weights(self, moment: Moment, run: Setting) -> np.ndarray:
        """The weights of the means in N(1)·d."""
        return self.amplitudes.weights(moment.coefficients(self.amplitudes), *run)

    def damping(self, moment: Moment, run: Setting) -> Quantity:
        """d."""
        weights = self._damping_weights(moment, run)
        error = math.sqrt(self.amplitudes.shot_variance(weights))
        return Quantity(float(weights @ self.amplitudes.mean), Budget(shots=error))

    def survival(self, moment: Moment, run: Setting) -> Quantity:
        """N(1). An error δ of the state changes it by up to 2δ·√N(1) + δ², and often does."""
        weights, damping = self.weights(moment, run), self.damping(moment, run).value
        value = float(weights @ self.amplitudes.mean) / damping
        deviation = (weights - value * self._damping_weights(moment, run)) / damping
        shots = math.sqrt(self.amplitudes.shot_variance(deviation))
        cutoff = moment.misfit * (2 * math.sqrt(abs(value)) + moment.misfit)
        return Quantity(value, Budget(shots=shots, cutoff=cutoff))

    def exposure(self, moment: Moment, run: Setting) -> float:
        """The mean number of errors in a circuit: the control's −ln d, scaled to all the gates.

        Where there is noise it is at least that of very good gates, as the control may be spared.
        """
        settings = self.settings
        of_control = max(-math.log(self.damping(moment, run).value), 0.0)
        gates = settings.gates * run.fold * moment.time / run.step
        least = constants.LEAST_GATE_ERROR * gates if settings.noisy else 0.0
        return max(of_control * max(settings.gates / max(settings.control_gates, 1), 1), least)

    def _damping_weights(self, moment: Moment, run: Setting) -> np.ndarray:
        """The mean of the pairs k′ = k, each weighted by |w_k|², as its shots are."""
        amplitudes = self.amplitudes
        sizes = abs(moment.weights)
        sizes = sizes**2 / np.sum(sizes**2)
        diagonal = moment.of(amplitudes) & (amplitudes.bra == amplitudes.ket)
        return amplitudes.weights(np.where(diagonal, sizes[amplitudes.ket], 0), *run)

    def _is_complete(self, moment: Moment, run: Setting) -> bool:
        """Folded circuits that would have lasted too long were left out."""
        amplitudes, nodes = self.amplitudes, len(moment.real)
        own = amplitudes.at(*run) & moment.of(amplitudes)
        if run.fold == 1:
            return bool(own.any())
        labels = np.column_stack([amplitudes.group, amplitudes.bra, amplitudes.ket])[own]
        return len(np.unique(labels, axis=0)) == self.groups * nodes * (nodes + 1) // 2


class _Ratio:
    """N(O)/N(1), with both from the circuits that measure O, so that their noise partly cancels."""

    def __init__(
        self, terms: dict[str, float], records: Sequence[Record], settings: DynamicsSettings
    ) -> None:
        self.constant = terms.get("", 0.0)
        self.terms = {name: c for name, c in terms.items() if name}
        self.size = math.hypot(*self.terms.values())
        if not self.terms:
            return
        self.records = [
            record
            for record in records
            if record.meaning.kind == "readout" or self.terms.keys() & record.meaning.parities
        ]
        self.norm = _Norm(self.records, settings)
        self.numerator = Amplitudes.of(self.records, self.terms, corrected=False)

    def at(self, moment: Moment, runs: list[Setting]) -> Quantity:
        if not self.terms:
            return Quantity(self.constant, Budget())
        own = [run for run in runs if run.fold == 1 or run in self.norm.runs(moment)]
        measured = {run: self._measured(moment, run) for run in own}
        found = _extrapolated(measured, self.norm, moment, self.size)
        return Quantity(self.constant + found.value, found.budget)

    def _measured(self, moment: Moment, run: Setting) -> Quantity:
        weights = self.norm.weights(moment, run)
        denominator = weights @ self.norm.amplitudes.mean
        value = float(weights @ self.numerator.mean / denominator)
        # The shot noise is that of N(O − value), which has N(O) and N(1) from the same shots.
        deviation = self.terms | {"": -value / self.norm.groups}
        variance = Amplitudes.of(self.records, deviation, corrected=False).shot_variance(weights)
        survival = self.norm.survival(moment, run)
        ratio_bias = 1 + survival.budget.shots / abs(survival.value)
        shots = math.sqrt(variance) / abs(denominator) * ratio_bias
        cutoff = self.size * moment.misfit / math.sqrt(abs(survival.value))
        return Quantity(value, Budget(shots=shots, cutoff=cutoff))


def _extrapolated(
    measured: dict[Setting, Quantity], norm: _Norm, moment: Moment, size: float
) -> Quantity:
    """A value at no Trotter step and no noise.

    If folds may not correct the value, the correction that they would have made goes into its
    error.
    """
    stepping, size = moment.stepping, max(size, np.finfo(float).eps)
    outcomes = {
        run: Outcome(found.value, found.budget.shots, norm.exposure(moment, run))
        for run, found in measured.items()
    }
    value, budget = without_bias(outcomes, stepping, size)
    if not norm.settings.corrected:
        corrected, plain = value, {run: o for run, o in outcomes.items() if run.fold == 1}
        value, budget = without_bias(plain, stepping, size)
        budget = dataclasses.replace(budget, noise=math.hypot(budget.noise, value - corrected))
    cutoff = max(found.budget.cutoff for found in measured.values())
    of_noise = math.hypot(budget.noise, size * stepping.coherent_bias)
    return Quantity(value, dataclasses.replace(budget, cutoff=cutoff, noise=of_noise))


def _is_significant(found: Quantity) -> bool:
    return found.value > constants.PARTITION_SIGNIFICANCE * found.error
