"""The plot of D(E), and what all of cirqcool's figures share."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cirqcool import files
from cirqcool.errors import InputError
from cirqcool.estimator import Result

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
FORMATS = (".png", ".pdf", ".svg")


def new_figure(width: float = 6.4, height: float = 3.8) -> Figure:
    """A figure that needs no display and touches no global state."""
    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Users' text as a label, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def require_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"A plot is saved as {', '.join(FORMATS)}, and {path} is none of those.")


def save(figure: Figure, path: Path) -> None:
    require_format(path)
    buffer = io.BytesIO()
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(path.suffix.lower())
    figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=160, metadata=undated)
    files.write_bytes(path, buffer.getvalue())


def save_spectrum(result: Result, path: str | Path) -> None:
    """Draw D(E) with its error band and the levels found, as PNG, PDF or SVG."""
    figure = new_figure()
    draw_spectrum(figure.add_subplot(), result)
    save(figure, Path(path))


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
