"""The figure of a result."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cirqcool.estimator import Result
from cirqcool.report.curve_plots import curve_figure, response_figure
from cirqcool.report.figures import COLOURS, new_figure, save


def save_spectrum(result: Result, path: str | Path) -> None:
    """Draw a result, as PNG, PDF or SVG: D(E) with the levels, or its curves, or its lines."""
    save(result_figure(result), Path(path))


def result_figure(result: Result) -> Figure:
    """The figure that answers the run's question."""
    if result.curve:
        return curve_figure(result)
    if result.response:
        return response_figure(result)
    figure = new_figure()
    draw_spectrum(figure.add_subplot(), result)
    return figure


def draw_spectrum(axes: Axes, result: Result) -> None:
    """Draw D(E) with its error band and the levels found."""
    energies, values, errors = (
        getattr(result.spectrum, n) for n in ("energies", "values", "errors")
    )
    tau, unit = result.parameters.get("tau"), result.parameters.get("energy_unit")
    axes.axhline(0, color="0.8", linewidth=0.6)
    axes.plot(energies, values, color=COLOURS[0], linewidth=1.2, label="D(E)")
    band = values - 2 * errors, values + 2 * errors
    axes.fill_between(energies, *band, color=COLOURS[0], alpha=0.3, linewidth=0, label="±2σ")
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
            label="levels and weights",
        )
    if result.exact:
        exact = [level for level in result.exact["levels"] if level["weight"] > 1e-3]
        sticks = [level["energy"] for level in exact], 0, [level["weight"] for level in exact]
        axes.vlines(*sticks, color="0.3", linewidth=0.8, linestyles="dashed", label="exact")
    if found and tau:
        margin = max(0.1 * (found[-1] - found[0]), 6 / tau)
        axes.set_xlim(max(found[0] - margin, energies[0]), min(found[-1] + margin, energies[-1]))
    axes.set_xlabel(f"Energy ({unit or 'units of the Hamiltonian'})")
    axes.set_ylabel("D(E)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
