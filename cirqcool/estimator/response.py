"""The question of response: the lines that an operator A excites from the cooled level.

With a filter g that keeps the level |0⟩ of the state ψ, and A = Σ_a c_a·P_a,

    C(t) = ⟨ψ|g·A†·U(t)·A·g|ψ⟩ / ⟨ψ|g·g|ψ⟩ = Σ_n |⟨n|A|0⟩|²·exp(−iE_n·t).

So C(t)/C(0) is the series of the state A|0⟩, and the fit for levels finds its lines.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from cirqcool.cooling import cooling_function
from cirqcool.estimator import analysis, constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.curves import Quantity, ResponseLine
from cirqcool.estimator.data import Data
from cirqcool.estimator.level_errors import weight_biases
from cirqcool.estimator.levels import fitted_levels, initial_signal
from cirqcool.estimator.quantities import Draft, Part, quantity, shot_error
from cirqcool.estimator.reading import Reading, pooled_records
from cirqcool.estimator.response_settings import ResponseSettings
from cirqcool.estimator.results import Budget, Level, Result
from cirqcool.estimator.search import find_lines
from cirqcool.estimator.settings import Settings, StepError
from cirqcool.estimator.signals import Signal, signal_of_means


def answer(readings: Sequence[Reading]) -> Result:
    """The levels that cooling found, and the lines of each operator from the one aimed at."""
    settings: ResponseSettings = readings[-1].settings
    cooled = analysis.answer([r for r in readings if isinstance(r.settings, Settings)])
    assert cooled.target is not None
    records = pooled_records(readings, lambda other: other.sandwich == settings.sandwich)
    amplitudes = Amplitudes.of(records, {"": 1.0}, corrected=settings.corrected)
    correlations = _Correlations(amplitudes, settings)
    response, warnings = {}, list(cooled.warnings)
    if not correlations.passes_the_level():
        warnings.append(
            "No response: too little of the state passed the filter to divide by. Take more "
            "shots, or give a state with more weight on the level."
        )
        return dataclasses.replace(cooled, warnings=warnings)
    for name, operator in settings.operators.items():
        response[name], total = correlations.lines(operator.array, cooled.target)
        found = sum(line.weight for line in response[name])
        doubt = math.hypot(total.error, *(line.weight_budget.shots for line in response[name]))
        notable = constants.NOTABLE_SHORTFALL * max(
            total.value, float(np.sum(abs(operator.array) ** 2))
        )
        if total.value - found > max(notable, constants.RESPONSE_SIGNIFICANCE * doubt):
            warnings.append(
                f"The lines of {name!r} hold {found:.3g} of its whole weight, {total.value:.3g}. "
                "The rest is in lines too weak to tell from the noise, or from what the filter "
                "leaves of other levels. Take more shots, or give a better state."
            )
        if blurred := [line.frequency for line in response[name] if not line.resolved]:
            listed = ", ".join(f"{frequency:.4g}" for frequency in blurred)
            warnings.append(f"Lines of {name!r} that may each stand for several: {listed}.")
    return dataclasses.replace(cooled, response=response, warnings=warnings)


class _Correlations:
    """Sums of the amplitudes over both filters and over pairs of strings."""

    def __init__(self, amplitudes: Amplitudes, settings: ResponseSettings) -> None:
        self.amplitudes, self.settings, self.sandwich = amplitudes, settings, settings.sandwich
        inner, bra, ket = amplitudes.times.T
        self.index = np.round(inner / self.sandwich.spacing).astype(int)
        coefficients, spacing = self.sandwich.filter.array, self.sandwich.filter_spacing
        places = np.round(np.array([-bra, ket]) / spacing).astype(int)
        self.filters = coefficients[places].prod(axis=0)

        # P_a·P_a = 1, so each diagonal pair at t = 0 measures ⟨ψ|g·g|ψ⟩, with the gates of C(0).
        diagonal = (amplitudes.bra == amplitudes.ket) & (self.index == 0)
        count = max(len(np.unique(amplitudes.ket[diagonal])), 1)
        self.norm = np.where(diagonal, self.filters / count, 0)

    def passes_the_level(self) -> bool:
        """Whether ⟨ψ|g·g|ψ⟩ stands out from its shot noise at every step."""
        return all(
            abs(self._sum(self.norm, step))
            > constants.PARTITION_SIGNIFICANCE * self._error(self.norm, step)
            for step in self.sandwich.stepping.steps
        )

    def lines(self, operator: np.ndarray, ground: Level) -> tuple[list[ResponseLine], Quantity]:
        """The lines of one operator that stand out from shot noise and from the filter's leak,
        and the weight of all its lines together."""
        coefficients, stepping = self._pairs(operator) * self.filters, self.sandwich.stepping
        drafts = [self._total_weight(coefficients, step) for step in stepping.steps]
        total = quantity(drafts, stepping, abs(drafts[0].value))
        if any(draft.value <= constants.RESPONSE_SIGNIFICANCE * draft.shots for draft in drafts):
            return [], total
        series = [self._series(coefficients, step) for step in stepping.steps]
        model = find_lines(Data.of(series, self._fit_settings()))
        # Steps and noise also move weight from one line to another.
        moved = weight_biases(model, extrapolated=model.data.extrapolating) / initial_signal(model)
        leaked, tilt = (
            float(np.linalg.norm(operator)) * self.sandwich.leak,
            self._tilt(coefficients),
        )
        lines = []
        for place, level in fitted_levels(model).levels.items():
            weight = level.weight * total.value
            if weight <= constants.RESPONSE_SIGNIFICANCE * leaked**2:
                continue
            of_weight = self._weight_budget(level, total, leaked, moved[place])
            shots = math.hypot(level.budget.shots, tilt)
            budget = dataclasses.replace(level.budget, shots=shots, energy=ground.error)
            frequency = level.energy - ground.energy
            lines.append(ResponseLine(frequency, budget, weight, of_weight, level.resolved))
        return sorted(lines, key=lambda line: line.frequency), total

    def _tilt(self, coefficients: np.ndarray) -> float:
        """The error of every frequency from dividing by C(0), whose error turns all phases."""
        start, step = coefficients * (self.index == 0), self.sandwich.stepping.steps[0]
        phase = self._error(start, step) / abs(self._sum(start, step))
        return constants.PHASE_LEVER * phase / self.sandwich.series_time

    def _weight_budget(self, level: Level, total: Quantity, leaked: float, moved: float) -> Budget:
        """The errors of a line's weight W.

        Args:
            level: the line in C(t)/C(0).
            total: C(0).
            leaked: the norm of A·χ for the leak χ, which changes W by 2·√W·|⟨n|A|χ⟩|, and by its
                square.
            moved: the bias of the line's share, which counts as noise where there is any.
        """
        budget, weight = total.budget.scaled(level.weight), level.weight * total.value
        cause = "noise" if self.settings.noisy else "trotter"
        return dataclasses.replace(
            budget,
            shots=math.hypot(budget.shots, level.weight_error * total.value),
            tau=constants.LEAK_OVERLAP * leaked * math.sqrt(weight) + leaked**2,
            **{cause: math.hypot(getattr(budget, cause), moved * total.value)},
        )

    def _pairs(self, operator: np.ndarray) -> np.ndarray:
        """conj(c_b)·c_a for each circuit, with the pair (a, b) added where that was not run."""
        bra, ket = self.amplitudes.bra, self.amplitudes.ket
        pairs = np.outer(operator.conj(), operator)
        if (signs := self.settings.exchange_signs) is not None:
            pairs = pairs + np.triu(pairs.T * np.outer(signs, signs), 1)
        return pairs[bra, ket]

    def _total_weight(self, coefficients: np.ndarray, step: float) -> Draft:
        """C(0) = ⟨0|A†A|0⟩, the sum of all the lines' weights."""
        start, norm = coefficients * (self.index == 0), self._sum(self.norm, step)
        ratio = self._sum(start, step) / norm
        weights = self.amplitudes.weights((start - ratio * self.norm) / norm, step)
        parts = [Part(self.amplitudes, weights)]
        return Draft(ratio.real, parts, shots=shot_error(parts))

    def _series(self, coefficients: np.ndarray, step: float) -> Signal:
        """C(t)/C(0). Its damping in t is left in, as the fit allows for that in its errors."""
        amplitudes, count = self.amplitudes, self.sandwich.points + 1
        scaled = coefficients / self._sum(coefficients * (self.index == 0), step)
        if self.settings.corrected:
            scaled = scaled * np.exp(-amplitudes.loss.rates[1] * amplitudes.times[:, 0] / step)
        means, variances = [], []
        for part in (1, -1j):
            weights = amplitudes.weights(part * scaled, step)
            means.append(np.bincount(self.index, weights * amplitudes.mean, count))
            variances.append(self._variances(weights, count))
        times = np.tile(self.sandwich.spacing * np.arange(count), 2)
        tails = np.repeat([0, 1], count)
        ran = np.tile(np.bincount(self.index, abs(weights), count) > 0, 2) & (times + 1 - tails > 0)
        errors = np.sqrt(np.concatenate(variances) + 1 / constants.EXACT_SHOTS**2)
        return signal_of_means(
            times[ran],
            tails[ran],
            np.concatenate(means)[ran],
            errors[ran],
            step=step,
            spacing=self.sandwich.spacing,
        )

    def _variances(self, weights: np.ndarray, count: int) -> np.ndarray:
        """The variance of Σ weights·means at each t, with what shots of one twirl share."""
        amplitudes = self.amplitudes
        if all(len(signal.shots) == 1 for signal in amplitudes.signals):
            return np.bincount(self.index, weights**2 * amplitudes.variance, count)
        at_times = (np.where(self.index == i, weights, 0) for i in range(count))
        return np.array([amplitudes.shot_variance(own) for own in at_times])

    def _fit_settings(self) -> Settings:
        stepping, scale = self.sandwich.stepping, self.settings.shift_scale
        curvatures = stepping.following / np.maximum(stepping.leading, np.finfo(float).tiny)
        biases = zip(stepping.steps, stepping.leading, curvatures, strict=True)
        return Settings(
            function=cooling_function("gaussian"),
            tau=self.sandwich.series_time / constants.GAUSSIAN_CUTOFF,
            search=self.settings.search,
            step_errors={
                step: StepError(scale * bias, bias, next_) for step, bias, next_ in biases
            },
            noisy=self.settings.noisy,
            coherent_shift=stepping.coherent_shift,
        )

    def _sum(self, coefficients: np.ndarray, step: float) -> complex:
        at_step = self.amplitudes.at(step)
        return complex(
            (coefficients * self.amplitudes.factor * self.amplitudes.mean)[at_step].sum()
        )

    def _error(self, coefficients: np.ndarray, step: float) -> float:
        """The shot noise of the real part of a sum, which is about that of the imaginary part."""
        return math.sqrt(self.amplitudes.shot_variance(self.amplitudes.weights(coefficients, step)))
