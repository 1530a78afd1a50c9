"""Which orbitals are filled, where integrals come without saying so.

Files list their orbitals by energy or by symmetry. The determinant that the orbitals were made
for shows in its Fock matrix: no element joins a filled orbital to an empty one (Brillouin's
theorem), and the filled orbitals are the lowest. It need not be the determinant of lowest energy.
In stretched N₂ a lower one has another symmetry than the ground state, and no weight in it.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cirqcool.problems.chemistry.constants import CONVERGED_GRADIENT, DEGENERACY
from cirqcool.problems.chemistry.integrals import Integrals, filling, occupations_of
from cirqcool.problems.operator import UNCONVERGED

#: Costs are compared to this many decimals, so that rounding breaks no tie.
_DECIMALS = 8


@dataclass(frozen=True)
class MeanField:
    """The energy and the Fock matrix of any determinant, given as occupations of spin orbitals.

    `potentials[i]` is (pq|ii) − (pi|iq), the field of an electron in spin orbital i. `spins`
    labels the spin orbitals: electrons move only between those with the same label.
    """

    one_body: np.ndarray
    potentials: np.ndarray
    spins: np.ndarray

    @staticmethod
    def restricted(integrals: Integrals) -> "MeanField":
        coulomb, exchange = direct_and_exchange(integrals.two_body)
        potentials = [
            np.kron(direct, np.eye(2)) - np.kron(exchanged, np.diag(own_spin))
            for direct, exchanged in zip(coulomb, exchange, strict=True)
            for own_spin in np.eye(2)
        ]
        spins = np.tile([0, 1], len(coulomb))
        return MeanField(np.kron(integrals.one_body, np.eye(2)), np.array(potentials), spins)

    @functools.cached_property
    def repulsion(self) -> np.ndarray:
        """(pp|qq) − (pq|qp)."""
        return np.einsum("pqq->pq", self.potentials).real

    def orbital_energies(self, filled: np.ndarray) -> np.ndarray:
        return np.diag(self.one_body).real + filled @ self.repulsion

    def energy(self, filled: np.ndarray) -> float:
        return float(filled @ (np.diag(self.one_body).real + self.orbital_energies(filled)) / 2)

    def fock(self, filled: np.ndarray) -> np.ndarray:
        return self.one_body + self.potentials[filled > 0].sum(axis=0)

    def gradient(self, filled: np.ndarray) -> np.ndarray:
        """(n_p − n_q)·F_pq: the energy's slope as spin orbital q is mixed into p."""
        return np.subtract.outer(filled, filled) * self.fock(filled)

    def fills_lowest(self, filled: np.ndarray) -> bool:
        """Whether, for each spin, no empty orbital lies under a filled one."""
        energies = self.orbital_energies(filled)
        pairs = np.greater.outer(filled, filled) & np.equal.outer(self.spins, self.spins)
        return not (np.subtract.outer(energies, energies)[pairs] > DEGENERACY).any()


