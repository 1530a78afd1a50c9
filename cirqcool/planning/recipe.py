"""What a question tells the rest of a run: which circuits a stage needs, and how to read them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from cirqcool.compiler import HadamardTest
from cirqcool.cooling import Schedule
from cirqcool.planning.run_setup import Setup


class Task(NamedTuple):
    """One circuit family's part of a schedule.

    Attributes:
        name: unique within a stage.
        test: the family, and what it measures.
        schedule: the times, and the share of the task's shots that each gets.
        share: the task's share of the stage's shots.
        positions: the entries of the schedule that this family serves.
        rows: for each of those, the repeats of the family's two steps, and its tail.
    """

    name: str
    test: HadamardTest
    schedule: Schedule
    share: float
    positions: np.ndarray
    rows: np.ndarray

    @staticmethod
    def of(name: str, test: HadamardTest, schedule: Schedule, stride: int, share: float) -> "Task":
        """The task of a test on a schedule whose neighbouring times are `stride` steps apart."""
        first, second = test.repeats(*(stride * schedule.indices.T))
        positions = np.flatnonzero((first >= 0) & (second >= 0))
        rows = np.column_stack([first, second, schedule.tails])[positions]
        return Task(name, test, schedule, share, positions, rows)


@dataclass(frozen=True)
class Outlook:
    """What `plan` says of a stage besides its cost.

    Attributes:
        expected_error: one standard deviation of the estimate that `accuracy` is about.
        theorems: what the paper proves sufficient, where its theorems apply.
        notes, warnings: sentences for the user.
        remedy: what would bring an accuracy into reach that looks out of it.
        quieter_by: the factor by which every error rate would have to fall for that, if one does.
    """

    expected_error: float
    theorems: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remedy: str = "Allow more shots or less noise."
    quieter_by: float | None = None


@dataclass(frozen=True, kw_only=True)
class Recipe(ABC):
    """All that was decided for one stage, as plain numbers that the run folder stores.

    Each question has a subclass. Stages and runs know only this interface.

    Attributes:
        question: the name of the question whose estimator reads the stage.
        shots: the stage's budget.
        pilot: whether the stage only prepares a later one.
    """

    question: ClassVar[str]

    shots: int
    pilot: bool = False

    @abstractmethod
    def tasks(self, setup: Setup) -> list[Task]:
        """The amplitudes to measure. The first task has the Trotter step that plans show."""

    @abstractmethod
    def settings(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        """What the question's estimator must know besides the counts, as JSON data."""

    @abstractmethod
    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        """The question's own entries among the `parameters` of a plan or a result."""

    @abstractmethod
    def outlook(self, setup: Setup) -> Outlook:
        """What the stage is expected to give."""

    def warnings(self, setup: Setup, tasks: list[Task]) -> list[str]:
        """What can be said against the stage before it runs."""
        return []
