"""The figure of a study: a row of panels for each quantity, and a line for each setting."""

import itertools
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter
from matplotlib.transforms import ScaledTranslation

from cirqcool.report.figures import COLOURS, literal, new_figure
from cirqcool.report.summary import Mark, Quantity, as_text, groups, mean, rms_deviation
from cirqcool.report.tables import printable
from cirqcool.report.titles import Titles

Style = dict[str, Any]

_MARKERS = "osD^vPX"
_MOST_IN_LEGEND = 24
_LONGEST_LABEL = 60
#: Lines are shifted sideways by this many points from one to the next, so that their bars do not
#: hide each other, but by no more than the second number from the first to the last.
_SHIFT_POINTS = 4.0
_WIDEST_SHIFT_POINTS = 18.0
_POINTS_PER_INCH = 72


@dataclass(frozen=True)
class Layout:
    """Columns of the table: along x, up each row of panels, across panels, from line to line,
    and those that get a logarithmic axis. `titles` has the user's names for columns."""

    x: str
    y: tuple[str, ...]
    panels: str | None = None
    lines: tuple[str, ...] = ()
    log: tuple[str, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)

    @property
    def axes(self) -> list[str]:
        return [*([self.panels] if self.panels else []), *self.lines, self.x]


def is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(np.isfinite(values).all())


def draw_study(frame: pd.DataFrame, quantities: Sequence[Quantity], layout: Layout) -> Figure:
    panels = list(groups(frame, [layout.panels] if layout.panels else []))
    names = [name for name, _ in groups(frame, layout.lines)]
    numeric = is_numeric(frame[layout.x])
    shared: Style = {"markersize": 4.5, "linewidth": 1.2, "linestyle": "-" if numeric else ""}
    cycle = zip(names, itertools.cycle(COLOURS), itertools.cycle(_MARKERS))
    styles = {name: shared | {"color": colour, "marker": marker} for name, colour, marker in cycle}
    width = max(6.4, 1.0 + 2.6 * len(panels))
    figure = new_figure(width, (1.2 if numeric else 1.7) + 2.5 * len(layout.y))
    grid = figure.subplots(len(layout.y), len(panels), sharex="col", sharey="row", squeeze=False)

    titles = Titles.of(frame, layout.titles)
    notes: dict[str, Style] = {}
    for row, y in zip(grid, layout.y, strict=True):
        quantity = next(q for q in quantities if y in (q.value, q.deviation))
        for axes, (_, part) in zip(row, panels, strict=True):
            notes |= _draw_panel(axes, part, quantity, y, layout, styles, numeric=numeric)
        if y in layout.log:
            _logarithmic(row[0], "y", frame[y] if y == quantity.value else frame[y].abs())
        elif y == quantity.deviation:
            row[0].set_ylim(bottom=0)
        title = titles.title(y) if y == quantity.value else titles.deviation(y, quantity.value)
        row[0].set_ylabel(_label(title, width=24))
    for top, bottom, (name, part) in zip(grid[0], grid[-1], panels, strict=True):
        if layout.panels:
            top.set_title(
                _label(titles.setting([layout.panels], name), width=28), fontsize="medium"
            )
        if layout.x in layout.log:
            _logarithmic(bottom, "x", part[layout.x])
            _tick_values(bottom, np.unique(part[layout.x]))
        bottom.set_xlabel(_label(titles.title(layout.x), width=28 if layout.panels else 60))
    lines = {titles.setting(layout.lines, name): style for name, style in styles.items() if name}
    _legend(figure, lines, notes)
    return figure


