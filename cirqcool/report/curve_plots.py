"""The figures for temperature, dynamics and response."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cirqcool.estimator import Result
from cirqcool.report import constants
from cirqcool.report.curve_tables import exact_curve, exact_lines
from cirqcool.report.figures import add_caption, draw_weights, literal, new_figure, open_frame
from cirqcool.report.titles import CURVE_TITLES, energy_unit


def curve_figure(result: Result) -> Figure:
    """A panel for each quantity, against β or time, with bars of ±2σ."""
    names = list(dict.fromkeys(name for point in result.curve for name in point.shown))
    figure, panels = _panels(len(names))
    exact, unit = exact_curve(result), energy_unit(result)
    titles = CURVE_TITLES | {"energy": f"Energy ({unit})"}
    position = "Inverse temperature β" if result.thermal else "Time"
    for axes, name in zip(panels, names, strict=False):
        points = sorted((p for p in result.curve if name in p.shown), key=lambda p: p.position)
        axes.errorbar(
            [point.position for point in points],
            [point.shown[name].value for point in points],
            yerr=[constants.BAR_SIGMAS * point.shown[name].error for point in points],
            fmt="o-",
            markersize=constants.MARKER,
            linewidth=constants.DATA_LINE,
            color=constants.BLUE,
            label="measured, ±2σ",
        )
        if exact:
            values = [point[name] for point in exact.values()]
            axes.plot(list(exact), values, "x", color=constants.ORANGE, label="exact", zorder=3)
        axes.set_xlabel(f"{position} (1 / {unit})")
        axes.set_ylabel(titles.get(name, literal(name)))
    _legend_above(figure, panels)
    return figure


def response_figure(result: Result) -> Figure:
    """A panel for each operator that has lines: their weights, and the broadened curve."""
    response = {name: lines for name, lines in result.response.items() if lines}
    figure, panels = _panels(len(response))
    found = [line.frequency for lines in response.values() for line in lines]
    low, high = min([0.0, *found]), max([0.0, *found])
    span = high - low if high > low else 1.0
    width, margin = constants.LINE_WIDTH_SHARE * span, constants.FREQUENCY_MARGIN_SHARE * span
    shown = low - margin, high + margin
    frequencies = np.linspace(*shown, constants.FREQUENCY_POINTS)
    for axes, (name, lines) in zip(panels, response.items(), strict=False):
        # The factor π·width makes a lone line as high as its weight.
        curve = np.pi * width * result.response_curve(name, frequencies, width)
        axes.plot(
            frequencies, curve, color=constants.BLUE, lw=constants.DATA_LINE, label="broadened"
        )
        draw_weights(axes, [line.frequency for line in lines], lines, "lines")
        if exact := exact_lines(result, name):
            axes.vlines(
                [line["frequency"] for line in exact],
                0,
                [line["weight"] for line in exact],
                color=constants.REFERENCE_GREY,
                linewidth=constants.REFERENCE_LINE,
                linestyles="dashed",
                label="exact",
            )
        axes.set(xlabel=f"Frequency ({energy_unit(result)})", ylabel="Weight", xlim=shown)
        axes.set_title(literal(name), fontsize="medium")
    if response:
        _legend_above(figure, panels)
    else:
        add_caption(figure, "No operator has a line.")
    return figure


def _panels(wanted: int) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels, or with as many as can be read and a caption that says so."""
    count = min(max(wanted, 1), constants.MOST_PANELS)
    columns = 2 if count == 4 else min(count, constants.PANELS_IN_A_ROW)  # no lone fourth
    rows = math.ceil(count / columns)
    if count == 1:
        figure = new_figure()
    else:
        figure = new_figure(constants.PANEL_WIDTH * columns, constants.PANEL_HEIGHT * rows)
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in panels:
        open_frame(axes)
    if wanted > count:
        add_caption(figure, f"These are the first {count} of {wanted}. The table has them all.")
    return figure, panels


def _legend_above(figure: Figure, panels: list[Axes]) -> None:
    """One legend for all panels, where it can hide no data."""
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
