"""The step chosen under Willow's noise, beside that of fewest gates:
python -m benchmarks.shallow_steps

The loss is −ln of the chance that one step has no error. Steps are compared at equal Trotter bias,
which grows as the step squared, so the gain is the ratio of loss·√bias. It needs PySCF.
"""

import math
from typing import Any

from benchmarks.accuracy import WATER
from benchmarks.steps import STEP
from benchmarks.timing import WILLOW, print_table
from cirqcool import Experiment, compiler
from cirqcool.planning.run_setup import Setup, local_processor


def hydrogen_chain(atoms: int) -> dict[str, Any]:
    return {"molecule": "; ".join(f"H 0 0 {z}" for z in range(atoms))}


def lithium_hydride(orbitals: int) -> dict[str, Any]:
    return {"molecule": "Li 0 0 0; H 0 0 1.6", "active_electrons": 2, "active_orbitals": orbitals}


WATER_4_4 = {"molecule": WATER, "active_electrons": 4, "active_orbitals": 4}
H3_CATION = {"molecule": "H 0 0 0; H 0 0 0.9; H 0 0.7794 0.45", "charge": 1}
H4 = hydrogen_chain(4)
HUBBARD = {"model": "hubbard", "coulomb": 4.0}
CASES: dict[str, dict[str, Any]] = {
    "H₂": {"hamiltonian": {"molecule": "H 0 0 0; H 0 0 0.7414"}},
    "H₃⁺": {"hamiltonian": H3_CATION},
    "H₄": {"hamiltonian": H4},
    "H₂O (4, 4)": {"hamiltonian": WATER_4_4},
    "LiH (2, 5), paired": {"hamiltonian": lithium_hydride(5) | {"mapping": "paired"}},
    "Hubbard 1×4": {"hamiltonian": HUBBARD | {"sites": 4}, "state": "10011001"},
    "Hubbard 2×2": {"hamiltonian": HUBBARD | {"sites": [2, 2]}, "state": "10010110"},
    "Hubbard 2×3": {"hamiltonian": HUBBARD | {"sites": [2, 3]}, "state": "100101101001"},
    "Hubbard ring of 6": {
        "hamiltonian": HUBBARD | {"sites": 6, "periodic": True},
        "state": "100110011001",
    },
}


def described(setup: Setup, design: compiler.Design) -> tuple[str, float]:
    """A design's qubits, gates, moments and loss, and its loss·√bias."""
    family = compiler.energy_test(design, STEP, setup.protection()).family
    assert family.step is not None
    loss = -math.log(setup.survival(family, family.step))
    sizes = len(family.qubits), family.step.two_qubit_gates, len(family.step.pairs)
    text = ", ".join([*map(str, sizes), f"{loss:.2g}"])
    return text, loss * math.sqrt(design.trotter.energy(STEP))


def row(name: str) -> list[object]:
    tables = CASES[name]
    accuracy = 0.0016 if "molecule" in tables["hamiltonian"] else 0.05
    experiment = Experiment(**tables, cooling={"accuracy": accuracy}, **WILLOW)
    setup = Setup(experiment, experiment.problem(), local_processor(experiment.backend))
    plain = compiler.design(setup.problem, control="reference", processor=setup.processor)
    (before, cost_before), (after, cost_after) = (
        described(setup, d) for d in (plain, setup.design)
    )
    return [name, before, after, setup.design.order, f"{cost_before / cost_after:.1f}"]


if __name__ == "__main__":
    sizes = "qubits, CZ, moments, loss"
    columns = ["Problem", f"Fewest gates: {sizes}", f"Under noise: {sizes}", "Order", "Gain"]
    print_table(columns, map(row, CASES))
