"""The commands for one experiment."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text

from cirqcool.cli import terminal
from cirqcool.cli.terminal import AsJson, Exact, File, Plot, Retry, Yes
from cirqcool.errors import InputError, suggestion

TEMPLATES = resources.files("cirqcool.cli") / "templates"
NAMES = sorted(entry.name.removesuffix(".toml") for entry in TEMPLATES.iterdir())


def new(name: Annotated[str, typer.Argument(help=f"One of: {', '.join(NAMES)}.")]) -> None:
    """Print a commented experiment file to start from."""
    if name.lower() not in NAMES:
        raise InputError(f"There is no template {name!r}. {suggestion(name, NAMES)}")
    print((TEMPLATES / f"{name.lower()}.toml").read_text(encoding="ascii"), end="")


def plan(file: File, as_json: AsJson = False) -> None:
    """Show parameters, qubits and resources, with no shots taken."""
    import cirqcool
    from cirqcool.report.plan_tables import plan_tables

    planned = cirqcool.plan(cirqcool.load(file))
    data = planned.to_dict()
    terminal.show(
        data,
        lambda: plan_tables(data, planned.chip(), planned.step()),
        as_json=as_json,
        warnings=data["warnings"],
    )


def run(
    file: File,
    out: Annotated[
        Path | None, typer.Option(help="Keep counts, result and plot here. Running again resumes.")
    ] = None,
    as_json: AsJson = False,
    exact: Exact = False,
    plot: Plot = None,
    yes: Yes = False,
    retry: Retry = False,
) -> None:
    """Cool, and print the levels and observables."""
    import cirqcool
    from cirqcool.report.figures import require_format

    experiment = cirqcool.load(file)
    if plot:
        require_format(plot)
    with terminal.progress() as bar:
        confirm = terminal.confirmation(bar, yes=yes or experiment.backend.rehearsal)
        result = cirqcool.run(
            experiment, out=out, exact=exact, progress=bar, confirm=confirm, retry=retry
        )
    terminal.show_result(result, as_json=as_json, plot=plot)


def analyze(
    folder: Annotated[
        Path, typer.Argument(help="A run folder, or a series in a CSV file.", show_default=False)
    ],
    as_json: AsJson = False,
    exact: Exact = False,
    plot: Plot = None,
    energy: Annotated[float | None, typer.Option(help="Take the level at this energy.")] = None,
    window: Annotated[
        tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="Search here only.")
    ] = None,
    estimator: Annotated[str | None, typer.Option(help="fit or peaks.")] = None,
    function: Annotated[str | None, typer.Option(help="Another cooling function.")] = None,
    tau: Annotated[float | None, typer.Option(help="Another imaginary time.")] = None,
    csv: Annotated[Path | None, typer.Option(help="Also export the counts to this file.")] = None,
) -> None:
    """Estimate again from stored counts, or from a series measured elsewhere."""
    import cirqcool

    if csv:
        cirqcool.export_counts(folder, csv)
    result = cirqcool.analyze(
        folder,
        energy=energy,
        window=window,
        estimator=estimator,
        function=function,
        tau=tau,
        exact=exact,
    )
    terminal.show_result(result, as_json=as_json, plot=plot)


def circuits(
    file: File,
    out: Annotated[Path, typer.Option(help="The folder to write to.", show_default=False)],
    compact: Annotated[
        bool, typer.Option("--compact", help="Keep repeated steps as CircuitOperations, untwirled.")
    ] = False,
) -> None:
    """Write the circuits of the main series, one Cirq JSON file each."""
    import cirqcool
    from cirqcool.report.exports import write_circuits

    planned = cirqcool.plan(cirqcool.load(file))
    data = planned.to_dict()
    total = next(iter(data["resources"]["stages"].values()))["circuits"]
    with terminal.progress() as bar:
        written = write_circuits(
            planned.circuits(compact=compact), out, lambda done: bar("Writing", done, total)
        )
    message = f"Wrote {written} circuits and index.json to {out}"
    terminal.show(None, lambda: Text(message), as_json=False, warnings=data["warnings"])
