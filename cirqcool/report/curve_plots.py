"""The figures for temperature, dynamics and response."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cirqcool.estimator import Result
from cirqcool.report.curve_tables import exact_curve, exact_lines
from cirqcool.report.figures import COLOURS, literal, new_figure

#: The most panels in a figure, beyond which none could be read.
_MOST_PANELS = 12
_PANELS_IN_A_ROW = 3
#: A broadened line's half-width, as a part of the frequencies shown.
_LINE_WIDTH = 0.015
_TITLES = {
    "energy": "Energy ⟨H⟩",
    "specific_heat": "Specific heat per qubit",
    "survival": "Squared norm",
}


def curve_figure(result: Result) -> Figure:
    """A panel for each quantity, against β or time, with bars of ±2σ."""
    names = list(dict.fromkeys(name for point in result.curve for name in point.shown))
    figure, panels = _panels(len(names))
    exact = exact_curve(result)
    for axes, name in zip(panels, names, strict=False):
        points = sorted((p for p in result.curve if name in p.shown), key=lambda p: p.position)
        axes.errorbar(
            [point.position for point in points],
            [point.shown[name].value for point in points],
            yerr=[2 * point.shown[name].error for point in points],
            fmt="o-",
            markersize=4,
            linewidth=1,
            color=COLOURS[0],
            label="measured, ±2σ",
        )
        if exact:
            values = [exact[position][name] for position in exact]
            axes.plot(list(exact), values, "x", color=COLOURS[1], label="exact", zorder=3)
        axes.set_xlabel("Inverse temperature β" if result.thermal else "Time")
        axes.set_ylabel(_TITLES.get(name, literal(name)))
    panels[0].legend(frameon=False)
    return figure


def response_figure(result: Result) -> Figure:
    """A panel for each operator that has lines: their weights, and the broadened curve."""
    response = {name: lines for name, lines in result.response.items() if lines}
    figure, panels = _panels(len(response))
    found = [line.frequency for lines in response.values() for line in lines]
    low, high = min([0.0, *found]), max([0.0, *found])
    span = high - low if high > low else 1.0
    frequencies, width = np.linspace(low - span / 8, high + span / 8, 800), _LINE_WIDTH * span
    unit = result.parameters.get("energy_unit") or "units of H"
    for axes, (name, lines) in zip(panels, response.items(), strict=False):
        # The factor π·width makes a lone line as high as its weight.
        curve = np.pi * width * result.response_curve(name, frequencies, width)
        axes.plot(frequencies, curve, color=COLOURS[0], linewidth=1.2, label="broadened")
        axes.errorbar(
            [line.frequency for line in lines],
            [line.weight for line in lines],
            xerr=[2 * line.error for line in lines],
            yerr=[2 * line.weight_error for line in lines],
            fmt="o",
            markersize=4,
            color=COLOURS[1],
            label="lines, ±2σ",
        )
        if exact := exact_lines(result, name):
            sticks = [line["frequency"] for line in exact], 0, [line["weight"] for line in exact]
            axes.vlines(*sticks, color="0.3", linewidth=0.8, linestyles="dashed", label="exact")
        axes.set(xlabel=f"Frequency ({unit})", ylabel="Weight", xlim=frequencies[[0, -1]])
        axes.set_title(literal(name), fontsize="medium")
    if response:
        panels[0].legend(frameon=False)
    return figure


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    count = min(max(count, 1), _MOST_PANELS)
    columns = 2 if count == 4 else min(count, _PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    figure = new_figure() if count == 1 else new_figure(3.6 * columns, 2.8 * rows)
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels
