"""The energy stage's means, laid out for the fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cirqcool.estimator.settings import Settings
from cirqcool.estimator.signals import Signal

_EXACT_SHOTS = 1e8  # expected counts are weighted as if this many shots had been taken


@dataclass(frozen=True, eq=False)
class Data:
    """The energy stage's circuits at all steps, the finest step first, as flat arrays."""

    series: Sequence[Signal]
    settings: Settings
    t: np.ndarray
    part: np.ndarray  # Re(part·z) is the real or the imaginary part of z
    y: np.ndarray
    kept: np.ndarray  # the fraction of shots that verification keeps
    precision: np.ndarray
    rate: np.ndarray
    trotter: np.ndarray  # ε, s and κ, as rows

    @staticmethod
    def of(series: Sequence[Signal], settings: Settings) -> "Data":
        sizes = [len(s.count) for s in series]
        steps = [s.record.meaning.step for s in series]
        precision = np.concatenate([1 / _smooth_variance(s) for s in series])
        return Data(
            series,
            settings,
            t=np.concatenate([s.record.times[:, 0] for s in series]),
            part=np.concatenate([s.quadrature.conj() for s in series]),
            y=np.concatenate([s.mean for s in series]),
            kept=np.concatenate([s.square for s in series]),
            precision=precision,
            rate=np.repeat(steps[0] / np.array(steps), sizes),
            trotter=np.repeat([settings.step_error(step) for step in steps], sizes, axis=0).T,
        )

    @property
    def offset(self) -> float:
        return self.series[0].record.meaning.offset

    @property
    def verified(self) -> bool:
        return self.series[0].record.meaning.verified

    @property
    def start(self) -> float:
        """The signal at time zero, or 1 if that was not measured."""
        first = self.t == 0
        return (
            float(np.average(self.y[first], weights=self.precision[first])) if first.any() else 1.0
        )

    def duration(self, damping: float = 0.0) -> float:
        """The root-mean-square time at which the series carries its information."""
        weights = self.precision * np.exp(-2 * max(damping, 0) * self.rate * self.t) + 1e-300
        return float(np.sqrt(np.average(self.t**2, weights=weights))) + 1e-150

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, np.cumsum([len(s.count) for s in self.series])[:-1])


def _smooth_variance(series: Signal) -> np.ndarray:
    """A variance for each mean that does not follow that mean's own luck, as weights must not."""
    count, square = series.count, series.square
    order = np.argsort(series.record.times[:, 0], kind="stable")

    def smooth(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A running mean over time."""
        reach = max(len(order) // 8, 9)
        sums = ndimage.uniform_filter1d([(values * weights)[order], weights[order] * 1.0], reach)
        return (sums[0] / sums[1])[np.argsort(order)]

    spread = square - series.mean**2
    if series.record.counts.exact:
        variance = np.maximum(smooth(spread, count), 1e-3) * count.sum() / _EXACT_SHOTS / count
    else:
        own = np.where(count > 1, spread * count / (count - 1).clip(1), square)
        floor = 0.1 * np.average(square, weights=count) + 1 / count.sum()
        variance = np.maximum(smooth(own, count), floor) / count
    batches = np.count_nonzero(series.shots, axis=0)
    scatter = ((series.totals - series.shots * series.mean) ** 2).sum(axis=0) / count**2
    excess = np.where(batches > 1, scatter * batches / (batches - 1).clip(1) - variance, 0)
    return variance + smooth(excess, 1 / variance**2).clip(min=0)
