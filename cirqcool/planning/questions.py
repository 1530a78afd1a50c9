"""The table of the questions that a run can answer.

Every question is a weighted sum of amplitudes ⟨φ_a|U(t′)† P U(t)|φ_b⟩. Its file in `planning/`
says which amplitudes it wants, and its file in `estimator/` combines them. Compiling, noise,
the run folder, the back ends and studies serve all questions alike.
"""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pydantic

from cirqcool.cooling import CoolingFunction
from cirqcool.estimator import Result, analysis
from cirqcool.estimator import dynamics as dynamics_estimator
from cirqcool.estimator import response as response_estimator
from cirqcool.estimator import thermal as thermal_estimator
from cirqcool.estimator.reading import Reading
from cirqcool.estimator.stored_settings import settings_from_json
from cirqcool.planning import cool_first, dynamics, levels, observables, response, thermal
from cirqcool.planning.recipe import Recipe
from cirqcool.planning.run_setup import Setup


@dataclass(frozen=True)
class Question:
    """How one kind of question is planned and answered.

    Attributes:
        asked: whether an experiment asks it.
        recipe: the type that describes one of its stages.
        first_stage: the stage with which a run starts.
        next_stage: the stage that follows those done, given their result, or None at the end.
        preview: the stage that `plan` shows, which has to do without a pilot's findings.
        settings: reads a stage's stored settings, given the run's cooling function.
        answer: the result, from the counts and settings of all stages so far.
    """

    asked: Callable[[Setup], bool]
    recipe: type[Recipe]
    first_stage: Callable[[Setup], Recipe]
    next_stage: Callable[[Setup, list[Any], Result], Recipe | None]
    preview: Callable[[Setup], Recipe]
    settings: Callable[[dict[str, Any], CoolingFunction], Any]
    answer: Callable[[Sequence[Reading]], Result]

    def restored(self, stored: dict[str, Any]) -> Recipe:
        """The recipe that a run folder holds."""
        return pydantic.TypeAdapter(self.recipe).validate_python(stored)


def _plain_settings(kind: type) -> Callable[[dict[str, Any], CoolingFunction], Any]:
    """The reader of settings that are a dataclass of plain values."""
    return lambda stored, _: pydantic.TypeAdapter(kind).validate_python(stored)


#: A run takes the first question that its experiment asks.
QUESTIONS = {
    "thermal": Question(
        asked=thermal.asked,
        recipe=thermal.ThermalRecipe,
        first_stage=thermal.first_stage,
        next_stage=thermal.next_stage,
        preview=thermal.preview,
        settings=_plain_settings(thermal_estimator.ThermalSettings),
        answer=thermal_estimator.answer,
    ),
    "dynamics": Question(
        asked=dynamics.asked,
        recipe=dynamics.DynamicsRecipe,
        first_stage=dynamics.first_stage,
        next_stage=dynamics.next_stage,
        preview=dynamics.first_stage,
        settings=_plain_settings(dynamics_estimator.DynamicsSettings),
        answer=dynamics_estimator.answer,
    ),
    "response": Question(
        asked=response.asked,
        recipe=response.ResponseRecipe,
        first_stage=response.first_stage,
        next_stage=response.next_stage,
        preview=response.preview,
        settings=_plain_settings(response_estimator.ResponseSettings),
        answer=response_estimator.answer,
    ),
    "observables": Question(
        asked=observables.asked,
        recipe=observables.ObservablesRecipe,
        first_stage=observables.PLANNER.first_stage,
        next_stage=observables.PLANNER.next_stage,
        preview=observables.PLANNER.preview,
        settings=settings_from_json,
        answer=analysis.answer,
    ),
    "levels": Question(
        asked=lambda setup: True,
        recipe=levels.LevelsRecipe,
        first_stage=levels.PLANNER.first_stage,
        next_stage=levels.PLANNER.next_stage,
        preview=levels.PLANNER.preview,
        settings=settings_from_json,
        answer=analysis.answer,
    ),
}
#: Never asked by itself: these are the stages of levels with which other questions begin.
QUESTIONS["cooling"] = dataclasses.replace(QUESTIONS["levels"], recipe=cool_first.CoolingRecipe)


def question_of(setup: Setup) -> Question:
    """The question that an experiment asks."""
    return next(question for question in QUESTIONS.values() if question.asked(setup))
