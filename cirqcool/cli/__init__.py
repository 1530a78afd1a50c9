"""The command line. Commands import the library only when they run, so `--help` is quick."""

import logging
import sys
import warnings
from importlib import metadata
from typing import Annotated

import typer

from cirqcool.cli import engine, experiments, studies
from cirqcool.cli.terminal import complain
from cirqcool.errors import CirqcoolError, CirqcoolWarning, InputError, StorageError

app = typer.Typer(
    help="Find eigenenergies and eigenstate observables by universal quantum algorithmic cooling.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(experiments.new)
app.command()(experiments.plan)
app.command()(experiments.run)
app.command()(experiments.analyze)
app.command()(experiments.circuits)
app.command()(studies.study)
for command in (engine.submit, engine.status, engine.collect, engine.cancel):
    app.command(rich_help_panel="Quantum Engine and other machines")(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"cirqcool {metadata.version('cirqcool')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Options that come before any command."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 for bad input or a damaged folder, and 1 for an unfinished run."""
    logging.basicConfig(format="%(message)s")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # not every console can show τ and ±
            stream.reconfigure(errors="replace")
    try:
        # Each command prints its warnings itself, after its tables.
        with warnings.catch_warnings(action="ignore", category=CirqcoolWarning):
            app(arguments, prog_name="cirqcool")
    except CirqcoolError as error:
        complain(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError | StorageError) else 1)
