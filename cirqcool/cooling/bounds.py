"""The resources that the paper's two theorems prove sufficient, with its supplement's constants."""

import math
from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.functions import CoolingFunction


@dataclass(frozen=True)
class Requirement:
    """An imaginary time, a cutoff and a number of shots that suffice under exact evolution."""

    tau: float
    cutoff: float
    shots: int


def energy_requirement(
    function: CoolingFunction, *, accuracy: float, overlap: float, failure: float = 0.05
) -> Requirement:
    """Theorem 2: an eigenenergy within `accuracy`, except with probability `failure`."""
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
