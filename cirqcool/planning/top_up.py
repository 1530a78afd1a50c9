"""Whether a run that missed its accuracy should go on, and by how much it must grow."""

import math
from collections.abc import Iterable

from cirqcool.estimator.results import Budget
from cirqcool.planning import question_constants
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import aimed_error, asked_accuracy


def may_go_on(setup: Setup, stages: int) -> bool:
    """A run whose shots the user has not fixed may take a few stages."""
    return setup.options.cooling.shots is None and stages < question_constants.MOST_TOP_UPS


def missed(setup: Setup, budgets: Iterable[Budget]) -> list[Budget]:
    """The errors that are too large for the accuracy."""
    return [budget for budget in budgets if 2 * budget.total > asked_accuracy(setup)]


def growth(setup: Setup, budgets: Iterable[Budget], parts: tuple[str, ...]) -> float:
    """The factor on the effort that makes these parts of the errors small enough.

    Those parts fall as 1/√effort. They get the room that the other parts leave, or where those
    leave none, are brought to half their size: more than that would hardly change the total.
    """
    aim, factor = aimed_error(setup), 1.0
    for budget in missed(setup, budgets):
        own = math.hypot(*(getattr(budget, part) for part in parts))
        others = math.sqrt(max(budget.total**2 - own**2, 0.0))
        room = max(math.sqrt(max(aim**2 - others**2, 0.0)), others / 2)
        factor = max(factor, (own / room) ** 2)
    if factor == 1:
        return factor
    return factor * question_constants.TOP_UP_MARGIN


def needs_shorter_steps(setup: Setup, budgets: Iterable[Budget]) -> bool:
    """Whether the Trotter error alone misses the accuracy, where shorter steps cost no signal."""
    if setup.noisy or setup.options.circuit.step is not None:
        return False
    return any(
        b.trotter > question_constants.TROTTER_TOO_LARGE * aimed_error(setup)
        for b in missed(setup, budgets)
    )
