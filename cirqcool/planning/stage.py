"""One stage of a run: its compiled families, the shots for each circuit, and how to read them."""

import dataclasses
import functools
import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool import machine
from cirqcool.backends import Request
from cirqcool.compiler import HadamardTest, energy_test, observable_tests
from cirqcool.compiler.hadamard import readout_test
from cirqcool.cooling import Schedule, allocate, pair_grid, time_grid
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator import Settings, StepError
from cirqcool.planning import grids
from cirqcool.planning.planner import Parameters
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.tuning import Sampling
from cirqcool.problems.problem import label

_READOUT_SHARE = 0.02
_COHERENT_FLOOR = 0.04  # coherent errors that are left give false peaks up to about this weight
_BYTES_PER_CIRCUIT = 400


class Task(NamedTuple):
    """A family's part of a schedule: the positions that it serves, and its row for each."""

    name: str
    test: HadamardTest
    schedule: Schedule
    share: float
    positions: np.ndarray
    rows: np.ndarray


class Order(NamedTuple):
    """A request, and the record that its counts complete."""

    request: Request
    meaning: Meaning
    times: np.ndarray
    expected: np.ndarray
    independent: bool

    def record(self, counts: Counts) -> Record:
        tails = self.request.rows[:, 2]
        return Record(self.meaning, self.times, tails, self.expected, counts, self.independent)


