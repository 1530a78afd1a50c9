"""What all of cirqcool's figures share."""

import io
import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from cirqcool import files
from cirqcool.errors import InputError
from cirqcool.estimator import Level
from cirqcool.estimator.curves import ResponseLine
from cirqcool.report import constants
from cirqcool.report.text import printable

FORMATS = (".png", ".pdf", ".svg")


class _ShownFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=constants.NOTEBOOK_DPI)
        return buffer.getvalue()


def new_figure(width: float = constants.WIDTH, height: float = constants.HEIGHT) -> Figure:
    """A figure that needs no display and touches no global state."""
    return _ShownFigure(figsize=(width, height), layout="constrained")


def open_frame(axes: Axes) -> None:
    """Leave a panel with its two axes, and no box."""
    axes.spines[["top", "right"]].set_visible(False)


def draw_zero(axes: Axes) -> None:
    """Draw a faint line at the height 0."""
    axes.axhline(0, color=constants.ZERO_GREY, linewidth=constants.ZERO_LINE)


def draw_weights(
    axes: Axes, positions: Sequence[float], lines: Sequence[Level | ResponseLine], label: str
) -> None:
    """Mark levels or response lines at the height of their weights, with bars in both ways."""
    axes.errorbar(
        positions,
        [line.weight for line in lines],
        xerr=[constants.BAR_SIGMAS * line.error for line in lines],
        yerr=[constants.BAR_SIGMAS * line.weight_error for line in lines],
        fmt="o",
        markersize=constants.MARKER,
        color=constants.ORANGE,
        label=f"{label}, ±2σ",
    )


def add_caption(figure: Figure | SubFigure, caption: str) -> None:
    """Write some sentences under a figure."""
    figure.supxlabel(
        textwrap.fill(caption, constants.CAPTION_COLUMNS),
        x=constants.CAPTION_INDENT,
        ha="left",
        fontsize=constants.CAPTION_FONT,
        color=constants.CAPTION_GREY,
    )


def literal(text: str) -> str:
    """Users' text as a label, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def wrapped(text: str, width: int) -> str:
    """Users' text as a label of a few lines, with this many letters to a line."""
    wrapper = textwrap.TextWrapper(
        width, break_on_hyphens=False, max_lines=constants.LINES_IN_A_LABEL, placeholder="…"
    )
    return literal(wrapper.fill(printable(text)))


def require_format(path: Path) -> None:
    """Refuse a file name that says no format of a figure."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"A plot is saved as {', '.join(FORMATS)}, and {path} is none of those.")


def save(figure: Figure, path: Path) -> None:
    """Write a figure without a date, so that the same figure gives the same file."""
    require_format(path)
    buffer = io.BytesIO()
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(path.suffix.lower())
    figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=constants.FILE_DPI, metadata=undated)
    files.write_bytes(path, buffer.getvalue())
