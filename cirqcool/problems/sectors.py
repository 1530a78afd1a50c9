"""The conserved quantities that a basis state has definite values of: parities and charges.

A parity is a string of Z that commutes with H. A charge is a sum Σ c_q·Z_q that does, such as the
magnetisation, or the number of electrons of one spin. Their values name a sector, and H has no
elements between two sectors.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from cirqcool.problems.masks import orthogonal_basis, pack, reduced_basis, set_bits, to_masks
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
    """The parities and charges of a Pauli sum.

    A term X^x·Z^z has [X^x·Z^z, Z_q] = 2·X^x·Z^z·Z_q if it flips qubit q, and 0 otherwise. So
    [H, Σ c_q·Z_q] = 0 is a linear system for c, with one equation for each string that arises.
    """
    masks = to_masks(paulis)
    parities = orthogonal_basis(reduced_basis({x for x, _ in masks}), n_qubits)
    equations: dict[tuple[int, int], int] = {}
    rows, columns, values = [], [], []
    for (x, z), value in masks.items():
        for qubit in set_bits(x):
            rows.append(equations.setdefault((x, z ^ 1 << qubit), len(equations)))
            columns.append(qubit)
            values.append(value)
    shape = len(equations), n_qubits
    system = scipy.sparse.csr_array((values, (rows, columns)), shape=shape, dtype=complex)
    squares, vectors = np.linalg.eigh((system.conj().T @ system).real.toarray())
    charges = vectors[:, squares <= COMMUTATOR_TOLERANCE * squares.max()].T
    return Conserved(tuple(parities), charges)
