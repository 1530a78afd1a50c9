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

from cirqcool.estimator.constants import FIT_TOLERANCE, FIT_TRIALS

_RIDGE = 1e-13  # keeps C finite in double precision where two parameters do the same
_FIRST_CAUTION = 1e-6  # the ridge on a fit's first move, which mostly starts near the optimum
_EASING = 8  # the factor by which the ridge changes
_TRUSTED = 0.75  # a move that gains this share of its promise eases it


class Response(NamedTuple):
    """How the fitted parameters, a row for each, move.

    Attributes:
        by_mean: C·J·W, the change for a unit change of each mean.
        by_prior: C·p, the change if each parameter's true value is one σ from its prior's centre.
    """

    by_mean: np.ndarray
    by_prior: np.ndarray


class Match(NamedTuple):
    """What a refit makes of further signals u that the model lacks, with an entry for each.

    Adding q·u to the model and refitting lowers the cost by 2q·overlap − q²·information.

    Attributes:
        moves: how far the parameters (rows) are off if the means hold u.
        overlap: b = u⊥·W·r, for the residuals r and the part u⊥ that no refit absorbs.
        information: I = u⊥·W·u⊥. The priors count among the means in both.
    """

    moves: np.ndarray
    overlap: np.ndarray
    information: np.ndarray


def optimum(
    residuals: Callable[[np.ndarray], np.ndarray],
    jacobian: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    precision: np.ndarray,
    priors: np.ndarray,
) -> np.ndarray:
    """The nearest minimum of the cost, by the Levenberg-Marquardt method.

    Each move solves the normal equations, with a ridge that grows when the cost falls by much less
    than their quadratic promised. SciPy factorises J itself, which for thousands of means and
    hundreds of parameters is many times slower.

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

    def cost(x: np.ndarray) -> float:
        return precision @ residuals(x) ** 2 + np.sum((priors * x) ** 2)

    x, lowest, caution = start, cost(start), _FIRST_CAUTION
    curvature = slope = None
    for _ in range(FIT_TRIALS):
        if curvature is None or slope is None:
            scaled = jacobian(x) * root
            curvature = scaled @ scaled.T + np.diag(priors**2)
            slope = scaled @ (root * residuals(x)) + priors**2 * x
        norm = np.sqrt(np.diag(curvature)) + 1e-150
        damped = curvature / np.outer(norm, norm) + caution * np.eye(len(x))
        move = -np.linalg.solve(damped, slope / norm) / norm
        promised = -move @ (2 * slope + curvature @ move)
        gain = lowest - cost(x + move)
        if gain > 0:
            x, lowest, curvature = x + move, lowest - gain, None
        if promised < FIT_TOLERANCE * max(1, lowest / len(precision)):
            break
        if gain > _TRUSTED * promised:
            caution = max(caution / _EASING, _RIDGE)
        elif not gain > (1 - _TRUSTED) * promised:
            caution *= _EASING
    return x


def linear_response(jacobian: np.ndarray, precision: np.ndarray, priors: np.ndarray) -> Response:
    """The response of the parameters at an optimum, for J, W and p as in `optimum`."""
    weighted = jacobian * precision
    hessian = weighted @ jacobian.T + np.diag(priors**2)
    norm = np.sqrt(np.diag(hessian)) + 1e-150
    scale = np.outer(norm, norm)
    covariance = np.linalg.inv(hessian / scale + _RIDGE * np.eye(len(norm))) / scale
    return Response(by_mean=covariance @ weighted, by_prior=covariance * priors)
