"""Telling the user where jobs stand, what is missing and what to do next."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cirqcool.backends.base import Request
from cirqcool.backends.engine.ledger import Entry, Ledger
from cirqcool.backends.engine.service import BROKEN, WAITING, State
from cirqcool.errors import IncompleteRun


class JobsPending(IncompleteRun):
    """Nothing has gone wrong: every missing shot is in a job that the service holds."""


@dataclass(frozen=True)
class JobStatus:
    """One job. `detail` says why it failed, fell short or was replaced."""

    id: str
    state: str
    circuits: int
    shots: int
    detail: str = ""


def job_status(entry: Entry, state: State, detail: str) -> JobStatus:
    job = entry.job
    circuits = len({(task.request, task.circuit) for task in job.tasks})
    shots = int(job.shots.sum())
    if entry.replaced:
        return JobStatus(job.id, "replaced", circuits, shots, f"{state}: {detail}".rstrip(": "))
    return JobStatus(job.id, state.value, circuits, shots, detail)


def shortfall(
    ledger: Ledger, requests: Mapping[str, Request], folder: Path, *, cause: str = ""
) -> IncompleteRun:
    """The error that lists the shots these requests still lack, and how to get them."""
    path = shlex.quote(str(folder))
    missing = sum(map(ledger.missing, requests.values()))
    waiting, broken = ledger.current(requests, *WAITING), ledger.current(requests, *BROKEN)
    owed = {entry: _owed(entry, requests) for entry in waiting + broken}
    unsent = missing - sum(owed.values())

    lines = [f"{missing:,} shots are missing, for {', '.join(requests)}."]
    if waiting:
        lines.append(
            f"Waiting: {sum(owed[entry] for entry in waiting):,} shots in {len(waiting)} "
            f"job{'s' * (len(waiting) > 1)}. Run `cirqcool collect {path}` later."
        )
    if unsent:
        lines.append(f"Not submitted: {unsent:,} shots. Run `cirqcool submit {path}`.")
    for entry in broken:
        reason = f" ({entry.detail})" if entry.detail else ""
        lines.append(
            f"{entry.state.capitalize()}: {owed[entry]:,} shots in {entry.job.id}{reason}."
        )
    if broken:
        lines.append(f"Run `cirqcool submit {path} --retry` to take those shots alone again.")
    error = IncompleteRun if cause or unsent or broken else JobsPending
    return error("\n".join([cause, *lines] if cause else lines))


def _owed(entry: Entry, requests: Mapping[str, Request]) -> int:
    asked = [task.request in requests for task in entry.job.tasks]
    return int((entry.job.shots - entry.received)[asked].sum())
