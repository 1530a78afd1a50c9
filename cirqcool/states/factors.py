"""States that are products over qubits or over pairs: product states and dimers."""

from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from cirqcool import gates
from cirqcool.errors import InputError
from cirqcool.gates import Gate
from cirqcool.problems.preparations import ZERO_AMPLITUDE, Preparation
from cirqcool.problems.problem import Bits, Paulis
from cirqcool.states.constants import STRENGTH_STEPS

Pair = tuple[int, int]


@dataclass(frozen=True)
class Factors:
    """The state Π_k (a_k + b_k·F_k)|base⟩, where each F_k flips one or two qubits of its own.

    `basis_states` lists the base and then each F_k|base⟩, and `amplitudes` each (a_k, b_k).
    In this form, tapering the state is tapering a few basis states.
    """

    basis_states: tuple[Bits, ...]
    amplitudes: tuple[tuple[complex, complex], ...]

    def preparation(self) -> Preparation:
        base, *flipped = self.basis_states
        sequence = []
        for bits, (stays, flips) in zip(flipped, self.amplitudes, strict=True):
            qubits = tuple(q for q, bit in enumerate(bits) if bit != base[q])
            sequence.append(turn_towards(qubits, base, stays, flips))
        return Preparation(base, tuple(sequence))


def turn_towards(qubits: tuple[int, ...], base: Bits, stays: complex, flips: complex) -> Gate:
    """The rotation that takes the base to stays·|base⟩ + flips·|base with these qubits flipped⟩.

    Between 01 and 10 it is a Givens rotation, which conserves particle number and takes two CZs.
    """
    size = 2 ** len(qubits)
    start = int("".join(str(base[q]) for q in qubits), 2)
    places = [start, size - 1 - start]
    matrix = np.eye(size, dtype=complex)
    matrix[np.ix_(places, places)] = [[stays, -np.conj(flips)], [flips, np.conj(stays)]]
    return Gate(qubits, matrix)


def product_state(directions: Sequence[tuple[float, float]]) -> Factors:
    """Each qubit in cos(θ/2)·|0⟩ + e^{iφ}·sin(θ/2)·|1⟩, from its angles (θ, φ)."""
    spinors = [(np.cos(t / 2), np.exp(1j * phi) * np.sin(t / 2)) for t, phi in directions]
    base = tuple(1 if abs(zero) < ZERO_AMPLITUDE else 0 for zero, _ in spinors)
    turned = [q for q, spinor in enumerate(spinors) if min(map(abs, spinor)) > ZERO_AMPLITUDE]
    flipped = [_flipped(base, [qubit]) for qubit in turned]
    return Factors((base, *flipped), tuple(spinors[qubit] for qubit in turned))


def dimer_pairs(paulis: Paulis, sector: Bits | None) -> list[Pair]:
    """The disjoint bonds of H with the most exchange, XX + YY, in all.

    Where bits fix the sector, only bonds between a 0 and a 1 count.

    Raises:
        InputError: if there is no such bond.
    """
    strengths = {
        pair: abs(value)
        for pair, value in _exchange(paulis).items()
        if value and (sector is None or sector[pair[0]] != sector[pair[1]])
    }
    if not strengths:
        between = "" if sector is None else " between a 0 and a 1 of the bits"
        raise InputError(
            f'method = "dimers" pairs qubits that H couples by XX or YY, and it has no such bond'
            f'{between}. Name the pairs, as in pairs = [[0, 1], [2, 3]], or use method = "auto".'
        )
    return heaviest_matching(strengths)


def dimers(paulis: Paulis, pairs: Sequence[Pair], rest: Bits) -> Factors:
    """A singlet (|01⟩ − |10⟩)/√2 on each pair, with the other qubits as they are in `rest`.

    A pair whose exchange is negative has the lower state (|01⟩ + |10⟩)/√2 instead.
    """
    exchange, base = _exchange(paulis), list(rest)
    for first, second in pairs:
        base[first], base[second] = 0, 1
    signs = [1 if exchange.get((min(pair), max(pair)), 0) < 0 else -1 for pair in pairs]
    root_half = gates.H[0, 0]
    flipped = [_flipped(base, pair) for pair in pairs]
    return Factors((tuple(base), *flipped), tuple((root_half, sign * root_half) for sign in signs))


def heaviest_matching(weights: dict[Pair, float]) -> list[Pair]:
    """Disjoint pairs with the most weight in all. Of equal choices, near and early pairs win."""
    largest, last = max(weights.values()), max(second for _, second in weights)
    graph = nx.Graph()
    for (first, second), weight in weights.items():
        # Whole numbers, in which one step of strength outweighs the preferences of all pairs.
        ranked = round(STRENGTH_STEPS * weight / largest) * last**3 + last**2
        graph.add_edge(first, second, weight=ranked - last * (second - first - 1) - first)
    return sorted((min(pair), max(pair)) for pair in nx.max_weight_matching(graph))


def _exchange(paulis: Paulis) -> dict[Pair, float]:
    """⟨01|H|10⟩ of each bond: the coefficient of XX plus that of YY."""
    exchange: dict[Pair, float] = {}
    for string, value in paulis.items():
        if "".join(letter for _, letter in string) in ("XX", "YY"):
            (first, _), (second, _) = string
            exchange[first, second] = exchange.get((first, second), 0.0) + value
    return exchange


def _flipped(bits: Sequence[int], qubits: Sequence[int]) -> Bits:
    return tuple(1 - bit if qubit in qubits else bit for qubit, bit in enumerate(bits))
