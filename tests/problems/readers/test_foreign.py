"""Qiskit and PennyLane are no dependencies, so small stand-ins have their interfaces here.

benchmarks/foreign_objects.py makes the like checks with the libraries themselves.
"""

from types import SimpleNamespace as Stub

import numpy as np
import pytest

import cirqcool
from cirqcool.errors import InputError
from cirqcool.problems.exact import state_vector

H = np.array([[1, 1], [1, -1]]) / 2**0.5
CNOT = np.eye(4)[[0, 1, 3, 2]]


class Word(dict):
    def __hash__(self):
        return hash(tuple(self.items()))


class FermiSentence(dict):
    pass


def qiskit_gate(name, matrix=None, **more):
    arrays = {} if matrix is None else {"__array__": None, "to_matrix": lambda: matrix}
    return Stub(name=name, **arrays, **more)


def qiskit_circuit(n, *steps, parameters=()):
    data = [Stub(operation=operation, qubits=qubits) for operation, qubits in steps]
    return Stub(data=data, qubits=range(n), num_qubits=n, parameters=parameters)


def pennylane_gate(wires, matrix=None, parts=None):
    abilities = {"has_matrix": matrix is not None, "has_decomposition": parts is not None}
    return Stub(
        name="G", wires=wires, matrix=lambda: matrix, decomposition=lambda: parts, **abilities
    )


def tape(*operations):
    return Stub(operations=operations, measurements=[])


@pytest.mark.parametrize(
    "operator",
    [
        Stub(num_qubits=3, to_list=lambda: [("IYX", np.complex128(-1))]),
        Stub(num_qubits=3, to_label=lambda: "-IYX"),
        Stub(num_qubits=3, as_paulis=lambda: Stub(to_sparse_list=lambda: [("YX", [1, 0], -1)])),
        Stub(pauli_rep={Word({1: "Y", 0: "X"}): -1}, wires=[1, 0, 2]),
    ],
)
def test_operators_keep_their_qubits(build, operator):
    problem = build("000", terms=operator, observables={"o": operator})
    assert problem.hamiltonian == problem.observables["o"] == {((0, "X"), (1, "Y")): -1}
    with pytest.raises(InputError, match="wrong length"):
        build("00", terms=operator)


def test_pennylanes_fermions(build):
    hops = [Word({(1, 0): "-", (0, 2): "+"}), Word({(0, 0): "+", (1, 2): "-"})]
    given = build("100", terms=FermiSentence(dict.fromkeys(hops, 0.5)))
    assert given == build("100", terms="0.5 [2^ 0] + 0.5 [0^ 2]")


# Qiskit's CNOT has its control as the least significant bit.
BELL = qiskit_circuit(
    2, (qiskit_gate("h", H), [0]), (qiskit_gate("cx", np.eye(4)[[0, 3, 2, 1]]), [0, 1])
)


@pytest.mark.parametrize(
    "circuit",
    [
        qiskit_circuit(
            3,
            (qiskit_gate("reset"), [0]),
            (qiskit_gate("bell", definition=BELL), [2, 0]),
            (qiskit_gate("barrier"), [0, 1, 2]),
            (qiskit_gate("measure"), [0]),
        ),
        tape(
            pennylane_gate([0, 1, 2], parts=[pennylane_gate([2], H), pennylane_gate([2, 0], CNOT)])
        ),
    ],
)
def test_circuits_keep_their_qubits(circuit):
    experiment = cirqcool.Experiment(hamiltonian="Z2", state=circuit, cooling={"tau": 1})
    expected = np.array([1, 0, 0, 0, 0, 1, 0, 0]) / 2**0.5
    np.testing.assert_allclose(state_vector(experiment.problem()), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"circuit": qiskit_circuit(1, parameters=["t"])}, "assign_parameters"),
        ({"circuit": qiskit_circuit(1, (qiskit_gate("if_else"), [0]))}, "must be unitary"),
        ({"circuit": tape(pennylane_gate([0]))}, "must be unitary"),
        ({"circuit": tape(pennylane_gate(["a"], H))}, "map_wires"),
        ({"bits": "0", "terms": Stub(pauli_rep=None, wires=[0])}, "pauli_decompose"),
        ({"bits": "0", "terms": Stub(num_qubits=1, to_list=lambda: [("Z", Stub())])}, "symbolic"),
    ],
)
def test_what_is_no_circuit_or_operator_is_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build(**{"terms": "Z0"} | keys)
