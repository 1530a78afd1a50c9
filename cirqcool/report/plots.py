"""The figure of a result."""

import os
import textwrap
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cirqcool.estimator import Result
from cirqcool.report.curve_plots import curve_figure, response_figure
from cirqcool.report.figures import COLOURS, new_figure, save
from cirqcool.report.series_plots import draw_residuals, draw_series

#: Exact levels of less weight than this would be too short to see.
_LEAST_DRAWN_WEIGHT = 1e-3
#: The energy axis reaches this many 1/τ past the outermost levels, to show their whole peaks.
_MARGIN_IN_WIDTHS = 6
_CAPTION_COLUMNS = 112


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
    figure = new_figure(7.2, 7.4)
    halves = figure.add_gridspec(2, 1)
    upper, lower = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    draw_spectrum(upper.add_subplot(), result)
    signal, residuals = lower.subplots(2, 1, sharex=True, height_ratios=(2.4, 1))
    draw_series(signal, result.series)
    draw_residuals(residuals, result.series)
    residuals.set_xlabel(f"Time (1 / {_unit(result)})")
    for part, caption in ((upper, _spectrum_caption(result)), (lower, _series_caption(result))):
        words = textwrap.fill(caption, _CAPTION_COLUMNS)
        part.supxlabel(words, x=0.02, ha="left", fontsize=8, color="0.3")
    return figure


def draw_spectrum(axes: Axes, result: Result) -> None:
    """Draw D(E) with its error band, the fit, and the levels found.

    Args:
        axes: Matplotlib axes to draw into.
        result: a result that has levels.
    """
    spectrum = result.spectrum
    energies, values, errors = spectrum.energies, spectrum.values, spectrum.errors
    axes.axhline(0, color="0.8", linewidth=0.6)
    axes.plot(energies, values, color=COLOURS[0], linewidth=1.2, label="D(E), ±2σ")
    band = values - 2 * errors, values + 2 * errors
    axes.fill_between(energies, *band, color=COLOURS[0], alpha=0.3, linewidth=0)
    if spectrum.fitted is not None:
        axes.plot(energies, spectrum.fitted, "--", color="black", linewidth=0.8, label="fit")
    found = [level.energy for level in result.levels]
    if found:
        axes.errorbar(
            found,
            [level.weight for level in result.levels],
            xerr=[2 * level.error for level in result.levels],
            yerr=[2 * level.weight_error for level in result.levels],
            fmt="o",
            markersize=4,
            color=COLOURS[1],
            label="levels and weights, ±2σ",
        )
    if result.exact:
        exact = [level for level in result.exact["levels"] if level["weight"] > _LEAST_DRAWN_WEIGHT]
        sticks = [level["energy"] for level in exact], 0, [level["weight"] for level in exact]
        axes.vlines(*sticks, color=COLOURS[2], linewidth=1, label="exact")
    if found and (tau := result.parameters.get("tau")):
        margin = max(0.1 * (found[-1] - found[0]), _MARGIN_IN_WIDTHS / tau)
        axes.set_xlim(max(found[0] - margin, energies[0]), min(found[-1] + margin, energies[-1]))
    axes.set_xlabel(f"Energy ({_unit(result)})")
    axes.set_ylabel("D(E), and weight")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, ncols=4, loc="lower right", bbox_to_anchor=(1, 1), fontsize="small")


def _unit(result: Result) -> str:
    return result.parameters.get("energy_unit") or "units of H"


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


def _series_caption(result: Result) -> str:
    offset = result.series.offset if result.series else 0.0
    sign = "−" if offset > 0 else "+"
    generator = f"(H {sign} {abs(offset):.4g})" if offset else "H"
    return (
        f"The series G(t) = ⟨ψ|exp(−i{generator}t)|ψ⟩, from which D(E) is summed. Points are "
        "measured, faint ones with few shots, and lines are the fit. If the fit is good, about 95% "
        "of the residuals lie in the grey band."
    )
