"""Molecular integrals, from any source, and the fermionic Hamiltonian of their active space."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.operator import Operator, Terms, collect, require_size

#: Limits on spatial orbitals: those that are mapped to qubits, and those with stored integrals.
MAX_ACTIVE_ORBITALS = 20
MAX_ORBITALS = 80
#: Integrals this small beside the largest are what the SCF and rounding left of a zero.
DUST = 1e-11


@dataclass(frozen=True)
class Integrals:
    """A Hamiltonian over real spatial orbitals, in hartree, with (pq|rs) in chemists' order.

    `spin` is 2S. `order` lists the orbitals as Hartree-Fock fills them, if that is not the order
    they are in. `dipole` has the nuclear part and the electronic matrix for each of x, y and z.
    """

    constant: float
    one_body: np.ndarray
    two_body: np.ndarray
    electrons: int
    spin: int
    order: tuple[int, ...] | None = None
    dipole: tuple[tuple[float, np.ndarray], ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def filling_order(self) -> list[int]:
        return list(range(len(self.one_body)) if self.order is None else self.order)

    @property
    def counts(self) -> np.ndarray:
        """The electrons in each orbital of the Hartree-Fock determinant."""
        in_turn = filling(len(self.one_body), self.electrons, self.spin)
        return in_turn[np.argsort(self.filling_order)]


@dataclass(frozen=True)
class ActiveSpace:
    """How many electrons are correlated, in how many spatial orbitals. None means all."""

    electrons: int | None = None
    orbitals: int | None = None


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


def active_range(n_orbitals: int, electrons: int, spin: int, space: ActiveSpace) -> range:
    """The active orbitals' places in the order of filling. Those before them stay full."""
    occupied = np.count_nonzero(filling(n_orbitals, electrons, spin))
    active = electrons if space.electrons is None else space.electrons
    core, odd = divmod(electrons - active, 2)
    if odd or not max(spin, 1) <= active <= electrons:
        raise InputError(
            f"active_electrons must leave whole pairs of the {electrons} electrons frozen, and "
            f"hold the {spin} unpaired ones, and it is {active}. Choose another number."
        )
    size = n_orbitals - core if space.orbitals is None else space.orbitals
    if not occupied <= core + size <= n_orbitals:
        raise InputError(
            f"With {active} active electrons, active_orbitals must be from {occupied - core} to "
            f"{n_orbitals - core}, and it is {size}. Change it, or active_electrons."
        )
    if size > MAX_ACTIVE_ORBITALS:
        raise InputError(
            f"At most {MAX_ACTIVE_ORBITALS} orbitals can be mapped to qubits, and this molecule "
            f"has {size}. Choose fewer with active_electrons and active_orbitals."
        )
    return range(core, core + size)


def require_orbitals(count: int, source: str) -> None:
    if count > MAX_ORBITALS:
        raise InputError(
            f"Integrals may span at most {MAX_ORBITALS} orbitals, frozen ones included, and "
            f"{source} has {count}. Give an FCIDUMP file of the active space alone."
        )


def active_integrals(integrals: Integrals, space: ActiveSpace) -> Integrals:
    """The integrals of the active orbitals alone, which keep their order.

    The frozen core adds its energy to the constant, and its mean field
    Σ_c (2(pq|cc) − (pc|cq)) to the one-electron integrals.
    """
    from openfermion.ops.representations import get_active_space_integrals

    n = len(integrals.one_body)
    window = active_range(n, integrals.electrons, integrals.spin, space)
    order = integrals.filling_order
    core, filled_in_turn = order[: window.start], order[window.start : window.stop]
    active = sorted(filled_in_turn)
    shift, one_body, two_body = get_active_space_integrals(
        integrals.one_body, integrals.two_body.transpose(0, 2, 3, 1), core, active
    )
    electrons = integrals.electrons - 2 * len(core)
    note = (
        f"{electrons} electrons with 2S = {integrals.spin} are active in {len(active)} "
        f"orbitals, and {2 * len(core)} are frozen. Energies include the core and the nuclei."
    )
    return Integrals(
        constant=integrals.constant + shift,
        one_body=one_body,
        two_body=two_body.transpose(0, 3, 1, 2),
        electrons=electrons,
        spin=integrals.spin,
        order=tuple(map(active.index, filled_in_turn)),
        dipole=tuple(
            (nuclear + 2 * matrix[core, core].sum(), matrix[np.ix_(active, active)])
            for nuclear, matrix in integrals.dipole
        ),
        notes=(*integrals.notes, note),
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
    two_body = integrals.two_body.transpose(0, 2, 3, 1)
    return Operator(
        _spin_terms(integrals.constant, integrals.one_body, two_body),
        2 * len(integrals.one_body),
        fermionic=True,
        fixed=True,
        occupations=tuple(int(count > spin) for count in integrals.counts for spin in (0, 1)),
        dipole=tuple(_spin_terms(*component) for component in integrals.dipole),
        energy_unit="Ha",
        notes=integrals.notes,
        integrals=integrals,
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


def _spin_terms(constant: float, one_body: np.ndarray, two_body: np.ndarray | None = None) -> Terms:
    """c + Σ h[p,q]·a†p aq + ½ Σ h[p,q,r,s]·a†p a†q ar as, summed over both spins."""
    tensors: dict[tuple[int, ...], Any] = {(): constant, (1, 0): np.kron(one_body, np.eye(2))}
    if two_body is not None:
        same_spins = np.zeros((2, 2, 2, 2))
        for first, second in itertools.product((0, 1), repeat=2):
            same_spins[first, second, second, first] = 1
        tensor = np.kron(two_body / 2, same_spins)
        # Each product once, with p > q and r > s: a quarter as many terms to map.
        tensor = tensor - tensor.transpose(1, 0, 2, 3)
        tensor = tensor - tensor.transpose(0, 1, 3, 2)
        descending = np.tri(len(tensor), k=-1)
        tensors[1, 1, 0, 0] = tensor * np.multiply.outer(descending, descending)
    return tensor_terms(tensors)
