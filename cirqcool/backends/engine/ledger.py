"""The record on disk of every job: what it was to take, where it stands and what it gave.

`ledger.json` lists the jobs. Each job's file is written before the list that names it, and its
counts before the state that announces them, so a kill at any moment leaves a true record.
"""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cirqcool import files
from cirqcool.backends.base import Request
from cirqcool.backends.engine import jobs
from cirqcool.backends.engine.jobs import Job, Task
from cirqcool.backends.engine.service import State
from cirqcool.counts import Counts
from cirqcool.errors import InputError, StorageError

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Entry:
    """A job, with the shots `received` for each task and batch.

    A job has a claim on all its shots, which no other job may take. Once it is `replaced`, it
    keeps only those it received. An `abandoned` job belongs to a round that was planned anew, and
    counts for nothing.
    """

    job: Job
    received: np.ndarray
    state: State = State.UNSENT
    detail: str = ""
    replaced: bool = False
    abandoned: bool = False


class Ledger:
    """The jobs of a run, in the order of their submission."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._path = directory / "ledger.json"
        self._identities: dict[str, str] = {}
        self._entries: dict[str, Entry] = {}
        if self._path.exists():
            self._read()
        elif any(directory.glob("counts/*.npz")):
            raise files.damaged(self._path, "it is missing, though jobs have run")

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Entry]:
        return iter(list(self._entries.values()))

    def current(self, names: Iterable[str], *states: State) -> list[Entry]:
        """The jobs in one of these states that work for any of the named requests."""
        wanted = set(names)
        return [e for e in self if e.state in states and not e.replaced and e.job.requests & wanted]

    @property
    def identities(self) -> dict[str, str]:
        """The hash of every request for which jobs were made, by its name."""
        return dict(self._identities)

    def check(self, request: Request) -> None:
        """Refuse a request that differs from the one for which jobs were made under its name."""
        if self._identities.get(request.name) not in (None, jobs.identity(request)):
            raise InputError(
                f"The jobs in {self._directory} were made for other circuits or shots than "
                f"{request.name!r} now has. Use the experiment and the versions that started this "
                "run, or a new folder."
            )

    def unclaimed(self, request: Request, *, replacing: Sequence[Entry] = ()) -> np.ndarray:
        """The shots that no job has taken or is to take: an array (batches, circuits)."""
        shots = request.instance_shots.copy()
        for entry in self._working_for(request):
            claim = entry.received if entry.replaced or entry in replacing else entry.job.shots
            shots -= _share(request, entry.job, claim, shots.shape)
        return shots

    def missing(self, request: Request) -> int:
        """How many of a request's shots have not arrived."""
        return int(request.shots.sum()) - sum(
            int(received.sum())
            for entry in self._working_for(request)
            for task, received in zip(entry.job.tasks, entry.received, strict=True)
            if task.request == request.name
        )

    def counts(self, request: Request) -> Counts:
        """The counts of a request that have arrived."""
        shape = (*request.instance_shots.shape, request.family.outcomes)
        histogram = np.zeros(shape, dtype=np.int64)
        for entry in self._working_for(request):
            if entry.received.any():
                histogram += _share(request, entry.job, self._histogram(entry.job.id), shape)
        return Counts(histogram)

    def add(
        self, new: Sequence[Job], requests: Mapping[str, Request], *, replacing: Sequence[Entry]
    ) -> None:
        """Record new jobs, and that they take over from others, in one step."""
        for job in new:
            names, circuits, shots = zip(*job.tasks, strict=True)
            tasks = {"requests": names, "circuits": circuits, "shots": shots}
            files.write_arrays(self._file("jobs", job.id), tasks)
            self._entries[job.id] = Entry(job, np.zeros_like(job.shots))
        self._identities |= {name: jobs.identity(request) for name, request in requests.items()}
        for entry in replacing:
            self._entries[entry.job.id] = dataclasses.replace(entry, replaced=True)
        self._write()

    def abandon(self, names: Iterable[str]) -> None:
        """Free these requests' names for others. Their jobs and counts stay on record."""
        given_up = set(names)
        for entry in self:
            if entry.job.requests & given_up:
                ended = dataclasses.replace(entry, replaced=True, abandoned=True)
                self._entries[entry.job.id] = ended
        for name in given_up:
            self._identities.pop(name, None)
        self._write()

    def mark(self, job: Job, state: State, detail: str = "") -> None:
        """Record where a job stands."""
        entry = self._entries[job.id]
        if (state, detail) != (entry.state, entry.detail):
            self._entries[job.id] = dataclasses.replace(entry, state=state, detail=detail)
            self._write()

    def store(self, job: Job, histogram: np.ndarray) -> None:
        """Keep a job's counts, unless an earlier reply to the same job held more."""
        entry = self._entries[job.id]
        if histogram.sum() > entry.received.sum():
            files.write_arrays(self._file("counts", job.id), {"histogram": histogram})
            entry = self._entries[job.id] = dataclasses.replace(
                entry, received=histogram.sum(axis=2)
            )
        received, asked = entry.received.sum(), job.shots.sum()
        if received == asked:
            self.mark(job, State.COLLECTED)
        else:
            self.mark(job, State.SHORT, f"{received:,} of {asked:,} shots came back")

    def _working_for(self, request: Request) -> list[Entry]:
        return [e for e in self if request.name in e.job.requests and not e.abandoned]

    def _file(self, kind: str, job_id: str) -> Path:
        return self._directory / kind / f"{job_id}.npz"

    def _histogram(self, job_id: str) -> np.ndarray:
        return files.read_arrays(self._file("counts", job_id))["histogram"]

    def _write(self) -> None:
        listed = [
            {
                "id": entry.job.id,
                "state": entry.state,
                "detail": entry.detail,
                "replaced": entry.replaced,
                "abandoned": entry.abandoned,
            }
            for entry in self
        ]
        files.write_json(
            self._path, {"format": FORMAT, "requests": self._identities, "jobs": listed}
        )

    def _read(self) -> None:
        content = files.read_json(self._path)
        try:
            if content["format"] != FORMAT:
                raise StorageError(
                    f"This cirqcool reads ledgers of format {FORMAT}, but {self._path} has format "
                    f"{content['format']}. Use the version that started this run."
                )
            self._identities = dict(content["requests"])
            self._entries = {line["id"]: self._read_entry(line) for line in content["jobs"]}
        except (KeyError, TypeError, ValueError) as error:
            raise files.damaged(self._path, repr(error)) from error

    def _read_entry(self, line: dict) -> Entry:
        stored = files.read_arrays(self._file("jobs", line["id"]))
        tasks = map(Task, stored["requests"].tolist(), stored["circuits"].tolist(), stored["shots"])
        job, state = Job(line["id"], tuple(tasks)), State(line["state"])
        received = np.zeros_like(job.shots)
        if self._file("counts", job.id).exists():
            received = self._histogram(job.id).sum(axis=2)
        elif state == State.COLLECTED:  # the file was moved away, so it is fetched again
            state = State.FINISHED
        abandoned = line.get("abandoned", False)
        return Entry(job, received, state, line["detail"], line["replaced"], abandoned)


def _share(request: Request, job: Job, by_task: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A request's part of an array (tasks, batches, ...), as an array (batches, circuits, ...)."""
    share = np.zeros(shape, dtype=np.int64)
    for task, values in zip(job.tasks, by_task, strict=True):
        if task.request == request.name:
            share[:, task.circuit] += values
    return share
