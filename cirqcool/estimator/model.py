"""Damped exponentials, fitted to the series of every Trotter step at once.

Each line contributes (a + iβρ)(1 + αs)·exp(−i(E + bε + cεκ)t − (γ + δ)ρt). Here ε, s and κ are the
expected Trotter errors of the step, and ρ is its noise per unit time, relative to the finest
step. The weight a, the energy E and the common damping γ are free. The rest have Gaussian priors,
so what the data cannot tell about them reaches the error of E.
"""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize

from cirqcool.estimator.settings import Settings
from cirqcool.estimator.signals import Signal, batch_variance

WEIGHT, ENERGY, SHIFT, BEND, DRIFT, PHASE, DECAY = range(7)
TROTTER, NOISE = [SHIFT, BEND, DRIFT], [PHASE, DECAY]

_EXACT_SHOTS = 1e8  # expected counts are weighted as if this many shots had been taken


@dataclass(frozen=True, eq=False)
class Data:
    """The energy stage's circuits at all steps, the finest step first, as flat arrays."""

    series: Sequence[Signal]
    settings: Settings
    t: np.ndarray
    part: np.ndarray  # Re(part·z) is the real or the imaginary part of z
    y: np.ndarray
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
            precision=precision,
            rate=np.repeat(steps[0] / np.array(steps), sizes),
            trotter=np.repeat([settings.step_error(step) for step in steps], sizes, axis=0).T,
        )

    @property
    def offset(self) -> float:
        return self.series[0].record.meaning.offset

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


