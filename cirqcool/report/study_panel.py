"""One panel of a study's figure: a quantity against the swept value, a line for each setting."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from cirqcool.report import constants
from cirqcool.report.figures import open_frame, wrapped
from cirqcool.report.summary import Mark, Quantity, as_text, groups, mean, rms_deviation

#: Matplotlib's keyword arguments for a line.
Style = dict[str, Any]

_POINTS_PER_INCH = 72
_DASH: Style = {"marker": "_", "markersize": constants.REFERENCE_DASH}
_HOLLOW: Style = {"markerfacecolor": "white", "linestyle": ""}
_CROSS: Style = {"marker": "x", "linestyle": ""}


@dataclass
class Panel:
    """Draws the means of a quantity, or its RMS deviations.

    Attributes:
        axes: where to draw.
        x: the column along the horizontal axis.
        categories: that column's values as words, or None if they are numbers.
        quantity: what is drawn.
        deviations: whether to draw the deviations from its exact value.
        notes: the kinds of mark drawn so far that the legend has to explain.
    """

    axes: Axes
    x: str
    categories: list[str] | None
    quantity: Quantity
    deviations: bool
    notes: dict[str, Style] = field(default_factory=dict)

    def draw_line(self, rows: pd.DataFrame, style: Style, place: int, count: int) -> None:
        """Draw the rows of one setting, as the line at some `place` among `count`."""
        offset = (place + 0.5) / count - 0.5  # from −1/2 to 1/2 across the lines
        if self.categories is None:
            parts = list(groups(rows.sort_values(self.x), [self.x]))
            x = np.array([float(value) for (value,), _ in parts])
        else:
            parts = list(groups(rows, [self.x]))
            x = np.array([self.categories.index(value) for (value,), _ in parts], dtype=float)
            x += constants.CATEGORY_SPREAD * offset
        summarise = rms_deviation if self.deviations else mean
        summaries = [summarise(repeats, self.quantity) for _, repeats in parts]
        marks = pd.DataFrame(summaries, columns=Mark._fields)

        bars = self.axes.errorbar(x, marks.centre, marks.bar, capsize=constants.BAR_CAP, **style)
        drawn = list(bars.get_children())
        if marks.reference.notna().any():
            self._draw_reference(x, marks.reference, style["color"])
        if (partial := ~marks.whole & marks.centre.notna()).any():
            drawn += self.axes.plot(x[partial], marks.centre[partial], zorder=3, **style | _HOLLOW)
            self.notes["some repeats gave no value"] = _HOLLOW | {"marker": "o"}
        if self.categories is None:
            self._shift(drawn, place, count)
        if (empty := marks.centre.isna()).any():
            self._draw_crosses(x[empty], offset, style["color"])

    def finish(self, letters: int) -> None:
        """Label the axes, of which the horizontal one has room for this many letters."""
        if self.categories is not None:
            labels = [wrapped(category, constants.SHORT_LABEL) for category in self.categories]
            slant: Style = {}
            if len(labels) * max(map(len, labels)) > letters:
                slant = {"rotation": constants.SLANT, "ha": "right", "rotation_mode": "anchor"}
            self.axes.set_xticks(range(len(labels)), labels, **slant)
            self.axes.set_xlim(-0.5, len(labels) - 0.5)
        self.axes.ticklabel_format(axis="y", useOffset=False)
        self.axes.grid(axis="y", color=constants.BACKGROUND_GREY)
        self.axes.set_axisbelow(True)
        open_frame(self.axes)

    def _draw_reference(self, x: np.ndarray, values: pd.Series, colour: str) -> None:
        """The exact values beside means, or the reported errors beside deviations."""
        if self.deviations:
            name, dashes = "reported error", ":"
        else:
            name, dashes, colour = "exact", "--", constants.REFERENCE_GREY
        style: Style = {"linestyle": dashes, "linewidth": constants.REFERENCE_LINE}
        if self.categories is not None:
            style = _DASH | {"linestyle": ""}
        self.notes[name] = style
        if len(x) == 1:
            style = style | _DASH
        self.axes.plot(x, values, color=colour, zorder=1, **style)

    def _draw_crosses(self, x: np.ndarray, offset: float, colour: str) -> None:
        """Mark the points that have no value on the panel's upper edge."""
        heights = np.full(len(x), 1 + constants.CROSS_STAGGER * offset)
        edge = self.axes.get_xaxis_transform()
        self.axes.plot(x, heights, color=colour, transform=edge, clip_on=False, **_CROSS)
        self.notes["no value"] = _CROSS

    def _shift(self, marks: Sequence[Artist], place: int, count: int) -> None:
        """Move one of several lines sideways on the page. Its data keep their values."""
        spacing = min(constants.SHIFT_POINTS, constants.WIDEST_SHIFT_POINTS / count)
        inches = spacing * (place - (count - 1) / 2) / _POINTS_PER_INCH
        shift = ScaledTranslation(inches, 0, self.axes.figure.dpi_scale_trans)
        for mark in marks:
            mark.set_transform(self.axes.transData + shift)


def categories_of(values: pd.Series) -> list[str]:
    """The distinct values of a column as words, in order of appearance."""
    return list(dict.fromkeys(values.astype(object).map(as_text)))
