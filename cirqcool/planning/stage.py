"""One stage of a run: a recipe's compiled families, and the shots for each of their circuits."""

import dataclasses
import functools
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.backends import Request
from cirqcool.compiler.hadamard import readout_test
from cirqcool.cooling import Schedule, allocate
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.planning.recipe import Recipe, Task
from cirqcool.planning.run_setup import Setup

#: The calibration has only two circuits, so this share makes its error small beside the rest.
_READOUT_SHARE = 0.02


class Order(NamedTuple):
    """A request, and the record that its counts complete."""

    request: Request
    meaning: Meaning
    times: np.ndarray
    expected: np.ndarray
    independent: bool

    def record(self, counts: Counts) -> Record:
        tails, expected = self.request.rows[:, 2], self.expected
        if self.independent:  # a circuit weighs as often as it was drawn, whatever a machine gave
            expected = expected * (counts.shots / self.request.shots)
        return Record(self.meaning, self.times, tails, expected, counts, self.independent)


@dataclass(frozen=True, eq=False)
class Stage:
    """A recipe made concrete. It does not know which question its circuits answer."""

    setup: Setup
    recipe: Recipe
    name: str
    _allocations: dict = dataclasses.field(default_factory=dict, init=False, repr=False)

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
    def _shares(self) -> np.ndarray:
        shares = np.concatenate([t.share * t.schedule.shares[t.positions] for t in self.tasks])
        return shares / shares.sum()

    @property
    def _independent(self) -> bool:
        return self.setup.options.cooling.schedule == "random"

    def _seed(self, name: str) -> int:
        entropy = [self.setup.options.cooling.seed, zlib.crc32(f"{self.name}/{name}".encode())]
        return int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0] >> 1)