@dataclass(frozen=True, eq=False)
class Model:
    """Lines, as an array (lines, 7) with energies relative to the offset, and their damping."""

    data: Data
    lines: np.ndarray
    damping: float

    @functools.cached_property
    def waves(self) -> np.ndarray:
        """Each line's signal at unit weight, before the drift of its weight."""
        data, line = self.data, self.lines.T[:, :, None]
        size, _, curvature = data.trotter
        energy = line[ENERGY] + size * (line[SHIFT] + line[BEND] * curvature)
        decay = ((self.damping + line[DECAY]) * data.rate * data.t).clip(min=-30)
        return np.exp(-1j * energy * data.t - decay)

    @functools.cached_property
    def amplitudes(self) -> np.ndarray:
        data, line = self.data, self.lines.T[:, :, None]
        weight = line[WEIGHT] * (1 + line[DRIFT] * data.trotter[1]) + 1j * line[PHASE] * data.rate
        return weight * self.waves

    @functools.cached_property
    def prediction(self) -> np.ndarray:
        return (self.data.part * self.amplitudes.sum(axis=0)).real

    @functools.cached_property
    def misfit(self) -> float:
        return float(self.data.precision @ (self.data.y - self.prediction) ** 2)

    @property
    def leakage(self) -> float:
        """The amplitude that noise typically moves into a line, or into one that is no level."""
        strongest = self.lines[:, WEIGHT].max(initial=0)
        mixing = 0.02 if self.data.series[0].record.meaning.verified else 0.15
        return mixing * strongest * min(abs(self.damping) / self.data.settings.scale, 1.0)

    @functools.cached_property
    def widths(self) -> np.ndarray:
        """The prior width of each kind of parameter. Zero holds it fixed."""
        widths = np.array([10.0, np.inf, 0, 0, 0, 0, 0])
        if len(self.data.series) > 1 and self.data.trotter[0].any():
            widths[TROTTER] = 3.0, 1.0, 3.0
        if self.data.settings.noisy:
            widths[NOISE] = self.leakage + 1e-9, 0.15 * abs(self.damping) + 1e-9
        return widths

    @property
    def cost(self) -> float:
        free = self.widths > 0
        return self.misfit + float(np.sum((self.lines[:, free] / self.widths[free]) ** 2))

    def jacobian(self, free: np.ndarray) -> np.ndarray:
        """Derivatives of the prediction: rows for each line's free parameters, then damping."""
        data, line, z = self.data, self.lines.T[:, :, None], self.amplitudes
        size, state, curvature = data.trotter
        slope, fading = -1j * data.t * z, -data.rate * data.t * z
        derivatives = (
            lambda: (1 + line[DRIFT] * state) * self.waves,
            lambda: slope,
            lambda: slope * size,
            lambda: slope * size * curvature,
            lambda: line[WEIGHT] * state * self.waves,
            lambda: 1j * data.rate * self.waves,
            lambda: fading,
        )
        rows = np.stack([derivatives[i]() for i in np.flatnonzero(free)], axis=1)
        rows = rows.reshape(-1, len(data.t))
        if data.settings.noisy:
            rows = np.vstack([rows, fading.sum(axis=0)])
        return (data.part * rows).real

    @functools.cached_property
    def priors(self) -> np.ndarray:
        """The inverse prior width of each free parameter."""
        inverse = np.tile(1 / self.widths[self.widths > 0], len(self.lines))
        return np.append(inverse, [0.0] * self.data.settings.noisy)

    def refined(self) -> "Model":
        """The nearest optimum of the likelihood times the priors."""
        free, priors, root = self.widths > 0, self.priors, np.sqrt(self.data.precision)
        noisy = self.data.settings.noisy

        @functools.lru_cache(maxsize=1)
        def at(*x: float) -> Model:
            lines = self.lines.copy()
            lines[:, free] = np.reshape(x[: len(x) - noisy], (len(lines), -1))
            return dataclasses.replace(self, lines=lines, damping=x[-1] if noisy else 0.0)

        solution = optimize.least_squares(
            lambda x: np.concatenate([root * (at(*x).prediction - self.data.y), priors * x]),
            np.append(self.lines[:, free], [self.damping] * noisy),
            lambda x: np.vstack([(at(*x).jacobian(free) * root).T, np.diag(priors)]),
            method="lm",
            x_scale="jac",
            ftol=1e-7,
            max_nfev=60,
        )
        return at(*solution.x)

    @functools.cached_property
    def response(self) -> tuple[np.ndarray, np.ndarray]:
        """How the parameters move with each mean, and with a one-σ change in each prior."""
        jacobian = self.jacobian(self.widths > 0)
        weighted = jacobian * self.data.precision
        hessian = weighted @ jacobian.T + np.diag(self.priors**2)
        norm = np.sqrt(np.diag(hessian)) + 1e-150
        scale = np.outer(norm, norm)
        covariance = np.linalg.inv(hessian / scale + 1e-13 * np.eye(len(norm))) / scale
        return covariance @ weighted, covariance * self.priors

    def index(self, line: int, parameter: int) -> int:
        """Where a free parameter stands among all."""
        free = np.flatnonzero(self.widths > 0).tolist()
        return line * len(free) + free.index(parameter)

    @property
    def freedom(self) -> int:
        """The degrees of freedom left in the residuals."""
        return max(len(self.data.t) - 2 * len(self.lines) - self.data.settings.noisy, 1)

    def scatter(self, weights: np.ndarray) -> float:
        """The standard deviation of Σ weights·means, raised if the model fits badly."""
        variance = 0.0
        parts = self.data.split(weights), self.data.split(self.prediction)
        for series, w, model in zip(self.data.series, *parts, strict=True):
            if series.record.counts.exact:
                own = (series.mean - model) ** 2
            else:
                own = (series.square - 2 * series.mean * model + model**2) / series.count
                own *= max(1.0, self.misfit / self.freedom)
            variance += max(w**2 @ own, batch_variance(series, w, model))
        return float(np.sqrt(variance))

    def broadening(self, line: int) -> tuple[float, float]:
        """The variance of the energies that a line stands for, and its error. A true single
        level has none."""
        wider = (self.data.part * self.amplitudes[line]).real * -(self.data.t**2) / 2
        absorbed = self.response[0] @ wider
        left = wider - absorbed @ self._jacobian
        weights = self.data.precision * left / max(self.data.precision @ (left * wider), 1e-150)
        estimate = weights @ (self.data.y - self.prediction)
        return float(estimate), float(np.sqrt(weights**2 @ (1 / self.data.precision)))

    @functools.cached_property
    def _jacobian(self) -> np.ndarray:
        return self.jacobian(self.widths > 0)