def _draw_panel(
    axes: Axes,
    frame: pd.DataFrame,
    quantity: Quantity,
    y: str,
    layout: Layout,
    styles: dict[tuple, Style],
    *,
    numeric: bool,
) -> dict[str, Style]:
    """Draw every line, and return the kinds of mark that the legend has to explain."""
    summarise, reference = (
        (mean, "exact") if y == quantity.value else (rms_deviation, "reported error")
    )
    dashes: Style = {"linestyle": "--" if y == quantity.value else ":", "linewidth": 1.0}
    dashes = dashes if numeric else {"linestyle": "", "marker": "_", "markersize": 12}
    categories = list(dict.fromkeys(frame[layout.x].astype(object).map(as_text)))
    notes: dict[str, Style] = {}
    for name, line in groups(frame, layout.lines):
        parts = list(groups(line.sort_values(layout.x) if numeric else line, [layout.x]))
        dodge = 0.6 * ((list(styles).index(name) + 0.5) / len(styles) - 0.5)
        x = np.array([float(x) if numeric else categories.index(x) + dodge for (x,), _ in parts])
        marks = pd.DataFrame([summarise(part, quantity) for _, part in parts], columns=Mark._fields)
        style = styles[name]
        drawn = list(axes.errorbar(x, marks.centre, marks.bar, capsize=2, **style).get_children())
        if marks.reference.notna().any():
            colour = "0.25" if reference == "exact" else style["color"]
            lone: Style = {"marker": "_", "markersize": 12} if len(x) == 1 else {}
            axes.plot(x, marks.reference, color=colour, zorder=1, **dashes | lone)
            notes[reference] = dashes
        if (partial := ~marks.whole & marks.centre.notna()).any():
            hollow: Style = {"markerfacecolor": "white", "linestyle": ""}
            drawn += axes.plot(x[partial], marks.centre[partial], zorder=3, **style | hollow)
            notes["some repeats gave no value"] = hollow | {"marker": "o"}
        if numeric:
            _shift(axes, drawn, list(styles).index(name), len(styles))
        if (empty := marks.centre.isna()).any():
            cross: Style = {"marker": "x", "linestyle": ""}
            heights = np.full(empty.sum(), 1.0 + 0.06 * dodge)
            edge = axes.get_xaxis_transform()
            axes.plot(x[empty], heights, c=style["color"], transform=edge, clip_on=False, **cross)
            notes["no value"] = cross
    if not numeric:
        labels = [_label(category, width=24) for category in categories]
        crowded = len(labels) * max(map(len, labels)) > (24 if layout.panels else 56)
        slant: Style = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(range(len(labels)), labels, **(slant if crowded else {}))
        axes.set_xlim(-0.5, len(labels) - 0.5)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(axis="y", color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return notes


def _shift(axes: Axes, marks: Sequence[Artist], place: int, count: int) -> None:
    """Move one of several lines sideways on the page. Its data keep their values."""
    spacing = min(_SHIFT_POINTS, _WIDEST_SHIFT_POINTS / count)
    inches = spacing * (place - (count - 1) / 2) / _POINTS_PER_INCH
    shift = ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
    for mark in marks:
        mark.set_transform(axes.transData + shift)


def _logarithmic(axes: Axes, which: str, values: pd.Series) -> None:
    """A logarithmic axis, with a linear stretch if there are zeros or negative values to show."""
    values = values.astype(float).dropna()
    if not (sizes := values[values != 0].abs()).size:
        return
    scale = axes.set_xscale if which == "x" else axes.set_yscale
    if (values > 0).all():
        scale("log")
    else:
        scale("symlog", linthresh=10 ** np.floor(np.log10(sizes.min())), linscale=0.5)
    axes.autoscale(axis=which)  # type: ignore[arg-type]
    if sizes.max() > 9 * sizes.min():
        getattr(axes, f"{which}axis").set_minor_formatter(NullFormatter())


def _tick_values(axes: Axes, values: np.ndarray) -> None:
    """Powers of ten are too sparse for a short axis, so name the swept values if they fit."""
    scale = axes.xaxis.get_transform()
    gaps = np.diff(scale.transform(values.astype(float)))
    if gaps.size and gaps.min() > gaps.sum() / 6:
        axes.set_xticks(values, [as_text(float(value)) for value in values])
        axes.set_xticks([], minor=True)


def _legend(figure: Figure, lines: dict[str, Style], notes: dict[str, Style]) -> None:
    shown = list(lines.items())[:_MOST_IN_LEGEND]
    if len(lines) > len(shown):
        shown.append((f"and {len(lines) - len(shown)} more", {"linestyle": ""}))
    shown += [(name, style | {"color": "0.25"}) for name, style in notes.items()]
    if shown:
        labels = [_label(name, width=_LONGEST_LABEL) for name, _ in shown]
        handles = [Line2D([], [], **style) for _, style in shown]
        fitting = max(1, int(13 * figure.get_figwidth() / (max(map(len, labels)) + 6)))
        depth = -(-len(labels) // fitting)
        figure.set_figheight(figure.get_figheight() + 0.2 * (depth - 1))
        columns = -(-len(labels) // depth)
        figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)


def _label(text: str, *, width: int) -> str:
    wrapper = textwrap.TextWrapper(width, break_on_hyphens=False, max_lines=3, placeholder="…")
    return literal(wrapper.fill(printable(text)))
