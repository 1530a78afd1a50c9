"""The table of the questions that a run can answer.

Every question is a weighted sum of amplitudes ⟨φ_a|U(t′)† P U(t)|φ_b⟩. Its file in `planning/`
says which amplitudes it wants, and its file in `estimator/` combines them. Compiling, noise,
the run folder, the back ends and studies serve all questions alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pydantic

from cirqcool.cooling import CoolingFunction
from cirqcool.estimator import Result, analysis
from cirqcool.estimator.reading import Reading
from cirqcool.estimator.stored_settings import settings_from_json
from cirqcool.planning import levels, observables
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


#: A run takes the first question that its experiment asks.
QUESTIONS = {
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


def question_of(setup: Setup) -> Question:
    """The question that an experiment asks."""
    return next(question for question in QUESTIONS.values() if question.asked(setup))
