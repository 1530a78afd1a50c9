"""Reading Pauli strings together that commute, though not qubit by qubit.

A Clifford circuit turns such a group into products of Z on a few qubits. That takes two-qubit
gates, and a reference state's verification is lost, so it serves runs without noise.
"""

import dataclasses
import functools
from collections.abc import Sequence

import cirq

from cirqcool import gates
from cirqcool.compiler import constants, ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.designs import Design
from cirqcool.compiler.formula import flips
from cirqcool.compiler.pieces import Builder
from cirqcool.compiler.placement import Layout
from cirqcool.compiler.strings import Readout
from cirqcool.family import Piece
from cirqcool.gates import Gate
from cirqcool.problems.masks import reduced_basis, sign, to_masks
from cirqcool.problems.problem import PauliString


def can_read_jointly(design: Design) -> bool:
    """Whether all qubits are coupled and, beside a reference, all states are basis states."""
    basis_states = all(isinstance(state, tuple) for state in design.problem.states)
    return design.layout.coupling.complete and (design.reference is None or basis_states)


@functools.lru_cache(maxsize=8)
def commuting_groups(strings: tuple[PauliString, ...]) -> list[list[PauliString]]:
    """Groups of strings that commute, and are products of at most four of their members.

    Strings that flip the same qubits, such as the two of a fermion's hop, are tried in turn.
    """
    width = 1 + max((q for string in strings for q, _ in string), default=0)
    masks = {string: next(iter(to_masks({string: 1}))) for string in strings}

    def fits(string: PauliString, group: list[PauliString]) -> bool:
        x, z = masks[string]
        members = [masks[member] for member in group]
        if any(sign(x & other_z) != sign(z & other_x) for other_x, other_z in members):
            return False
        vectors = [own_x << width | own_z for own_x, own_z in [*members, (x, z)]]
        return len(reduced_basis(vectors)) <= constants.READ_QUBITS

    groups: list[list[PauliString]] = []
    for string in sorted(strings, key=lambda string: (flips(string), string)):
        home = next((group for group in groups if fits(string, group)), None)
        if home is None:
            groups.append([string])
        else:
            home.append(string)
    return groups


def joint_read_out(group: Sequence[PauliString]) -> Readout:
    """How to measure a group of `commuting_groups`, on qubits that are all coupled.

    Each string in turn becomes Z on a new qubit, times Z on qubits that are read already. It has
    no other letter on those, as it commutes with the strings before it.
    """
    images: list[cirq.PauliString] = [
        cirq.PauliString({cirq.LineQubit(q): letter for q, letter in s}) for s in group
    ]
    read: list[cirq.Qid] = []
    operations: list[cirq.Operation] = []
    for place in range(len(group)):
        left = {q: letter for q, letter in sorted(images[place].items()) if q not in read}
        if left:
            root, gathering = _gathered(left)
            images = [image.after(gathering) for image in images]
            read.append(root)
            operations += gathering

    def number(qubit: cirq.Qid) -> int:
        assert isinstance(qubit, cirq.LineQubit)
        return qubit.x

    rotation = [Gate(tuple(map(number, op.qubits)), cirq.unitary(op)) for op in operations]
    parities, signs = {}, {}
    for string, image in zip(group, images, strict=True):
        parities[string] = sum(1 << read[::-1].index(q) for q in image.qubits)
        signs[string] = round(complex(image.coefficient).real)
    return Readout(rotation, tuple(map(number, read)), parities, signs)


def _gathered(letters: dict[cirq.Qid, cirq.Pauli]) -> tuple[cirq.Qid, list[cirq.Operation]]:
    """A qubit, and gates that turn a string into ±Z on it.

    Only the last gate takes a basis state to more than one, which keeps a sector small.
    """
    flipped = [q for q, letter in letters.items() if letter != cirq.Z]
    if not flipped:
        root, *others = letters
        return root, [cirq.CNOT(q, root) for q in others]
    root, *others = flipped
    operations = [cirq.CNOT(root, q) for q in others]
    image = cirq.PauliString(letters).after(operations)
    operations += [cirq.CZ(root, q) for q in sorted(image.qubits) if q != root]
    operations.append(cirq.H(root) if image[root] == cirq.X else cirq.X(root) ** 0.5)
    return root, operations


def second_preparation(builder: Builder) -> Piece:
    """Turn the reference into the bra, where the control is 0, between two evolutions.

    Until then only the ket has evolved. From then on the two branches evolve alike, as they do
    under full control, and strings can be read beside the control.
    """
    reference, state = builder.design.reference, builder.design.problem.states[builder.bra]
    assert reference is not None
    assert isinstance(state, tuple)
    string = tuple((q, "X") for q, bit in enumerate(state) if bit != reference.bits[q])
    inverted = Gate((builder.control,), gates.X)
    applied = ladders.controlled_pauli(builder.control, string, builder.coupling)
    leaving, entering = builder.turnaround
    return Piece.join([leaving, builder.lower([inverted, *applied, inverted]), entering])


@functools.lru_cache(maxsize=4)
def with_room_for_ancilla(design: Design) -> Design:
    """A design for qubits that are all coupled, with one beyond the system's."""
    size = design.problem.n_qubits + 1
    if len(design.layout.qubits) >= size:
        return design
    layout = Layout(tuple(cirq.LineQubit.range(size)), Coupling(size))
    return dataclasses.replace(design, layout=layout)
