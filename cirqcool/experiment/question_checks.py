"""What the tables [thermal], [dynamics] and [response] need of the rest of an experiment."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cirqcool.errors import InputError
from cirqcool.experiment.question_tables import QUESTION_TABLES
from cirqcool.problems.problem import Problem
from cirqcool.problems.question_operators import QuestionInput
from cirqcool.problems.readers.circuits import parse_bits

if TYPE_CHECKING:
    from cirqcool.experiment.definition import Experiment

#: The keys of [cooling] that each question has no use for.
_IDLE_KEYS = {
    "thermal": ("energy", "window", "levels", "schedule"),
    "dynamics": ("energy", "window", "levels", "schedule", "gap", "overlap", "cutoff", "function"),
    "response": ("levels", "schedule"),
}


def check_question(experiment: Experiment) -> None:
    """Refuse tables and keys that do not go with the question that is asked."""
    asked = [name for name in QUESTION_TABLES if name in experiment.model_fields_set]
    if not asked:
        return
    if len(asked) > 1:
        raise InputError(
            f"A run answers one question, and this has both [{asked[0]}] and [{asked[1]}]. Make "
            "two experiments of it."
        )
    (name,) = asked
    _require_contents(experiment, name)
    if experiment.cooling.accuracy is None:
        raise InputError(f"[{name}] is planned from an accuracy. Give cooling.accuracy.")
    if idle := experiment.cooling.changed(*_IDLE_KEYS[name]):
        raise InputError(f"cooling.{idle[0]} does not apply with [{name}]. Remove it.")
    if experiment.hamiltonian.taper:
        raise InputError(
            f"[{name}] may need states outside the sector that tapering keeps. Remove "
            "hamiltonian.taper."
        )
    if name == "thermal" and experiment.hamiltonian.mapping == "paired":
        raise InputError(
            'Heat breaks electron pairs, which mapping = "paired" leaves out. Choose another one.'
        )


def require_own_state(experiment: Experiment, problem: Problem) -> None:
    """Dynamics evolves one state, and an automatic one would be a guess at the ground state."""
    automatic = problem.request is not None and problem.request.method == "auto"
    if experiment.dynamics.times and (automatic or problem.further_states):
        raise InputError(
            '[dynamics] evolves one state that you choose. Give it in [state], as in bits = "0101".'
        )


def question_input(experiment: Experiment) -> QuestionInput:
    """The parts of these tables that go into the problem."""
    bits = experiment.state.all_bits
    return QuestionInput(
        thermal=bool(experiment.thermal.beta),
        occupations=parse_bits(bits[0]) if bits else None,
        dynamics=bool(experiment.dynamics.times),
        loss=experiment.dynamics.loss,
        jumps=experiment.dynamics.jumps,
        probes=experiment.response,
    )


def _require_contents(experiment: Experiment, name: str) -> None:
    if name == "thermal" and not experiment.thermal.beta:
        raise InputError("[thermal] needs inverse temperatures. Add beta = [0.5, 1.0], say.")
    if name == "dynamics" and not any(experiment.dynamics.times):
        raise InputError("[dynamics] needs a time above 0. Add times = [0.5, 1.0], say.")
    if name == "response" and not experiment.response:
        raise InputError('[response] needs an operator. Add z0 = "1.0 [Z0]", say.')
    if name == "response" and experiment.observables:
        raise InputError(
            "[observables] are not measured with [response]. Measure them in a run of their own."
        )
