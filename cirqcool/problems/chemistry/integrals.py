"""Molecular integrals, from any source, and their fermionic Hamiltonian."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import DUST, MAX_ORBITALS, SYMMETRY_TOLERANCE
from cirqcool.problems.operator import HARTREE_FOCK, Operator, Terms, collect, require_size


@dataclass(frozen=True)
class Integrals:
    """A Hamiltonian over spatial orbitals, in hartree, with (pq|rs) in chemists' order.

    Attributes:
        spin: 2S, the number of unpaired electrons.
        order: the orbitals as Hartree-Fock fills them, if that is not the order they are in.
        dipole: the nuclear part and the electronic matrix for each of x, y and z.
        occupations: the default state's modes, where that is not the Hartree-Fock determinant.
        determinant: what a note calls the default state.
        is_active_space: whether the active space has already been cut from a larger molecule.
    """

    constant: float
    one_body: np.ndarray
    two_body: np.ndarray
    electrons: int
    spin: int
    order: tuple[int, ...] | None = None
    dipole: tuple[tuple[float, np.ndarray], ...] = ()
    notes: tuple[str, ...] = ()
    occupations: tuple[int, ...] | None = None
    determinant: str = HARTREE_FOCK
    is_active_space: bool = False

    @property
    def filling_order(self) -> list[int]:
        return list(range(len(self.one_body)) if self.order is None else self.order)

    @property
    def counts(self) -> np.ndarray:
        """The electrons in each orbital of the Hartree-Fock determinant."""
        in_turn = filling(len(self.one_body), self.electrons, self.spin)
        return in_turn[np.argsort(self.filling_order)]

    @property
    def has_real_orbitals(self) -> bool:
        """Whether (pq|rs) = (qp|rs), which complex orbitals break even if it is real."""
        if np.iscomplexobj(self.one_body) or np.iscomplexobj(self.two_body):
            return False
        return is_eight_fold(self.two_body)


def is_eight_fold(two_body: np.ndarray) -> bool:
    return bool(np.abs(two_body - two_body.transpose(1, 0, 2, 3)).max() <= SYMMETRY_TOLERANCE)


def filling(n_orbitals: int, electrons: int, spin: int) -> np.ndarray:
    """The electrons in each orbital of the high-spin determinant: twos, then ones, then zeros."""
    pairs, odd = divmod(electrons - spin, 2)
    if electrons < 1 or spin < 0 or odd or pairs < 0 or pairs + spin > n_orbitals:
        raise InputError(
            f"This charge and spin are impossible: {electrons} electrons in {n_orbitals} orbitals "
            f"cannot have spin = {spin}. The spin is 2S, the number of unpaired electrons, so it "
            "is odd exactly when the number of electrons is. Correct the charge or the spin."
        )
    return np.repeat([2, 1, 0], [pairs, spin, n_orbitals - pairs - spin])


def occupations_of(counts: np.ndarray) -> np.ndarray:
    """The modes of a determinant with so many electrons in each orbital, the unpaired ones up."""
    return np.greater.outer(counts, (0, 1)).ravel().astype(int)


def require_orbitals(count: int, source: str) -> None:
    if count > MAX_ORBITALS:
        raise InputError(
            f"Integrals may span at most {MAX_ORBITALS} orbitals, frozen ones included, and "
            f"{source} has {count}. Give an FCIDUMP file of the active space alone."
        )


def rotated(integrals: Integrals, orbitals: np.ndarray) -> Integrals:
    """The integrals over new orbitals, which are the columns of an orthogonal matrix."""
    two_body = integrals.two_body
    for _ in range(4):  # Each contraction turns the first index, and moves it to the end.
        two_body = np.tensordot(two_body, orbitals, axes=(0, 0))
    return replace(
        integrals,
        one_body=orbitals.T @ integrals.one_body @ orbitals,
        two_body=two_body,
        dipole=tuple((nuclear, orbitals.T @ d @ orbitals) for nuclear, d in integrals.dipole),
    )


def electronic_hamiltonian(integrals: Integrals) -> Operator:
    """H on all the orbitals. Mode 2p is orbital p with spin up, and 2p + 1 with spin down."""
    occupations = integrals.occupations
    if occupations is None:
        occupations = tuple(occupations_of(integrals.counts).tolist())
    return Operator(
        spin_terms(integrals.constant, integrals.one_body, integrals.two_body),
        2 * len(integrals.one_body),
        fermionic=True,
        fixed=True,
        occupations=occupations,
        determinant=integrals.determinant,
        dipole=tuple(spin_terms(*component) for component in integrals.dipole),
        energy_unit="Ha",
        notes=integrals.notes,
        integrals=integrals if integrals.has_real_orbitals else None,
    )


def from_molecular_data(field: Callable[[str], Any], source: str) -> Integrals:
    """The integrals of an OpenFermion molecule, whose attributes `field` looks up by name."""
    one_body, two_body = field("one_body_integrals"), field("two_body_integrals")
    n = len(one_body) if np.ndim(one_body) == 2 else -1
    if np.shape(one_body) != (n, n) or np.shape(two_body) != (n, n, n, n):
        raise InputError(
            f"An OpenFermion molecule needs its integrals, and {source} has none. "
            "Run a Hartree-Fock calculation on it first, or give its geometry as molecule."
        )
    return Integrals(
        float(field("nuclear_repulsion")),
        one_body,
        two_body.transpose(0, 3, 1, 2),
        electrons=int(field("n_electrons")),
        spin=int(field("multiplicity")) - 1,
    )


def tensor_terms(tensors: Mapping[tuple[int, ...], Any]) -> Terms:
    """Ladder terms from tensors keyed as in OpenFermion: (1, 0) holds the coefficients of a†a."""
    terms = []
    for actions, tensor in tensors.items():
        sizes = np.abs(tensor)
        # Written as a negation so that NaN is kept, and then refused.
        kept = np.argwhere(~(sizes < DUST * np.max(sizes)) & (sizes != 0)).tolist()
        require_size(terms=len(kept))
        terms += [
            (tuple(zip(modes, actions, strict=True)), complex(np.asarray(tensor)[tuple(modes)]))
            for modes in kept
        ]
    return collect(terms)


def ladder_terms(constant: float, one_body: np.ndarray, two_body: np.ndarray | None) -> Terms:
    """c + Σ h_pq·a†p aq + ½ Σ (ps|qr)·a†p a†q ar as, over spin orbitals."""
    # Files round an integral and its conjugate apart, and H must be Hermitian to the last digit.
    one_body = (one_body + one_body.conj().T) / 2
    tensors: dict[tuple[int, ...], Any] = {(): constant, (1, 0): one_body}
    if two_body is not None:
        two_body = (two_body + two_body.conj().transpose(1, 0, 3, 2)) / 2
        tensor = two_body.transpose(0, 2, 3, 1) / 2
        # Each product once, with p > q and r > s: a quarter as many terms to map.
        tensor = tensor - tensor.transpose(1, 0, 2, 3)
        tensor = tensor - tensor.transpose(0, 1, 3, 2)
        descending = np.tri(len(tensor), k=-1)
        tensors[1, 1, 0, 0] = tensor * np.multiply.outer(descending, descending)
    return tensor_terms(tensors)


def spin_terms(constant: float, one_body: np.ndarray, two_body: np.ndarray | None = None) -> Terms:
    """`ladder_terms` for spatial integrals, which are the same for both spins."""
    same_spin = np.eye(2)
    if two_body is not None:
        two_body = np.kron(two_body, np.multiply.outer(same_spin, same_spin))
    return ladder_terms(constant, np.kron(one_body, same_spin), two_body)
