"""Jobs: which shots of which circuits travel together, under what id, and at what cost."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from cirq_google.engine.engine_validator import MAX_MESSAGE_SIZE, MAX_TOTAL_REPETITIONS

from cirqcool.backends.base import Request
from cirqcool.backends.engine import limits, runtime


@dataclass(frozen=True)
class Cost:
    """What a submission will spend.

    `seconds` is processor time without the queue, by a rough model of Google's.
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
        repetitions = sorted(set(self.shots.tolist()) - {0})
        return [(np.flatnonzero(self.shots == count), count) for count in repetitions]


@dataclass(frozen=True, eq=False)
class Job:
    """Tasks in the order they are sent. All read the same qubits and have equally many batches."""

    id: str
    tasks: tuple[Task, ...]

    @functools.cached_property
    def requests(self) -> set[str]:
        return {task.request for task in self.tasks}

    @property
    def shots(self) -> np.ndarray:
        """An array (tasks, batches)."""
        return np.array([task.shots for task in self.tasks])


def plan(
    requests: Mapping[str, Request], missing: Mapping[str, np.ndarray], *, run_id: str, serial: int
) -> list[Job]:
    """Jobs that take exactly the missing shots, with depths and requests in a seeded shuffle.

    The service runs the circuits of a job in any order. The shuffle makes each job a fair sample
    of the stage, so that drift from job to job does not look like a signal in depth.

    Args:
        requests: the requests, by name.
        missing: for each of them, the shots to take, as an array (batches, circuits).
        run_id: tells this run's jobs from those of other runs in the project.
        serial: the number of earlier jobs. It gives a second try at the same shots a new id.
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


def identity(request: Request, fingerprint: str | None = None) -> str:
    """A hash of what a request asks for, which is the same on every machine and in every release.

    `fingerprint` stands in for that of the family, where the family is not at hand.
    """
    if fingerprint is None:
        fingerprint = request.family.fingerprint
    asked = [request.rows.tolist(), request.shots.tolist(), int(request.seed)]
    if request.twirls is not None:
        asked.append(request.twirls.tolist())
    return _hash(request.name, fingerprint, tuple(asked))


def cost(jobs: Sequence[Job], requests: Mapping[str, Request]) -> Cost:
    """What sending these jobs will spend."""
    tasks = [task for job in jobs for task in job.tasks]
    busy = sum(_seconds(task, requests[task.request]) for task in tasks)
    return Cost(
        jobs=len(jobs),
        circuits=len({(task.request, task.circuit) for task in tasks}),
        shots=sum(int(task.shots.sum()) for task in tasks),
        seconds=len(jobs) * runtime.JOB_SECONDS + busy,
    )


def _seconds(task: Task, request: Request) -> float:
    width = len(request.family.qubits)
    depth = request.family.depth(request.rows[[task.circuit]]).item()
    return sum(
        float(runtime.sweep_seconds(width, depth, len(batches), repetitions))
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
    if len(batches) > 1:
        half = task.shots.copy()
        half[batches[len(batches) // 2 :]] = 0
    else:
        half = task.shots // 2
    for shots in (half, task.shots - half):
        yield from _split(task._replace(shots=shots), request)


@dataclass
class _Filling:
    """The tasks of a job that may still take more, with their bytes and their shots."""

    tasks: list[Task] = field(default_factory=list)
    size: int = 0
    shots: int = 0


def _packed(tasks: Sequence[Task], requests: Mapping[str, Request]) -> list[list[Task]]:
    """Fill one job after another, for each way of reading out, keeping the order of the tasks."""
    groups: list[list[Task]] = []
    open_jobs: dict[tuple, _Filling] = {}
    for task in tasks:
        request = requests[task.request]
        readout = (request.family.measurement, request.family.outcomes, len(task.shots))
        size, shots = _bytes(task, request), int(task.shots.sum())
        job = open_jobs.get(readout)
        if job is None or not _fits(job.size + size, job.shots + shots):
            job = open_jobs[readout] = _Filling()
            groups.append(job.tasks)
        job.tasks.append(task)
        job.size += size
        job.shots += shots
    return groups


def _content(request: Request) -> str:
    """A hash of a request with its angles: the service answers a known id with the old results."""
    # Adding zero turns −0.0 into 0.0, which has other bytes.
    angles = [(piece.singles.round(6) + 0.0).tobytes() for piece in request.family.pieces if piece]
    return _hash(identity(request), angles)


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
