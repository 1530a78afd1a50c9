"""A cat state from a cooling function with two peaks, as the paper's conclusion proposes.

Run `python hamiltonians/cat_state.py`.

Four spins point along X in a field along Z, so they overlap all five levels, from −2 to 2. A peak
on each of the outer two keeps (|0000⟩ + |1111⟩)/√2. No spin then points anywhere (`x`, `z`), all
agree (`zz`), and `coherence` tells this superposition from a mixture, in which it would be 0.
"""

import numpy as np

import cirqcool

LOWEST, HIGHEST = -2.0, 2.0
#: The next level is 1 away from each peak, and keeps exp(−τ²) = 0.002 of its amplitude.
TAU = 2.5

#: Each observable, with its value before the filter and in the cat state.
OBSERVABLES = {
    "x": ("1.0 [X0]", 1, 0),
    "z": ("1.0 [Z0]", 0, 0),
    "zz": ("1.0 [Z0 Z3]", 0, 1),
    "coherence": ("1.0 [Y0 Y1 Y2 Y3]", 0, 1),
}


def two_peaks(h: np.ndarray) -> np.ndarray:
    """The cooling function, of h = τ·(E − LOWEST)."""
    return np.exp(-(h**2)) + np.exp(-((h - TAU * (HIGHEST - LOWEST)) ** 2))


def experiment() -> cirqcool.Experiment:
    return cirqcool.Experiment(
        hamiltonian="0.5 [Z0] + 0.5 [Z1] + 0.5 [Z2] + 0.5 [Z3]",
        state={"product": "++++"},
        observables={name: terms for name, (terms, _, _) in OBSERVABLES.items()},
        cooling={"function": two_peaks, "tau": TAU, "energy": LOWEST, "shots": 100_000_000},
    )


def main() -> None:
    result = cirqcool.run(experiment())
    print("| Observable | Before | Cat state | Measured |\n|---|--:|--:|--:|")
    for name, (_, before, after) in OBSERVABLES.items():
        found = result.observables[name]
        print(f"| {name} | {before} | {after} | {found.value:.3f} ± {found.error:.3f} |")


if __name__ == "__main__":
    main()
