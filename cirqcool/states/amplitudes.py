"""Preparations of states that are given by their amplitudes.

Both constructions work backwards: they find gates that take the state to a single basis state,
and the preparation is the inverse of those.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import scipy.linalg

from cirqcool import gates
from cirqcool.errors import InputError
from cirqcool.gates import Gate
from cirqcool.problems.masks import pack, set_bits, unpack
from cirqcool.problems.preparations import ZERO_AMPLITUDE, Preparation, applied
from cirqcool.problems.problem import Bits
from cirqcool.states import constants
from cirqcool.states.merging import cheapest_merge


def from_amplitudes(amplitudes: Mapping[Bits, complex]) -> Preparation:
    """A preparation of Σ amplitudes[b]·|b⟩, normalised, up to a global phase.

    Raises:
        InputError: if there are too many amplitudes on too many qubits.
    """
    n = len(next(iter(amplitudes)))
    norm = math.hypot(*map(abs, amplitudes.values()))
    state = {
        pack(bits): complex(value / norm)
        for bits, value in amplitudes.items()
        if abs(value) > ZERO_AMPLITUDE * norm
    }
    # Only merging keeps the vacuum, which spares a control. That counts for more than its gates.
    sparse = len(state) / 2**n < constants.SPARSE_SHARE
    if len(state) <= constants.MOST_MERGED and (0 not in state or sparse):
        return _by_merging(state, n)
    if n > constants.MOST_DENSE_QUBITS:
        raise InputError(
            f"A state on more than {constants.MOST_DENSE_QUBITS} qubits may have at most "
            f"{constants.MOST_MERGED} amplitudes that are not zero, and this one has "
            f"{len(state):,}. Keep the largest: the state need only overlap the level."
        )
    return _qubit_by_qubit(state, n)


def _by_merging(state: dict[int, complex], n: int) -> Preparation:
    """Merge two basis states at a time, after Gleinig and Hoefler (DAC 2021).

    CNOTs make the two differ in a single qubit. A rotation of that qubit then joins them, under
    controls that spare all the others. It also spares the vacuum, if the state has none of it,
    so that the whole circuit keeps the vacuum and needs no control in a Hadamard test.
    """
    spare_vacuum = 0 not in state
    undoing: list[Gate] = []

    def apply(sequence: Sequence[Gate]) -> None:
        nonlocal state
        for gate in sequence:
            state = applied(gate, state)
        undoing.extend(sequence)

    while len(state) > 1:
        rows = np.array([unpack(mask, n) for mask in state], bool)
        merge = cheapest_merge(rows, spare_vacuum=spare_vacuum)
        first, target = list(state)[merge.first], merge.target
        for control, flipped in merge.cnots:
            apply([Gate((control, flipped), gates.CNOT)])
            first ^= (first >> control & 1) << flipped
        low, high = first & ~(1 << target), first | 1 << target
        apply([Gate((target,), np.diag([1, _phase(state[low] / state[high])]))])
        angle = np.arctan2(abs(state[low]), abs(state[high]))
        apply(_controlled_turn(target, {q: low >> q & 1 for q in merge.controls}, angle))
    (last,) = state
    return Preparation(unpack(last, n), tuple(gates.fuse(gates.inverse(undoing), cancel=True)))


def _phase(value: complex) -> complex:
    return value / abs(value)


def _controlled_turn(target: int, controls: dict[int, int], angle: float) -> list[Gate]:
    """Take sin(angle)·|0⟩ + cos(angle)·|1⟩ to |1⟩, where the controls have the given bits."""
    if len(controls) == 1:  # a controlled reflection takes one CZ, where a rotation takes two
        ((control, bit),) = controls.items()
        reflection = np.sin(angle) * gates.X - np.cos(angle) * gates.Z
        blocks = (gates.I2, reflection) if bit else (reflection, gates.I2)
        return [Gate((control, target), scipy.linalg.block_diag(*blocks))]
    angles = np.zeros(2 ** len(controls))
    angles[pack(list(controls.values()))] = angle
    return _multiplexed(gates.Y, target, list(controls), angles)


def _qubit_by_qubit(state: dict[int, complex], n: int) -> Preparation:
    """Turn the last qubit to 0 for each value of those before it, and so on to the first.

    This is the construction of Möttönen and others (quant-ph/0407010).
    """
    vector = np.zeros(2**n, complex)
    vector[list(state)] = list(state.values())
    undoing = []
    for target in reversed(range(n)):
        low, high = vector.reshape(2, -1)
        # An angle of π between the two counts as none, and goes into the sign of the turn.
        twist = (np.angle(high * low.conj()) + np.pi / 2) % np.pi - np.pi / 2
        low, high = low * np.exp(0.5j * twist), high * np.exp(-0.5j * twist)
        leading = np.where(abs(low) > ZERO_AMPLITUDE, low, high)
        phases = np.exp(1j * np.angle(leading))
        turn = np.arctan2((high / phases).real, (low / phases).real)
        undoing += _multiplexed(gates.Z, target, list(range(target)), -twist / 2)
        undoing += _multiplexed(gates.Y, target, list(range(target)), -turn)
        vector = np.hypot(abs(low), abs(high)) * phases
    return Preparation((0,) * n, tuple(gates.fuse(gates.inverse(undoing), cancel=True)))


def _multiplexed(
    pauli: np.ndarray, target: int, controls: list[int], angles: np.ndarray
) -> list[Gate]:
    """exp(−i·angles[k]·P) on the target, for P = Y or Z, where the controls spell the number k.

    The first control is the lowest bit of k. A CNOT from a control reverses later rotations where
    that control is 1. So the rotations are the Walsh transform of the angles, one for each subset
    of the controls, and in the order of a Gray code one CNOT leads from each subset to the next.
    """
    walsh = angles.reshape([2] * len(controls))
    for axis in range(len(controls)):
        zero, one = np.moveaxis(walsh, axis, 0)
        walsh = np.stack([zero + one, zero - one], axis) / 2
    turns = walsh.ravel()
    sequence, subset = [], 0
    for following in (index ^ index >> 1 for index in range(len(turns))):
        if abs(turn := turns[following]) > ZERO_AMPLITUDE / len(turns):
            sequence += _cnots(subset ^ following, controls, target)
            sequence.append(Gate((target,), np.cos(turn) * gates.I2 - 1j * np.sin(turn) * pauli))
            subset = following
    return sequence + _cnots(subset, controls, target)


def _cnots(subset: int, controls: list[int], target: int) -> list[Gate]:
    return [Gate((controls[place], target), gates.CNOT) for place in set_bits(subset)]
