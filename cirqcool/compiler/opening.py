"""The gates that open a Hadamard test: one state where the control is 0, another where it is 1.

The two states keep their relative phase exactly, as ⟨φ_a|U|φ_b⟩ depends on it for a ≠ b.
"""

from collections import defaultdict

import numpy as np

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.gates import Gate
from cirqcool.problems.preparations import Preparation, gates_of
from cirqcool.problems.problem import State


def stand_in(state: State, reference: tuple[int, ...]) -> int | None:
    """A system qubit that tells a state from the reference, and so can be the control."""
    preparation = Preparation.of(state, len(reference))
    if preparation.bits == reference or preparation.eigenvalue(reference) is None:
        return None
    differing = _differing(preparation.bits, reference)
    return differing[len(differing) // 2]


def opening(on_zero: State, on_one: State, control: int, coupling: Coupling) -> list[Gate]:
    """Gates that take |0⟩|0…0⟩ to |0⟩|on_zero⟩ and |1⟩|0…0⟩ to |1⟩|on_one⟩, the control first.

    With the preparations A and B of the two states, this is A†·B under control, and then A. A
    control that is a system qubit must be one in which the two states differ.

    If `on_zero` is a basis state, and B starts with flips and goes on with gates that keep that
    basis state, only the flips need the control.
    """
    first = gates_of(on_zero)
    if on_zero is on_one:
        return ladders.routed(first, coupling)
    if isinstance(on_zero, tuple):
        preparation = Preparation.of(on_one, len(on_zero))
        if (phase := preparation.eigenvalue(on_zero)) is not None:
            targets = [q for q in _differing(on_zero, preparation.bits) if q != control]
            bits = ladders.fan_out(control, targets, coupling) + first
            if not preparation.gates:
                return bits
            in_advance = Gate((control,), np.diag([phase.conjugate(), 1]))
            return [in_advance, *bits, *ladders.routed(preparation.gates, coupling)]
    second = gates_of(on_one)
    sequence = _side_by_side(first, second, control)
    if sequence is None:
        sequence = ladders.controlled_preparation(second + gates.inverse(first), control) + first
    return ladders.routed(sequence, coupling)


def _differing(first: tuple[int, ...], second: tuple[int, ...]) -> list[int]:
    return [q for q, (a, b) in enumerate(zip(first, second, strict=True)) if a != b]


def _side_by_side(first: list[Gate], second: list[Gate], control: int) -> list[Gate] | None:
    """Two preparations with the same two-qubit gates, such as a state and its spin flip, need the
    control only on the one-qubit gates in which they differ. None if they are not of that kind."""
    (pairs, layers), (other_pairs, other_layers) = _skeleton(first), _skeleton(second)
    if not pairs or len(pairs) != len(other_pairs) or not all(map(_same, pairs, other_pairs)):
        return None
    sequence = []
    for index, (layer, other) in enumerate(zip(layers, other_layers, strict=True)):
        for q in sorted(layer.keys() | other.keys()):
            plain = layer.get(q, gates.I2)
            change = other.get(q, gates.I2) @ plain.conj().T
            sequence += [Gate((q,), plain), ladders.controlled(Gate((q,), change), control)]
        sequence += pairs[index : index + 1]
    return sequence


def _skeleton(sequence: list[Gate]) -> tuple[list[Gate], list[dict[int, np.ndarray]]]:
    """The two-qubit gates, and the one-qubit gates just before each of them and after the last."""
    waiting: dict[int, np.ndarray] = defaultdict(lambda: gates.I2)
    pairs, layers = [], []
    for gate in sequence:
        if len(gate.qubits) == 1:
            waiting[gate.qubits[0]] = gate.matrix @ waiting[gate.qubits[0]]
        else:
            pairs.append(gate)
            layers.append({q: waiting.pop(q) for q in gate.qubits if q in waiting})
    return pairs, [*layers, dict(waiting)]


def _same(first: Gate, second: Gate) -> bool:
    return first.qubits == second.qubits and np.array_equal(first.matrix, second.matrix)
