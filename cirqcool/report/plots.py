"""The figure of a result."""

import os
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cirqcool.estimator import Result, Spectrum
from cirqcool.estimator.results import Series
from cirqcool.report import constants
from cirqcool.report.curve_plots import curve_figure, response_figure
from cirqcool.report.figures import (
    add_caption,
    draw_weights,
    draw_zero,
    new_figure,
    open_frame,
    save,
)
from cirqcool.report.series_plots import draw_residuals, draw_series
from cirqcool.report.titles import energy_unit

#: Scripts that began as hamiltonians/h2_curve.py import this here, with `new_figure` and `save`.
COLOURS = constants.COLOURS


def save_spectrum(result: Result, path: str | os.PathLike) -> None:
    """Draw a result into a file, as `Result.plot` does.

    Args:
        result: the result of any question.
        path: a file whose name ends in .png, .pdf or .svg.
    """
    save(result_figure(result), Path(path))


def result_figure(result: Result) -> Figure:
    """The figure that answers the run's question."""
    if result.curve:
        return curve_figure(result)
    if result.response:
        return response_figure(result)
    if result.series is None:
        figure = new_figure()
        draw_spectrum(figure.add_subplot(), result)
        return figure
    figure = new_figure(*constants.SERIES_FIGURE)
    halves = figure.add_gridspec(2, 1)
    upper, lower = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    draw_spectrum(upper.add_subplot(), result)
    heights = constants.SERIES_OVER_RESIDUALS, 1
    signal, residuals = lower.subplots(2, 1, sharex=True, height_ratios=heights)
    draw_series(signal, result.series)
    draw_residuals(residuals, result.series)
    residuals.set_xlabel(f"Time (1 / {energy_unit(result)})")
    add_caption(upper, _spectrum_caption(result))
    add_caption(lower, _series_caption(result.series))
    return figure


def draw_spectrum(axes: Axes, result: Result) -> None:
    """Draw D(E) with its error band, the fit, and the levels found.

    Args:
        axes: Matplotlib axes to draw into.
        result: a result that has levels.
    """
    draw_zero(axes)
    _draw_curves(axes, result.spectrum)
    if result.levels:
        energies = [level.energy for level in result.levels]
        draw_weights(axes, energies, result.levels, "levels and weights")
    if result.exact:
        exact = [e for e in result.exact["levels"] if e["weight"] > constants.LEAST_DRAWN_WEIGHT]
        sticks = [level["energy"] for level in exact], 0, [level["weight"] for level in exact]
        axes.vlines(
            *sticks, color=constants.GREEN, linewidth=constants.REFERENCE_LINE, label="exact"
        )
    if result.levels and (tau := result.parameters.get("tau")):
        low, high = result.levels[0].energy, result.levels[-1].energy
        margin = max(constants.MARGIN_SHARE * (high - low), constants.MARGIN_IN_WIDTHS / tau)
        grid = result.spectrum.energies
        axes.set_xlim(max(low - margin, grid[0]), min(high + margin, grid[-1]))
    axes.set_xlabel(f"Energy ({energy_unit(result)})")
    axes.set_ylabel("D(E), and weight")
    open_frame(axes)
    axes.legend(frameon=False, ncols=4, loc="lower right", bbox_to_anchor=(1, 1), fontsize="small")


def _draw_curves(axes: Axes, spectrum: Spectrum) -> None:
    energies, values = spectrum.energies, spectrum.values
    axes.plot(energies, values, color=constants.BLUE, lw=constants.DATA_LINE, label="D(E), ±2σ")
    reach = constants.BAR_SIGMAS * spectrum.errors
    band = values - reach, values + reach
    axes.fill_between(energies, *band, color=constants.BLUE, alpha=constants.BAND_OPACITY, lw=0)
    if spectrum.fitted is not None:
        axes.plot(energies, spectrum.fitted, "k--", lw=constants.FIT_LINE, label="fit")


def _spectrum_caption(result: Result) -> str:
    """What the markers are, and why they need not sit on the peaks."""
    sentences = ["A marker is a level, at the height of its weight in the initial state."]
    if result.fit.get("damping"):
        sentences.append(
            "Noise damps the signal, which makes the peaks of D(E) lower and wider. The fit allows "
            "for that, so the markers stand above the peaks."
        )
    else:
        sentences.append("A peak differs from it where peaks overlap or the series is cut short.")
    if any(abs(level.shift) > level.error for level in result.levels):
        sentences.append("The Trotter step shifts the peaks, and the markers are corrected for it.")
    return " ".join(sentences)


def _series_caption(series: Series) -> str:
    offset = series.offset
    sign = "−" if offset > 0 else "+"
    generator = f"(H {sign} {abs(offset):.4g})" if offset else "H"
    return (
        f"The series G(t) = ⟨ψ|exp(−i{generator}t)|ψ⟩, from which D(E) is summed. Points are "
        "measured, faint ones with few shots, and lines are the fit. If the fit is good, about 95% "
        "of the residuals lie in the grey band."
    )
