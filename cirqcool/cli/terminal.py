"""Results go to standard output; progress, warnings and errors go to standard error."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console, RenderableType

from cirqcool.progress import Bar

if TYPE_CHECKING:
    from cirqcool.estimator import Result

#: The columns of tables that go to a file or a pipe.
_PIPED_WIDTH = 120

File = Annotated[Path, typer.Argument(help="An experiment file.", show_default=False)]
Folder = Annotated[Path, typer.Argument(help="A run folder.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Exact = Annotated[bool, typer.Option("--exact", help="Show exact values beside the estimates.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the result into this PNG, PDF or SVG file.")]
Yes = Annotated[bool, typer.Option("--yes", help="Spend hardware time without asking.")]
Retry = Annotated[bool, typer.Option("--retry", help="Submit failed Engine jobs again.")]


def complain(message: str) -> None:
    """Print a line that is no part of the result."""
    print(message, file=sys.stderr, flush=True)


def show(
    data: Any, tables: Callable[[], RenderableType], *, as_json: bool, warnings: Iterable[str] = ()
) -> None:
    """Print data as JSON or as tables, and then its warnings."""
    if as_json:
        print(json.dumps(data, indent=2))
    else:
        Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH, highlight=False).print(
            tables()
        )
    for warning in warnings:
        complain(f"Warning: {warning}")


def show_result(result: "Result", *, as_json: bool, plot: Path | None = None) -> None:
    """Print a result, and draw it into a file if one is named."""
    from cirqcool.report import plots, tables

    show(
        result.to_dict(),
        lambda: tables.result_tables(result),
        as_json=as_json,
        warnings=result.warnings,
    )
    if plot:
        plots.save_spectrum(result, plot)
        complain(f"The figure is in {plot}")


@contextlib.contextmanager
def progress() -> Iterator[Bar]:
    """A bar that is gone when the work ends. After Ctrl-C, print how to resume."""
    bar = Bar()
    try:
        yield bar
    except KeyboardInterrupt as interrupt:
        bar.clear()
        for note in getattr(interrupt, "__notes__", ()):
            complain(note)
        raise
    finally:
        bar.clear()


def confirmation(bar: Bar, *, yes: bool) -> Callable[[Any], bool]:
    """Show what a submission costs, and ask unless the answer is already given."""

    def confirm(cost: Any) -> bool:
        bar.clear()
        complain(
            f"To submit: {cost.jobs} job(s), {cost.circuits:,} circuits, {cost.shots:,} shots; "
            f"about {cost.seconds:.0f} s of processor time."
        )
        if not yes and not sys.stdin.isatty():
            complain("Hardware time needs a confirmation. Run in a terminal, or add --yes.")
            return False
        return yes or typer.confirm("Submit?", err=True)

    return confirm
