"""The stages that find the lowest level, for the questions that start from it."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any, ClassVar

from cirqcool.estimator import Result
from cirqcool.planning import levels, question_constants
from cirqcool.planning.levels import LevelsRecipe
from cirqcool.planning.recipe import Outlook, Recipe, Task
from cirqcool.planning.run_setup import Setup


@dataclass(frozen=True)
class Goal:
    """What cooling is asked for, in place of the user's own [cooling] table.

    Attributes:
        accuracy, gap, overlap: as in that table. With the last two, there is no pilot.
        one_state: whether to cool from the first initial state alone.
    """

    accuracy: float
    gap: float | None = None
    overlap: float | None = None
    one_state: bool = False


@dataclass(frozen=True, kw_only=True)
class CoolingRecipe(Recipe):
    """A stage of the question of levels, run on the way to another question.

    Attributes:
        repeated: whether it only runs cooling's last stage again, with more shots.
    """

    question: ClassVar[str] = "cooling"

    pilot: bool = True
    goal: Goal
    levels: LevelsRecipe
    repeated: bool = False

    def tasks(self, setup: Setup) -> list[Task]:
        return self.levels.tasks(_cooling_setup(setup, self.goal))

    def settings(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        return self.levels.settings(_cooling_setup(setup, self.goal), tasks)

    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        own = self.levels.parameters(_cooling_setup(setup, self.goal), tasks)
        return own | {"accuracy": self.goal.accuracy}

    def outlook(self, setup: Setup) -> Outlook:
        return self.levels.outlook(_cooling_setup(setup, self.goal))


def first_stage(setup: Setup, goal: Goal) -> CoolingRecipe:
    """The first stage of cooling."""
    recipe = levels.PLANNER.first_stage(_cooling_setup(setup, goal))
    return CoolingRecipe(shots=recipe.shots, goal=goal, levels=recipe)


def next_stage(setup: Setup, done: list[CoolingRecipe], result: Result) -> CoolingRecipe | None:
    """A further stage of cooling, or None once the result is the last."""
    if done[-1].repeated:
        return None
    goal, stages = done[-1].goal, [recipe.levels for recipe in done]
    recipe = levels.PLANNER.next_stage(_cooling_setup(setup, goal), stages, result)
    if recipe is None:
        return None
    return CoolingRecipe(shots=recipe.shots, goal=goal, levels=recipe)


def shots_left(setup: Setup, done: list[Any]) -> int | None:
    """What remains of the user's shots after these stages, or after cooling if none has run."""
    shots = setup.options.cooling.shots
    if shots is None:
        return None
    if not done:
        return shots - _cooling_shots(shots)
    return max(shots - sum(recipe.shots for recipe in done), 1)


def _cooling_shots(shots: int) -> int:
    return int(question_constants.COOLING_SHARE * shots)


@functools.lru_cache(maxsize=2)
def _cooling_setup(setup: Setup, goal: Goal) -> Setup:
    given = setup.options.cooling
    changes = {"accuracy": goal.accuracy, "gap": goal.gap, "overlap": goal.overlap}
    changes = {key: value for key, value in changes.items() if value is not None}
    if given.shots is not None:
        changes["shots"] = _cooling_shots(given.shots)
    problem = dataclasses.replace(setup.problem, observables={}, probes={})
    return dataclasses.replace(
        setup,
        options=setup.options.model_copy(update={"cooling": given.model_copy(update=changes)}),
        problem=problem.from_state(problem.state) if goal.one_state else problem,
    )
