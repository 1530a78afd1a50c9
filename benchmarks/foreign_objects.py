"""Checks the readers against Qiskit and PennyLane themselves, which the tests do without.

    pip install qiskit pennylane
    python benchmarks/foreign_objects.py [SEEDS]

Random operators and circuits are given as objects, as printed text and as exported OpenQASM. Each
row has the largest difference from the library's own matrix or state.
"""

import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pennylane as qml
from qiskit import qasm2, qasm3
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector

import cirqcool
from cirqcool.problems.exact import sparse_matrix, state_vector

QUBITS = 4
#: Printing rounds coefficients to eight digits.
TOLERANCE = 1e-6

Check = tuple[str, float]


def problem(hamiltonian: Any, state: Any) -> Any:
    return cirqcool.Experiment(hamiltonian=hamiltonian, state=state, cooling={"tau": 1}).problem()


def operator_difference(given: Any, matrix: np.ndarray) -> float:
    found = sparse_matrix(problem(given, "0" * QUBITS).hamiltonian, QUBITS).toarray()
    return float(np.abs(found - matrix).max())


def state_difference(given: Any, vector: np.ndarray) -> float:
    """Up to a global phase. Text is OpenQASM."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(given, str):
            (path := Path(folder) / "state.qasm").write_text(given, "utf-8")
            given = {"circuit": path}
        found = state_vector(problem(f"Z{QUBITS - 1}", given))
    return float(np.abs(found * np.exp(1j * np.angle(np.vdot(found, vector))) - vector).max())


def qiskit_checks(seed: int) -> Iterator[Check]:
    random = np.random.default_rng(seed)
    labels = ["".join(random.choice(list("IXYZ"), QUBITS)) for _ in range(12)]
    operator = SparsePauliOp(labels, random.normal(size=12) * 10.0 ** random.integers(-6, 1, 12))
    matrix = SparsePauliOp([label[::-1] for label in labels], operator.coeffs).to_matrix()
    observable = SparseObservable.from_sparse_pauli_op(operator)
    forms = {
        "SparsePauliOp": operator,
        "SparsePauliOp, printed": str(operator),
        "to_list, printed": str(operator.to_list()),
        "to_sparse_list, printed": str(operator.to_sparse_list()),
        "SparseObservable": observable,
        "SparseObservable, printed": str(observable),
    }
    yield from ((name, operator_difference(form, matrix)) for name, form in forms.items())

    circuit = random_circuit(QUBITS, depth=8, max_operands=4, seed=seed)
    circuit.append(
        random_circuit(2, depth=2, seed=seed).to_gate().control(1, ctrl_state=0), [2, 0, 3]
    )
    vector = Statevector(circuit)
    circuit.measure_all()
    forms = {
        "Statevector": vector,
        "QuantumCircuit": circuit,
        "qasm2.dumps": qasm2.dumps(circuit),
        "qasm3.dumps": qasm3.dumps(circuit),
    }
    expected = vector.reverse_qargs().data
    yield from ((name, state_difference(form, expected)) for name, form in forms.items())


def pennylane_checks(seed: int) -> Iterator[Check]:
    random, wires = np.random.default_rng(seed), range(QUBITS)
    words = [
        qml.pauli.string_to_pauli_word("".join(random.choice(list("IXYZ"), QUBITS)))
        for _ in range(12)
    ]
    operator = qml.Hamiltonian(random.normal(size=12), words)
    matrix = qml.matrix(operator, wire_order=wires)
    forms = {
        "Hamiltonian": operator,
        "Hamiltonian, printed": str(operator),
        "Hamiltonian, repr": repr(operator),
        "PauliSentence": operator.pauli_rep,
        "PauliSentence, printed": str(operator.pauli_rep),
        "Hermitian": qml.Hermitian(matrix, wires),
    }
    yield from ((name, operator_difference(form, matrix)) for name, form in forms.items())

    weights = random.normal(size=(2, QUBITS, 3))

    @qml.qnode(qml.device("default.qubit", wires=QUBITS))
    def node() -> Any:
        qml.BasisState(np.array([1, 1, 0, 0]), wires=wires)
        qml.DoubleExcitation(weights[0, 0, 0], wires=wires)
        qml.StronglyEntanglingLayers(weights, wires=wires)
        qml.ctrl(qml.IsingXY(weights[0, 1, 0], [3, 1]), 0)
        return qml.state()

    tape = qml.workflow.construct_tape(node)()
    exported = qml.to_openqasm(qml.tape.QuantumScript(tape.operations), wires=wires, precision=12)
    forms = {"QNode": node, "tape": tape, "to_openqasm": exported}
    yield from ((name, state_difference(form, node())) for name, form in forms.items())


def main(seeds: int) -> None:
    worst: dict[str, float] = defaultdict(float)
    for seed in range(seeds):
        for name, difference in (*qiskit_checks(seed), *pennylane_checks(seed)):
            worst[name] = max(worst[name], difference)
    for name, difference in worst.items():
        print(f"{name:28} {difference:.1e}")
    sys.exit(max(worst.values()) > TOLERANCE)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
