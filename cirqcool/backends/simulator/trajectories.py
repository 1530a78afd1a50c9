"""Noise on state vectors, for systems whose density matrix does not fit in memory.

A trajectory draws one Kraus operator for each fused block and serves every depth on its way, so
shots share trajectories. The counts come in independent batches, for the error bars to use.
"""

import dataclasses
import functools
from collections.abc import Iterator
from dataclasses import dataclass

import joblib
import numpy as np

from cirqcool import machine
from cirqcool.backends.base import Request, batch_shots, draw
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.simulator import fusion
from cirqcool.backends.simulator.branching import branch_out, normalised, stride, with_rejections
from cirqcool.backends.simulator.kernel import Channel, Trajectory
from cirqcool.backends.simulator.walk import Report
from cirqcool.counts import Counts
from cirqcool.family import Piece

BATCHES = 32
_WORKERS_FROM = 2**32  # amplitude updates below which starting processes is not worth it
_BYTES_PER_AMPLITUDE = 128  # what one worker may take


def sample_trajectories(
    request: Request, noise: Noise, *, trajectories: int, shot_noise: bool, report: Report
) -> Counts:
    family, size = request.family, len(request.family.qubits)

    @functools.cache
    def kraus(piece: Piece | None) -> list[Channel]:
        transfers = fusion.transfer_matrices(family, piece, noise) if piece else []
        return [Channel(qubits, channels.to_kraus(transfer)) for qubits, transfer in transfers]

    work = _Work(
        dataclasses.replace(request, family=dataclasses.replace(family, middle_at=None)),
        [kraus(piece) for piece in (family.head, family.step, family.second, family.tails[0])],
        {j: kraus(family.middle_after(j)) for j in set(request.rows[:, 0].tolist())},
        fusion.Ending.of(family, noise),
        trajectories,
        shot_noise,
    )
    updates = trajectories * int(family.two_qubit_gates(request.rows).max()) << size
    room = machine.memory_bytes() // (_BYTES_PER_AMPLITUDE << size)
    workers = max(1, min(machine.cores(), room)) if updates > _WORKERS_FROM else 1
    batches = min(BATCHES, trajectories)
    tasks = (joblib.delayed(work.batch)(range(b, trajectories, batches)) for b in range(batches))
    histograms = []
    for histogram in joblib.Parallel(n_jobs=workers, return_as="generator")(tasks):
        histograms.append(histogram)
        report(len(histograms) / batches)
    return Counts(np.array(histograms))


@dataclass(frozen=True, eq=False)
class _Work:
    """What a worker process needs: the channels of head, step, second and tail, and of the
    middle after each number of steps."""

    request: Request
    pieces: list[list[Channel]]
    middles: dict[int, list[Channel]]
    ending: fusion.Ending
    trajectories: int
    shot_noise: bool

    def batch(self, numbers: range) -> np.ndarray:
        """The histogram of the trajectories with these numbers. Each has its own seed."""
        family, size = self.request.family, len(self.request.family.qubits)
        distinct = {id(c): c for c in [*self.pieces, *self.middles.values()]}
        built = {key: Trajectory(own, size) for key, own in distinct.items()}
        head, step, second, tail = (built[id(own)] for own in self.pieces)

        def states(counts: np.ndarray, rng: np.random.Generator) -> Iterator[np.ndarray]:
            state, done = head(np.eye(1, 2**size, dtype=np.complex64)[0], rng), 0
            for j in np.unique(counts).tolist():
                state, done = normalised(step(state, rng, repeats=j - done)), j
                yield built[id(self.middles[j])](state, rng)

        shape = len(self.request.rows), family.outcomes
        histogram = np.zeros(shape, dtype=int if self.shot_noise else float)
        for number in numbers:
            shots = _share(self.request, number, self.trajectories)
            if not len(rows := self.request.rows[shots > 0]):
                continue
            rng = np.random.default_rng([self.request.seed, number])
            onward = functools.partial(second, rng=rng, repeats=stride(rows[:, 1]))
            closing = functools.partial(tail, rng=rng)
            table = branch_out(family, rows, states(rows[:, 0], rng), onward, closing, self.ending)
            table = with_rejections(family, table)
            histogram[shots > 0] += draw(table, shots[shots > 0], rng if self.shot_noise else None)
        return histogram


def _share(request: Request, number: int, trajectories: int) -> np.ndarray:
    """The shots of each circuit that fall to one trajectory.

    With two indices, a trajectory branches at only a few values of the first, which keeps its
    cost linear in depth. Those values are dealt round, each to the same number of trajectories.
    """
    if not request.rows[:, 1].any():
        return batch_shots(request.shots, trajectories, number)
    branch = np.unique(request.rows[:, 0], return_inverse=True)[1]
    each = int(np.clip(3 * trajectories // (branch.max() + 1), 2, trajectories))
    turn = (number - branch * each) % trajectories
    return np.where(turn < each, batch_shots(request.shots, each, turn), 0)
