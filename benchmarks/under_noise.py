"""Ground energies on Willow's full calibration:  python -m benchmarks.under_noise SEEDS [CASE ...]

Each run is given only `accuracy` and 10⁷ shots. The rings are given no state. Seeds count from 0.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

import cirqcool
from benchmarks.accuracy import WATER
from benchmarks.timing import WILLOW, print_table, xxz
from cirqcool import Experiment

SHOTS = 10**7
CHEMICAL_ACCURACY = 0.0016


class Case(NamedTuple):
    """A Hamiltonian, its exact ground energy, and the bound that is asked for as the accuracy."""

    hamiltonian: dict[str, Any]
    energy: float
    bound: float


def paired(molecule: str, energy: float, **more: Any) -> Case:
    return Case({"molecule": molecule, "mapping": "paired", **more}, energy, CHEMICAL_ACCURACY)


#: A molecule's energy is that of the paired model. Only for N₂ is that above the exact one.
CASES = {
    "ring-8": Case(xxz(8)["hamiltonian"], -20.157715, 0.03),
    "ring-10": Case(xxz(10)["hamiltonian"], -24.978335, 0.06),
    "ring-12": Case(xxz(12)["hamiltonian"], -29.840470, 0.15),
    "LiH": paired("Li 0 0 0; H 0 0 1.6", -7.88210, active_electrons=2, active_orbitals=5),
    "H2": paired("H 0 0 0; H 0 0 1.5", -1.05435, basis="6-31g"),
    "H2O": paired(WATER, -74.97050, active_electrons=4, active_orbitals=4),
    "N2": paired("N 0 0 0; N 0 0 1.1", -107.57634, active_electrons=6, active_orbitals=6),
}


def experiment(case: Case, seed: int) -> Experiment:
    cooling = {"accuracy": case.bound, "shots": SHOTS, "seed": seed}
    return Experiment(hamiltonian=case.hamiltonian, cooling=cooling, **WILLOW)


def row(name: str, seeds: int) -> list[object]:
    """A run that finds no level is infinitely far off."""
    case = CASES[name]
    targets = [cirqcool.run(experiment(case, seed)).target for seed in range(seeds)]
    off = np.array([np.inf if t is None else t.energy - case.energy for t in targets])
    bars = np.array([0.0 if t is None else t.error for t in targets])
    within, covered = np.sum(abs(off) <= case.bound), np.sum(abs(off) <= 2 * bars)
    sizes = off.mean(), np.sqrt(np.mean(off**2)), np.median(bars)
    return [name, case.bound, f"{within} of {seeds}", covered, *(f"{x:.2g}" for x in sizes)]


if __name__ == "__main__":
    seeds, *names = sys.argv[1:] if len(sys.argv) > 1 else ["20"]
    columns = ["Problem", "Bound", "Within it", "Within 2σ", "Mean error", "RMS", "Median bar"]
    print_table(columns, (row(name, int(seeds)) for name in (names if names else CASES)))
