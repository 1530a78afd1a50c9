"""The command for a sweep of experiments."""

from pathlib import Path
from typing import Annotated

import typer

from cirqcool.cli import terminal
from cirqcool.errors import IncompleteRun, InputError

#: The terminal shows this many reasons why points did not finish. The report has them all.
_MOST_MESSAGES = 5


def study(
    file: Annotated[
        Path, typer.Argument(help="An experiment file with a sweep table.", show_default=False)
    ],
    out: Annotated[
        Path, typer.Option(help="The study's folder. Running again resumes.", show_default=False)
    ],
    workers: Annotated[
        int | None, typer.Option(help="Local processes; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
) -> None:
    """Sweep keys of an experiment, and write a table, a figure and a report."""
    import cirqcool
    from cirqcool.report.text import printable

    with terminal.progress() as bar:
        rows = cirqcool.run_study(file, out=out, workers=workers, scheduler=scheduler, progress=bar)

    statuses = rows["status"].value_counts()
    print(f"Points: {', '.join(f'{count} {status}' for status, count in statuses.items())}.")
    print(f"Wrote results.csv, figure.png, figure.pdf and report.html to {out}")
    messages = rows["message"][rows["message"] != ""]
    if len(messages) == len(rows):
        error = InputError if set(statuses.index) == {"refused"} else IncompleteRun
        raise error(f"No point finished. {printable(messages.iloc[0])}")
    for message, count in messages.value_counts().head(_MOST_MESSAGES).items():
        terminal.complain(f"Warning: {count} point(s) did not finish. {printable(message)}")
    if warned := (rows["warnings"] != "").sum():
        terminal.complain(f"Warning: {warned} point(s) have warnings, which the report lists.")
