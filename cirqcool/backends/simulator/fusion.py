"""A family's pieces as a few fused matrices each, with their noise and their average twirl."""

import functools
from typing import NamedTuple

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import PULSE, Layer, Noise
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate

_PAULI_TWIRLS = channels.of_unitary(np.array(list(gates.PAULI.values())))


class CycleNoise(NamedTuple):
    """The transfer matrices by site, after a one-qubit moment and after the next two-qubit one."""

    early: dict[tuple[int, ...], np.ndarray]
    late: dict[tuple[int, ...], np.ndarray]


def unitaries(family: Family, piece: Piece) -> list[Gate]:
    """A piece without noise."""
    native = cirq.unitary(family.gate)
    sequence = []
    for singles, pairs in zip(piece.singles, (*piece.pairs, ()), strict=True):
        sequence += [Gate((q,), matrix) for q, matrix in enumerate(singles)]
        sequence += [Gate(pair, native) for pair in pairs]
    return gates.fuse(sequence)


def transfer_matrices(family: Family, piece: Piece, noise: Noise) -> list[Gate]:
    """A piece with its noise. The last layer gets none here: it is part of the next moment.

    Different twirls are independent, so the mean over all instances is the product of each
    twirl's mean. The noise of the one-qubit moment before the gates falls inside the twirl.
    """
    native = channels.of_unitary(cirq.unitary(family.gate))
    singles = channels.of_unitary(piece.singles)
    cycles = cycle_noise(family, piece, noise)

    @functools.cache
    def twirls_on(site: tuple[int, ...]) -> np.ndarray:
        if len(site) == 1:
            return np.array([_PAULI_TWIRLS, _PAULI_TWIRLS])
        sides = channels.of_unitary(family.twirls_on((site[0], site[1])))
        return np.array([[gates.kron(*pair) for pair in side] for side in sides])

    def pulses(cycle: int, site: tuple[int, ...]) -> np.ndarray:
        return functools.reduce(gates.kron, singles[cycle, list(site)])

    def noisy_gate(cycle: int, site: tuple[int, ...]) -> np.ndarray:
        early, late = cycles[cycle]
        if len(site) == 1:
            return late[site] @ early[site]
        return late[site] @ native @ gates.kron(early[site[:1]], early[site[1:]])

    sequence = []
    for first in range(0, len(cycles), family.twirl_span):
        for site in cycles[first].late:
            enclosed = noisy_gate(first, site)
            for cycle in range(first + 1, first + family.twirl_span):
                enclosed = noisy_gate(cycle, site) @ pulses(cycle, site) @ enclosed
            if family.twirls:
                before, after = twirls_on(site)
                enclosed = (after @ enclosed @ before).mean(axis=0)
            sequence.append(Gate(site, enclosed @ pulses(first, site)))
    return gates.fuse(sequence + [Gate((q,), last) for q, last in enumerate(singles[-1])])


def cycle_noise(family: Family, piece: Piece, noise: Noise) -> list[CycleNoise]:
    """The noise of each cycle of a piece. A twirl puts a pulse on every qubit."""
    cycles = []
    for pulsed, pairs in zip(piece.pulsed, piece.pairs, strict=True):
        sites = tuple((q,) for q, on in enumerate(pulsed) if on or family.twirls)
        early, late = Layer(family.qubits, PULSE, sites), Layer(family.qubits, family.gate, pairs)
        after = functools.partial(noise.after, ancilla=family.ancilla)
        cycles.append(CycleNoise(after(early), after(late)))
    return cycles


def survival(family: Family, piece: Piece, noise: Noise) -> float:
    """The probability that a piece runs with no error."""
    if not noise.sources:
        return 1.0
    moments = (moment for cycle in cycle_noise(family, piece, noise) for moment in cycle)
    errors = [error for moment in moments for error in moment.values()]
    return float(np.prod([channels.fidelity(error) for error in errors]))
