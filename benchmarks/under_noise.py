"""Levels under a processor's calibration:  python -m benchmarks.under_noise SEEDS [CASE ...]

Unless a case changes it, a run is on Willow and is given only `accuracy` and 10⁷ shots, and no
state. Seeds count from 0.
"""

import math
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import cirqcool
from benchmarks.accuracy import WATER
from benchmarks.shallow_steps import (
    H3_CATION,
    H4,
    HUBBARD,
    WATER_4_4,
    hydrogen_chain,
    lithium_hydride,
)
from benchmarks.timing import WILLOW, print_table, xxz
from cirqcool import Experiment

SHOTS = 10**7
CHEMICAL_ACCURACY = 0.0016


class Case(NamedTuple):
    """A Hamiltonian, its exact ground energy, and the bound that is asked for as the accuracy.
    `changes` are further keys, and `excited` the energies of further levels that must be found."""

    hamiltonian: dict[str, Any]
    energy: float
    bound: float
    changes: Mapping[str, Any] = {}
    excited: tuple[float, ...] = ()


def paired(molecule: str, energy: float, **more: Any) -> Case:
    return Case({"molecule": molecule, "mapping": "paired", **more}, energy, CHEMICAL_ACCURACY)


def quieter(molecule: dict[str, Any], energy: float, scale: float) -> Case:
    changes = {"noise.scale": scale, "backend.max_duration_us": math.inf}
    return Case(molecule, energy, CHEMICAL_ACCURACY, changes)


def hubbard(sites: int | list[int], energy: float, bits: str, method: str | None) -> Case:
    changes = {"state.bits": bits, "state.method": method}
    return Case(HUBBARD | {"sites": sites}, energy, 0.05, changes)


def sycamore(processor: str, gateset: str, drift: float) -> Case:
    """The two lowest levels of the ring of 4, from the Néel state."""
    changes = {
        "state.bits": "0101",
        "cooling.shots": 4 * 10**6,
        "backend.processor": processor,
        "circuit.gateset": gateset,
        "noise.drift": drift,
    }
    return Case(xxz(4)["hamiltonian"], -10.928203, 0.12, changes, excited=(-8.0,))


#: A paired molecule's energy is that of the paired model. Only for N₂ is that above the exact one.
CASES = {
    "ring-8": Case(xxz(8)["hamiltonian"], -20.157715, 0.03),
    "ring-10": Case(xxz(10)["hamiltonian"], -24.978335, 0.06),
    "ring-12": Case(xxz(12)["hamiltonian"], -29.840470, 0.15),
    "LiH": paired("Li 0 0 0; H 0 0 1.6", -7.88210, active_electrons=2, active_orbitals=5),
    "H2": paired("H 0 0 0; H 0 0 1.5", -1.05435, basis="6-31g"),
    "H2O": paired(WATER, -74.97050, active_electrons=4, active_orbitals=4),
    "N2": paired("N 0 0 0; N 0 0 1.1", -107.57634, active_electrons=6, active_orbitals=6),
    "H3+": quieter(H3_CATION, -1.267585, scale=0.1),
    "H4": quieter(H4, -2.166387, scale=0.04),
    "H5": quieter(hydrogen_chain(5), -2.654517, scale=0.02),
    "LiH-3": quieter(lithium_hydride(3), -7.862919, scale=1.0),
    "LiH-5": quieter(lithium_hydride(5), -7.882097, scale=0.02),
    "H2O-unpaired": quieter(WATER_4_4, -74.970503, scale=0.1),
    "hubbard-1x4": hubbard(4, -1.953145, "10011001", None),
    "hubbard-2x2": hubbard([2, 2], -2.102748, "10010110", None),
    "hubbard-2x2-auto": hubbard([2, 2], -2.102748, "10010110", "auto"),
    **{
        f"{processor}-{gateset}{suffix}": sycamore(processor, gateset, drift)
        for processor in ("rainbow", "weber")
        for gateset in ("sqrt_iswap", "sycamore")
        for suffix, drift in (("", 0.0), ("-drifted", 0.2))
    },
}


def experiment(case: Case, seed: int) -> Experiment:
    cooling = {"accuracy": case.bound, "shots": SHOTS, "seed": seed}
    return Experiment(hamiltonian=case.hamiltonian, cooling=cooling, **WILLOW).updated(case.changes)


def deviations(case: Case, seed: int) -> list[tuple[float, float]]:
    """Each level's distance from the truth, and its bar. One not found is infinitely far off."""
    levels, exact = cirqcool.run(experiment(case, seed)).levels, (case.energy, *case.excited)
    found = [(level.energy - e, level.error) for level, e in zip(levels, exact, strict=False)]
    return found + [(math.inf, 0.0)] * (len(exact) - len(found))


def row(name: str, seeds: int) -> list[object]:
    """A run counts only if all of its levels do."""
    case = CASES[name]
    off, bars = np.transpose([deviations(case, seed) for seed in range(seeds)])
    within = np.sum(np.all(abs(off) <= case.bound, axis=0))
    covered = np.sum(np.all(abs(off) <= 2 * bars, axis=0))
    sizes = off.mean(), np.sqrt(np.mean(off**2)), np.median(bars)
    return [name, case.bound, f"{within} of {seeds}", covered, *(f"{x:.2g}" for x in sizes)]


if __name__ == "__main__":
    seeds, *names = sys.argv[1:] if len(sys.argv) > 1 else ["20"]
    columns = ["Problem", "Bound", "Within it", "Within 2σ", "Mean error", "RMS", "Median bar"]
    print_table(columns, (row(name, int(seeds)) for name in (names if names else CASES)))
