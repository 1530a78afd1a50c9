"""Lines that may stand for several levels, and what that adds to their errors."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Level
from cirqcool.estimator.faint_lines import faint_shift
from cirqcool.estimator.model import Model
from cirqcool.estimator.neighbours import Neighbour, Surroundings


class Blur(NamedTuple):
    """What else a line may hold.

    Attributes:
        neighbour: a level that the fit did not separate from it.
        twinned: whether another strong line may be the same level.
        blindness: from 0 to 1, how far the series is too short to show the state's own spread.
    """

    neighbour: Neighbour
    twinned: bool
    blindness: float


def twins(model: Model, line: int, error: float) -> np.ndarray:
    """Which other lines may be the same level: a Trotter step can split a degenerate one.

    They are nearer than the line's error, or extrapolation does not part them by much more than
    shot noise. Lines that several states tell apart are no twins, but eigenstates of their own.
    """
    distances = abs(model.lines.energy - model.lines.energy[line])
    near = distances < error
    if model.data.several_steps:
        by_mean = model.response.by_mean[[model.index(k, "energy") for k in range(len(near))]]
        variances = (by_mean - by_mean[line]) ** 2 @ (1 / model.data.precision)
        inflation = model.inflation_of(by_mean[line])
        near |= distances < constants.TWIN_ERRORS * np.sqrt(inflation * variances)
    return near & model.alike[line] & (np.arange(len(near)) != line)


def with_blur(level: Level, line: int, around: Surroundings) -> tuple[Level, Blur]:
    """Add to a level's error how far a hidden neighbour or a faint line may have moved it.

    The level is resolved if it has no strong twin, a strong neighbour within its resolution is
    unlikely, and that resolution is fine: beside the distances between levels, or the user's gap.
    A line on which the Trotter steps disagree is not resolved.
    """
    model, weights = around.model, around.model.lines.weight
    neighbour = around.neighbour(line, level)
    twin_weights = weights[twins(model, line, level.error)]
    twinned = bool((twin_weights > constants.TWIN_WEIGHT * weights[line]).any())
    fine = max(
        constants.FINE_RESOLUTION * around.typical_distance(level),
        constants.GAP_TRUST * model.data.settings.gap,
    )
    sharp = level.resolution <= fine or not around.room
    reach = max(level.resolution, 1 / model.data.duration(model.damping))
    alone = neighbour.chance_within(reach) < constants.UNRESOLVED_CHANCE and not twinned
    resolved = (sharp and alone and line not in model.strained) or model.data.settings.spread == 0
    # Once the error of the line's variance, (resolution/4)², reaches the variance of the whole
    # state, the line may hold all of that.
    settings = model.data.settings
    spread = settings.scale if settings.spread is None else settings.spread
    blindness = 0.0 if sharp else min(level.resolution / (4 * spread), 1.0) ** 2
    tau = math.hypot(level.budget.tau, neighbour.energy_error, blindness * spread)
    shots = math.hypot(level.budget.shots, faint_shift(model, line))  # more shots would find it
    budget = dataclasses.replace(level.budget, tau=tau, shots=shots)
    blur = Blur(neighbour, twinned, blindness)
    return dataclasses.replace(level, budget=budget, resolved=resolved), blur
