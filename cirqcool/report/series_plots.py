"""The series in time, with its fit and residuals."""

import functools
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array

from cirqcool.estimator.results import Series
from cirqcool.report import constants
from cirqcool.report.figures import draw_zero, open_frame


class _Part(NamedTuple):
    """The circuits that measure one part of G(t). `signs` turns their means into that part."""

    name: str
    colour: str
    chosen: np.ndarray
    signs: np.ndarray
    curve: np.ndarray | None


def draw_series(axes: Axes, series: Series) -> None:
    """Draw the measured means as points, and the fit as a curve."""
    clear = series.errors <= max(constants.CLEAR_ERROR, series.errors.min())
    draw_zero(axes)
    for part in _parts(series):
        times, values = series.times[part.chosen], (part.signs * series.values)[part.chosen]
        colours = to_rgba_array(part.colour).repeat(len(times), axis=0)
        colours[~clear[part.chosen]] = to_rgba(part.colour, constants.FAINT_OPACITY)
        axes.scatter(times, values, s=constants.SERIES_DOT, color=colours, linewidths=0, zorder=3)
        draw_fit = functools.partial(axes.plot, color=part.colour, label=part.name)
        if part.curve is None:
            draw_fit(times, series.fitted[part.chosen], "_", markersize=constants.MARKER)
        else:
            draw_fit(series.curve_times, part.curve, linewidth=constants.FIT_LINE)
    axes.set_ylabel("G(t)")
    open_frame(axes)
    corner = 1, constants.SERIES_LEGEND_HEIGHT
    axes.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=corner)


def draw_residuals(axes: Axes, series: Series) -> None:
    """Draw each mean less its fit, in units of its error. About 95% belong in the band of ±2."""
    residuals = series.residuals
    band = -constants.BAR_SIGMAS, constants.BAR_SIGMAS
    axes.axhspan(*band, color=constants.BACKGROUND_GREY, linewidth=0)
    for part in _parts(series):
        times, own = series.times[part.chosen], (part.signs * residuals)[part.chosen]
        axes.scatter(times, own, s=constants.RESIDUAL_DOT, color=part.colour, linewidths=0)
    reach = max(constants.LEAST_RESIDUAL_RANGE, constants.RESIDUAL_HEADROOM * abs(residuals).max())
    axes.set(ylim=(-reach, reach), ylabel="Residual / σ")
    open_frame(axes)


def _parts(series: Series) -> list[_Part]:
    """A mean is Re(part·G), so part = ±1 gives ±Re G, and part = ∓i gives ±Im G."""
    parts = series.parts
    real = abs(parts.imag) <= constants.PHASE_ROUNDING
    imaginary = abs(parts.real) <= constants.PHASE_ROUNDING
    kinds = [
        _Part("real part", constants.BLUE, real, np.sign(parts.real), series.curve.real),
        _Part(
            "imaginary part", constants.ORANGE, imaginary, -np.sign(parts.imag), series.curve.imag
        ),
        _Part("other phases", constants.GREEN, ~real & ~imaginary, np.ones(len(parts)), None),
    ]
    return [kind for kind in kinds if kind.chosen.any()]
