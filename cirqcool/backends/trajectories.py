"""Noise on state vectors, for systems whose density matrix does not fit in memory.

A trajectory draws one Kraus operator for each fused block and serves every depth on its way, so
shots share trajectories. The counts come in independent batches, for the error bars to use.
"""

import dataclasses
import functools
from collections.abc import Iterator

import joblib
import numpy as np

from cirqcool import machine
from cirqcool.backends import channels, fusion, walk
from cirqcool.backends.base import Request, draw, split_shots
from cirqcool.backends.kernel import Channel, Trajectory
from cirqcool.backends.noise import Noise
from cirqcool.counts import Counts
from cirqcool.family import Family

BATCHES = 32
_WORKERS_FROM = 2**28  # amplitude updates below which starting processes is not worth it


def sample_trajectories(
    request: Request, noise: Noise, *, trajectories: int, shot_noise: bool, report: walk.Report
) -> Counts:
    family = request.family
    pieces = [family.head, family.step, family.middle, family.second, family.tails[0]]
    kraus = [
        [Channel(qubits, channels.to_kraus(transfer)) for qubits, transfer in transfers]
        for transfers in (fusion.transfer_matrices(family, p, noise) if p else [] for p in pieces)
    ]
    batches = min(BATCHES, trajectories)
    work = trajectories * int(family.two_qubit_gates(request.rows).max()) << len(family.qubits)
    room = machine.memory_bytes() // (128 << len(family.qubits))
    workers = max(1, min(machine.cores(), room)) if work > 16 * _WORKERS_FROM else 1
    ending = fusion.Ending.of(family, noise)
    bare = dataclasses.replace(request, family=dataclasses.replace(family))  # drops cached moments
    tasks = (
        joblib.delayed(_batch)(bare, kraus, ending, range(b, trajectories, batches), shot_noise)
        for b in range(batches)
    )
    histograms = []
    for histogram in joblib.Parallel(n_jobs=workers, return_as="generator")(tasks):
        histograms.append(histogram)
        report(len(histograms) / batches)
    return Counts(np.array(histograms))


def _batch(
    request: Request,
    kraus: list[list[Channel]],
    ending: fusion.Ending,
    numbers: range,
    shot_noise: bool,
) -> np.ndarray:
    """The histogram of the trajectories with these numbers, out of `numbers.stop` in all."""
    family, size = request.family, len(request.family.qubits)
    histogram = np.zeros((len(request.rows), family.outcomes), dtype=int if shot_noise else float)
    head, middle, tail = (Trajectory(channels, size) for channels in kraus[::2])
    step, second = (functools.cache(functools.partial(Trajectory, k, size)) for k in kraus[1::2])
    for number in numbers:
        shots = _share(request, number, numbers.stop)
        if not len(rows := request.rows[shots > 0]):
            continue
        rng = np.random.default_rng([request.seed, number])
        advance, seconds = (
            step(repeats=walk.stride(rows[:, 0])),
            second(repeats=walk.stride(rows[:, 1])),
        )
        states = (middle(state, rng) for state in _states(family, rows, head, advance, rng))
        onward = functools.partial(seconds, rng=rng), functools.partial(tail, rng=rng)
        table = walk.with_rejections(family, walk.branch_out(family, rows, states, *onward, ending))
        histogram[shots > 0] += draw(table, shots[shots > 0], rng if shot_noise else None)
    return histogram


def _states(
    family: Family, rows: np.ndarray, head: Trajectory, step: Trajectory, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    state = head(np.eye(1, 2 ** len(family.qubits), dtype=np.complex64)[0], rng)
    wanted = set(rows[:, 0].tolist())
    for j in range(0, max(wanted) + 1, walk.stride(rows[:, 0])):
        state = walk.normalised(step(state, rng)) if j else state
        if j in wanted:
            yield state


def _share(request: Request, number: int, trajectories: int) -> np.ndarray:
    """The shots of each circuit that fall to one trajectory.

    With two indices, a trajectory branches at only a few values of the first, which keeps its
    cost linear in depth. Those values are dealt round, each to the same number of trajectories.
    """
    if not request.rows[:, 1].any():
        return split_shots(request.shots, trajectories)[number]
    branch = np.unique(request.rows[:, 0], return_inverse=True)[1]
    each = int(np.clip(3 * trajectories // (branch.max() + 1), 2, trajectories))
    turn = (number - branch * each) % trajectories
    shares = split_shots(request.shots, each)
    return np.where(turn < each, shares[turn % each, np.arange(len(turn))], 0)
