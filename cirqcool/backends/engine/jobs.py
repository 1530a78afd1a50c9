"""Jobs: which shots of which circuits travel together, under what id, and at what cost."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from cirq_google.engine.engine_validator import MAX_MESSAGE_SIZE, MAX_TOTAL_REPETITIONS
from cirq_google.engine.runtime_estimator import _BASE_LATENCY, _estimate_run_time_seconds

from cirqcool.backends.base import Request, split_shots
from cirqcool.backends.engine import limits


@dataclass(frozen=True)
class Cost:
    """What a submission will spend.

    `seconds` is processor time without the queue, by the model that cirq-google fitted to Sycamore
    in 2021: a latency for each job, and for each sweep a loading time and a rate of about 20,000
    shots a second, both worse with more qubits and moments. It is a rough guide.
    """

    jobs: int
    circuits: int
    shots: int
    seconds: float


class Task(NamedTuple):
    """Shots for each batch of one circuit, which is given by its position in a request."""

    request: str
    circuit: int
    shots: np.ndarray

    def sweeps(self) -> list[tuple[np.ndarray, int]]:
        """Batches that take equally many shots, with that number: a sweep has only one."""
        return [
            (np.flatnonzero(self.shots == n), n) for n in sorted(set(self.shots.tolist()) - {0})
        ]


@dataclass(frozen=True, eq=False)
class Job:
    """Tasks in the order they run. All read the same qubits and have equally many batches."""

    id: str
    tasks: tuple[Task, ...]

    @property
    def requests(self) -> set[str]:
        return {task.request for task in self.tasks}

    @property
    def shots(self) -> np.ndarray:
        """An array (tasks, batches)."""
        return np.array([task.shots for task in self.tasks])


def wanted_shots(request: Request) -> np.ndarray:
    """The shots that a request asks for: an array (batches, circuits)."""
    return split_shots(request.shots, request.family.twirls or 1)


def plan(
    requests: Mapping[str, Request], missing: Mapping[str, np.ndarray], *, run_id: str, serial: int
) -> list[Job]:
    """Jobs that take exactly the missing shots, with depths and requests in a seeded shuffle.

    `serial` is the number of earlier jobs. It gives a second try at the same shots a new id.
    """
    names = sorted(missing)
    tasks = [
        part
        for name in names
        for circuit in np.flatnonzero(missing[name].any(axis=0)).tolist()
        for part in _split(Task(name, circuit, missing[name][:, circuit]), requests[name])
    ]
    order = np.random.default_rng([requests[name].seed for name in names]).permutation(len(tasks))
    contents = {name: _content(requests[name]) for name in names}
    jobs = []
    for number, group in enumerate(_packed([tasks[i] for i in order], requests), start=serial):
        content = [(contents[task.request], task.circuit, task.shots.tolist()) for task in group]
        jobs.append(
            Job(f"cirqcool-{_hash(run_id)}-{number}-{_hash(number, content)}", tuple(group))
        )
    return jobs


def seed_of(job_id: str) -> int:
    """A seed that follows from a job's content, and is the same in every run of an experiment."""
    return int(job_id.rpartition("-")[2], 16)


def identity(request: Request) -> str:
    """A hash of what a request asks for, which is the same on every machine."""
    asked = (request.rows.tolist(), request.shots.tolist(), int(request.seed))
    return _hash(request.name, request.family.fingerprint, asked)


def cost(jobs: Sequence[Job], requests: Mapping[str, Request]) -> Cost:
    tasks = [task for job in jobs for task in job.tasks]
    return Cost(
        jobs=len(jobs),
        circuits=len({(task.request, task.circuit) for task in tasks}),
        shots=sum(int(task.shots.sum()) for task in tasks),
        seconds=len(jobs) * _BASE_LATENCY + sum(_seconds(t, requests[t.request]) for t in tasks),
    )


def _seconds(task: Task, request: Request) -> float:
    # The public estimators want each circuit built, only to read its width and depth.
    width = len(request.family.qubits)
    depth = limits.moments(request.family, request.rows[[task.circuit]]).item()
    return sum(
        _estimate_run_time_seconds(width, depth, len(batches), repetitions, latency=0)
        for batches, repetitions in task.sweeps()
    )


def _bytes(task: Task, request: Request) -> int:
    return limits.message_bytes(
        request.family,
        request.rows[task.circuit],
        sweeps=len(task.sweeps()),
        instances=int(np.count_nonzero(task.shots)),
    )


def _fits(size: int, shots: int) -> bool:
    return size <= MAX_MESSAGE_SIZE and shots <= MAX_TOTAL_REPETITIONS


def _split(task: Task, request: Request) -> Iterator[Task]:
    """A task in parts that each fit a job: its batches halved, or at last a batch's shots."""
    if _fits(_bytes(task, request), task.shots.sum()):
        yield task
        return
    batches = np.flatnonzero(task.shots)
    half = task.shots // 2
    if len(batches) > 1:
        half = np.where(np.arange(len(half)) < batches[len(batches) // 2], task.shots, 0)
    for shots in (half, task.shots - half):
        yield from _split(task._replace(shots=shots), request)


def _packed(tasks: Sequence[Task], requests: Mapping[str, Request]) -> list[list[Task]]:
    """Fill one job after another, for each way of reading out, keeping the order of the tasks."""
    groups: list[list[Task]] = []
    filling: dict[tuple, tuple[list[Task], int, int]] = {}
    for task in tasks:
        request = requests[task.request]
        readout = (request.family.measurement, request.family.outcomes, len(task.shots))
        size, shots = _bytes(task, request), int(task.shots.sum())
        group, held_size, held_shots = filling.get(readout, ([], 0, 0))
        if not group or not _fits(held_size + size, held_shots + shots):
            group, held_size, held_shots = [], 0, 0
            groups.append(group)
        group.append(task)
        filling[readout] = group, held_size + size, held_shots + shots
    return groups


def _content(request: Request) -> str:
    """A hash of a request with its angles: the service answers a known id with the old results."""
    family = request.family
    pieces = (family.head, family.step, family.middle, family.second, *family.tails)
    angles = [(piece.singles.round(6) + 0.0).tobytes() for piece in pieces if piece]
    return _hash(identity(request), angles)


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
