"""The routed gates around the evolution: preparations, controlled Paulis and parities.

Every function gives gates on one or two qubits. Given a coupling, it keeps to coupled pairs.
"""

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
    if gates.distance_from_phase(matrix) <= gates.ROUNDING:
        return _phase_on(control, matrix[0, 0])
    return Gate((control, *gate.qubits), cirq.block_diag(gates.I2, matrix))


def controlled_preparation(sequence: list[Gate], control: int) -> list[Gate]:
    """Gates that act on zeros only if the control is 1, and then with their exact phase.

    A gate that leaves zeros alone needs no control. Any other is made of CZs, which do so too, and
    so only the one-qubit gates between them need it.
    """
    result = []
    for gate in gates.fuse(sequence, cancel=True):
        onto_zeros, *onto_others = gate.matrix[:, 0]
        if max(map(abs, onto_others)) < ZERO_AMPLITUDE:
            result += [Gate(gate.qubits, gate.matrix / onto_zeros), _phase_on(control, onto_zeros)]
            continue
        parts = decompose(gate, cirq.CZ)
        result += [part if len(part.qubits) == 2 else controlled(part, control) for part in parts]
        result.append(_phase_on(control, _dropped_phase(gate, parts)))
    return result


def _dropped_phase(gate: Gate, parts: list[Gate]) -> complex:
    """The phase by which a gate differs from the product of its parts."""
    (product,) = gates.fuse([Gate(gate.qubits, np.eye(len(gate.matrix))), *parts])
    overlap = np.vdot(product.matrix, gate.matrix) / len(gate.matrix)
    return overlap / abs(overlap)


def _phase_on(control: int, phase: complex) -> Gate:
    """A phase for the branch in which the control is 1."""
    return Gate((control,), np.diag([1, phase]))


def fan_out(source: int, targets: Sequence[int], coupling: Coupling) -> list[Gate]:
    """Copy a qubit onto targets, when all other qubits are 0."""
    holders = [source, *targets]
    tree = _doubling_tree(holders) if coupling.complete else coupling.tree(source, targets)
    clearing = [(parent, child) for parent, child in reversed(tree) if child not in holders]
    return [Gate(edge, gates.CNOT) for edge in tree + clearing]


def _doubling_tree(holders: list[int]) -> list[tuple[int, int]]:
    """Edges from the first holder to all, along which the copies double in each moment."""
    tree: list[tuple[int, int]] = []
    while (copies := len(tree) + 1) < len(holders):
        tree += zip(holders[:copies], holders[copies:], strict=False)
    return tree


def to_z(string: PauliString) -> list[Gate]:
    """The rotations that turn each letter of a string into Z."""
    return [Gate((q,), gates.TO_Z[letter]) for q, letter in string]


def gather(string: PauliString, root: int, coupling: Coupling, *, spare: int) -> list[Gate]:
    """Gates that turn a string into Z on one qubit.

    Args:
        string: the Pauli string.
        root: the one of its own qubits that is left with the Z.
        coupling: a connected graph.
        spare: a qubit outside the string that must end as it began, even if it is on the way.
    """
    qubits = [q for q, _ in string]
    ladder = _parities(coupling.tree(root, qubits), qubits)
    if any(spare in gate.qubits for gate in ladder):
        ladder += gates.inverse([gate for gate in ladder if root not in gate.qubits])
    return to_z(string) + ladder


def controlled_pauli(control: int, string: PauliString, coupling: Coupling) -> list[Gate]:
    """Gates that apply a string P if the control is 1.

    The string's parity is gathered on the control's neighbours, which each take a CZ with it. The
    whole is exp(−i·π/4·(Z + P − Z·P)) up to a phase, with Z on the control, and is marked as that.
    """
    qubits = [q for q, _ in string]
    tree = coupling.tree(control, qubits)
    below = [(parent, child) for parent, child in tree if parent != control]
    gathering = to_z(string) + _parities(below, qubits)
    phases = [Gate((parent, child), gates.CZ) for parent, child in tree if parent == control]
    run = gathering + phases + gates.inverse(gathering)
    z = ((control, "Z"),)
    generators = generators_of({z: 1.0, string: 1.0, tuple(sorted(z + string)): -1.0})
    exponentials = [Exponential(generator, math.pi / 4) for generator in generators]
    return summarised(run, exponentials, before=None, after=None)


def _parities(tree: list[tuple[int, int]], counted: Sequence[int]) -> list[Gate]:
    """CNOTs that leave each node with the parity of the counted qubits at and below it."""
    # A node that is only passed through first adds itself to a child, and so cancels out.
    passed = {parent: child for parent, child in tree if parent not in counted}
    cancelling = [edge for edge in reversed(tree) if edge in passed.items()]
    upwards = [(child, parent) for parent, child in reversed(tree)]
    return [Gate(edge, gates.CNOT) for edge in cancelling + upwards]
