"""The figure of a study: a row of panels for each quantity, and a line for each setting."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from cirqcool.report import constants
from cirqcool.report.figures import new_figure, wrapped
from cirqcool.report.study_panel import Panel, Style, categories_of
from cirqcool.report.summary import Quantity, as_text, groups
from cirqcool.report.titles import Titles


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
        """The columns that tell the drawn points apart."""
        return [*self.across, *self.lines, self.x]

    @property
    def across(self) -> list[str]:
        """The column that makes the panels, if there is one."""
        return [self.panels] if self.panels else []


def is_numeric(values: pd.Series) -> bool:
    """Whether a column can lie along an axis of numbers."""
    return values.dtype.kind in "iuf" and bool(np.isfinite(values).all())


def draw_study(frame: pd.DataFrame, quantities: Sequence[Quantity], layout: Layout) -> Figure:
    """The figure of a study's table, whose columns of numbers belong to these quantities."""
    columns = list(groups(frame, layout.across))
    numeric = is_numeric(frame[layout.x])
    styles = _styles([name for name, _ in groups(frame, layout.lines)], joined=numeric)
    figure = _empty_figure(len(layout.y), len(columns), numeric=numeric)
    grid = figure.subplots(len(layout.y), len(columns), sharex="col", sharey="row", squeeze=False)

    titles = Titles.of(frame, layout.titles)
    notes: dict[str, Style] = {}
    for row, y in zip(grid, layout.y, strict=True):
        quantity = next(q for q in quantities if y in (q.value, q.deviation))
        for axes, (_, part) in zip(row, columns, strict=True):
            categories = None if numeric else categories_of(part[layout.x])
            panel = Panel(axes, layout.x, categories, quantity, deviations=y != quantity.value)
            _fill(panel, part, layout, styles)
            notes |= panel.notes
        _label_row(row[0], frame[y], quantity, layout, titles)
    for top, bottom, (name, part) in zip(grid[0], grid[-1], columns, strict=True):
        if layout.panels:
            setting = titles.setting(layout.across, name)
            top.set_title(wrapped(setting, constants.PANEL_LABEL), fontsize="medium")
        _label_column(bottom, part[layout.x], layout, titles)
    lines = {titles.setting(layout.lines, name): style for name, style in styles.items() if name}
    _legend(figure, lines, notes)
    return figure


def _styles(names: list[tuple], *, joined: bool) -> dict[tuple, Style]:
    """A colour and a marker for each line."""
    shared: Style = {
        "markersize": constants.STUDY_MARKER,
        "linewidth": constants.DATA_LINE,
        "linestyle": "-" if joined else "",
    }
    cycle = zip(names, itertools.cycle(constants.COLOURS), itertools.cycle(constants.STUDY_MARKERS))
    return {name: shared | {"color": colour, "marker": marker} for name, colour, marker in cycle}


def _empty_figure(rows: int, columns: int, *, numeric: bool) -> Figure:
    width = max(constants.WIDTH, constants.ROOM_BESIDE + constants.STUDY_PANEL_WIDTH * columns)
    below = constants.ROOM_FOR_NUMBERS if numeric else constants.ROOM_FOR_WORDS
    return new_figure(width, below + constants.STUDY_PANEL_HEIGHT * rows)


def _fill(panel: Panel, rows: pd.DataFrame, layout: Layout, styles: dict[tuple, Style]) -> None:
    for name, line in groups(rows, layout.lines):
        panel.draw_line(line, styles[name], list(styles).index(name), len(styles))
    narrow = layout.panels is not None
    panel.finish(constants.LETTERS_UNDER_A_PANEL if narrow else constants.LETTERS_UNDER_A_FIGURE)


def _label_row(
    axes: Axes, values: pd.Series, quantity: Quantity, layout: Layout, titles: Titles
) -> None:
    """Scale and name the vertical axis that shows a column of values or of deviations."""
    y = str(values.name)
    deviations = y != quantity.value
    if y in layout.log:
        _logarithmic(axes, "y", values.abs() if deviations else values)
    elif deviations:
        axes.set_ylim(bottom=0)
    title = titles.deviation(y, quantity.value) if deviations else titles.title(y)
    axes.set_ylabel(wrapped(title, constants.SHORT_LABEL))


def _label_column(axes: Axes, values: pd.Series, layout: Layout, titles: Titles) -> None:
    """Scale and name the horizontal axis that shows these swept values."""
    if layout.x in layout.log:
        _logarithmic(axes, "x", values)
        _tick_values(axes, np.unique(values))
    width = constants.PANEL_LABEL if layout.panels else constants.LONG_LABEL
    axes.set_xlabel(wrapped(titles.title(layout.x), width))


def _logarithmic(axes: Axes, which: Literal["x", "y"], values: pd.Series) -> None:
    """A logarithmic axis, with a linear stretch if there are zeros or negative values to show."""
    values = values.astype(float).dropna()
    if not (sizes := values[values != 0].abs()).size:
        return
    scale, axis = (axes.set_xscale, axes.xaxis) if which == "x" else (axes.set_yscale, axes.yaxis)
    if (values > 0).all():
        scale("log")
    else:
        linear_below = 10 ** np.floor(np.log10(sizes.min()))
        scale("symlog", linthresh=linear_below, linscale=constants.LINEAR_STRETCH)
    axes.autoscale(axis=which)
    if sizes.max() > constants.DECADE_SPAN * sizes.min():
        axis.set_minor_formatter(NullFormatter())


def _tick_values(axes: Axes, values: np.ndarray) -> None:
    """Powers of ten are too sparse for a short axis, so name the swept values if they fit."""
    scale = axes.xaxis.get_transform()
    gaps = np.diff(scale.transform(values.astype(float)))
    if gaps.size and gaps.min() > constants.LEAST_TICK_SHARE * gaps.sum():
        axes.set_xticks(values, [as_text(float(value)) for value in values])
        axes.set_xticks([], minor=True)


def _legend(figure: Figure, lines: dict[str, Style], notes: dict[str, Style]) -> None:
    """A legend above the panels, in as few rows as fit. The figure grows to make room for them."""
    shown = list(lines.items())[: constants.MOST_IN_LEGEND]
    if len(lines) > len(shown):
        shown.append((f"and {len(lines) - len(shown)} more", {"linestyle": ""}))
    shown += [(name, style | {"color": constants.REFERENCE_GREY}) for name, style in notes.items()]
    if not shown:
        return
    labels = [wrapped(name, constants.LONG_LABEL) for name, _ in shown]
    handles = [Line2D([], [], **style) for _, style in shown]
    entry = max(map(len, labels)) + constants.LEGEND_HANDLE_LETTERS
    fitting = max(1, int(constants.LEGEND_LETTERS_PER_INCH * figure.get_figwidth() / entry))
    rows = math.ceil(len(labels) / fitting)
    figure.set_figheight(figure.get_figheight() + constants.LEGEND_ROW_HEIGHT * (rows - 1))
    columns = math.ceil(len(labels) / rows)
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
