"""Any change of orbitals as Givens rotations between neighbours on a line.

The unitary u of one particle defines one of many, by c†_q → Σ u[p, q]·c†_p. Where the line is in
Jordan-Wigner order, a rotation of two neighbouring modes is a gate on their two qubits, which takes
two CZ. The rotations stand like the bricks of a wall, so n modes take at most n rounds (Clements
and others, arXiv:1603.08788).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from cirqcool.gates import ROUNDING, Gate


class _Rotation(NamedTuple):
    """A 2×2 matrix of determinant 1, on the modes at `place` and `place` + 1."""

    place: int
    matrix: np.ndarray


def givens_network(unitary: np.ndarray, line: Sequence[int]) -> list[Gate]:
    """The gates of a change of orbitals. They leave the vacuum as it is, with no phase.

    Rotations from the right and from the left take turns to clear the diagonals of u below the
    main one, from the corner inwards. That leaves L·u·R = D, a diagonal of phases, so that
    u = L†·D·R†. A matrix with blocks of low rank has entries that clear themselves.

    Args:
        unitary: the matrix u.
        line: the qubit of each of its modes.
    """
    size = len(unitary)
    rest = unitary.astype(complex)
    first: list[_Rotation] = []
    last: list[_Rotation] = []
    for length in range(1, size):
        entries = [(size - length + column, column) for column in range(length)]
        from_right = length % 2 == 1
        for row, column in reversed(entries) if from_right else entries:
            if abs(rest[row, column]) < ROUNDING:
                continue
            if from_right:
                pair = slice(column, column + 2)
                cleared, kept = rest[row, pair]
                turn = _special_unitary(kept, -cleared)
                rest[:, pair] = rest[:, pair] @ turn
                first.append(_Rotation(column, turn.conj().T))
            else:
                pair = slice(row - 1, row + 1)
                turn = _special_unitary(*rest[pair, column])
                rest[pair] = turn.conj().T @ rest[pair]
                last.insert(0, _Rotation(row - 1, turn))

    def gate(rotation: _Rotation) -> Gate:
        # A gate lists |01⟩ before |10⟩, which is the second mode before the first.
        matrix = scipy.linalg.block_diag(1, rotation.matrix[::-1, ::-1], 1)
        return Gate((line[rotation.place], line[rotation.place + 1]), matrix)

    phases = [Gate((q,), np.diag([1, d])) for q, d in zip(line, rest.diagonal(), strict=True)]
    return [*map(gate, first), *phases, *map(gate, last)]


def _special_unitary(top: complex, bottom: complex) -> np.ndarray:
    """The 2×2 unitary of determinant 1 whose first column is along (top, bottom)."""
    matrix = np.array([[top, -np.conj(bottom)], [bottom, np.conj(top)]])
    return matrix / np.hypot(abs(top), abs(bottom))