def direct_and_exchange(two_body: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(pq|ii) and (pi|iq), each with the indices [i, p, q]."""
    return np.einsum("pqii->ipq", two_body), np.einsum("piiq->ipq", two_body)


def descend(
    counts: np.ndarray, cost: Callable[[np.ndarray], float], groups: np.ndarray | None = None
) -> np.ndarray:
    """Let two orbitals of a group trade their electrons, for as long as that lowers the cost."""
    alike = True if groups is None else np.equal.outer(groups, groups)
    while True:
        candidates = [counts]
        for p, q in np.argwhere(np.greater.outer(counts, counts) & alike):
            candidates.append(traded := counts.copy())
            traded[[p, q]] = counts[[q, p]]
        best = min(candidates, key=lambda candidate: round(cost(candidate), _DECIMALS))
        if best is counts:
            return counts
        counts = best


def with_determinant(
    integrals: Integrals, *, by_symmetry: bool = False, energies: np.ndarray | None = None
) -> Integrals:
    """The integrals with their order of filling, and notes on any choice that had to be made.

    Args:
        integrals: restricted integrals in the order of their source.
        by_symmetry: whether that order groups the orbitals by species, and so may mean nothing.
        energies: the orbital energies, if the source gives them.
    """
    search = _Search(integrals)
    listed = search.filled_by(np.arange(len(integrals.one_body)) if energies is None else energies)
    trusted = energies is not None or not by_symmetry or search.ascends(listed)
    counts = search.converged(listed, trusted)
    notes = []
    if counts is None:
        integrals = replace(integrals, determinant=UNCONVERGED)
        if is_site_basis(integrals.two_body):
            return _on_sites(integrals, search.field)
        counts = listed if trusted and search.fills_lowest(listed) else search.lowest
        notes.append(
            "No determinant is a converged Hartree-Fock solution in these orbitals, so the "
            "default state may overlap the ground state poorly."
        )
    if not np.array_equal(counts, search.filled_by(np.arange(len(counts)))):
        notes.append(
            "The orbitals are not listed in the order of filling. Counted from 0, those that hold "
            f"electrons are {np.flatnonzero(counts).tolist()}."
        )
    if (gain := search.energy(counts) - search.energy(search.lowest)) > CONVERGED_GRADIENT:
        notes.append(
            f"A determinant that fills the orbitals {np.flatnonzero(search.lowest).tolist()} lies "
            f"{gain:.4f} Ha lower. It may have another symmetry, so its levels are worth a look."
        )
    order = np.lexsort((search.orbital_energies(counts).round(6), -counts))
    return replace(integrals, order=tuple(order.tolist()), notes=(*integrals.notes, *notes))


class _Search:
    """Restricted determinants, as the number of electrons in each spatial orbital."""

    def __init__(self, integrals: Integrals) -> None:
        self.field = MeanField.restricted(integrals)
        self._in_turn = filling(len(integrals.one_body), integrals.electrons, integrals.spin)
        self._by_core = self.filled_by(np.diag(integrals.one_body).real)

    def filled_by(self, energies: np.ndarray) -> np.ndarray:
        return self._in_turn[np.argsort(np.argsort(energies, kind="stable"))]

    def energy(self, counts: np.ndarray) -> float:
        return self.field.energy(occupations_of(counts))

    def orbital_energies(self, counts: np.ndarray) -> np.ndarray:
        return self.field.orbital_energies(occupations_of(counts)).reshape(-1, 2).mean(axis=1)

    def ascends(self, counts: np.ndarray) -> bool:
        return bool((np.diff(self.orbital_energies(counts)) > -CONVERGED_GRADIENT).all())

    def fills_lowest(self, counts: np.ndarray) -> bool:
        return self.field.fills_lowest(occupations_of(counts))

    def couplings(self, counts: np.ndarray) -> np.ndarray:
        """What is zero in canonical orbitals: the gradient, and F_pq between equally full ones.

        Restricted orbitals turn both spins together, so the two spins' parts are averaged.
        """
        filled = occupations_of(counts)
        same_count = np.equal.outer(counts.repeat(2), counts.repeat(2))
        weights = np.where(same_count, 1 - np.eye(len(filled)), np.subtract.outer(filled, filled))
        parts = weights * self.field.fock(filled)
        return np.abs(parts[0::2, 0::2] + parts[1::2, 1::2]) / 2

    def is_converged(self, counts: np.ndarray) -> bool:
        gradient = self.couplings(counts)[np.not_equal.outer(counts, counts)]
        return self.fills_lowest(counts) and gradient.max(initial=0) < CONVERGED_GRADIENT

    def is_canonical(self, counts: np.ndarray) -> bool:
        return self.fills_lowest(counts) and self.couplings(counts).max() < CONVERGED_GRADIENT

    @functools.cached_property
    def lowest(self) -> np.ndarray:
        minima = [descend(start, self.energy) for start in (self._in_turn, self._by_core)]
        return min(minima, key=lambda counts: round(self.energy(counts), _DECIMALS))

    def converged(self, listed: np.ndarray, trusted: bool) -> np.ndarray | None:
        """The determinant that the orbitals were made for, if they are Hartree-Fock orbitals.

        Symmetry alone can make several look converged, so the likeliest come first, and one whose
        whole Fock matrix is diagonal goes before the others.
        """
        if trusted and self.is_converged(listed):
            return listed
        tried = []
        for counts in self._candidates(listed):
            if self.is_canonical(counts):
                return counts
            tried.append(counts)
        return next(filter(self.is_converged, tried), None)

    def _candidates(self, listed: np.ndarray) -> Iterator[np.ndarray]:
        starts = (self._by_core, self.lowest, listed)
        yield from starts
        for start in starts[:2]:
            yield descend(start, lambda counts: float(np.linalg.norm(self.couplings(counts))))


def is_site_basis(two_body: np.ndarray) -> bool:
    """Whether the only repulsion is between densities, (pp|qq), as in a lattice model."""
    return bool(np.count_nonzero(two_body) == np.count_nonzero(np.einsum("ppqq->pq", two_body)))


def _on_sites(integrals: Integrals, field: MeanField) -> Integrals:
    """Place electrons of alternating spin, each where it costs least.

    Among equal sites, an electron goes where it has most hopping to the other spin, which is where
    exchange lowers the energy. A half-filled Hubbard model thus starts from the Néel state.
    """
    n = len(integrals.one_body)
    hopping = np.abs(integrals.one_body) * (1 - np.eye(n))
    filled = np.zeros((n, 2), int)
    pairs = (integrals.electrons - integrals.spin) // 2
    for spin in [0, 1] * pairs + [0] * integrals.spin:
        costs = field.orbital_energies(filled.ravel())[spin::2].round(_DECIMALS)
        frustration = hopping @ (filled[:, spin] - filled[:, 1 - spin])
        filled[np.lexsort((frustration, costs, filled[:, spin]))[0], spin] = 1
    order = np.argsort(-filled.sum(axis=1), kind="stable")
    note = (
        "The orbitals are sites, and not Hartree-Fock orbitals, so the default state puts each "
        "electron on the site where it costs least."
    )
    return replace(
        integrals,
        order=tuple(order.tolist()),
        occupations=tuple(filled.ravel().tolist()),
        notes=(*integrals.notes, note),
    )
