"""Results go to standard output; progress, warnings and errors go to standard error."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console, RenderableType
from rich.progress import Progress, TimeElapsedColumn

if TYPE_CHECKING:
    from cirqcool.estimator import Result

File = Annotated[Path, typer.Argument(help="An experiment file.", show_default=False)]
Folder = Annotated[Path, typer.Argument(help="A run folder.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Exact = Annotated[bool, typer.Option("--exact", help="Show exact values beside the estimates.")]
Plot = Annotated[Path | None, typer.Option(help="Draw D(E) into this PNG, PDF or SVG file.")]
Yes = Annotated[bool, typer.Option("--yes", help="Spend hardware time without asking.")]
Retry = Annotated[bool, typer.Option("--retry", help="Submit failed Engine jobs again.")]

_LOG_SECONDS = 5.0


def complain(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def show(
    data: Any, tables: Callable[[], RenderableType], *, as_json: bool, warnings: Iterable[str] = ()
) -> None:
    if as_json:
        print(json.dumps(data, indent=2))
    else:
        Console(width=None if sys.stdout.isatty() else 120, highlight=False).print(tables())
    for warning in warnings:
        complain(f"Warning: {warning}")


def show_result(result: "Result", *, as_json: bool, plot: Path | None = None) -> None:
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


class Bar:
    """Progress as a bar on a terminal, and in a log as a line every few seconds."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        columns = *Progress.get_default_columns(), TimeElapsedColumn()
        self._bar = Progress(*columns, console=self._console, transient=True)
        self._task = self._bar.add_task("Starting")
        self._name = ""
        self._began = self._logged = time.monotonic()

    def __call__(self, name: str, done: float, total: float) -> None:
        now = time.monotonic()
        if name != self._name:
            self._name, self._began = name, now
            self._bar.reset(self._task, description=name)
        if self._console.is_terminal:
            self._bar.update(self._task, completed=done, total=total)
            self._bar.start()
        elif done and now - self._logged > _LOG_SECONDS:
            self._logged = now
            left = (now - self._began) * (total - done) / done
            complain(f"{name}: {done / total:.0%}, about {left:.0f} s left")

    def clear(self) -> None:
        """Take the bar off the screen until there is more progress."""
        if self._console.is_terminal:
            self._bar.stop()


@contextlib.contextmanager
def progress() -> Iterator[Bar]:
    bar = Bar()
    try:
        yield bar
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
