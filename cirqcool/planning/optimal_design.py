"""Spending shots where they tell most about the levels, once a pilot has found the lines.

This is c-optimal design over steps, times and the two quadratures. Multiplicative updates find it:
each circuit's share grows with the root of what one more of its shots would gain. For fixed weights
u of the means, that is the best allocation, n ∝ |u|·√v, so no update makes the error larger.

A design for a wrong model could not show that it is wrong. So a part of the shots keeps the paper's
shares, which also draws D(E), and no circuit gets more than a few times an even share.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from cirqcool.planning import constants
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.planned_fit import PlannedFit
from cirqcool.planning.sampling import Sampling, unfolded

_STORED_DIGITS = 4
_CAP_ROUNDS = 5


class Designed(NamedTuple):
    """A sampling with its shares, and the level's error from the shots and from all else."""

    sampling: Sampling
    shot_error: float
    bias: float

    @property
    def error(self) -> float:
        return math.hypot(self.shot_error, self.bias)


def designed(forecast: Forecast, sampling: Sampling, shots: int, updates: int) -> Designed:
    """The best shares for a sampling's circuits.

    Args:
        forecast: the run, with the lines that a pilot found.
        sampling: the steps and the times, with the paper's shares.
        shots: the budget, which sets how the shots weigh against the priors.
        updates: how many multiplicative updates to make. With none, the paper's shares stay.
    """
    fit = PlannedFit.of(forecast, sampling)
    runs = zip(sampling.runs, fit.schedules, strict=True)
    paper = np.concatenate([share * schedule.shares for (_, _, share), schedule in runs])
    shares, free = paper, np.full(len(paper), 1 / len(paper))
    for _ in range(updates):
        gains = fit.variances(shots * _with_spread(free, paper)).gains
        free = _capped(free * np.sqrt(gains))
        shares = _with_spread(free, paper)
    variances = fit.variances(shots * shares)
    bias = math.hypot(math.sqrt(variances.of_priors), forecast.noise_bias(sampling.steps))
    if len(sampling.steps) == 1:  # the fit then has no parameter for the Trotter shift
        bias = math.hypot(bias, forecast.setup.trotter.energy(sampling.step))
    edges = np.cumsum([len(schedule.shares) for schedule in fit.schedules])[:-1]
    by_run = np.split(shares, edges)
    sampling = dataclasses.replace(
        sampling,
        runs=unfolded(sampling.steps, [float(own.sum()) for own in by_run]),
        designed=tuple(_rounded(own / own.sum()) for own in by_run),
    )
    return Designed(sampling, math.sqrt(variances.of_shots), bias)


def _with_spread(free: np.ndarray, paper: np.ndarray) -> np.ndarray:
    return constants.PAPER_SHARE * paper + (1 - constants.PAPER_SHARE) * free


def _capped(weights: np.ndarray) -> np.ndarray:
    """Shares in proportion to the weights, but none far above an even one."""
    for _ in range(_CAP_ROUNDS):
        weights = np.minimum(weights / weights.sum(), constants.MOST_UNEVEN / len(weights))
    return weights / weights.sum()


def _rounded(shares: np.ndarray) -> tuple[float, ...]:
    """Short enough for the run folder, which stores them."""
    return tuple(float(f"{share:.{_STORED_DIGITS}g}") for share in shares)
