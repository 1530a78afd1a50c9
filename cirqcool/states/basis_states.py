"""Basis states of low energy, from which the searches start."""

from collections import defaultdict

import numpy as np

from cirqcool.problems.masks import by_flips, pack, sign, unpack
from cirqcool.problems.operator import CANCELLATION
from cirqcool.problems.problem import Bits, Paulis
from cirqcool.states.constants import BEAM_WIDTH


def local_scale(paulis: Paulis) -> float:
    """The largest sum of |coefficients| on one qubit, or 1 if H is a constant."""
    sums: dict[int, float] = defaultdict(float)
    for string, value in paulis.items():
        for qubit, _ in string:
            sums[qubit] += abs(value)
    return max(sums.values(), default=1.0)


def lowest_bits(paulis: Paulis, n_qubits: int, axis: str = "Z") -> list[tuple[float, Bits]]:
    """Low states with every qubit along an axis (bit 0) or against it (bit 1), the lowest first.

    Only terms with no other letter have a mean in such a state. A beam search sets one qubit after
    another, and keeps the partial strings whose finished terms are lowest.

    Returns:
        Pairs of an energy, without the constant of H, and bits.
    """
    ending: dict[int, list[tuple[list[int], float]]] = defaultdict(list)
    for string, value in paulis.items():
        if string and all(letter == axis for _, letter in string):
            ending[string[-1][0]].append(([qubit for qubit, _ in string], value))
    spins, energies = np.ones((1, n_qubits), np.int8), np.zeros(1)
    for qubit in range(n_qubits):
        spins, energies = np.repeat(spins, 2, axis=0), np.repeat(energies, 2)
        spins[1::2, qubit] = -1
        for qubits, value in ending[qubit]:
            energies += value * spins[:, qubits].prod(axis=1)
        kept = np.argsort(energies, kind="stable")[:BEAM_WIDTH]
        spins, energies = spins[kept], energies[kept]
    strings = map(tuple, np.where(spins < 0, 1, 0).tolist())
    return list(zip(energies.tolist(), strings, strict=True))


class Landscape:
    """The energies ⟨b|H|b⟩ of basis states, and the moves that H makes between them."""

    def __init__(self, paulis: Paulis) -> None:
        self._by_flips = by_flips(paulis)
        self._diagonal = self._by_flips.pop(0, {})

    @property
    def is_classical(self) -> bool:
        """Whether every basis state is an eigenstate."""
        return not self._by_flips

    def energy(self, bits: Bits) -> float:
        return _element(self._diagonal, pack(bits)).real

    def descend(self, bits: Bits) -> Bits:
        """Follow elements of H to ever lower basis states, in one pass for each qubit at most.

        The result is in the same sector, under every conserved quantity, known or not.
        """
        packed = pack(bits)
        for _ in bits:
            start = packed
            for flips, terms in self._by_flips.items():
                if self._leads_down(packed, flips, terms):
                    packed ^= flips
            if packed == start:
                break
        return unpack(packed, len(bits))

    def neighbours(self, bits: Bits) -> list[Bits]:
        """The basis states that one element of H leads to."""
        packed = pack(bits)
        return [
            unpack(packed ^ flips, len(bits))
            for flips, terms in self._by_flips.items()
            if _connects(terms, packed)
        ]

    def _leads_down(self, packed: int, flips: int, terms: dict[int, complex]) -> bool:
        if not _connects(terms, packed):
            return False
        reversed_terms = {z: c for z, c in self._diagonal.items() if (z & flips).bit_count() % 2}
        rounding = CANCELLATION * sum(map(abs, reversed_terms.values()))
        return _element(reversed_terms, packed).real > rounding


def _connects(terms: dict[int, complex], packed: int) -> bool:
    """Whether the terms of one pattern of flips do not cancel on a basis state."""
    return abs(_element(terms, packed)) > CANCELLATION * sum(map(abs, terms.values()))


def _element(terms: dict[int, complex], packed: int) -> complex:
    """⟨b + x|X^x·Σ c·Z^z|b⟩."""
    return sum(value * sign(z & packed) for z, value in terms.items())
