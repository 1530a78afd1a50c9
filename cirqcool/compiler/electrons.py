"""A molecule's integrals, read back from its Pauli terms.

The compiler is given only those terms, whether they came from a geometry or from an operator file.
Qubit 2p is orbital p with spin up, and qubit 2p + 1 the same with spin down. The terms in this file
are in the Jordan-Wigner order `spins_apart`.
"""

from typing import NamedTuple

import numpy as np

from cirqcool.compiler.formula import CANCELLED, summed
from cirqcool.compiler.reordering import reordered_terms
from cirqcool.problems.chemistry.integrals import is_eight_fold, spin_terms
from cirqcool.problems.mappings import map_terms
from cirqcool.problems.matrices import matrix_on
from cirqcool.problems.problem import Paulis, is_real


class Electrons(NamedTuple):
    """A Hamiltonian over real spatial orbitals, with (pq|rs) in chemists' order."""

    constant: float
    one_body: np.ndarray
    two_body: np.ndarray

    def terms(self) -> Paulis:
        """The Pauli terms, with the identity."""
        size = len(self.one_body)
        mapped = map_terms(spin_terms(*self), 2 * size, "jordan-wigner")
        real = {string: c.real for string, c in mapped.items() if is_real(string)}
        return reordered_terms(real, spins_apart(size))


def spins_apart(n_orbitals: int) -> list[int]:
    """All modes of spin up, and then all of spin down."""
    return [*range(0, 2 * n_orbitals, 2), *range(1, 2 * n_orbitals, 2)]


def read_electrons(terms: Paulis, n_orbitals: int) -> Electrons | None:
    """The integrals of some terms, or None unless they are those of such a Hamiltonian.

    With E₀ the energy of the vacuum, the states of one electron and of two opposite ones give

        ⟨p↑|H|q↑⟩ = E₀·δ_pq + h_pq,
        ⟨p↑ r↓|H|q↑ s↓⟩ = E₀·δ_pq·δ_rs + h_pq·δ_rs + δ_pq·h_rs + (pq|rs).
    """
    n_qubits, identity = 2 * n_orbitals, np.eye(n_orbitals)

    def between(states: np.ndarray) -> np.ndarray:
        places = np.argsort(np.argsort(states))
        return matrix_on(np.sort(states), terms, n_qubits).toarray()[np.ix_(places, places)].real

    up = 1 << np.arange(n_qubits - 1, 0, -2)
    down = up >> 1
    constant = between(np.zeros(1, dtype=int)).item()
    one_body = between(up) - constant * identity
    pairs = between(np.add.outer(up, down).ravel()) - constant * np.eye(n_orbitals**2)
    pairs -= np.kron(one_body, identity) + np.kron(identity, one_body)
    found = Electrons(constant, one_body, pairs.reshape((n_orbitals,) * 4).swapaxes(1, 2))
    if not (found.two_body.any() and is_eight_fold(found.two_body)):
        return None
    missed = sum(map(abs, difference(found.terms(), terms).values()))
    return found if missed <= CANCELLED * sum(map(abs, terms.values())) else None


def difference(first: Paulis, second: Paulis) -> Paulis:
    """The first sum less the second."""
    return summed([first, {string: -c for string, c in second.items()}])
