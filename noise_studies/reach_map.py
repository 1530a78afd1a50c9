"""The study reach.toml as a map: a row for each problem, and a column for each level of noise."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch


class Panel(NamedTuple):
    """A kind of problem: the accuracy that it asks for, and how to show its energies."""

    title: str
    accuracy: float
    per_unit: float


PANELS = {
    "Spins": Panel("XXZ rings: error in the ground energy (aim: 0.03)", 0.03, 1),
    "Molecules": Panel("Molecules: error in mHa (aim: 1.6)", 0.0016, 1000),
}
#: The colour of an error of up to so many times the accuracy.
CLASSES = {
    "Within the aim": (1.0, "#8fc7e8"),
    "Within three times the aim": (3.0, "#fbe7a1"),
    "Worse, or no level (–)": (np.inf, "#d9d9d9"),
}


def draw(rows: pd.DataFrame, path: Path) -> None:
    """A run's error is the larger of its error bar and its distance from the exact energy."""
    rows = rows.assign(worst=np.maximum(rows["error"], rows["deviation"].abs()))
    kinds = [rows[rows["Kind"] == kind] for kind in PANELS]
    heights = [own["Problem"].nunique() for own in kinds]
    figure = Figure(figsize=(7.5, 6.2), layout="constrained")
    all_axes = figure.subplots(len(PANELS), height_ratios=heights, sharex=True)
    for axes, own, panel in zip(all_axes, kinds, PANELS.values(), strict=True):
        _draw_panel(axes, own, panel)
    all_axes[-1].set_xlabel("Noise, as a multiple of Willow's")
    patches = [Patch(color=colour, label=label) for label, (_, colour) in CLASSES.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=len(patches), frameon=False)
    figure.savefig(path, dpi=130)


def _draw_panel(axes: Axes, rows: pd.DataFrame, panel: Panel) -> None:
    qubits = rows.groupby("Problem", sort=False)["qubits"].max()
    errors = rows.pivot(index="Problem", columns="noise.scale", values="worst").loc[qubits.index]
    limits, colours = zip(*CLASSES.values(), strict=True)
    classes = np.searchsorted(limits, errors.fillna(np.inf).to_numpy() / panel.accuracy)
    norm = BoundaryNorm(np.arange(len(limits) + 1) - 0.5, len(limits))
    axes.pcolormesh(classes, cmap=ListedColormap(colours), norm=norm, edgecolors="white")
    for (row, column), error in np.ndenumerate(panel.per_unit * errors.to_numpy()):
        text = "–" if np.isnan(error) else np.format_float_positional(error, 2, True, False, "-")
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center")
    names = [f"{name}: {count:.0f} qubits" for name, count in qubits.items()]
    axes.set_yticks(np.arange(len(names)) + 0.5, names)
    axes.set_xticks(np.arange(errors.shape[1]) + 0.5, [f"{scale:g}" for scale in errors.columns])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(panel.title, loc="left", fontsize="medium")
