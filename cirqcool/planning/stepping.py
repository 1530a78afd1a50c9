"""The steps, folds and circuits that the questions of temperature, dynamics and response share.

Each measures its amplitudes at a Trotter step and at its double. Under noise it measures them once
more with folded gates, which shows the loss of signal.
"""

import dataclasses
import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cirqcool.errors import InputError
from cirqcool.estimator import constants as estimator_constants
from cirqcool.estimator.quantities import Stepping
from cirqcool.planning import constants, question_constants, twirl_scatter
from cirqcool.planning.recipe import Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.step_costs import StepCosts, duration_limit_us
from cirqcool.problems.problem import Paulis, Problem
from cirqcool.processor import duration_us

#: Keeps a step that divides a period exactly from being taken as a little too long.
_ROUNDING = 1e-9
#: A step that a message suggests is this part of the limit, so that rounding it cannot pass that.
_SAFELY_UNDER = 0.99


class Run(NamedTuple):
    """One pass over a question's amplitudes, with its `share` of the shots."""

    step: float
    fold: int
    share: float

    @property
    def name(self) -> str:
        return f"{self.step:.3g}x{self.fold}"


def with_ancilla(setup: Setup, problem: Problem) -> Setup:
    """The setup for another problem, with a qubit of its own for the control.

    The problem gets the identity as a further observable. That keeps all of H inside the steps,
    where an operator between two evolutions needs it.
    """
    circuit = setup.options.circuit.model_copy(update={"ancilla": "dedicated"})
    identity: Paulis = {(): 1.0}
    observables = problem.observables | {"": identity}
    return dataclasses.replace(
        setup,
        options=setup.options.model_copy(update={"circuit": circuit}),
        problem=dataclasses.replace(problem, observables=observables),
    )


def local_frequency(*operators: Paulis) -> float:
    """ω = 2·√(Σ c²) over the terms on the busiest qubit: the energy that flipping it costs."""
    squares: dict[int, float] = defaultdict(float)
    for terms in operators:
        for string, c in terms.items():
            for qubit, _ in string:
                squares[qubit] += c**2
    return 2 * math.sqrt(max(squares.values(), default=0.0))


def operator_size(terms: Paulis) -> float:
    """The scale of an operator's values: the 2-norm of its coefficients, without the identity's."""
    return math.hypot(*(c for string, c in terms.items() if string))


def asked_accuracy(setup: Setup) -> float:
    """The accuracy, which these questions always have."""
    assert setup.options.cooling.accuracy is not None
    return setup.options.cooling.accuracy


def aimed_error(setup: Setup) -> float:
    """The standard deviation that the accuracy asks for."""
    return constants.AIM * asked_accuracy(setup)


def looks_out_of_reach(setup: Setup, expected_error: float) -> bool:
    """Whether a forecast misses the accuracy by more than it may itself be off."""
    return expected_error > constants.OUT_OF_REACH * aimed_error(setup)


def most_shots(setup: Setup) -> int:
    """The most shots that are spent unasked."""
    if setup.on_hardware or setup.sampled:
        return constants.MOST_COSTLY_SHOTS
    return constants.MOST_FREE_SHOTS


