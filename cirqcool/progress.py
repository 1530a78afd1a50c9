"""What long work shows: its progress in a terminal or a notebook, and how to resume it."""

import contextlib
import html
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import rich.progress
from rich.console import Console

#: From Python, work that ends within this many seconds shows no progress.
QUIET_SECONDS = 2.0
#: A log gets a line of progress this often.
_LOG_SECONDS = 5.0
#: Each update of a notebook is a message to the browser, so they are spaced out.
_NOTEBOOK_SECONDS = 0.2

#: Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, float, float], None]


def silent(task: str, done: float, total: float) -> None:
    """The `Progress` that shows nothing."""


class Bar:
    """Progress as a bar on a terminal, and in a log as a line every few seconds."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, force_jupyter=False)
        columns = *rich.progress.Progress.get_default_columns(), rich.progress.TimeElapsedColumn()
        # What a program prints must stay on its standard output, which may be a file.
        self._bar = rich.progress.Progress(
            *columns, console=self._console, transient=True, redirect_stdout=False
        )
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
            message = f"{name}: {done / total:.0%}, about {left:.0f} s left"
            print(message, file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Take the bar off the screen until there is more progress."""
        if self._console.is_terminal:
            self._bar.stop()


class NotebookBar:
    """Progress as an HTML element under the cell. It needs no widget extension."""

    def __init__(self) -> None:
        self._handle: Any = None
        self._updated = -float("inf")

    def __call__(self, name: str, done: float, total: float) -> None:
        from IPython.display import display

        if (now := time.monotonic()) - self._updated < _NOTEBOOK_SECONDS:
            return
        self._updated = now
        part = done / total if total else 0.0
        words = f"{name}: {part:.0%}"
        element = f'<progress value="{part:.3f}"></progress> {html.escape(words)}'
        forms = {"text/html": element, "text/plain": words}
        if self._handle is None:
            self._handle = display(forms, raw=True, display_id=True)
        else:
            self._handle.update(forms, raw=True)

    def clear(self) -> None:
        """Leave nothing under the cell."""
        if self._handle is not None:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


class DelayedBar:
    """The progress that Python shows by default: a bar once the work has proved long, and
    nothing at all if nobody is watching."""

    def __init__(self) -> None:
        self._due = time.monotonic() + QUIET_SECONDS
        self._bar: Bar | NotebookBar | None = None
        if _in_notebook():
            self._bar = NotebookBar()
        elif sys.stderr is not None and sys.stderr.isatty():
            self._bar = Bar()

    def __call__(self, name: str, done: float, total: float) -> None:
        if self._bar is not None and time.monotonic() >= self._due:
            self._bar(name, done, total)

    def clear(self) -> None:
        """Take the bar away, as before a question to the user."""
        if self._bar is not None:
            self._bar.clear()


@contextlib.contextmanager
def shown(given: Progress | bool | None) -> Iterator[Progress]:
    """The caller's own function, nothing for False, or a bar that is gone when the work ends."""
    if callable(given):
        yield given
        return
    if given is False:
        yield silent
        return
    bar = DelayedBar()
    try:
        yield bar
    finally:
        bar.clear()


def without_bar(
    confirm: bool | Callable[[Any], bool], report: Progress
) -> bool | Callable[[Any], bool]:
    """The same confirmation, with our bar taken away first, as it would overwrite a question."""
    if not (callable(confirm) and isinstance(report, DelayedBar)):
        return confirm

    def ask(cost: Any) -> bool:
        report.clear()
        return confirm(cost)

    return ask


@contextlib.contextmanager
def resumable(folder: str | os.PathLike | None, *, remote: bool = False) -> Iterator[None]:
    """Add to a Ctrl-C a note on what is kept and how to go on.

    Args:
        folder: where the work is stored, if anywhere.
        remote: whether a machine takes the shots, which does not stop when we do.
    """
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if folder is None:
            interrupt.add_note(
                "Interrupted, and nothing was kept. A run that has a folder (--out DIR, or "
                "out=DIR from Python) can be resumed."
            )
        else:
            interrupt.add_note(
                f"Interrupted. What was finished is kept in {folder}. To resume, repeat the same "
                "command or call, with the same folder."
            )
        if remote:
            interrupt.add_note(
                f"Jobs that were submitted go on. `cirqcool collect {folder}` takes in their "
                f"counts, and `cirqcool cancel {folder}` stops them."
            )
        raise


def _in_notebook() -> bool:
    if "IPython" not in sys.modules:
        return False
    from IPython import get_ipython

    return hasattr(get_ipython(), "kernel")
