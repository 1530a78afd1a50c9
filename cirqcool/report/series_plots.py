"""The series in time, with its fit and residuals."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array

from cirqcool.estimator.results import Series
from cirqcool.report.figures import COLOURS

#: A mean of very few shots says nothing to the eye. It is drawn faintly if its error is over this.
_CLEAR_ERROR = 0.15
_FAINT = 0.18
#: The residuals' axis shows at least this many standard deviations.
_LEAST_RESIDUAL_RANGE = 3.5


class _Part(NamedTuple):
    """The circuits that measure one part of G(t). `signs` turns their means into that part."""

    name: str
    colour: str
    chosen: np.ndarray
    signs: np.ndarray
    curve: np.ndarray | None


def draw_series(axes: Axes, series: Series) -> None:
    """Draw the measured means as points, and the fit as a curve."""
    clear = series.errors <= max(_CLEAR_ERROR, series.errors.min())
    axes.axhline(0, color="0.8", linewidth=0.6)
    for part in _parts(series):
        times, values = series.times[part.chosen], (part.signs * series.values)[part.chosen]
        colours = to_rgba_array(part.colour).repeat(len(times), axis=0)
        colours[~clear[part.chosen]] = to_rgba(part.colour, _FAINT)
        axes.scatter(times, values, s=7, color=colours, linewidths=0, zorder=3)
        if part.curve is None:
            fitted = series.fitted[part.chosen]
            axes.plot(times, fitted, "_", color=part.colour, markersize=4, label=part.name)
        else:
            axes.plot(series.curve_times, part.curve, color=part.colour, lw=0.8, label=part.name)
    axes.set_ylabel("G(t)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 0.95))


def draw_residuals(axes: Axes, series: Series) -> None:
    """Draw each mean less its fit, in units of its error. About 95% belong in the band of ±2."""
    residuals = series.residuals
    axes.axhspan(-2, 2, color="0.92", linewidth=0)
    for part in _parts(series):
        own = (part.signs * residuals)[part.chosen]
        axes.scatter(series.times[part.chosen], own, s=5, color=part.colour, linewidths=0)
    reach = max(_LEAST_RESIDUAL_RANGE, 1.1 * abs(residuals).max())
    axes.set(ylim=(-reach, reach), ylabel="Residual / σ")
    axes.spines[["top", "right"]].set_visible(False)


def _parts(series: Series) -> list[_Part]:
    """A mean is Re(part·G), so part = ±1 gives ±Re G, and part = ∓i gives ±Im G."""
    parts = series.parts
    real, imaginary = np.isclose(parts.imag, 0, atol=1e-3), np.isclose(parts.real, 0, atol=1e-3)
    kinds = [
        _Part("real part", COLOURS[0], real, np.sign(parts.real), series.curve.real),
        _Part("imaginary part", COLOURS[1], imaginary, -np.sign(parts.imag), series.curve.imag),
        _Part("other phases", COLOURS[2], ~real & ~imaginary, np.ones(len(parts)), None),
    ]
    return [kind for kind in kinds if kind.chosen.any()]