@dataclass(frozen=True, eq=False)
class Stepper:
    """Chooses steps for one setup, and knows what they cost in signal and in duration.

    Attributes:
        frequency: ω, for the Trotter bias of `Stepping`.
        order: the order of the whole step.
    """

    setup: Setup
    frequency: float
    order: int

    @functools.cached_property
    def costs(self) -> StepCosts:
        """Those of the question's own step."""
        return StepCosts.of(self.setup)

    @property
    def loss(self) -> float:
        """−ln of the signal that one step is expected to leave."""
        return self.costs.loss

    @functools.cached_property
    def most_steps(self) -> float:
        """The longest useful circuit: by its loss, and by the duration that is allowed."""
        by_loss = question_constants.MOST_EXPOSURE / self.loss if self.loss else math.inf
        return max(min(by_loss, self.allowed_steps, constants.MOST_STEPS), 1.0)

    @functools.cached_property
    def allowed_steps(self) -> float:
        """The steps that fit into the duration that is allowed."""
        limit = duration_limit_us(self.setup)
        return self.costs.steps_within(limit, observable=True)

    def stepping(
        self, period: float, duration: float, error: float, growth: float, longest: float
    ) -> Stepping:
        """The longest steps that divide a period and meet an error, or else the best ones.

        Args:
            period: every time is a multiple of it, and it of the coarsest step.
            duration: the time of a typical circuit, for the weight of the noise.
            error: the standard deviation aimed at, for a Pauli string's value.
            growth: see `Stepping`.
            longest: a time that circuits must reach within the duration allowed, if any steps do.
        """
        multiples = (1, 2) if self.paired else (1,)

        def divided(parts: int) -> Stepping:
            steps = tuple(period / parts / multiples[-1] * multiple for multiple in multiples)
            return Stepping(steps, self.frequency, self.order, growth, self.costs.phase_error)

        if (given := self.setup.options.circuit.step) is not None:
            return divided(math.ceil(period / (given * multiples[-1]) - _ROUNDING))
        ladder = np.unique(
            np.geomspace(1, constants.MOST_STEPS, question_constants.STEP_RUNGS).astype(int)
        )
        best, least = divided(1), math.inf
        for candidate in map(divided, ladder.tolist()):
            if longest / candidate.steps[0] > self.allowed_steps:
                break
            if (bias := self.bias(candidate, duration, error)) < least:
                best, least = candidate, bias
            if (
                least <= constants.BIAS_SHARE * error
                or bias > question_constants.PAST_THE_BEST * least
            ):
                break
        return best

    def bias(self, stepping: Stepping, duration: float, error: float) -> float:
        """What Trotter steps and noise are expected to leave in a Pauli string's value."""
        noise = np.array([self.noise_bias(duration, step) for step in stepping.steps])
        weights, trotter = stepping.combination(np.hypot(noise, constants.BIAS_SHARE * error), 1.0)
        return math.hypot(trotter, np.linalg.norm(weights * noise), stepping.coherent_bias)

    def noise_bias(self, duration: float, step: float) -> float:
        """What noise is expected to leave in a Pauli string's value, once its loss is corrected."""
        return estimator_constants.SCRAMBLING * self.loss * duration / step

    def overhead(self, stepping: Stepping) -> float:
        """The factor on the shot noise from extrapolating, from the shots that folding takes, and
        on hardware from the scatter among twirls."""
        weights = (4 / 3, 1 / 3) if len(stepping.steps) > 1 else (1.0,)
        shares = [run.share for run in self.runs(stepping) if run.fold == 1]
        variance = sum(w**2 / share for w, share in zip(weights, shares, strict=True))
        return math.sqrt(variance * self._twirl_inflation)

    @functools.cached_property
    def _twirl_inflation(self) -> float:
        if not self.setup.on_hardware:
            return 1.0
        return twirl_scatter.inflation(self.setup, self.costs.test.family, self.most_steps)

    @property
    def paired(self) -> bool:
        """Whether two steps are run. They save gates and cost shots, so a run without noise takes
        one short step if its shots are limited, and also if the user has chosen the step."""
        options = self.setup.options
        if options.mitigation.trotter is not None or options.mitigation.enabled is not None:
            return self.setup.mitigation.trotter
        chosen = options.circuit.step is not None or options.cooling.shots is not None
        return self.setup.noisy or not chosen

    def runs(self, stepping: Stepping) -> list[Run]:
        """Each step, and if there may be noise, the coarsest step with folded gates."""
        shares = question_constants.STEP_SHARES if len(stepping.steps) > 1 else (1.0,)
        if not (self.setup.noisy or self.setup.sampled):
            return [Run(step, 1, share) for step, share in zip(stepping.steps, shares, strict=True)]
        plain = 1 - question_constants.FOLDED_SHARE
        return [
            *(Run(h, 1, plain * share) for h, share in zip(stepping.steps, shares, strict=True)),
            Run(stepping.steps[-1], question_constants.LOSS_FOLD, question_constants.FOLDED_SHARE),
        ]

    def runnable(self, tasks: Iterable[Task]) -> Iterator[Task]:
        """The tasks that have circuits, without the folded circuits that would last too long."""
        for task in tasks:
            if task.test.meaning.fold > 1 and len(task.rows):
                family = task.test.family
                durations = duration_us(self.setup.processor, family.gate, family.cycles(task.rows))
                fits = durations <= duration_limit_us(self.setup)
                task = task._replace(positions=task.positions[fits], rows=task.rows[fits])
            if len(task.rows) and task.share > 0:
                yield task


def shown_parameters(stepping: Stepping, tasks: list[Task]) -> dict[str, Any]:
    """The entries of a plan's `parameters` that these questions share."""
    return {
        "function": None,
        "estimator": None,
        "step": stepping.steps[0],
        "steps": list(stepping.steps),
        "spacing": tasks[0].schedule.spacing,
        "qubits": [str(qubit) for qubit in tasks[0].test.family.qubits],
    }


def require_short_step(setup: Setup, stepper: Stepper, widest: float) -> float:
    """The widest spacing of times that the user's step, if there is one, fits into."""
    if (step := setup.options.circuit.step) is None:
        return widest
    coarse = 2 * step if stepper.paired else step
    if coarse > widest:
        raise InputError(
            f"circuit.step = {step:g} is too long: levels would alias. Use a step of at most "
            f"{_SAFELY_UNDER * widest * step / coarse:.3g}, or leave it out."
        )
    return coarse * math.floor(widest / coarse)
