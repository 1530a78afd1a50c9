"""Integrals over spin orbitals: restricted ones in disguise, unrestricted ones, and spinors."""

from dataclasses import dataclass, replace

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import (
    MAX_ACTIVE_ORBITALS,
    SYMMETRY_TOLERANCE,
    TWIN_COULOMB,
    TWIN_EXCHANGE,
)
from cirqcool.problems.chemistry.determinants import determinant_notes
from cirqcool.problems.chemistry.integrals import Integrals, filling, ladder_terms
from cirqcool.problems.chemistry.mean_field import MeanField, Search
from cirqcool.problems.operator import HARTREE_FOCK, UNCONVERGED, Operator


@dataclass(frozen=True)
class SpinIntegrals:
    """A Hamiltonian over spin orbitals, with (pq|rs) in chemists' order.

    `spin` is N↑ − N↓, and `energies` are those of the orbitals, if the source gives them.
    """

    constant: float
    one_body: np.ndarray
    two_body: np.ndarray
    electrons: int
    spin: int
    notes: tuple[str, ...] = ()
    energies: np.ndarray | None = None

    def reordered(self, order: np.ndarray) -> "SpinIntegrals":
        return replace(
            self,
            one_body=self.one_body[np.ix_(order, order)],
            two_body=self.two_body[np.ix_(order, order, order, order)],
            energies=None if self.energies is None else self.energies[order],
        )

    @property
    def spins_alternate(self) -> bool:
        """Whether no integral turns an electron in an even orbital into one in an odd orbital."""
        crossing = (self.one_body[0::2, 1::2], self.two_body[0::2, 1::2])
        return len(self.one_body) % 2 == 0 and all(map(_vanishes, crossing))


def has_twins(two_body: np.ndarray) -> bool:
    """Whether two orbitals share a density and have no exchange, as only opposite spins can."""
    coulomb = np.einsum("ppqq->pq", two_body).real
    exchange = np.abs(np.einsum("pqqp->pq", two_body))
    own = np.sqrt(np.abs(np.outer(np.diag(coulomb), np.diag(coulomb))))
    return bool(((coulomb > TWIN_COULOMB * own) & (exchange < TWIN_EXCHANGE * coulomb)).any())


def with_alternating_spins(integrals: SpinIntegrals) -> SpinIntegrals:
    """Up and down in turn, if they come as two blocks. Otherwise the orbitals stay as they are."""
    n = len(integrals.one_body)
    if n % 2 or integrals.spins_alternate:
        return integrals
    interleaved = integrals.reordered(np.arange(n).reshape(2, -1).T.ravel())
    return interleaved if interleaved.spins_alternate else integrals


def restricted(integrals: SpinIntegrals) -> Integrals | None:
    """The integrals over spatial orbitals, if both spins have the same ones."""
    if not integrals.spins_alternate:
        return None
    up, down = slice(0, None, 2), slice(1, None, 2)
    one_body, two_body = integrals.one_body, integrals.two_body
    mixed = two_body[up, up, down, down]
    differences = (
        one_body[up, up] - one_body[down, down],
        two_body[up, up, up, up] - mixed,
        two_body[down, down, down, down] - mixed,
    )
    if not all(map(_vanishes, differences)):
        return None
    electrons, spin = integrals.electrons, abs(integrals.spin)
    return Integrals(
        integrals.constant, one_body[up, up], mixed, electrons, spin, notes=integrals.notes
    )


def spin_orbital_hamiltonian(integrals: SpinIntegrals, *, by_symmetry: bool) -> Operator:
    """H with one mode for each spin orbital, and the determinant that they were made for.

    `by_symmetry` says whether the source groups its orbitals by species.
    """
    n = len(integrals.one_body)
    if n > 2 * MAX_ACTIVE_ORBITALS:
        raise InputError(
            f"At most {2 * MAX_ACTIVE_ORBITALS} spin orbitals can be mapped to qubits, and these "
            f"unrestricted integrals have {n}. Write the file again for an active space."
        )
    spins, in_turn = _first_filled(integrals)
    field = MeanField.unrestricted(integrals.one_body, integrals.two_body, spins)
    search = Search(field, in_turn, spins)
    filled, converged = search.made_for(integrals.energies, by_symmetry)
    notes = [
        f"The integrals are unrestricted: each of the {n} modes is a spin orbital of its own, and "
        f"{integrals.electrons} hold an electron. Energies include the core and the nuclei.",
        *determinant_notes(search, filled, converged),
    ]
    return Operator(
        ladder_terms(integrals.constant, integrals.one_body, integrals.two_body),
        n,
        fermionic=True,
        fixed=True,
        unrestricted=True,
        occupations=tuple(filled.tolist()),
        determinant=HARTREE_FOCK if converged else UNCONVERGED,
        energy_unit="Ha",
        notes=(*integrals.notes, *notes),
    )


def _first_filled(integrals: SpinIntegrals) -> tuple[np.ndarray, np.ndarray]:
    """Each mode's spin, which is 0 throughout if spins mix, and the first modes of each filled."""
    n = len(integrals.one_body)
    if not integrals.spins_alternate:
        return np.zeros(n, int), filling(n, integrals.electrons, integrals.electrons)
    counts = filling(n // 2, integrals.electrons, abs(integrals.spin))
    by_spin = [counts > 0, counts > 1] if integrals.spin >= 0 else [counts > 1, counts > 0]
    return np.tile([0, 1], n // 2), np.transpose(by_spin).ravel().astype(int)


def _vanishes(values: np.ndarray) -> bool:
    return bool(np.abs(values).max(initial=0) <= SYMMETRY_TOLERANCE)
