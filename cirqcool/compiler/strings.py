"""The two ways to put a Pauli string into a Hadamard test: apply it, or read it at the end."""

from typing import NamedTuple

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.designs import Design
from cirqcool.compiler.formula import flips, support
from cirqcool.compiler.pieces import Builder
from cirqcool.family import Piece
from cirqcool.gates import Gate
from cirqcool.problems.problem import PauliString


class Insertion(NamedTuple):
    """The `piece` that applies a string between two evolutions, the `sign` that the reference picks
    up from it, and its own `two_qubit_gates`."""

    piece: Piece
    sign: int
    two_qubit_gates: int


class Readout(NamedTuple):
    """After the `rotation`, each string is the parity of the `qubits` in its mask, times its
    sign."""

    rotation: list[Gate]
    qubits: tuple[int, ...]
    parities: dict[PauliString, int]
    signs: dict[PauliString, int]


def in_own_axes(design: Design, string: PauliString) -> PauliString:
    """A user's string, in the axes in which the design's reference is a basis state."""
    return design.reference.relabel(string) if design.reference else string


def in_users_axes(design: Design, string: PauliString) -> PauliString:
    """The inverse of `in_own_axes`."""
    return design.reference.relabel(string, -1) if design.reference else string


def inserted_string(builder: Builder, string: PauliString) -> Insertion:
    """Leave the evolution, apply a string on the state's branch, and enter the evolution again."""
    reference = builder.design.reference
    assert reference is not None
    sign = 1
    if flips(string):
        applied = ladders.controlled_pauli(builder.control, string, builder.coupling)
    else:  # the reference only picks up a sign, so no control is needed
        applied = [Gate((q,), gates.Z) for q, _ in string]
        sign = (-1) ** sum(reference.bits[q] for q, _ in string)
    # Nothing cancels across the string, so that N and D have the same gates and the same noise.
    inserted = builder.lower(applied)
    piece = Piece.join([builder.turnaround[0], inserted, builder.turnaround[1]])
    return Insertion(piece, sign, inserted.two_qubit_gates)


def read_out(group: list[PauliString], builder: Builder) -> Readout:
    """How to measure a group of `qubitwise_groups` beside the control."""
    qubits = support(group)
    parities = {s: sum(1 << qubits[::-1].index(q) for q, _ in s) for s in group}
    rotation = ladders.to_z(tuple(sorted({letter for string in group for letter in string})))
    if len(group) == 1:  # one bit is enough, and is what readout correction can handle exactly
        qubits, parities = qubits[:1], {group[0]: 1}
        rotation = ladders.gather(group[0], qubits[0], builder.coupling, spare=builder.control)
    return Readout(rotation, qubits, parities, dict.fromkeys(group, 1))


def qubitwise_groups(strings: list[PauliString], limit: int) -> list[list[PauliString]]:
    """Strings that have the same letter wherever they overlap, on at most `limit` qubits in all."""
    groups: list[list[PauliString]] = []
    for string in strings:
        for group in groups:
            letters = {letter for member in [*group, string] for letter in member}
            if len(letters) == len(dict(letters)) <= limit:
                group.append(string)
                break
        else:
            groups.append([string])
    return groups
