"""One batch of product states: its circuits, and what the estimator must know of them."""

import dataclasses
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cirqcool.compiler.hadamard import HadamardTest, energy_tests, observable_tests
from cirqcool.cooling.schedule import Schedule, with_both_parts
from cirqcool.estimator.quantities import Stepping
from cirqcool.estimator.thermal_settings import ThermalObservable, ThermalSettings
from cirqcool.planning import question_constants
from cirqcool.planning.observables import shared_qubits
from cirqcool.planning.recipe import Outlook, Recipe, Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    Run,
    aimed_error,
    looks_out_of_reach,
    shown_parameters,
    with_ancilla,
)
from cirqcool.planning.thermal_system import ThermalSystem
from cirqcool.problems.problem import label
from cirqcool.states.boltzmann_guide import diagonal_values
from cirqcool.states.product_samples import Sample


@dataclass(frozen=True, kw_only=True)
class ThermalRecipe(Recipe):
    """One batch of product states.

    Attributes:
        low: the lower end of the Fourier series.
        spacing, time_shares: the distance between the times, and each one's part of the shots.
        sample: all states so far, with their weights.
        state_shots: the shots that this batch gives to each of them.
        expected_error: the forecast for the worst of the averages.
        split: whether off-diagonal terms are measured as ⟨s|U(t/2)·P·U(t/2)|s⟩, which has the
            same trace. Where the control's branches evolve in opposite directions, that takes
            half the steps of ⟨s|P·U(t)|s⟩.
    """

    question: ClassVar[str] = "thermal"

    low: float
    spacing: float
    time_shares: list[float]
    stepping: Stepping
    sample: Sample
    state_shots: list[float]
    expected_error: float
    split: bool = False

    def tasks(self, setup: Setup) -> list[Task]:
        system = ThermalSystem.of(setup)
        first, *further = map(tuple, self.sample.bits(setup.problem.n_qubits).tolist())
        problem = dataclasses.replace(
            setup.problem.from_state(first),
            further_states=tuple(further),
            observables=system.off_diagonal,
        )
        own = with_ancilla(setup, problem)
        runs = system.stepper.runs(self.stepping)
        tasks = (task for run in runs for task in self._run_tasks(own, system, run))
        return list(system.stepper.runnable(tasks))

    def settings(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        system, bits = ThermalSystem.of(setup), self.sample.bits(setup.problem.n_qubits)
        observables = {
            name: ThermalObservable(
                diagonal=diagonal_values(system.averaged[name], bits).tolist(),
                off_diagonal={label(s): c for s, c in system.off_diagonal[name].items()},
                size=system.sizes[name],
                moments=system.moments(system.off_diagonal[name], bits, split=self.split),
            )
            for name in setup.problem.observables
        }
        settings = ThermalSettings(
            betas=list(setup.options.thermal.beta),
            n_qubits=setup.problem.n_qubits,
            weights=self.sample.weights,
            doubts=self.sample.doubts,
            observables=observables,
            low=self.low,
            bounds=system.bounds,
            density=system.ensemble.density,
            spacing=self.spacing,
            sides=self._sides(system),
            stepping=self.stepping,
            corrected=setup.mitigation.zne,
            moments=system.moments({(): 1.0}, bits, split=False),
        )
        return dataclasses.asdict(settings)

    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        return shown_parameters(self.stepping, tasks) | {
            "lower_end": self.low,
            "product_states": len(self.sample.states),
            "basis_states": ThermalSystem.of(setup).ensemble.basis.dimension,
            "highest_moment": max(ThermalSystem.of(setup).moment_count - 1, 0),
            "sampled": any(self.sample.doubts),
        }

    def outlook(self, setup: Setup) -> Outlook:
        note = (
            "Cooling will first find the lower end of the spectrum, and the plan will follow it. "
            f"This one assumes {self.low:.4g}."
        )
        return Outlook(self.expected_error, notes=[note])

    def warnings(self, setup: Setup, tasks: list[Task]) -> list[str]:
        if not looks_out_of_reach(setup, self.expected_error):
            return []
        return [out_of_reach(ThermalSystem.of(setup), self.low, self.shots)]

    def _run_tasks(self, own: Setup, system: ThermalSystem, run: Run) -> Iterator[Task]:
        protection, stride = own.protection(run.fold), round(self.spacing / run.step)
        entries = [(s, s) for s, shots in enumerate(self.state_shots) if shots > 0]
        series = energy_tests(own.design, run.step, protection, entries)
        groups = observable_tests(
            own.design, run.step, protection, shared_qubits=shared_qubits(own), entries=entries
        )
        groups = [tests for tests in groups if any(tests[0].meaning.parities)]
        sizes = [system.group_size(tests[0].meaning.parities) for tests in groups]
        # The energy's unit is arbitrary, so no series may go short for the size of another.
        least = question_constants.EVEN_SHARE * np.mean([system.diagonal_size, *sizes])
        diagonal_size, *sizes = np.maximum([system.diagonal_size, *sizes], least).tolist()
        of_terms = self._schedule(self._sides(system))
        if self.split:
            groups = [list(map(_in_half_steps, tests)) for tests in groups]
            halves = of_terms.indices[:, :1] * [1, -1]
            of_terms = dataclasses.replace(of_terms, spacing=self.spacing / 2, indices=halves)
        kinds = [
            (series, self._schedule(1), diagonal_size),
            *((tests, of_terms, size) for tests, size in zip(groups, sizes, strict=True)),
        ]
        whole = sum(self.state_shots) * (diagonal_size + sum(sizes))
        for g, (tests, schedule, size) in enumerate(kinds):
            for i, test in enumerate(tests):
                share = run.share * size * self.state_shots[test.meaning.ket] / whole
                yield Task.of(f"thermal{run.name}.{g}.{i}", test, schedule, stride, share)

    def _schedule(self, sides: int) -> Schedule:
        """The times (t, 0) for ⟨s|P·U(t)|s⟩, and for two sides also (0, −t) for ⟨s|U(t)·P|s⟩."""
        later, shares = np.arange(len(self.time_shares)), np.array(self.time_shares)
        indices = np.column_stack([later, 0 * later])
        if sides == 2:
            indices = np.vstack([indices, -indices[1:, ::-1]])
            shares = np.concatenate([shares, shares[1:]])
        return with_both_parts(
            self.spacing, indices, shares, real_only=abs(indices).sum(axis=1) == 0
        )

    def _sides(self, system: ThermalSystem) -> int:
        """The two sides agree in a full sum, and state by state if H and the terms are real."""
        return 2 if any(self.sample.doubts) and not (system.real or self.split) else 1


def _in_half_steps(test: HadamardTest) -> HadamardTest:
    """The same test, for times (t/2, −t/2) that are counted in half steps."""

    def repeats(ket: np.ndarray, bra: np.ndarray) -> tuple[np.ndarray, ...]:
        apart, together = test.repeats(ket, bra)
        return apart // 2, together

    return dataclasses.replace(test, repeats=repeats)


@functools.lru_cache(maxsize=2)
def out_of_reach(system: ThermalSystem, low: float, shots: int) -> str:
    """A message that names the largest β at which these shots reach the accuracy."""
    setup, forecast = system.setup, system.forecast(low)
    largest = forecast.largest_beta(system.coldest, aimed_error(setup), shots)
    remedy = f"The largest β in reach is about {largest:.2g}."
    if forecast.with_shots(largest, shots).error > aimed_error(setup):
        remedy = "No β is in reach."
    return (
        f"β = {system.coldest:g} is out of reach at the accuracy "
        f"{setup.options.cooling.accuracy:g} with {shots:.2g} shots. {remedy} Lower β, or allow "
        "more shots or a larger error."
    )
