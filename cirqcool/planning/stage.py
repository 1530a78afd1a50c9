"""One stage of a run: a recipe's compiled families, and the shots for each of their circuits."""

import dataclasses
import functools
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.backends import Request
from cirqcool.backends.engine import runtime
from cirqcool.compiler.hadamard import readout_test
from cirqcool.cooling import Schedule, allocate
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.planning import time_budget
from cirqcool.planning.loading import Circuits, Loading, in_whole_sweeps
from cirqcool.planning.recipe import Recipe, Task
from cirqcool.planning.run_setup import Setup
from cirqcool.twirling import GROUP

#: The calibration has only two circuits, so this share makes its error small beside the rest.
_READOUT_SHARE = 0.02


class Order(NamedTuple):
    """A request, and the labels that make its counts a `Record`, which explains each."""

    request: Request
    meaning: Meaning
    times: np.ndarray
    expected: np.ndarray
    independent: bool
    chance: np.ndarray | None = None

    def record(self, counts: Counts) -> Record:
        """The record of these counts."""
        (_, _, tails), expected = self.request.rows.T, self.expected
        if self.independent:  # a circuit weighs as often as it was drawn, whatever a machine gave
            expected = expected * (counts.shots / self.request.shots)
        return Record(
            self.meaning,
            self.times,
            tails,
            expected,
            counts,
            independent=self.independent,
            balanced=self.request.twirls is not None,
            chance=self.chance,
        )


@dataclass(frozen=True, eq=False)
class Stage:
    """A recipe made concrete. It does not know which question its circuits answer.

    `spent` is the processor time of the earlier stages, in seconds.
    """

    setup: Setup
    recipe: Recipe
    name: str
    spent: float = 0.0
    _allocations: dict = dataclasses.field(default_factory=dict, init=False, repr=False)
    _loadings: dict = dataclasses.field(default_factory=dict, init=False, repr=False)

    @functools.cached_property
    def tasks(self) -> list[Task]:
        """The recipe's tasks, and a readout calibration for each set of measured qubits."""
        tasks = self.recipe.tasks(self.setup)
        if not self.setup.mitigation.readout:
            return tasks
        readers = {(t.test.meaning.qubits, t.test.meaning.verified): t.test for t in tasks}
        both = Schedule(0.0, np.zeros((2, 2), dtype=int), np.arange(2), np.full(2, 0.5))
        share = _READOUT_SHARE / len(readers)
        calibrations = [
            Task.of(f"readout{i}", readout_test(test), both, 1, share)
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
        return self._orders(budgets, for_machine=self.setup.on_hardware)

    def processor_seconds(self, budgets: list[int]) -> float:
        """How long a processor takes over those shots, with twirls as hardware is given them."""
        orders = self._orders(budgets, for_machine=True)
        return sum(runtime.request_seconds(order.request) for order in orders)

    def _orders(self, budgets: list[int], *, for_machine: bool) -> list[Order]:
        shots, expected, twirls = self._round(budgets, for_machine=for_machine)
        orders, start = [], 0
        for task in self.tasks:
            run = np.flatnonzero(shots[start : start + len(task.rows)])
            own, start = start + run, start + len(task.rows)
            if len(run) == 0:
                continue
            name, family = f"{self.name}-{task.name}-{len(budgets)}", task.test.family
            own_twirls = twirls[own] if twirls[own].any() else None
            request = Request(
                name, family, task.rows[run], shots[own], self._seed(name), own_twirls
            )
            times = task.schedule.spacing * task.schedule.indices[task.positions[run]]
            meaning = dataclasses.replace(task.test.meaning, spacing=task.schedule.spacing)
            chance = self._loading(self.recipe.shots).chance[own] if self._budgeted else None
            orders.append(Order(request, meaning, times, expected[own], self._independent, chance))
        return orders

    def _round(
        self, budgets: list[int], *, for_machine: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For every circuit: its shots in the last round, its mean shots in all rounds, and its
        balanced twirls, or 0."""
        shots, scale = self.allocation(budgets[-1])
        expected = scale * self._shares
        if len(budgets) > 1:
            shots = shots - self.allocation(budgets[-2])[0]
        twirls = np.zeros(len(shots), dtype=int)
        if (balanced := self._balanced_twirls(shots, for_machine=for_machine)) is not None:
            drawn = shots
            shots, twirls = in_whole_sweeps(shots, balanced)
            if self._independent and len(budgets) == 1:  # the draws still set the weights
                expected = expected * shots / np.maximum(drawn, 1)
        elif not (self.setup.options.backend.shot_noise or self._independent):
            sampled = self._shares > 0  # none of these is left to chance
            shots, expected = np.maximum(shots, sampled), np.maximum(expected, 1)
        return shots, expected, twirls

    def _balanced_twirls(self, shots: np.ndarray, *, for_machine: bool) -> np.ndarray | None:
        """Each circuit's twirls, if they run one by one and in balanced groups."""
        setup = self.setup
        if for_machine and time_budget.chooses_twirls(setup):
            return self._loading(int(shots.sum())).twirls
        one_by_one = for_machine or (setup.sampled and setup.mitigation.twirling)
        if one_by_one and setup.options.mitigation.twirls % GROUP == 0:
            return np.concatenate([np.full(len(t.rows), t.test.family.twirls) for t in self.tasks])
        return None

    def _loading(self, shots: int) -> Loading:
        """The circuits and the twirls that a processor loads for so many shots."""
        if shots not in self._loadings:
            luck = np.random.default_rng(self._seed("loading")).random(len(self._planned_shares))
            circuits = Circuits(self.setup, self.tasks, self._planned_shares, luck)
            allowed = time_budget.allowance(self.setup, self.recipe, shots, self.spent)
            self._loadings[shots] = circuits.loading(shots, allowed)
        return self._loadings[shots]

    @functools.cached_property
    def _planned_shares(self) -> np.ndarray:
        shares = np.concatenate([t.share * t.schedule.shares[t.positions] for t in self.tasks])
        return shares / shares.sum()

    @functools.cached_property
    def _shares(self) -> np.ndarray:
        if not self._budgeted:
            return self._planned_shares
        return self._loading(self.recipe.shots).shares(self._planned_shares)

    @property
    def _budgeted(self) -> bool:
        return self.setup.options.backend.processor_minutes is not None

    @property
    def _independent(self) -> bool:
        return self.setup.options.cooling.schedule == "random"

    def _seed(self, name: str) -> int:
        entropy = [self.setup.options.cooling.seed, zlib.crc32(f"{self.name}/{name}".encode())]
        return int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0] >> 1)
