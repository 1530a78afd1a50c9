"""The commands for shots on a machine, which outlive the command that sends them."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cirqcool.cli import terminal
from cirqcool.cli.terminal import AsJson, Folder, Retry, Yes
from cirqcool.errors import InputError
from cirqcool.progress import resumable

if TYPE_CHECKING:
    from cirqcool.experiment.definition import Experiment


def submit(
    source: Annotated[
        Path, typer.Argument(help="An experiment file, or a run folder to go on with.")
    ],
    out: Annotated[
        Path | None, typer.Option(help="The run folder, for an experiment file.")
    ] = None,
    as_json: AsJson = False,
    yes: Yes = False,
    retry: Retry = False,
) -> None:
    """Send the jobs that are due, or write their circuits as files, and return without waiting."""
    import cirqcool
    from cirqcool.backends.base import JobsPending

    experiment = None if source.is_dir() else cirqcool.load(source)
    try:
        _advance(experiment, out if experiment else source, as_json=as_json, yes=yes, retry=retry)
    except JobsPending as pending:
        terminal.complain(str(pending))


def status(folder: Folder, as_json: AsJson = False) -> None:
    """List a run's jobs and their states."""
    from cirqcool.report.text import table
    from cirqcool.runs.hardware import stored_backend

    jobs = [dataclasses.asdict(job) for job in stored_backend(folder).status()]
    columns = ["Job", "State", "Circuits", "Shots", "Detail"]
    terminal.show(
        {"jobs": jobs}, lambda: table(columns, (j.values() for j in jobs)), as_json=as_json
    )


def collect(folder: Folder, as_json: AsJson = False) -> None:
    """Take in finished counts, and print the result once it is complete. Spends nothing."""
    _advance(None, folder, as_json=as_json, submit=False)


def cancel(folder: Folder) -> None:
    """Cancel a run's waiting jobs. Counts that have arrived are kept."""
    from cirqcool.runs import hardware

    print(f"Cancelled {hardware.cancel(folder)} job(s).")


def _advance(
    experiment: "Experiment | None",
    folder: Path | None,
    *,
    as_json: bool,
    yes: bool = False,
    retry: bool = False,
    submit: bool = True,
) -> None:
    """Take a run as far as it goes without waiting. With no experiment, the folder's goes on."""
    from cirqcool.api import execute
    from cirqcool.runs.hardware import Submission, stored_table

    if experiment is None:
        assert folder is not None
        table = stored_table(folder)
    else:
        table = experiment.backend
    if not table.remote:
        raise InputError(
            '`submit` needs kind = "engine" or "files" in [backend]. On qsim, use `cirqcool run`.'
        )
    with terminal.progress() as bar, resumable(folder, remote=table.kind == "engine"):
        confirm = terminal.confirmation(bar, yes=yes or table.rehearsal)
        submission = Submission(confirm=confirm, retry=retry, submit=submit, wait=False)
        result = execute(experiment, folder, submission, progress=bar)
    terminal.show_result(result, as_json=as_json)
