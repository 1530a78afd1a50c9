"""The routed gates around the evolution: preparations, controlled Paulis and parities."""

import itertools
import math
from collections.abc import Sequence

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.actions import Exponential, summarised
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.native import decompose
from cirqcool.gates import Gate
from cirqcool.problems.masks import generators_of
from cirqcool.problems.preparations import ZERO_AMPLITUDE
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


def controlled(gate: Gate, control: int) -> Gate:
    """A one-qubit gate that acts only if the control is 1. A mere phase stays on the control."""
    matrix = gate.matrix
    if abs(matrix[0, 1]) > 1e-12 or abs(matrix[0, 0] - matrix[1, 1]) > 1e-12:
        return Gate((control, *gate.qubits), cirq.block_diag(gates.I2, matrix))
    return Gate((control,), np.diag([1, matrix[0, 0]]))


def controlled_preparation(sequence: list[Gate], control: int) -> list[Gate]:
    """Gates that act on zeros only if the control is 1, and then with their exact phase.

    A gate that leaves zeros alone needs no control. Any other is made of CZs, which do so too, and
    so only the one-qubit gates between them need it.
    """
    result = []
    for gate in gates.fuse(sequence, cancel=True):
        if abs(gate.matrix[1:, 0]).max() < ZERO_AMPLITUDE:
            phase = gate.matrix[0, 0]
            result += [
                Gate(gate.qubits, gate.matrix / phase),
                Gate((control,), np.diag([1, phase])),
            ]
            continue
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
    """Apply a string P if the control is 1, which is exp(−i·π/4·(Z + P − Z·P)) up to a phase."""
    qubits = [q for q, _ in string]
    tree = coupling.tree(control, qubits)
    before = to_z(string) + _parities([edge for edge in tree if edge[0] != control], qubits)
    phases = [Gate(edge, gates.CZ) for edge in tree if edge[0] == control]
    z = ((control, "Z"),)
    generators = generators_of({z: 1.0, string: 1.0, tuple(sorted(z + string)): -1.0})
    exponentials = [Exponential(generator, math.pi / 4) for generator in generators]
    return summarised(
        before + phases + gates.inverse(before), exponentials, before=None, after=None
    )


def _parities(tree: list[tuple[int, int]], counted: Sequence[int]) -> list[Gate]:
    """CNOTs that leave each node with the parity of the counted qubits at and below it."""
    # A node that is only passed through first adds itself to a child, and so cancels out.
    passed = {parent: child for parent, child in tree if parent not in counted}
    cancelling = [edge for edge in reversed(tree) if passed.get(edge[0]) == edge[1]]
    return [Gate(edge, gates.CNOT) for edge in cancelling + [e[::-1] for e in reversed(tree)]]
