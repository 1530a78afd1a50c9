"""The routed gates around the evolution: preparations, controlled Paulis and parities."""

import itertools
from collections.abc import Sequence

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.native import decompose
from cirqcool.gates import Gate
from cirqcool.problems.problem import PauliString, State

#: Wider operations are whole subcircuits, which unroll with their phase.
_WIDEST_CHECKED = 12


def approach(qubits: tuple[int, ...], coupling: Coupling) -> tuple[list[Gate], tuple[int, ...]]:
    """SWAPs that bring the first of two qubits beside the second, and where the two then are."""
    if len(qubits) == 1:
        return [], qubits
    path = coupling.path(*qubits)
    return [Gate(pair, gates.SWAP) for pair in itertools.pairwise(path[:-1])], tuple(path[-2:])


def routed(sequence: Sequence[Gate], coupling: Coupling) -> list[Gate]:
    """The same gates on coupled qubits. Every qubit ends where it began."""
    result = []
    for gate in sequence:
        swaps, qubits = approach(gate.qubits, coupling)
        result += [*swaps, Gate(qubits, gate.matrix), *reversed(swaps)]
    return result


def preparation(state: State) -> list[Gate]:
    """The one- and two-qubit gates that prepare a state from zeros, with its global phase."""
    if isinstance(state, tuple):
        return [Gate((q,), gates.X) for q, bit in enumerate(state) if bit]
    return [gate for operation in state.all_operations() for gate in _small_gates(operation)]


def _small_gates(operation: cirq.Operation) -> list[Gate]:
    qubits = tuple(q.x for q in operation.qubits)  # type: ignore[attr-defined]
    if not qubits:
        return [Gate((0,), cirq.unitary(operation).item() * gates.I2)]
    if len(qubits) <= 2:
        return [Gate(qubits, cirq.unitary(operation))]
    parts = cirq.decompose_once(operation, None)
    if parts is None:
        matrix = cirq.unitary(operation)
        parts = list(cirq.quantum_shannon_decomposition(list(operation.qubits), matrix))
    sequence = [gate for part in parts for gate in _small_gates(part)]
    if len(qubits) <= _WIDEST_CHECKED:  # Cirq promises a decomposition only up to a phase
        built, whole = (
            cirq.Circuit(ops).final_state_vector(qubit_order=operation.qubits, dtype=np.complex128)
            for ops in (parts, operation)
        )
        sequence.append(Gate(qubits[:1], np.vdot(built, whole) * gates.I2))
    return sequence


def controlled(gate: Gate, control: int) -> Gate:
    """A one-qubit gate that acts only if the control is 1. A mere phase stays on the control."""
    matrix = gate.matrix
    if abs(matrix[0, 1]) > 1e-12 or abs(matrix[0, 0] - matrix[1, 1]) > 1e-12:
        return Gate((control, *gate.qubits), cirq.block_diag(gates.I2, matrix))
    return Gate((control,), np.diag([1, matrix[0, 0]]))


def controlled_preparation(sequence: list[Gate], control: int) -> list[Gate]:
    """Gates that act on zeros only if the control is 1, and then with their exact phase.

    CZs leave zeros alone, so only the one-qubit gates between them need the control.
    """
    result = []
    for gate in gates.fuse(sequence, cancel=True):
        parts = decompose(gate, cirq.CZ)
        result += [part if len(part.qubits) == 2 else controlled(part, control) for part in parts]
        (product,) = gates.fuse([Gate(gate.qubits, np.eye(len(gate.matrix))), *parts])
        dropped = np.vdot(product.matrix, gate.matrix) / len(gate.matrix)
        result.append(Gate((control,), np.diag([1, dropped / abs(dropped)])))
    return result


def fan_out(source: int, targets: Sequence[int], coupling: Coupling) -> list[Gate]:
    """Copy a qubit onto targets, when all other qubits are 0."""
    holders = [source, *targets]
    if coupling.complete:  # the number of copies doubles in each moment
        tree = [
            (holders[i - 2 ** (i.bit_length() - 1)], holders[i]) for i in range(1, len(holders))
        ]
    else:
        tree = coupling.tree(source, targets)
    clearing = [edge for edge in reversed(tree) if edge[1] not in holders]
    return [Gate(edge, gates.CNOT) for edge in tree + clearing]


def to_z(string: PauliString) -> list[Gate]:
    """The rotations that turn each letter of a string into Z."""
    return [Gate((q,), gates.TO_Z[letter]) for q, letter in string]


def gather(string: PauliString, root: int, coupling: Coupling, *, spare: int) -> list[Gate]:
    """Gates that turn a string into Z on one of its own qubits, and leave `spare` as it was."""
    qubits = [q for q, _ in string]
    ladder = _parities(coupling.tree(root, qubits), qubits)
    if any(spare in gate.qubits for gate in ladder):
        ladder += gates.inverse([gate for gate in ladder if root not in gate.qubits])
    return to_z(string) + ladder


def controlled_pauli(control: int, string: PauliString, coupling: Coupling) -> list[Gate]:
    """Apply a string if the control is 1."""
    qubits = [q for q, _ in string]
    tree = coupling.tree(control, qubits)
    before = to_z(string) + _parities([edge for edge in tree if edge[0] != control], qubits)
    phases = [Gate(edge, gates.CZ) for edge in tree if edge[0] == control]
    return before + phases + gates.inverse(before)


def _parities(tree: list[tuple[int, int]], counted: Sequence[int]) -> list[Gate]:
    """CNOTs that leave each node with the parity of the counted qubits at and below it."""
    # A node that is only passed through first adds itself to a child, and so cancels out.
    passed = {parent: child for parent, child in tree if parent not in counted}
    cancelling = [edge for edge in reversed(tree) if passed.get(edge[0]) == edge[1]]
    return [Gate(edge, gates.CNOT) for edge in cancelling + [e[::-1] for e in reversed(tree)]]
