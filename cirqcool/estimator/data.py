"""The energy stage's means, laid out for the fit, with their errors."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from cirqcool.estimator import constants
from cirqcool.estimator.measured_signal import MeasuredSignal
from cirqcool.estimator.settings import Settings
from cirqcool.estimator.signals import Signal, batch_variance
from cirqcool.estimator.state_space import StateSpace

#: A single group of twirls tells nothing of their scatter. This keeps a mean over such defined.
_LEAST_FREEDOM = 1e-3


class StepErrors(NamedTuple):
    """The `StepError` of each mean's step: ε, s and κ in the model's formula."""

    energy: np.ndarray
    state: np.ndarray
    curvature: np.ndarray


@dataclass(frozen=True, eq=False)
class Data:
    """The energy stage's circuits at all steps, the finest step first, as flat arrays.

    Attributes:
        t: the time of each mean. The fit needs no grid.
        part: a phase factor, such that the mean measures Re(part·G(t)).
        y: the measured mean.
        kept: the mean square of a shot. Without a readout correction, which raises it, that is the
            fraction that verification keeps.
        precision: the mean's inverse variance, smoothed over time. It weights the fit, while the
            shots' part of an error bar comes from `scatter`.
        rate: ρ, the noise per unit time relative to the finest step.
    """

    series: Sequence[Signal]
    settings: Settings
    t: np.ndarray
    part: np.ndarray
    y: np.ndarray
    kept: np.ndarray
    precision: np.ndarray
    rate: np.ndarray
    trotter: StepErrors

    @staticmethod
    def of(series: Sequence[Signal], settings: Settings) -> "Data":
        """Lay out one series for each Trotter step and pair of states, the finest step first."""
        sizes = [len(s.count) for s in series]
        steps = [s.record.meaning.step for s in series]
        errors = [(e.energy, e.state, e.curvature) for e in map(settings.step_error, steps)]
        return Data(
            series,
            settings,
            t=np.concatenate([s.record.times[:, 0] for s in series]),
            part=np.concatenate([s.quadrature.conj() for s in series]),
            y=np.concatenate([s.mean for s in series]),
            kept=np.concatenate([s.square for s in series]),
            precision=np.concatenate([1 / _smooth_variance(s) for s in series]),
            rate=np.repeat([settings.noise_ratio(step, steps[0]) for step in steps], sizes),
            trotter=StepErrors(*np.repeat(errors, sizes, axis=0).T),
        )

    @property
    def offset(self) -> float:
        """The energy that the circuits leave out, and to which the lines are relative."""
        return self.series[0].record.meaning.offset

    @property
    def foreign(self) -> bool:
        """Whether the series was measured elsewhere, on no grid and with a phase of its own."""
        return isinstance(self.series[0], MeasuredSignal)

    @functools.cached_property
    def senses(self) -> np.ndarray:
        """The sign with which a foreign series' phase error enters each mean, or else 0."""
        first = self.series[0]
        return first.senses if isinstance(first, MeasuredSignal) else np.zeros(len(self.t))

    @property
    def verified(self) -> bool:
        return self.series[0].record.meaning.verified

    @property
    def step(self) -> float:
        """The finest Trotter step."""
        return self.series[0].record.meaning.step

    @property
    def spacing(self) -> float:
        """The distance between neighbouring times at the finest step."""
        return self.series[0].record.meaning.spacing

    @property
    def several_steps(self) -> bool:
        return any(s.record.meaning.step != self.step for s in self.series)

    @property
    def extrapolating(self) -> bool:
        """Whether there are several steps, and a Trotter error for them to remove."""
        return self.several_steps and bool(self.trotter.energy.any())

    @property
    def line_limit(self) -> int:
        """How many lines are sought everywhere. A fit costs about means·lines², so a short series
        can afford more, as long as it has means to spare for the lines around the target."""
        affordable = math.isqrt(constants.FIT_WORK // len(self.t))
        to_spare = len(self.t) // constants.MEANS_PER_LINE - constants.FOCUS_LINES
        most = min(affordable, to_spare, constants.LARGEST_LINE_LIMIT)
        return max(most, constants.LEAST_LINE_LIMIT)

    @functools.cached_property
    def space(self) -> StateSpace:
        """The initial states."""
        return StateSpace(self.settings.state_sectors, self.settings.state_exchanges)

    @functools.cached_property
    def entries(self) -> np.ndarray:
        """The pairs (bra, ket) of states that the series are between, a row for each."""
        return np.unique(
            [(s.record.meaning.bra, s.record.meaning.ket) for s in self.series], axis=0
        )

    @functools.cached_property
    def entry(self) -> np.ndarray:
        """For each mean, its row of `entries`."""
        pairs = self.entries.tolist()
        rows = [pairs.index([s.record.meaning.bra, s.record.meaning.ket]) for s in self.series]
        return np.repeat(rows, [len(s.count) for s in self.series])

    @functools.cached_property
    def initial(self) -> np.ndarray:
        """Which means measure ⟨φ|φ⟩ = 1, at time zero."""
        bras, kets = self.entries.T
        return (self.t == 0) & (bras == kets)[self.entry]

    @property
    def start(self) -> float:
        """The signal at time zero, or 1 if that was not measured."""
        first = self.initial
        if not first.any():
            return 1.0
        return float(np.average(self.y[first], weights=self.precision[first]))

    def seen(self, signal: np.ndarray) -> np.ndarray:
        """What each circuit measures of a complex signal: Re(part·signal)."""
        return (self.part * signal).real

    def envelope(self, damping: float) -> np.ndarray:
        """What a damping γ leaves of the signal at each mean: exp(−γρt)."""
        return np.exp(-max(damping, 0) * self.rate * self.t)

    def duration(self, damping: float = 0.0) -> float:
        """The root-mean-square time at which the series carries its information:
        √(Σ w·t²/Σ w), with w = precision·exp(−2γρt). A peak is about 1/duration wide."""
        weights = self.precision * np.exp(-2 * max(damping, 0) * self.rate * self.t) + 1e-300
        return float(np.sqrt(np.average(self.t**2, weights=weights))) + 1e-150

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        """A value for each mean, as an array for each series."""
        return np.split(values, np.cumsum([len(s.count) for s in self.series])[:-1])

    def scatter(self, weights: np.ndarray, prediction: np.ndarray, inflation: float) -> float:
        """The standard deviation of Σ weights·means.

        A mean of n shots x has the variance ⟨(x − f)²⟩/n about the prediction f. For each series
        the scatter among its batches is taken instead, if that is larger.

        Args:
            weights: one for each mean, such as a row of `Response.by_mean`.
            prediction: the fitted value f of each mean.
            inflation: a factor on the variance of the shots, for a poor fit.
        """
        variance = 0.0
        parts = zip(self.series, self.split(weights), self.split(prediction), strict=True)
        for series, own_weights, expected in parts:
            if series.record.counts.exact:  # there is no shot noise, only what the fit missed
                of_means = (series.mean - expected) ** 2
            else:
                of_shots = series.square - 2 * series.mean * expected + expected**2
                of_means = of_shots / series.count * inflation
            among_batches = batch_variance(series, own_weights, expected)
            variance += max(own_weights**2 @ of_means, among_batches)
        return float(np.sqrt(variance))


def _smooth_variance(series: Signal) -> np.ndarray:
    """A variance for each mean that does not follow that mean's own luck, as weights must not.

    It is a running mean of the variance of a shot, over the number of shots, plus a running mean
    of what the scatter among batches (twirls or trajectories) adds. On a machine, each circuit has
    its own number of groups of twirls, so it is the scatter of one group that is averaged.
    """
    count, square = series.count, series.square
    spread = square - series.mean**2
    if series.record.counts.exact:
        of_shot = np.maximum(_running_mean(series, spread, count), constants.EXACT_VARIANCE_FLOOR)
        variance = of_shot * count.sum() / constants.EXACT_SHOTS / count
    else:
        unbiased = np.where(count > 1, spread * count / (count - 1).clip(1), square)
        floor = constants.VARIANCE_FLOOR * np.average(square, weights=count) + 1 / count.sum()
        variance = np.maximum(_running_mean(series, unbiased, count), floor) / count
    batches = np.count_nonzero(series.shots, axis=0)
    scatter = ((series.totals - series.shots * series.mean) ** 2).sum(axis=0) / count**2
    excess = np.where(batches > 1, scatter * batches / (batches - 1).clip(1) - variance, 0)
    if series.among_twirls is None:
        return variance + _running_mean(series, excess, 1 / variance**2).clip(min=0)
    freedom = (batches - 1).clip(min=_LEAST_FREEDOM)
    of_group = _running_mean(series, excess * batches, freedom / (variance * batches) ** 2)
    return variance + of_group.clip(min=0) / batches


def _running_mean(series: Signal, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted mean of `values` over the circuits that are near in time to each."""
    order = np.argsort(series.record.times[:, 0], kind="stable")
    reach = max(len(order) // constants.SMOOTHING_PARTS, constants.SMOOTHING_CIRCUITS)
    columns = np.array([(values * weights)[order], weights[order]], dtype=float)
    total, weight = ndimage.uniform_filter1d(columns, reach)
    return (total / weight)[np.argsort(order)]
