"""The conserved quantities that a basis state has definite values of: parities and charges.

A parity is a string of Z that commutes with H. A charge is a sum Σ c_q·Z_q that does, such as the
magnetisation, or the number of electrons of one spin. Their values name a sector, and H has no
elements between two sectors.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from cirqcool.problems.masks import orthogonal_basis, pack, reduced_basis, to_masks
from cirqcool.problems.problem import Paulis

#: A commutator whose squared norm is this small, beside the largest possible, is rounding.
COMMUTATOR_TOLERANCE = 1e-13
#: Values of charges are compared to this many decimals; their coefficients have a norm of 1.
CHARGE_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Conserved:
    """Generators of the parities, as masks, and orthonormal rows c of the charges."""

    parities: tuple[int, ...]
    charges: np.ndarray

    def sector(self, bits: Sequence[int]) -> tuple[float, ...]:
        """The values of all parities and charges, equal for two states of one sector."""
        packed = pack(bits)
        parities = [(mask & packed).bit_count() % 2 for mask in self.parities]
        return (*parities, *(self.charges @ bits).round(CHARGE_DECIMALS).tolist())

    @property
    def has_number(self) -> bool:
        """Whether the number of ones is conserved, which is the charge with all c_q equal."""
        n_qubits = self.charges.shape[1]
        return bool(np.isclose(np.sum(self.charges.sum(axis=1) ** 2), n_qubits, rtol=1e-9))


def conserved_quantities(paulis: Paulis, n_qubits: int) -> Conserved:
    """The parities and charges of a Pauli sum."""
    single_qubits = [1 << qubit for qubit in range(n_qubits)]
    return Conserved(conserved_parities(paulis, n_qubits), conserved_sums(paulis, single_qubits))


def conserved_parities(paulis: Paulis, n_qubits: int) -> tuple[int, ...]:
    """Generators of the strings of Z that overlap evenly the flips of every term."""
    flips = {x for x, _ in to_masks(paulis)}
    return tuple(orthogonal_basis(reduced_basis(flips), n_qubits))


def conserved_sums(paulis: Paulis, strings: Sequence[int]) -> np.ndarray:
    """Orthonormal rows c such that Σ c_k·Z^(strings[k]) commutes with a Pauli sum H.

    A term X^x·Z^z has [X^x·Z^z, Z^s] = 2·X^x·Z^(z + s) if x overlaps s oddly, and 0 otherwise. So
    the commutator with H vanishes where c solves a linear system, with one equation for each
    string that arises.
    """
    masks = to_masks(paulis)
    clashing = {
        x: [column for column, string in enumerate(strings) if (x & string).bit_count() % 2]
        for x in {x for x, _ in masks}
    }
    equations: dict[tuple[int, int], int] = {}
    rows, columns, values = [], [], []
    for (x, z), value in masks.items():
        for column in clashing[x]:
            rows.append(equations.setdefault((x, z ^ strings[column]), len(equations)))
            columns.append(column)
            values.append(value)
    shape = len(equations), len(strings)
    system = scipy.sparse.csr_array((values, (rows, columns)), shape=shape, dtype=complex)
    squares, vectors = np.linalg.eigh((system.conj().T @ system).real.toarray())
    return vectors[:, squares <= COMMUTATOR_TOLERANCE * squares.max(initial=0)].T
