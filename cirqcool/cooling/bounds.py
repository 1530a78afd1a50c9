"""The resources that the paper's two theorems prove sufficient, with its supplement's constants."""

import math
from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.functions import CoolingFunction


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
        With m = (1 − |g(1)|)·overlap: τ = g⁻¹(m/6)/accuracy, the cutoff √2·L(m/6), and 9K/m² shots.
    """
    margin = (1 - float(abs(function.g(np.array(1.0))))) * overlap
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
    margin = min(accuracy / (norm + 1), 1.0) * overlap
    return Requirement(
        tau=float(function.inverse(margin / 12)) / gap,
        cutoff=math.sqrt(2) * function.length(margin / 12),
        shots=2 * math.ceil(_confidence_constant(failure) * (6 / margin) ** 2),
    )


def _confidence_constant(failure: float) -> float:
    """The K for which the failure probability 4·exp(−K/8) is as given."""
    return 8 * math.log(4 / failure)
