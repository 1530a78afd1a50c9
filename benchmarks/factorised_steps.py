"""Compressed double factorisation on Willow, beside the best Pauli network:
python -m benchmarks.factorised_steps [MOLECULE ...]

The factorisation is built for every molecule here, also where a run would not try it. It needs
PySCF.
"""

import sys
from unittest import mock

from benchmarks import equal_bias
from benchmarks.equal_bias import MOLECULES
from benchmarks.timing import print_table
from benchmarks.under_noise import CHEMICAL_ACCURACY
from cirqcool import compiler
from cirqcool.compiler import constants
from cirqcool.compiler.alternatives import Freedom, factorised_designs
from cirqcool.planning.constants import FIT_SHARE
from cirqcool.planning.run_setup import Setup


def factorised(setup: Setup) -> compiler.Design:
    """The design with the rank that a run at chemical accuracy would take."""
    plain = compiler.design(setup.problem, control="reference", processor=setup.processor)
    freedom = Freedom(shift=FIT_SHARE * CHEMICAL_ACCURACY)
    with mock.patch.multiple(constants, FACTORISED_ORBITALS=range(9), LEAST_RANK=1):
        (design,) = factorised_designs(plain, setup.processor, freedom)
    return design


def row(name: str) -> list[object]:
    setup = equal_bias.on_willow(name)
    _, network = equal_bias.best_of(setup, equal_bias.pauli_networks(setup))
    design = factorised(setup)
    cost, rank = equal_bias.cost_of(setup, design), len(design.formula.layers) - 1
    gain = network.damping / cost.damping
    return [name, network, cost, rank, equal_bias.fit_shifts(setup, design), f"{gain:.2g}"]


if __name__ == "__main__":
    sizes = "qubits, CZ, moments, loss, step"
    columns = ["Molecule", f"Pauli network: {sizes}", f"Factorised: {sizes}", "Rank"]
    columns += ["Shift and its estimate, mHa", "Gain"]
    print_table(columns, map(row, sys.argv[1:] if len(sys.argv) > 1 else MOLECULES))
