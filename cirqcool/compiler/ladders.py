"""The routed gates around the evolution: preparations, controlled Paulis and parities."""

import itertools
from collections.abc import Sequence

import cirq

from cirqcool import gates
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.native import decompose
from cirqcool.gates import Gate
from cirqcool.problems.problem import PauliString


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


def preparation(state: tuple[int, ...] | cirq.FrozenCircuit) -> list[Gate]:
    """The one- and two-qubit gates that prepare a state from zeros."""
    if isinstance(state, tuple):
        return [Gate((q,), gates.X) for q, bit in enumerate(state) if bit]

    def small(op: cirq.Operation) -> bool:
        return len(op.qubits) <= 2 and cirq.has_unitary(op)

    def by_matrix(op: cirq.Operation) -> cirq.OP_TREE:
        return list(cirq.quantum_shannon_decomposition(list(op.qubits), cirq.unitary(op)))

    operations = cirq.decompose(state, keep=small, fallback_decomposer=by_matrix)
    return [
        Gate(tuple(q.x for q in op.qubits), cirq.unitary(op))  # type: ignore[attr-defined]
        for op in operations
        if op.qubits
    ]


def controlled_preparation(sequence: list[Gate], control: int) -> list[Gate]:
    """Gates that act on zeros only if the control is 1, up to a phase on the control.

    CZs leave zeros alone, so only the one-qubit gates between them need the control.
    """
    result = []
    for gate in gates.fuse(sequence, cancel=True):
        for part in decompose(gate, cirq.CZ):
            if len(part.qubits) == 2:
                result.append(part)
            elif (
                abs(part.matrix[0, 1]) > 1e-12 or abs(part.matrix[0, 0] - part.matrix[1, 1]) > 1e-12
            ):
                both = cirq.block_diag(gates.I2, part.matrix)
                result.append(Gate((control, *part.qubits), both))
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
