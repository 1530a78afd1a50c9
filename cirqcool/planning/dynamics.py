"""The question of dynamics: ⟨ψ|U_k′(t)† P U_k(t)|ψ⟩ for pairs of nodes, at each time asked for.

With L = l₀ + L′ and Λ = t·Σ|coefficients of L′|, the state is e^(−l₀t)·Σ_k w_k·U_k(t)·ψ, where
U_k evolves under H + kL′ (`cooling/non_unitary.py`). The weights add up to at least e^Λ, so the
shots grow as e^(4Λ) over the squared survival. That sets which times are in reach.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cirqcool.compiler.two_hamiltonians import two_hamiltonian_tests
from cirqcool.cooling.non_unitary import best_nodes
from cirqcool.cooling.schedule import with_both_parts
from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.estimator.dynamics import DynamicsSettings, Moment
from cirqcool.planning import constants, question_constants, top_up
from cirqcool.planning.dynamics_system import DynamicsSystem
from cirqcool.planning.observables import shared_qubits
from cirqcool.planning.recipe import Outlook, Recipe, Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    Run,
    aimed_error,
    looks_out_of_reach,
    most_shots,
    shown_parameters,
)
from cirqcool.problems.problem import label


@dataclass(frozen=True, kw_only=True)
class DynamicsRecipe(Recipe):
    """The pairs of nodes, at all times.

    Attributes:
        nodes: the k.
        moments: for each time, the nodes' weights and the steps.
        moment_shots: the shots that this stage gives to each time.
        expected_error: the forecast for the worst of the estimates.
    """

    question: ClassVar[str] = "dynamics"

    nodes: list[float]
    moments: list[Moment]
    moment_shots: list[float]
    expected_error: float

    def tasks(self, setup: Setup) -> list[Task]:
        stepper = DynamicsSystem.of(setup).stepper
        by_run: dict[Run, list[int]] = defaultdict(list)
        for i in reversed(range(len(self.moments))):
            for run in stepper.runs(self.moments[i].stepping) if self.moment_shots[i] else []:
                by_run[run].append(i)
        runs = enumerate(by_run.items())
        tasks = (
            t for i, (run, own) in runs for t in self._run_tasks(setup, f"dynamics{i}", run, own)
        )
        return list(stepper.runnable(tasks))

    def settings(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        observables = {
            name: {label(string): c for string, c in terms.items()}
            for name, terms in setup.problem.observables.items()
        }
        family = tasks[0].test.family
        assert family.step is not None
        pairs = [pair for layer in family.step.pairs for pair in layer]
        settings = DynamicsSettings(
            self.moments,
            observables,
            gates=len(pairs),
            control_gates=sum(family.measured[0] in pair for pair in pairs),
            noisy=setup.noisy,
            corrected=setup.mitigation.zne,
        )
        return dataclasses.asdict(settings)

    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        own = {"control": "controlled", "nodes": self.nodes}
        return shown_parameters(self.moments[-1].stepping, tasks) | own

    def outlook(self, setup: Setup) -> Outlook:
        note = (
            "The shots depend on the survival, which is not known yet. This plan assumes the value "
            "that the mean loss gives."
        )
        return Outlook(self.expected_error, notes=[note])

    def warnings(self, setup: Setup, tasks: list[Task]) -> list[str]:
        if not looks_out_of_reach(setup, self.expected_error):
            return []
        return [DynamicsSystem.of(setup).out_of_reach()]

    def _run_tasks(self, setup: Setup, name: str, run: Run, places: list[int]) -> Iterator[Task]:
        """The circuits of one step and fold, for the times at these places."""
        system = DynamicsSystem.of(setup)
        own = system.stepper.setup
        groups = two_hamiltonian_tests(
            own.design,
            run.step,
            own.protection(run.fold),
            loss=system.varying_loss,
            nodes=self.nodes,
            shared_qubits=shared_qubits(own),
        )
        steps = np.array([round(self.moments[i].time / run.step) for i in places])
        sizes = np.array([abs(self.moments[i].weights) for i in places])
        sizes /= sizes.sum(axis=1, keepdims=True)
        sizes = (1 - question_constants.EVEN_SHARE) * sizes + question_constants.EVEN_SHARE / len(
            self.nodes
        )
        shots = np.array([self.moment_shots[i] for i in places]) / sum(self.moment_shots)
        for g, tests in enumerate(groups):
            for test in tests:
                bra, ket = test.meaning.bra, test.meaning.ket
                shares = shots * sizes[:, bra] * sizes[:, ket] * (1 if bra == ket else 2)
                real_only = np.full(len(places), bra == ket)
                indices = np.column_stack([steps, steps])
                schedule = with_both_parts(run.step, indices, shares, real_only=real_only)
                share = run.share * shares.sum() / len(groups)
                yield Task.of(f"{name}.{g}.{bra}.{ket}", test, schedule, 1, share)


def asked(setup: Setup) -> bool:
    """Whether the experiment has a [dynamics] table."""
    return bool(setup.options.dynamics.times)


def first_stage(setup: Setup) -> DynamicsRecipe:
    """All times, with the shots that a guess of the survival asks for."""
    system = DynamicsSystem.of(setup)
    longest = system.times[-1]
    if system.single_shot_error(longest) > system.size * math.sqrt(constants.MOST_FREE_SHOTS):
        raise InputError(system.out_of_reach())
    nodes = best_nodes(system.reach(longest), system.tolerance(longest))
    moments = [system.moment(time, nodes) for time in system.times]
    errors = np.array([system.single_shot_error(m.time, m) for m in moments])
    shots = setup.options.cooling.shots
    if shots is None:
        circuits = len(moments) * len(nodes) ** 2
        wanted = max(
            np.sum(errors**2) / aimed_error(setup) ** 2, question_constants.LEAST_SHOTS * circuits
        )
        shots = int(min(wanted, most_shots(setup)))
    shares = (1 - question_constants.EVEN_SHARE) * errors**2 / np.sum(errors**2)
    shares += question_constants.EVEN_SHARE / len(moments)
    bias = system.bias(longest)
    return DynamicsRecipe(
        shots=shots,
        nodes=nodes.tolist(),
        moments=moments,
        moment_shots=(shots * shares).tolist(),
        expected_error=math.hypot(np.max(errors / np.sqrt(shots * shares)), bias),
    )


def next_stage(setup: Setup, done: list[DynamicsRecipe], result: Result) -> DynamicsRecipe | None:
    """More shots for the times that missed the accuracy, or shorter steps if those are to blame."""
    last = done[-1]
    if not top_up.may_go_on(setup, len(done)) or len(result.dynamics) < len(last.moments):
        return None
    budgets = [[found.budget for found in point.judged.values()] for point in result.dynamics]
    so_far = np.sum([stage.moment_shots for stage in done if stage.moments == last.moments], axis=0)
    growth = np.array([top_up.growth(setup, own, ("shots",)) for own in budgets])
    blind = [len(point.observables) < len(setup.problem.observables) for point in result.dynamics]
    growth[blind] = np.maximum(growth[blind], question_constants.BLIND_GROWTH)
    wanted = np.minimum(so_far * growth, np.maximum(most_shots(setup), so_far))

    moments = last.moments
    if top_up.needs_shorter_steps(setup, [budget for own in budgets for budget in own]):
        moments = [dataclasses.replace(m, stepping=m.stepping.halved()) for m in moments]
    else:
        wanted = np.where(
            wanted > (1 + question_constants.LEAST_TOP_UP) * so_far, wanted - so_far, 0
        )
    if not wanted.any():
        return None
    return dataclasses.replace(
        last, shots=int(wanted.sum()), moments=moments, moment_shots=wanted.tolist()
    )
