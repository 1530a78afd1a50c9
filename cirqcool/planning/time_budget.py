"""How a run's processor time is shared among its stages."""

import dataclasses
from typing import NamedTuple, TypeVar

from cirqcool.backends.engine import runtime
from cirqcool.planning import time_constants
from cirqcool.planning.recipe import Recipe
from cirqcool.planning.run_setup import Setup

AnyRecipe = TypeVar("AnyRecipe", bound=Recipe)


class Allowance(NamedTuple):
    """The seconds that a stage should keep to, and those that it must."""

    wanted: float
    most: float


def allowance(setup: Setup, recipe: Recipe, shots: int, spent: float) -> Allowance:
    """The time for a stage, or for a round that adds so many shots to it."""
    if shots != recipe.shots:
        return Allowance(_unasked_seconds(shots), _unasked_seconds(shots))
    left = seconds_left(setup, shots, spent)
    if not recipe.pilot:
        return Allowance(left, left)
    share = _stage_share(setup, recipe)
    return Allowance(share * left, max(share, time_constants.LONGEST_PILOT_TIME) * left)


def seconds_left(setup: Setup, shots: int, spent: float) -> float:
    """What remains of the user's budget, or else of the time that is taken unasked.

    Args:
        setup: the run.
        shots: the shots that are about to be ordered.
        spent: the seconds of the earlier stages.
    """
    minutes, all_shots = setup.options.backend.processor_minutes, setup.options.cooling.shots
    if minutes is not None:
        return 60 * minutes - spent
    if all_shots is None:
        return _unasked_seconds(shots)
    return _unasked_seconds(all_shots) - spent


def afforded(setup: Setup, recipe: AnyRecipe, spent: float) -> AnyRecipe:
    """The recipe, with no more shots than leave time to load its circuits in the user's budget."""
    if setup.options.backend.processor_minutes is None:
        return recipe
    seconds = _stage_share(setup, recipe) * seconds_left(setup, recipe.shots, spent)
    most = max(int(_shots_in(setup, seconds)), 1)
    return dataclasses.replace(recipe, shots=min(recipe.shots, most))


def chooses_twirls(setup: Setup) -> bool:
    """A number of twirls that the user gives stands, unless it has to fit a budget too."""
    options = setup.options
    return options.backend.processor_minutes is not None or options.mitigation.given_twirls is None


def aimed_scatter(setup: Setup) -> float:
    """The variance from twirls, over that from shots, under which no more time is spent."""
    if setup.options.backend.processor_minutes is None:
        return time_constants.AIMED_SCATTER
    return time_constants.AIMED_SCATTER_IN_BUDGET


def affordable_shots(setup: Setup) -> float:
    """The most shots that the whole run's time allows."""
    return _shots_in(setup, seconds_left(setup, 0, 0.0))


def expected_shots(setup: Setup) -> float:
    """The most shots that the run is expected to take."""
    minutes, shots = setup.options.backend.processor_minutes, setup.options.cooling.shots
    if minutes is None and shots is None:
        return time_constants.UNASKED_SECONDS / time_constants.UNASKED_SECONDS_PER_SHOT
    most = affordable_shots(setup)
    return most if shots is None else min(shots, most)


def shots_per_second(setup: Setup) -> float:
    """Those shots, for each second of the run's processor time."""
    return expected_shots(setup) / seconds_left(setup, 0, 0.0)


def _stage_share(setup: Setup, recipe: Recipe) -> float:
    """The part of the remaining time that a stage is to take."""
    if not recipe.pilot:
        return 1.0
    all_shots = setup.options.cooling.shots
    return max(time_constants.PILOT_TIME, 0.0 if all_shots is None else recipe.shots / all_shots)


def _shots_in(setup: Setup, seconds: float) -> float:
    """The shots that take their share of this time, if their circuits are as deep as can be."""
    given = setup.options.cooling.shots is not None
    share = time_constants.GIVEN_SHOTS_TIME if given else time_constants.CHOSEN_SHOTS_TIME
    width = len(setup.design.layout.qubits)
    return (
        share
        * seconds
        * float(runtime.shot_rate(width, time_constants.DEEPEST_MOMENTS, swept=True))
    )


def _unasked_seconds(shots: int) -> float:
    return max(time_constants.UNASKED_SECONDS, time_constants.UNASKED_SECONDS_PER_SHOT * shots)
