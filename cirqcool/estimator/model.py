"""Damped exponentials, fitted to the series of every Trotter step at once.

Each line contributes (a(1 + αs) + iβρ)·exp(−i(E + bε + cεκ)t − (γ + δ)ρt). Here ε, s and κ are the
expected Trotter errors of the step, and ρ is its noise per unit time, relative to the finest
step. The weight a, the energy E and the common damping γ are free. The rest have Gaussian priors,
so what the data cannot tell about them reaches the error of E. Under noise, each shot that is
kept also has a pedestal, which is what an uneven readout adds.
"""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from cirqcool.estimator.data import Data
from cirqcool.estimator.signals import batch_variance

WEIGHT, ENERGY, SHIFT, BEND, DRIFT, PHASE, DECAY = range(7)
TROTTER, NOISE = [SHIFT, BEND, DRIFT], [PHASE, DECAY]
_COMMON = ("damping", "pedestal")

#: Noise couples two levels at up to about this fraction of the rate at which it damps them.
COUPLING = 0.2


@dataclass(frozen=True, eq=False)
class Model:
    """Lines, as an array (lines, 7) with energies relative to the offset, and their damping."""

    data: Data
    lines: np.ndarray
    damping: float
    pedestal: float = 0.0
    fitted_priors: np.ndarray | None = None

    @functools.cached_property
    def prediction(self) -> np.ndarray:
        total = (self.data.part * self.amplitudes.sum(axis=0)).real
        return total + self.pedestal * self.data.kept

    @functools.cached_property
    def waves(self) -> np.ndarray:
        """Each line's signal at unit weight."""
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

    def energies_at(self, step: float) -> np.ndarray:
        """Where the lines lie in the series of one step."""
        size, _, curvature = self.data.settings.step_error(step)
        return self.lines[:, [ENERGY, SHIFT, BEND]] @ (1, size, size * curvature)

    @functools.cached_property
    def misfit(self) -> float:
        return float(self.data.precision @ (self.data.y - self.prediction) ** 2)

    @property
    def freedom(self) -> int:
        """The degrees of freedom left in the residuals."""
        return max(len(self.data.t) - 2 * len(self.lines) - 2 * self.data.settings.noisy, 1)

    @property
    def cost(self) -> float:
        return self.misfit + float(np.sum((self._priors * self._parameters) ** 2))

    @property
    def leakage(self) -> float:
        """The amplitude that noise typically gives a line that is no level."""
        strongest = self.lines[:, WEIGHT].max(initial=0)
        if not self.data.settings.noisy:
            return 0.0
        # Errors in the steps leak as they damp. Those outside the steps show in the first signal.
        relative = min(abs(self.damping) / self.data.settings.scale, 1.0)
        lost = max(1 - self.data.start, 0.0) / 2
        return (0.02 if self.data.verified else 0.15) * strongest * (relative + lost)

    @functools.cached_property
    def mixing(self) -> np.ndarray:
        """How much noise mixes each line with each other, as an amplitude."""
        energies = self.lines[:, ENERGY]
        damping = abs(self.damping) + 1e-150
        mixing = COUPLING * damping / np.hypot(energies[:, None] - energies, damping)
        return mixing * (1 - np.eye(len(energies)))

    @functools.cached_property
    def free(self) -> list[int]:
        """The parameters that are fitted for each line."""
        extrapolating = len(self.data.series) > 1 and bool(self.data.trotter[0].any())
        return [WEIGHT, ENERGY, *TROTTER * extrapolating, *NOISE * self.data.settings.noisy]

    def index(self, line: int, parameter: int) -> int:
        """Where a free parameter stands among all."""
        return line * len(self.free) + self.free.index(parameter)

    def with_lines(self, lines: np.ndarray) -> "Model":
        return Model(self.data, lines, self.damping, self.pedestal)

    def refined(self) -> "Model":
        """The nearest optimum of the likelihood times the priors. Under noise the priors follow
        the weights and the damping, so the fit is repeated until they have settled."""
        model = self._optimum()
        for _ in range(3 * self.data.settings.noisy):
            if np.allclose(model._priors, model._own_priors, rtol=0.1, atol=0):
                break
            model = model._optimum()
        return model

    def _optimum(self) -> "Model":
        priors, root, count = self._own_priors, np.sqrt(self.data.precision), len(self.lines)

        @functools.lru_cache(maxsize=1)
        def at(*x: float) -> Model:
            lines, (own, common) = self.lines.copy(), np.split(x, [count * len(self.free)])
            lines[:, self.free] = own.reshape(count, -1)
            return dataclasses.replace(
                self, lines=lines, **dict(zip(_COMMON, common, strict=False))
            )

        solution = optimize.least_squares(
            lambda x: np.concatenate([root * (at(*x).prediction - self.data.y), priors * x]),
            self._parameters,
            lambda x: np.vstack([(at(*x)._jacobian * root).T, np.diag(priors)]),
            method="lm",
            x_scale="jac",
            ftol=1e-6,
            max_nfev=50,
        )
        return dataclasses.replace(at(*solution.x), fitted_priors=priors)

    @functools.cached_property
    def response(self) -> tuple[np.ndarray, np.ndarray]:
        """How the parameters move with each mean, and with a one-σ change in each prior."""
        weighted = self._jacobian * self.data.precision
        hessian = weighted @ self._jacobian.T + np.diag(self._priors**2)
        norm = np.sqrt(np.diag(hessian)) + 1e-150
        scale = np.outer(norm, norm)
        covariance = np.linalg.inv(hessian / scale + 1e-13 * np.eye(len(norm))) / scale
        return covariance @ weighted, covariance * self._priors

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
        left = wider - (self.response[0] @ wider) @ self._jacobian
        weights = self.data.precision * left / max(self.data.precision @ (left * wider), 1e-100)
        estimate = weights @ (self.data.y - self.prediction)
        return float(estimate), float(np.sqrt(weights**2 @ (1 / self.data.precision)))

    @property
    def _parameters(self) -> np.ndarray:
        common = [getattr(self, name) for name in _COMMON if self.data.settings.noisy]
        return np.append(self.lines[:, self.free], common)

    @property
    def _priors(self) -> np.ndarray:
        """Those under which the model is an optimum, if it has been fitted."""
        return self._own_priors if self.fitted_priors is None else self.fitted_priors

    @functools.cached_property
    def _own_priors(self) -> np.ndarray:
        """The inverse prior width of each free parameter."""
        weights = abs(self.lines[:, WEIGHT])
        widths = np.tile([10.0, np.inf, 1.5, 1.0, 3.0, 0.0, 0.0], (len(weights), 1))
        widths[:, PHASE] = np.sqrt(weights * (self.mixing**2 @ weights) + self.leakage**2) + 1e-9
        widths[:, DECAY] = 0.1 * abs(self.damping) + 1e-9
        return 1 / np.append(widths[:, self.free], [np.inf, 1.0] * self.data.settings.noisy)

    @functools.cached_property
    def _jacobian(self) -> np.ndarray:
        """Derivatives of the prediction, a row for each free parameter."""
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
        rows = np.stack([(data.part * derivatives[i]()).real for i in self.free], axis=1)
        common = [(data.part * fading.sum(axis=0)).real, data.kept] if data.settings.noisy else []
        return np.vstack([rows.reshape(-1, len(data.t)), *common])
