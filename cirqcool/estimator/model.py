"""The fit of `SignalModel` to the means: its optimum, how good that is, and its errors."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from cirqcool.estimator import constants, priors
from cirqcool.estimator.least_squares import Match, Response, linear_response, optimum
from cirqcool.estimator.lines import TROTTER_PARAMETERS, Lines
from cirqcool.estimator.measured_signal import ROTATION_PRIOR
from cirqcool.estimator.residual_power import ResidualPower
from cirqcool.estimator.signal_model import SignalModel

_COMMON_PRIORS = {
    "damping": np.inf,
    "pedestal": constants.PEDESTAL_PRIOR,
    "rotation": ROTATION_PRIOR,
}


class Broadening(NamedTuple):
    """The variance of the energies that each line stands for, and its error."""

    variance: np.ndarray
    error: np.ndarray


@dataclass(frozen=True, eq=False)
class Model(SignalModel):
    """A `SignalModel` with priors on its parameters.

    Attributes:
        fitted_priors: the inverse prior widths under which the model is an optimum, once fitted.
    """

    fitted_priors: np.ndarray | None = None

    def slack_columns(self) -> tuple[list[int], list[int]]:
        """Where the further parameters of several states stand: for the step, and for noise."""
        return [], []

    def trotter_columns(self, line: int) -> list[int]:
        """Where the parameters stand that say how a line changes from step to step."""
        return [self.index(line, name) for name in TROTTER_PARAMETERS if name in self.free]

    def mixing_columns(self) -> list[int]:
        """Those of the parameters for noise that stand for lines mixing into each other."""
        return []

    def overlap_gradient(self, line: int, vector: np.ndarray) -> np.ndarray:
        """The derivative of u†·vector by each parameter, for a line's direction u."""
        return np.zeros(len(self._parameters), dtype=complex)

    @functools.cached_property
    def misfit(self) -> float:
        """χ², the sum of the squared residuals in units of their errors."""
        return float(self.data.precision @ (self.data.y - self.prediction) ** 2)

    @property
    def freedom(self) -> int:
        """The degrees of freedom left in the residuals. Parameters with priors take none."""
        return max(len(self.data.t) - 2 * len(self.lines) - len(self.common), 1)

    @property
    def crowded(self) -> bool:
        """Whether the series holds more lines than are fitted everywhere."""
        return len(self.lines) >= self.data.line_limit

    @property
    def poor(self) -> bool:
        """Whether χ² is both large and beyond chance."""
        large = self.misfit > constants.POOR_FIT * self.freedom
        return bool(large and special.chdtrc(self.freedom, self.misfit) < constants.POOR_FIT_CHANCE)

    @functools.cached_property
    def strained(self) -> list[int]:
        """The lines that change from step to step far more than a Trotter error can explain.

        Such a line mostly joins one level at the first step to another at the second. χ² need not
        show that, as the line's Trotter parameters absorb it. The sum of their squares, in units
        of their priors, does. Or it has no partner at one step, where its weight then vanishes.
        """
        if not self.data.extrapolating:
            return []
        weights = self.lines.weight
        strong = weights >= constants.STEADY_WEIGHT * weights.max(initial=0)
        vanishing = strong & (self._drifted.min(axis=1) < constants.VANISHING_SHARE)
        squares, strained = (self._priors * self._parameters) ** 2, []
        for line in range(len(self.lines)):
            own = squares[self.trotter_columns(line)]
            if vanishing[line] or special.chdtrc(len(own), own.sum()) < constants.STRAIN_CHANCE:
                strained.append(line)
        return strained

    def inflation_of(self, weights: np.ndarray) -> float:
        """The factor on the variance of Σ weights·means for a poor fit, which is at least 1.

        It is χ² per degree of freedom. In a crowded spectrum most of χ² is from lines that were
        left out, so the residuals count only at the energies to which the weights respond.
        """
        if self.crowded:
            return max(1.0, self.residual_power.felt_by(weights))
        return max(1.0, self.misfit / self.freedom)

    @functools.cached_property
    def residual_power(self) -> ResidualPower:
        """Where in energy the residuals lie."""
        return ResidualPower.of(self.data, self.data.y - self.prediction)

    @property
    def cost(self) -> float:
        """What the fit minimises: χ², and the same sum for the priors."""
        return self.misfit + float(np.sum((self._priors * self._parameters) ** 2))

    @property
    def leakage(self) -> float:
        """The amplitude that noise typically gives a line that is no level."""
        return priors.leakage(self.data, self.lines, self.damping)

    def with_lines(self, lines: Lines) -> "Model":
        """The same model with other lines, and so not yet fitted."""
        return dataclasses.replace(self, lines=lines, fitted_priors=None)

    def refined(self) -> "Model":
        """The nearest optimum of the likelihood times the priors. Under noise the priors follow
        the weights and the damping, so the fit is repeated until they have settled."""
        model = self._optimum()
        for _ in range(constants.PRIOR_ROUNDS):
            if np.allclose(model._priors, model._own_priors, constants.PRIOR_TOLERANCE, atol=0):
                break
            model = model._optimum()
        return model

    @functools.cached_property
    def response(self) -> Response:
        """How the parameters move with each mean, and with a one-σ change in each prior."""
        return linear_response(self._jacobian, self.data.precision, self._priors)

    def scatter(self, weights: np.ndarray) -> float:
        """The standard deviation of Σ weights·means, raised if the model fits badly."""
        return self.data.scatter(weights, self.prediction, self.inflation_of(weights))

    def error_of(self, gradient: np.ndarray, *, without: Sequence[int] = ()) -> float:
        """The error, from shots and priors, of a function of the parameters with this gradient.
        The priors in the columns `without` are left out."""
        from_priors = np.linalg.norm(np.delete(gradient @ self.response.by_prior, list(without)))
        return float(np.hypot(self.scatter(gradient @ self.response.by_mean), from_priors))

    def match(self, signals: np.ndarray) -> Match:
        """How further contributions to the means, a row for each, agree with the residuals."""
        moves = self.response.by_mean @ signals.T
        unabsorbed = signals - moves.T @ self._jacobian
        strain, precision = moves.T * self._priors, self.data.precision
        overlap = unabsorbed @ (precision * (self.data.y - self.prediction))
        return Match(
            moves,
            overlap=overlap + strain @ (self._priors * self._parameters),
            information=unabsorbed**2 @ precision + (strain**2).sum(axis=1) + 1e-100,
        )

    @functools.cached_property
    def broadening(self) -> Broadening:
        """The variance v of the energies that each line stands for. A true single level has none.

        Levels of variance v multiply the line by 1 − v·t²/2 + …, and that shape is matched.
        """
        match = self.match(self.data.seen(self.amplitudes) * -(self.data.t**2) / 2)
        return Broadening(match.overlap / match.information, match.information**-0.5)

    def _optimum(self) -> "Model":
        @functools.lru_cache(maxsize=2)  # residuals and Jacobian share their exponentials
        def at(*parameters: float) -> Model:
            return self._with_parameters(np.array(parameters))

        best = optimum(
            residuals=lambda x: at(*x).prediction - self.data.y,
            jacobian=lambda x: at(*x)._jacobian,
            start=self._parameters,
            precision=self.data.precision,
            priors=self._own_priors,
        )
        return dataclasses.replace(at(*best), fitted_priors=self._own_priors)

    @property
    def _parameters(self) -> np.ndarray:
        common = [getattr(self, name) for name in self.common]
        return np.append(self.lines.packed(self.free), common)

    def _with_parameters(self, parameters: np.ndarray) -> "Model":
        own, common = np.split(parameters, [len(self.lines) * len(self.free)])
        lines = self.lines.unpacked(self.free, own)
        return dataclasses.replace(self, lines=lines, **dict(zip(self.common, common, strict=True)))

    @property
    def _priors(self) -> np.ndarray:
        return self._own_priors if self.fitted_priors is None else self.fitted_priors

    @functools.cached_property
    def _own_priors(self) -> np.ndarray:
        return self._inverse_widths()

    def _inverse_widths(self) -> np.ndarray:
        """The inverse prior width of each free parameter, for the present weights and damping."""
        widths = priors.prior_widths(self.data, self.lines, self.damping).packed(self.free)
        return 1 / np.append(widths, [_COMMON_PRIORS[name] for name in self.common])
