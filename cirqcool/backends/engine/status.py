"""Telling the user where jobs stand, what is missing and what to do next."""

import shlex
from collections.abc import Mapping
from pathlib import Path

from cirqcool.backends.base import JobsPending, JobStatus, Request
from cirqcool.backends.engine.ledger import Entry, Ledger
from cirqcool.backends.engine.service import BROKEN, WAITING, State
from cirqcool.errors import IncompleteRun


def job_status(entry: Entry, state: State, detail: str) -> JobStatus:
    """A job's line in `cirqcool status`."""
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
        shots = sum(owed[entry] for entry in waiting)
        jobs = "1 job" if len(waiting) == 1 else f"{len(waiting)} jobs"
        lines.append(f"Waiting: {shots:,} shots in {jobs}. Run `cirqcool collect {path}` later.")
    if unsent:
        lines.append(f"Not submitted: {unsent:,} shots. Run `cirqcool submit {path}`.")
    for entry in broken:
        reason = f" ({entry.detail})" if entry.detail else ""
        lines.append(
            f"{entry.state.capitalize()}: {owed[entry]:,} shots in {entry.job.id}{reason}."
        )
    if broken:
        lines.append(f"Run `cirqcool submit {path} --retry` to take those shots alone again.")
    if cause:
        return IncompleteRun("\n".join([cause, *lines]))
    if unsent or broken:
        return IncompleteRun("\n".join(lines))
    return JobsPending("\n".join(lines))


def _owed(entry: Entry, requests: Mapping[str, Request]) -> int:
    asked = [task.request in requests for task in entry.job.tasks]
    return int((entry.job.shots - entry.received)[asked].sum())