@dataclass(frozen=True, eq=False)
class Stage:
    setup: Setup
    parameters: Parameters
    name: str
    _allocations: dict = dataclasses.field(default_factory=dict, init=False, repr=False)

    @functools.cached_property
    def tasks(self) -> list[Task]:
        tasks = [*self._energy_tasks(), *self._observable_tasks()]
        if not self.setup.mitigation.readout:
            return tasks
        readers = {(t.test.meaning.qubits, t.test.meaning.verified): t.test for t in tasks}
        both = Schedule(0.0, np.zeros((2, 2), dtype=int), np.arange(2), np.full(2, 0.5))
        share = _READOUT_SHARE / len(readers)
        calibrations = [
            _task(f"readout{i}", readout_test(test), both, 1, share)
            for i, test in enumerate(readers.values())
        ]
        return tasks + calibrations

    def allocation(self, budget: int) -> tuple[np.ndarray, float]:
        """The shots of every circuit of every task, and the scale from shares to mean shots."""
        if budget not in self._allocations:
            seed, independent = self._seed("schedule"), self._independent
            self._allocations[budget] = allocate(
                self._shares, budget, seed, independent=independent
            )
        return self._allocations[budget]

    def orders(self, budgets: list[int]) -> list[Order]:
        """The shots that raise the stage from the last budget but one to the last."""
        shots, scale = self.allocation(budgets[-1])
        expected = scale * self._shares
        if len(budgets) > 1:
            shots = shots - self.allocation(budgets[-2])[0]
        if not (self.setup.options.backend.shot_noise or self._independent):  # leave none to chance
            shots, expected = np.maximum(shots, 1), np.maximum(expected, 1)
        edges = np.cumsum([len(task.rows) for task in self.tasks])[:-1]
        orders = []
        for task, own, mean in zip(
            self.tasks, np.split(shots, edges), np.split(expected, edges), strict=True
        ):
            if (run := own > 0).any():
                name = f"{self.name}-{task.name}-{len(budgets)}"
                request = Request(
                    name, task.test.family, task.rows[run], own[run], self._seed(name)
                )
                times = task.schedule.spacing * task.schedule.indices[task.positions[run]]
                meaning = dataclasses.replace(task.test.meaning, spacing=task.schedule.spacing)
                orders.append(Order(request, meaning, times, mean[run], self._independent))
        return orders

    @functools.cached_property
    def settings(self) -> Settings:
        setup, cooling, parameters = self.setup, self.setup.options.cooling, self.parameters
        finest, trotter = self.tasks[0], setup.design.trotter
        search, aliased = grids.search_interval(
            setup, parameters.energy.tau, finest.schedule.spacing
        )
        family = finest.test.family
        loss = -math.log(max(setup.survival(family, family.step), 1e-3)) if setup.noisy else 0.0
        observables = {} if parameters.pilot else setup.problem.observables
        return Settings(
            function=cooling.filter,
            tau=parameters.energy.tau,
            search=search,
            observable_tau=parameters.observable.tau if parameters.observable else None,
            spread=setup.spread,
            gap=cooling.gap or 0.0,
            weight_floor=max(aliased, _COHERENT_FLOOR * setup.untwirled),
            step_errors={
                step: StepError(trotter.energy(step), trotter.state(step), trotter.curvature(step))
                for step in sorted({task.test.meaning.step for task in self.tasks} - {0})
            },
            damping=loss if setup.noisy or setup.sampled else None,
            noise_known=setup.noise is not None
            and not (setup.sampled or setup.options.noise.model),
            busy_ancilla=setup.design.steered,
            estimator=cooling.estimator,
            same_circuits=setup.mitigation.same_circuits,
            energy=cooling.energy,
            window=cooling.window,
            observables={
                name: {label(string): c for string, c in terms.items()}
                for name, terms in observables.items()
            },
        )

    @functools.cached_property
    def _shares(self) -> np.ndarray:
        shares = np.concatenate([t.share * t.schedule.shares[t.positions] for t in self.tasks])
        return shares / shares.sum()

    @property
    def _independent(self) -> bool:
        return self.setup.options.cooling.schedule == "random"

    def _seed(self, name: str) -> int:
        entropy = [self.setup.options.cooling.seed, zlib.crc32(f"{self.name}/{name}".encode())]
        return int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0] >> 1)

    def _grid(self, build: Callable, sampling: Sampling, step: float) -> tuple[Schedule, int]:
        tau, cutoff = sampling.tau, sampling.cutoff
        stride = grids.steps_per_point(self.setup, tau, cutoff, step)
        function = self.setup.options.cooling.filter
        return build(function, tau=tau, cutoff=cutoff, spacing=stride * step), stride

    def _energy_tasks(self) -> Iterator[Task]:
        sampling = self.parameters.energy
        for i, (step, _, share) in enumerate(sampling.runs):
            test = energy_test(self.setup.design, step, self.setup.protection())
            share *= 1 - self.parameters.observable_share
            yield _task(f"energy{i}", test, *self._grid(time_grid, sampling, step), share)

    def _observable_tasks(self) -> Iterator[Task]:
        if (sampling := self.parameters.observable) is None:
            return
        setup = self.setup
        # Each shared qubit doubles the outcomes, and under noise each outcome costs a walk.
        shared = 5 if not setup.noise else 3 if setup.problem.n_qubits < 10 else 1
        for i, (step, fold, share) in enumerate(sampling.runs):
            schedule, stride = self._grid(pair_grid, sampling, step)
            groups = observable_tests(
                setup.design, step, setup.protection(fold), shared_qubits=shared
            )
            needed = _BYTES_PER_CIRCUIT * len(schedule.shares) * len(groups) * len(sampling.runs)
            remedy = "Measure fewer terms at once, lower tau, or ask for less accuracy."
            machine.require_memory(needed, "The schedule of the observables", remedy)
            weights = self._group_weights(groups)
            for g, (tests, weight) in enumerate(zip(groups, weights, strict=True)):
                part = self.parameters.observable_share * share * weight
                for d, test in enumerate(tests if weight else []):
                    yield _task(f"observable{i}.{g}.{d}", test, schedule, stride, part)

    def _group_weights(self, groups: list[list[HadamardTest]]) -> np.ndarray:
        """Shots in proportion to each group's part of the error, and some for the least."""
        squares: dict[str, float] = {}
        for terms in self.setup.problem.observables.values():
            for string, c in terms.items():
                squares[label(string)] = squares.get(label(string), 0.0) + c**2
        squares[""] = 0.0
        names = [list(tests[0].meaning.parities) for tests in groups]
        weights = np.sqrt([sum(squares[name] for name in group) for group in names])
        weights = np.maximum(weights, 0.05 * weights.mean())
        if names[0] == [""]:
            weights[0] = (
                0.8 * self.setup.mitigation.same_circuits * math.sqrt(sum(squares.values()))
            )
        return weights / weights.sum()


def _task(name: str, test: HadamardTest, schedule: Schedule, stride: int, share: float) -> Task:
    j, k = test.repeats(*(stride * schedule.indices.T))
    positions = np.flatnonzero((j >= 0) & (k >= 0))
    rows = np.column_stack([j, k, schedule.tails])[positions]
    return Task(name, test, schedule, share, positions, rows)
