import functools

import numpy as np
import pytest

from cirqcool.experiment.hamiltonian_table import HamiltonianTable
from cirqcool.experiment.problem_building import build_problem
from cirqcool.experiment.state_table import StateTable

PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


@pytest.fixture
def build(tmp_path):
    """Build a problem from the keys of its tables, with files in the test's own folder."""

    def build(bits=None, *, circuit=None, observables=None, **keys):
        state = StateTable(bits=bits, circuit=circuit)
        return build_problem(HamiltonianTable(**keys), state, observables or {}, tmp_path)

    return build


@pytest.fixture(scope="session")
def dense():
    """The matrix of a Pauli sum by Kronecker products: an oracle that shares no code."""

    def dense(paulis, n_qubits):
        total = np.zeros((2**n_qubits, 2**n_qubits), complex)
        for string, value in paulis.items():
            factors = [PAULIS[dict(string).get(qubit, "I")] for qubit in range(n_qubits)]
            total += value * functools.reduce(np.kron, factors)
        return total

    return dense
