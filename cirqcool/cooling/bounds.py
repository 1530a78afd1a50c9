"""The resources that the paper's two theorems prove sufficient, with its supplement's constants."""

import math
from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.functions import CoolingFunction
from cirqcool.errors import InputError


@dataclass(frozen=True)
class Requirement:
    """What suffices under exact evolution.

    Attributes:
        tau: the imaginary time τ.
        cutoff: the longest time of evolution, over τ.
        shots: the number of shots in all.
    """

    tau: float
    cutoff: float
    shots: int


def energy_requirement(
    function: CoolingFunction, *, accuracy: float, overlap: float, failure: float = 0.05
) -> Requirement:
    """Theorem 2: an eigenenergy within `accuracy`, except with probability `failure`.

    Args:
        function: the cooling function g.
        accuracy: the largest error of the energy.
        overlap: the initial state's weight on the level.
        failure: the probability of a larger error.

    Returns:
        With m = (1 − |g(1)/g(0)|)·overlap: τ = g⁻¹(m/6)/accuracy, the cutoff √2·L(m/6), and
        9K/m² shots.
    """
    _require_positive(accuracy=accuracy, overlap=overlap, failure=failure)
    at_zero, at_one = abs(function.g(np.array([0.0, 1.0])))
    margin = (1 - float(at_one / at_zero)) * overlap
    if not margin > 0:
        raise InputError(
            f"Theorem 2 needs a function that has fallen by h = 1, and {function.name!r} has not. "
            "Make it narrower."
        )
    return Requirement(
        tau=float(function.inverse(margin / 6)) / accuracy,
        cutoff=math.sqrt(2) * function.length(margin / 6),
        shots=math.ceil(9 * _confidence_constant(failure) / margin**2),
    )


def observable_requirement(
    function: CoolingFunction,
    *,
    accuracy: float,
    overlap: float,
    gap: float,
    norm: float = 1.0,
    failure: float = 0.05,
) -> Requirement:
    """Theorem 1: an observable of 1-norm `norm` within `accuracy`, at a known energy.

    The theorem bounds the error by ε(norm + 1), and needs its shots once for D and once for N.

    Args:
        function: the cooling function g.
        accuracy: the largest error of the observable.
        overlap: the initial state's weight on the level.
        gap: the distance to the nearest other level that the state overlaps.
        norm: the sum of the sizes of the observable's Pauli coefficients.
        failure: the probability of a larger error.

    Returns:
        With m = ε·overlap: τ = g⁻¹(m/12)/gap, the cutoff √2·L(m/12), and 2K·(6/m)² shots.
    """
    _require_positive(accuracy=accuracy, overlap=overlap, gap=gap, failure=failure)
    margin = min(accuracy / (norm + 1), 1.0) * overlap
    return Requirement(
        tau=float(function.inverse(margin / 12)) / gap,
        cutoff=math.sqrt(2) * function.length(margin / 12),
        shots=2 * math.ceil(_confidence_constant(failure) * (6 / margin) ** 2),
    )


def _require_positive(**arguments: float) -> None:
    for name, value in arguments.items():
        if not value > 0:
            raise InputError(f"The theorems need a positive {name}, but {value:g} was given.")


def _confidence_constant(failure: float) -> float:
    """The K for which the failure probability 4·exp(−K/8) is as given."""
    return 8 * math.log(4 / failure)
