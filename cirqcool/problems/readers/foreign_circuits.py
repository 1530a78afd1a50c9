"""Preparation circuits from the objects of Qiskit and PennyLane, known by what they can do.

Gates on one or two qubits are taken as their matrices, and wider ones as their own library
decomposes them. So no table of gate names stands here, and a user's own gates work too.
"""

import sys
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.operator import require_size
from cirqcool.problems.readers.foreign_operators import wire_numbers
from cirqcool.problems.readers.gate_lists import GateList, GivenCircuit, not_unitary

_QISKIT, _PENNYLANE = "The Qiskit circuit", "The PennyLane circuit"


def is_foreign_circuit(value: object) -> bool:
    """Whether it is Qiskit's QuantumCircuit, or PennyLane's tape or QNode."""
    return _is_qiskit(value) or _is_qnode(value) or _has(value, "operations", "measurements")


def foreign_circuit(value: Any) -> GivenCircuit:
    """The circuit on line qubits: Qiskit's qubit i, or PennyLane's wire i, is qubit i."""
    gates = GateList()
    if not _is_qiskit(value):
        for operation in _tape(value).operations:
            _add_pennylane(operation, gates)
        return gates.finish(None)
    if getattr(value, "parameters", ()):
        raise InputError(f"{_QISKIT} has unbound parameters. Bind them with assign_parameters.")
    require_size(qubits=value.num_qubits)
    _add_qiskit(value, cirq.LineQubit.range(value.num_qubits), gates)
    notes = []
    if getattr(value, "layout", None) is not None:
        notes.append(f"{_QISKIT} was transpiled, and its physical qubits are taken as they are.")
    return gates.finish(value.num_qubits, notes)


def _has(value: object, *attributes: str) -> bool:
    return all(hasattr(value, attribute) for attribute in attributes)


def _is_qiskit(value: object) -> bool:
    return _has(value, "data", "qubits", "num_qubits")


def _is_qnode(value: object) -> bool:
    return _has(value, "func", "device")


def _add_qiskit(circuit: Any, qubits: Sequence[cirq.Qid], gates: GateList) -> None:
    place = dict(zip(circuit.qubits, qubits, strict=True))
    for instruction in circuit.data:
        operation, targets = instruction.operation, [place[qubit] for qubit in instruction.qubits]
        if getattr(operation, "condition", None) is not None:
            raise not_unitary(_QISKIT, f"{operation.name} depends on a measurement")
        if operation.name in ("barrier", "delay") or not targets:
            continue
        if operation.name == "measure":
            gates.measure(targets)
        elif operation.name == "reset":
            gates.reset(targets, _QISKIT)
        elif len(targets) <= 2 and _has(operation, "__array__"):
            # In Qiskit's matrices the first qubit is the least significant.
            gates.extend([_gate(operation.to_matrix(), targets[::-1], _QISKIT)], _QISKIT)
        else:
            _add_qiskit(_qiskit_definition(operation), targets, gates)


def _qiskit_definition(operation: Any) -> Any:
    if getattr(operation, "definition", None) is not None:
        return operation.definition
    if hasattr(operation, "to_circuit"):  # a Clifford
        return operation.to_circuit()
    raise InputError(
        f"{_QISKIT} must be unitary and made of gates, and holds {operation.name!r}. Remove it, or "
        'run qiskit.transpile(circuit, basis_gates=["u", "cx"]) first.'
    )


def _tape(value: Any) -> Any:
    if not _is_qnode(value):
        return value
    try:
        return sys.modules["pennylane"].workflow.construct_tape(value, level="user")()
    except TypeError as error:
        raise InputError(
            f"A QNode must take no arguments to prepare a state ({error}). Give its tape: "
            "qml.workflow.construct_tape(qnode)(*arguments)."
        ) from error


def _add_pennylane(operation: Any, gates: GateList) -> None:
    qubits = [cirq.LineQubit(wire) for wire in wire_numbers(operation.wires, _PENNYLANE)]
    if not qubits:
        return
    if operation.has_matrix and (len(qubits) <= 2 or not operation.has_decomposition):
        gates.extend([_gate(operation.matrix(), qubits, _PENNYLANE)], _PENNYLANE)
    elif operation.has_decomposition:
        for part in operation.decomposition():
            _add_pennylane(part, gates)
    else:
        raise not_unitary(_PENNYLANE, f"it holds {operation.name}")


def _gate(matrix: Any, qubits: Sequence[cirq.Qid], what: str) -> cirq.Operation:
    try:
        return cirq.MatrixGate(np.array(matrix, complex)).on(*qubits)
    except ValueError as error:
        raise not_unitary(what, "a gate's matrix is not one unitary matrix") from error
