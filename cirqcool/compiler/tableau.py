"""Pauli strings under two-qubit Clifford moves, the ground on which Pauli networks are sought."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirqcool import gates
from cirqcool.compiler.coupling import Coupling
from cirqcool.gates import Gate
from cirqcool.problems.problem import PauliString

#: A letter's code is its place here.
_LETTERS = "IXYZ"


class Move(NamedTuple):
    """One of the nine gates "if P on a is −1, apply Q on b". Each costs one CZ."""

    a: int
    b: int
    kind: int

    @property
    def gate(self) -> Gate:
        return Gate((self.a, self.b), _MATRICES[self.kind])


def pair_code(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The code of two letters, by which the tables of moves are indexed."""
    return len(_LETTERS) * first + second


def weight(letters: np.ndarray) -> np.ndarray:
    """1 for each letter, and 0 for the identity."""
    return np.sign(letters)


def _move_tables() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each move's matrix, and the image and the sign that it gives each pair of letters."""
    pairs = np.array([gates.pauli_matrix(p) for p in itertools.product(_LETTERS, repeat=2)])
    minus = [(gates.I2 - gates.PAULI[letter]) / 2 for letter in "XYZ"]
    matrices = np.array([np.eye(4) - 2 * np.kron(p, q) for p in minus for q in minus])
    overlap = np.einsum("mab,pbc,mcd,qda->mpq", matrices, pairs, matrices, pairs, optimize=True)
    return matrices, abs(overlap).argmax(axis=2), np.sign(overlap.real.sum(axis=2))


_MATRICES, _IMAGES, _SIGNS = _move_tables()
#: The weight of each move's image of each pair of letters, on the first and on the second qubit.
FIRST_WEIGHT, SECOND_WEIGHT = map(weight, np.divmod(_IMAGES, len(_LETTERS)))
#: The same as one number, which is one of those below unless both letters are the identity.
SUPPORTS = 2 * FIRST_WEIGHT + SECOND_WEIGHT
ON_SECOND, ON_FIRST, ON_BOTH = 1, 2, 3


class Tableau:
    """Signed Pauli strings, as rows of letter codes, under conjugation by moves."""

    def __init__(self, letters: np.ndarray) -> None:
        self.letters = letters
        self.signs = np.ones(len(letters))

    @staticmethod
    def of(strings: Sequence[PauliString], size: int) -> "Tableau":
        letters = np.zeros((len(strings), size), dtype=np.int64)
        for row, string in enumerate(strings):
            for q, letter in string:
                letters[row, q] = _LETTERS.index(letter)
        return Tableau(letters)

    def apply(self, move: Move) -> None:
        pair = pair_code(self.letters[:, move.a], self.letters[:, move.b])
        self.signs *= _SIGNS[move.kind, pair]
        self.letters[:, move.a], self.letters[:, move.b] = np.divmod(_IMAGES[move.kind, pair], 4)

    def matrix(self, row: int, qubit: int) -> np.ndarray:
        """A row's letter on one qubit, with the row's sign."""
        return self.signs[row] * gates.PAULI[_LETTERS[self.letters[row, qubit]]]

    def masks(self, rows: Sequence[int] | np.ndarray) -> list[int]:
        """For each row, the qubits on which it has a letter, with bit q for qubit q."""
        packed = np.packbits(self.letters[rows] > 0, axis=1, bitorder="little")
        return [int.from_bytes(row, "little") for row in packed]

    def costs(self, rows: np.ndarray, coupling: Coupling) -> np.ndarray:
        """For each row, the moves that would bring it onto one qubit."""
        if coupling.complete:
            return np.count_nonzero(self.letters[rows], axis=1) - 1
        return np.array([coupling.cost(mask) for mask in self.masks(rows)])

    def costs_after(self, rows: np.ndarray, edges: np.ndarray, coupling: Coupling) -> np.ndarray:
        """Each row's cost after each move on each edge: an array (kinds, rows, edges)."""
        a, b = self.letters[rows][:, edges[:, 0]], self.letters[rows][:, edges[:, 1]]
        pairs = pair_code(a, b)
        if coupling.complete:
            others = self.costs(rows, coupling)[:, None] - weight(a) - weight(b)
            return others + FIRST_WEIGHT[:, pairs] + SECOND_WEIGHT[:, pairs]
        patterns = [(1 << v, 1 << u, 1 << u | 1 << v) for u, v in edges.tolist()]
        table = [
            [
                [coupling.cost(mask & ~both | bits) for bits in (second, first, both)]
                if mask & both
                else [coupling.cost(mask)] * 3
                for second, first, both in patterns
            ]
            for mask in self.masks(rows)
        ]
        row, edge = np.indices(a.shape)
        return np.array(table)[row, edge, SUPPORTS[:, pairs] - ON_SECOND]

    def clearing_kinds(self, row: int, parent: int, child: int) -> np.ndarray:
        """The kinds of move on (parent, child) that take a row's letter off the child. If the
        parent has no letter yet, those that give it one, after which the child can be cleared."""
        pair = pair_code(self.letters[row, parent], self.letters[row, child])
        wanted = ON_FIRST if self.letters[row, parent] else ON_BOTH
        return np.flatnonzero(SUPPORTS[:, pair] == wanted)
