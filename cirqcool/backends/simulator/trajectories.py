"""Noise on state vectors, for systems whose density matrix does not fit in memory.

A trajectory draws one Kraus operator for each fused block and serves every depth on its way, so
shots share trajectories. The counts come in independent batches, for the error bars to use.

With two indices, a trajectory branches at only a few values of the first, which keeps its cost
linear in depth. Those values are dealt round, each to the same number of trajectories.
"""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import joblib
import numpy as np

from cirqcool import machine
from cirqcool.backends.base import Request, batch_shots, draw
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.simulator import constants, fusion
from cirqcool.backends.simulator.ending import Ending, with_rejections
from cirqcool.backends.simulator.ensemble import Ensemble
from cirqcool.backends.simulator.kernel import Channel, Device, Trajectory, normalised
from cirqcool.backends.simulator.pairing import Report
from cirqcool.backends.simulator.reading import Reader
from cirqcool.backends.simulator.shrinking import ShrinkingTail
from cirqcool.counts import Counts
from cirqcool.family import Piece


def sample_trajectories(
    request: Request,
    noise: Noise,
    *,
    trajectories: int,
    shot_noise: bool,
    device: Device,
    report: Report,
) -> Counts:
    """The counts of a request, shared among trajectories.

    Args:
        request: the circuits, their shots and the seed.
        noise: the noise to draw from.
        trajectories: how many to draw.
        shot_noise: whether to draw shots too, or to give each trajectory's expected counts.
        device: what qsim runs on. Large states get a process for each of its cores.
        report: is told the fraction done.

    Returns:
        Counts in batches that share no trajectory. They do not depend on the number of cores.
    """
    size = len(request.family.qubits)
    updates = trajectories * int(request.family.two_qubit_gates(request.rows).max()) * 2**size
    workers = 1
    if updates > constants.WORKERS_FROM_UPDATES and not device.gpu:
        room = machine.memory_bytes() // (constants.WORKER_BYTES_PER_AMPLITUDE * 2**size)
        workers = max(1, min(device.cores, room))
    if workers > 1:
        device = Device(threads=1)
    work = _Work.of(request, noise, trajectories, shot_noise, device)

    together = max(trajectories // constants.BATCHES, 1)
    if size <= constants.ENSEMBLE_UP_TO_QUBITS:
        together = constants.ENSEMBLE_AMPLITUDES // 2**size
    groups = np.split(np.arange(trajectories), range(together, trajectories, together))
    parallel = joblib.Parallel(n_jobs=workers, return_as="generator")
    histogram = work.empty_histogram()
    for done, part in enumerate(parallel(joblib.delayed(work.run)(g) for g in groups), start=1):
        for batches, rows, counts in part:
            np.add.at(histogram, (batches, rows), counts)
        report(done / len(groups))
    return Counts(histogram)


class _Branches(NamedTuple):
    """States past the middle, and the shots that they are to serve.

    Each entry of the last four arrays is one circuit on one state.
    """

    states: np.ndarray
    places: np.ndarray  # among the states
    rows: np.ndarray  # among the request's
    shots: np.ndarray
    batches: np.ndarray


class _Pieces(NamedTuple):
    """The channels of a family's pieces, and of its middle after each number of steps."""

    head: list[Channel]
    step: list[Channel]
    second: list[Channel]
    tail: list[Channel]
    middles: dict[int, list[Channel]]


@dataclass(frozen=True, eq=False)
class _Work:
    """All that a worker process needs."""

    request: Request
    pieces: _Pieces
    ending: Ending
    trajectories: int
    shot_noise: bool
    device: Device
    _movers: dict[int, Ensemble | Trajectory] = dataclasses.field(default_factory=dict)

    @staticmethod
    def of(
        request: Request, noise: Noise, trajectories: int, shot_noise: bool, device: Device
    ) -> "_Work":
        family = request.family

        @functools.cache
        def kraus(piece: Piece | None) -> list[Channel]:
            transfers = fusion.transfer_matrices(family, piece, noise) if piece else []
            return [Channel(qubits, channels.to_kraus(transfer)) for qubits, transfer in transfers]

        depths, _, _ = request.rows.T
        middles = {j: kraus(family.middle_after(j)) for j in np.unique(depths).tolist()}
        head, step, second = kraus(family.head), kraus(family.step), kraus(family.second)
        pieces = _Pieces(head, step, second, kraus(family.tails[0]), middles)
        # `middle_at` cannot be sent to a worker, and `middles` has all that it would give.
        portable = dataclasses.replace(request, family=dataclasses.replace(family, middle_at=None))
        return _Work(portable, pieces, Ending.of(family, noise), trajectories, shot_noise, device)

    def empty_histogram(self) -> np.ndarray:
        shape = self._batches, len(self.request.rows), self.request.family.outcomes
        return np.zeros(shape, dtype=int if self.shot_noise else float)

    def run(self, numbers: np.ndarray) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The counts of the trajectories with these numbers, each with its batch and its row."""
        rng = np.random.default_rng([self.request.seed, int(numbers[0])])
        stacks = [numbers] if self._is_small else numbers[:, None]
        return [
            self._finished(branches, rng)
            for stack in stacks
            for branches in _gathered(self._branches(stack, rng))
        ]

    def _branches(self, numbers: np.ndarray, rng: np.random.Generator) -> Iterator[_Branches]:
        """Walk some trajectories through the first index, and give those that branch at each."""
        stack = np.zeros((len(numbers), 2 ** len(self.request.family.qubits)), dtype=np.complex64)
        stack[:, 0] = 1
        stack = self._mover(self.pieces.head)(stack, rng)
        done = dealt = 0  # steps walked, and shots dealt out
        for branch, (j, rows) in enumerate(self._rows_by_depth.items()):
            turns = (numbers - branch * self._sharers) % self.trajectories
            chosen = np.flatnonzero(turns < self._sharers)
            wanted = self.request.shots[rows]
            shots = batch_shots(wanted, self._sharers, turns[chosen, None] - dealt)
            dealt += int(wanted.sum())
            if shots.any():
                stack = normalised(self._mover(self.pieces.step)(stack, rng, j - done))
                done = j
                leaving = stack if len(chosen) == len(stack) else stack[chosen]
                states = self._mover(self.pieces.middles[j])(leaving, rng)
                places, served = np.nonzero(shots)
                batches = numbers[chosen[places]] % self._batches
                yield _Branches(states, places, rows[served], shots[places, served], batches)

    def _finished(
        self, branches: _Branches, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Walk on through the second index and the tail, and take the shots."""
        _, seconds, tails = self.request.rows[branches.rows].T
        table = np.zeros((len(tails), self.ending.outcomes))
        stack, done = branches.states, 0
        for k, now in _positions_by_value(seconds).items():
            if k:
                stack = normalised(self._mover(self.pieces.second)(stack, rng, k - done))
                done = k
            amplitudes = self._read(stack, rng)
            table[now] = self.ending.probabilities(amplitudes)[branches.places[now], tails[now]]
        table = with_rejections(self.request.family, table)
        counts = draw(table, branches.shots, rng if self.shot_noise else None)
        return branches.batches, branches.rows, counts

    def _mover(self, own: list[Channel]) -> Ensemble | Trajectory:
        """What takes a stack of states through these channels."""
        if id(own) not in self._movers:
            size = len(self.request.family.qubits)
            self._movers[id(own)] = (
                Ensemble(own, size) if self._is_small else Trajectory(own, size, self.device)
            )
        return self._movers[id(own)]

    @property
    def _is_small(self) -> bool:
        return len(self.request.family.qubits) <= constants.ENSEMBLE_UP_TO_QUBITS

    @property
    def _batches(self) -> int:
        return min(constants.BATCHES, self.trajectories)

    @functools.cached_property
    def _read(self) -> Callable[[np.ndarray, np.random.Generator], np.ndarray]:
        """Takes states through the tail, to an array (states, outcomes, rest)."""
        family, tail = self.request.family, self.pieces.tail
        if not self._is_small:
            return ShrinkingTail(family, tail, self.ending, self.device)
        reader = Reader.of(family, self.ending)
        return lambda stack, rng: reader(self._mover(tail)(stack, rng))

    @functools.cached_property
    def _rows_by_depth(self) -> dict[int, np.ndarray]:
        depths, _, _ = self.request.rows.T
        return _positions_by_value(depths)

    @functools.cached_property
    def _sharers(self) -> int:
        """The trajectories that share each circuit's shots. Two are the fewest that can scatter."""
        _, seconds, _ = self.request.rows.T
        if not seconds.any():
            return self.trajectories
        branchings = constants.BRANCHES_PER_TRAJECTORY * self.trajectories
        return int(np.clip(branchings // len(self._rows_by_depth), 2, self.trajectories))


def _positions_by_value(values: np.ndarray) -> dict[int, np.ndarray]:
    """Where each distinct value stands, in ascending order of the values."""
    order = np.argsort(values, kind="stable")
    distinct, starts = np.unique(values[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=True))


def _gathered(branches: Iterator[_Branches]) -> Iterator[_Branches]:
    """Join branches of small states, until they fill an ensemble."""
    waiting: list[_Branches] = []
    amplitudes = 0
    for branch in branches:
        waiting.append(branch)
        amplitudes += branch.states.size
        if amplitudes >= constants.ENSEMBLE_AMPLITUDES or _is_large(branch):
            yield _joined(waiting)
            waiting, amplitudes = [], 0
    if waiting:
        yield _joined(waiting)


def _is_large(branch: _Branches) -> bool:
    return branch.states.shape[1] > 2**constants.ENSEMBLE_UP_TO_QUBITS


def _joined(branches: list[_Branches]) -> _Branches:
    if len(branches) == 1:
        return branches[0]
    starts = np.cumsum([0] + [len(branch.states) for branch in branches[:-1]])
    moved = [b._replace(places=b.places + start) for b, start in zip(branches, starts, strict=True)]
    return _Branches(*map(np.concatenate, zip(*moved, strict=True)))
