"""Weighted least squares with Gaussian priors, for any model of the means.

For means y with precisions W, a model f(x) with Jacobian J, and priors of inverse width p, the fit
minimises

    cost(x) = Σ W·(y − f(x))² + Σ (p·x)².

Near the optimum the parameters are linear in the means and in the priors' centres, with the matrix
C = (J W Jᵀ + p²)⁻¹. Every error of a parameter comes from that linear response.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from cirqcool.estimator.constants import FIT_TOLERANCE, FIT_TRIALS

_RIDGE = 1e-13  # keeps C finite in double precision where two parameters do the same


class Response(NamedTuple):
    """How the fitted parameters, a row for each, move.

    Attributes:
        by_mean: C·J·W, the change for a unit change of each mean.
        by_prior: C·p, the change if each parameter's true value is one σ from its prior's centre.
    """

    by_mean: np.ndarray
    by_prior: np.ndarray


def optimum(
    residuals: Callable[[np.ndarray], np.ndarray],
    jacobian: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    precision: np.ndarray,
    priors: np.ndarray,
) -> np.ndarray:
    """The nearest minimum of the cost, by the Levenberg-Marquardt method.

    Args:
        residuals: f(x) − y.
        jacobian: J(x), with a row for each parameter.
        start: the parameters to start from.
        precision: W, the inverse variance of each mean.
        priors: p, the inverse prior width of each parameter, or 0 for a free one.

    Returns:
        The parameters at the minimum.
    """
    root = np.sqrt(precision)
    return optimize.least_squares(
        lambda x: np.concatenate([root * residuals(x), priors * x]),
        start,
        lambda x: np.vstack([(jacobian(x) * root).T, np.diag(priors)]),
        method="lm",
        x_scale="jac",
        ftol=FIT_TOLERANCE,
        max_nfev=FIT_TRIALS,
    ).x


def linear_response(jacobian: np.ndarray, precision: np.ndarray, priors: np.ndarray) -> Response:
    """The response of the parameters at an optimum, for J, W and p as in `optimum`."""
    weighted = jacobian * precision
    hessian = weighted @ jacobian.T + np.diag(priors**2)
    norm = np.sqrt(np.diag(hessian)) + 1e-150
    scale = np.outer(norm, norm)
    covariance = np.linalg.inv(hessian / scale + _RIDGE * np.eye(len(norm))) / scale
    return Response(by_mean=covariance @ weighted, by_prior=covariance * priors)
