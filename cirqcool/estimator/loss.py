"""The signal that noise takes from a circuit, measured by folding.

A circuit of m Trotter steps is taken to keep exp(−x) of its signal, with the *exposure*
x = a + γ·m. Folded f times, it has f times the gates and the same ideal value, so that

    folded mean = plain mean · exp(−(f − 1)·x).

That fixes a and γ without any knowledge of the noise, or of the ideal values.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from cirqcool.estimator import constants

#: The fit stops where the rates and χ² change by less than this, which is far under their errors.
_RATE_TOLERANCE = 1e-7
_COST_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Loss:
    """The `rates` (a, γ), and their `covariance`."""

    rates: np.ndarray
    covariance: np.ndarray

    def exposure(self, steps: np.ndarray) -> np.ndarray:
        """x = a + γ·m, for circuits of m steps."""
        return gradient(steps) @ self.rates

    def as_prior(self) -> "Loss":
        """What this loss suggests for another Pauli string, which errors may hurt more."""
        spread = constants.STRING_LOSS_PRIOR * self.rates
        return Loss(self.rates, self.covariance + np.diag(spread**2))


NO_LOSS = Loss(np.zeros(2), np.zeros((2, 2)))
#: What is known before any count: that some signal is left.
UNKNOWN_LOSS = Loss(np.zeros(2), np.diag(np.square(constants.LOSS_PRIORS)))


@dataclass(frozen=True, eq=False)
class FoldedPairs:
    """Circuits that ran both plain and folded: their `steps`, and each mean with its variance."""

    fold: int
    steps: np.ndarray
    plain: np.ndarray
    plain_variance: np.ndarray
    folded: np.ndarray
    folded_variance: np.ndarray


def gradient(steps: np.ndarray) -> np.ndarray:
    """∂x/∂(a, γ) = (1, m), for each circuit."""
    return np.column_stack([np.ones(len(steps)), steps])


def fit_loss(pairs: FoldedPairs, prior: Loss) -> Loss:
    """The rates that take the plain means y to the folded ones z.

    With r = exp(−(f − 1)·x), this minimises Σ [(z − r·y)² − r²·Var y]/(Var z + Var y) and the
    prior's term. Without −r²·Var y, the shot noise in y would pass for loss.

    Returns:
        The rates, with a covariance that is widened where the model fits badly.
    """
    slopes = (pairs.fold - 1) * gradient(pairs.steps)
    precision = 1 / (pairs.folded_variance + pairs.plain_variance + 1 / constants.EXACT_SHOTS)
    power = pairs.plain**2 - pairs.plain_variance
    prior_precision = np.linalg.inv(prior.covariance + np.eye(2) / constants.EXACT_SHOTS**2)

    def cost(rates: np.ndarray) -> float:
        kept = np.exp(-slopes @ rates)
        misfit = precision @ (kept**2 * power - 2 * kept * pairs.folded * pairs.plain)
        return float(misfit + (rates - prior.rates) @ prior_precision @ (rates - prior.rates))

    # Rates a little under zero are allowed, so that the fit is unbiased where there is no noise.
    reach = constants.LARGEST_EXPOSURE / np.array([1, max(pairs.steps.max(), 1)])
    bounds = optimize.Bounds(-constants.NEGATIVE_LOSS * reach, reach)
    simplex = np.vstack([np.zeros(2), np.diag(reach) / constants.LARGEST_EXPOSURE**2])
    options = {"initial_simplex": simplex, "xatol": _RATE_TOLERANCE, "fatol": _COST_TOLERANCE}
    rates = optimize.minimize(
        cost, simplex[0], method="Nelder-Mead", bounds=bounds, options=options
    ).x

    kept = np.exp(-slopes @ rates)
    information = slopes.T @ (slopes * (precision * kept**2 * power.clip(min=0))[:, None])
    misfit = np.mean(precision * (pairs.folded - kept * pairs.plain) ** 2)
    return Loss(rates, np.linalg.inv(information / max(misfit, 1.0) + prior_precision))
