"""Which entries of the matrix G_ab(t) = ⟨φ_a|U(t)|φ_b⟩ differ, and the blocks that it falls into.

A symmetry of H that exchanges the states acts on them as a unitary matrix M, and G commutes with
M. The overlaps u_a = ⟨φ_a|n⟩ of an eigenstate can so be chosen as an eigenvector of M, within one
sector. A *block* is a joint eigenspace of the sectors and of all such M that commute.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

#: For each state, the place of its image, and the real and imaginary part of that image's phase.
Exchange = Sequence[Sequence[float]]

_ROUNDING = 1e-5  # eigenvalues of M are roots of unity, far further apart than this


class Entry(NamedTuple):
    """The amplitudes ⟨φ_bra|…|φ_ket⟩."""

    bra: int
    ket: int


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The initial states, as far as the estimator may know them.

    Attributes:
        sectors: a label for each state. H never connects states of different labels.
        exchanges: symmetries of H that exchange the states.
    """

    sectors: Sequence[int] = (0,)
    exchanges: Sequence[Exchange] = ()

    def __len__(self) -> int:
        return len(self.sectors)

    @functools.cached_property
    def symmetries(self) -> list[np.ndarray]:
        """The matrices M that keep each sector, and commute with those before them."""
        chosen = [np.diag(self.sectors)]
        for exchange in self.exchanges:
            matrix = np.zeros((len(self), len(self)), dtype=complex)
            for state, (image, real, imaginary) in enumerate(exchange):
                matrix[int(image), state] = complex(real, imaginary)
            if all(np.allclose(matrix @ m, m @ matrix, atol=_ROUNDING) for m in chosen):
                chosen.append(matrix)
        return chosen[1:]

    @functools.cached_property
    def blocks(self) -> list[np.ndarray]:
        """An orthonormal basis of each block, as columns."""
        labels, identity = np.array(self.sectors), np.eye(len(self), dtype=complex)
        blocks = [identity[:, labels == label] for label in dict.fromkeys(self.sectors)]
        for matrix in self.symmetries:
            blocks = [part for block in blocks for part in _eigenspaces(matrix, block)]
        return blocks

    @functools.cached_property
    def classes(self) -> dict[Entry, set[Entry]]:
        """The entries to measure, each with all that it stands for: its images, and their
        transposes, as G_ba(t) = G_ab(−t)*. Entries that no block reaches are zero."""
        supports = np.array([np.linalg.norm(block, axis=1) > _ROUNDING for block in self.blocks])
        permutations = [abs(matrix).argmax(axis=0).tolist() for matrix in self.symmetries]
        classes: dict[Entry, set[Entry]] = {}
        for bra, ket in itertools.combinations_with_replacement(range(len(self)), 2):
            entry = Entry(bra, ket)
            known = any(entry in members for members in classes.values())
            if not known and (supports[:, bra] & supports[:, ket]).any():
                classes[entry] = _orbit(entry, permutations)
        return classes

    @property
    def connected(self) -> list[Entry]:
        """All entries within a sector, which is what an observable needs."""
        pairs = itertools.product(range(len(self)), repeat=2)
        return [Entry(a, b) for a, b in pairs if self.sectors[a] == self.sectors[b]]

    def block_of(self, direction: np.ndarray) -> int:
        """The block that holds most of a vector of overlaps."""
        return int(np.argmax([np.linalg.norm(direction.conj() @ block) for block in self.blocks]))

    def sector_size(self, state: int) -> int:
        """How many states are in the sector of this one."""
        return list(self.sectors).count(self.sectors[state])


def _eigenspaces(matrix: np.ndarray, block: np.ndarray) -> list[np.ndarray]:
    """The parts of a block on which a unitary matrix is constant."""
    triangle, vectors = linalg.schur(block.conj().T @ matrix @ block, output="complex")
    values = np.diag(triangle)
    first_equal = (abs(values[:, None] - values) < _ROUNDING).argmax(axis=0)
    return [block @ vectors[:, first_equal == first] for first in np.unique(first_equal)]


def _orbit(entry: Entry, permutations: list[list[int]]) -> set[Entry]:
    found = [entry]
    for bra, ket in found:
        images = [Entry(ket, bra), *(Entry(moved[bra], moved[ket]) for moved in permutations)]
        found += [image for image in dict.fromkeys(images) if image not in found]
    return set(found)
