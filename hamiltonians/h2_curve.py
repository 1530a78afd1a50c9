"""The dissociation curve of H₂ in STO-3G: four levels from compiled circuits, and the exact ones.

Run `python hamiltonians/h2_curve.py [FIGURE]`. It needs PySCF.
"""

import sys
from pathlib import Path

import numpy as np

import cirqcool
from cirqcool.problems import exact_levels
from cirqcool.report.plots import COLOURS, new_figure, save

LENGTHS = (0.4, 0.5, 0.6, 0.7414, 0.9, 1.1, 1.4, 1.7, 2.0, 2.5, 3.0)  # ångström

#: Each level, with occupations that overlap it, and its place among the levels that they reach.
LEVELS = {
    "ground singlet": ("1100", 0),
    "triplet": ("1001", 0),
    "singly excited singlet": ("1001", -1),
    "doubly excited singlet": ("0011", -1),
}


def experiment(length: float, bits: str, seed: int = 0) -> cirqcool.Experiment:
    return cirqcool.Experiment(
        hamiltonian={"molecule": f"H 0 0 0; H 0 0 {length}"},
        state=bits,
        cooling={"accuracy": 0.001, "levels": 2, "seed": seed},
    )


def exact_curve(lengths: np.ndarray, bits: str, place: int) -> np.ndarray:
    return np.array([exact_levels(experiment(r, bits).problem())[place].energy for r in lengths])


def cooled_curve(lengths: np.ndarray, bits: str, place: int) -> tuple[np.ndarray, np.ndarray]:
    """The energies and their standard errors."""
    results = (cirqcool.run(experiment(r, bits, seed)) for seed, r in enumerate(lengths))
    levels = [result.levels[place] for result in results]
    return np.array([level.energy for level in levels]), np.array([level.error for level in levels])


def main(path: Path) -> None:
    lengths, dense = np.array(LENGTHS), np.geomspace(LENGTHS[0], LENGTHS[-1], 40)
    figure = new_figure(6.8, 6.2)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(2.4, 1))
    bottom.axhspan(-1.6, 1.6, color="0.92", label="chemical accuracy")
    print("| Level | Largest error (mHa) |\n|---|--:|")
    for i, (name, level) in enumerate(LEVELS.items()):
        energies, errors = cooled_curve(lengths, *level)
        misses = 1e3 * (energies - exact_curve(lengths, *level))
        style = {"color": COLOURS[i], "markersize": 4, "linewidth": 1}
        top.plot(dense, exact_curve(dense, *level), **style)
        top.plot(lengths, energies, "o", label=name, **style)
        bottom.errorbar(lengths + 0.015 * (i - 1.5), misses, 1e3 * errors, fmt="o", **style)
        print(f"| {name} | {abs(misses).max():.2f} |", flush=True)
    top.set(ylabel="Energy (Ha)", title="H₂ in STO-3G. Dots: circuits. Lines: exact.")
    top.legend(frameon=False)
    bottom.set(xlabel="Bond length (Å)", ylabel="Error ± σ (mHa)")
    bottom.legend(frameon=False)
    save(figure, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_suffix(".png"))
