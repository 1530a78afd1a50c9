"""The search for the determinant that a set of orbitals was made for.

Files list their orbitals by energy or by symmetry. The determinant that the orbitals were made
for shows in its Fock matrix: no element joins a filled orbital to an empty one (Brillouin's
theorem), and the filled orbitals are the lowest. It need not be the determinant of lowest energy.
In stretched N₂ a lower one has another symmetry than the ground state, and no weight in it.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cirqcool.problems.chemistry.constants import CONVERGED_GRADIENT, COST_DECIMALS, DEGENERACY
from cirqcool.problems.chemistry.integrals import Integrals, filling, occupations_of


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
        coulomb, exchange = _direct_and_exchange(integrals.two_body)
        potentials = [
            np.kron(direct, np.eye(2)) - np.kron(exchanged, np.diag(own_spin))
            for direct, exchanged in zip(coulomb, exchange, strict=True)
            for own_spin in np.eye(2)
        ]
        spins = np.tile([0, 1], len(coulomb))
        return MeanField(np.kron(integrals.one_body, np.eye(2)), np.array(potentials), spins)

    @staticmethod
    def unrestricted(one_body: np.ndarray, two_body: np.ndarray, spins: np.ndarray) -> "MeanField":
        coulomb, exchange = _direct_and_exchange(two_body)
        return MeanField(one_body, coulomb - exchange, spins)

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

    def fills_lowest(self, filled: np.ndarray) -> bool:
        """Whether, for each spin, no empty orbital lies under a filled one."""
        energies = self.orbital_energies(filled)
        pairs = np.greater.outer(filled, filled) & np.equal.outer(self.spins, self.spins)
        return not (np.subtract.outer(energies, energies)[pairs] > DEGENERACY).any()


def _direct_and_exchange(two_body: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(pq|ii) and (pi|iq), each with the indices [i, p, q]."""
    return np.einsum("pqii->ipq", two_body), np.einsum("piiq->ipq", two_body)


class Search:
    """Determinants as `counts`, the number of electrons in each orbital: here, a spin orbital.

    Attributes:
        field: gives the energies.
        in_turn: the determinant that fills the first orbitals.
        groups: a label for each orbital. Electrons move only between those with the same.
    """

    def __init__(self, field: MeanField, in_turn: np.ndarray, groups: np.ndarray) -> None:
        self.field, self.in_turn, self.groups = field, in_turn, groups

    def modes(self, counts: np.ndarray) -> np.ndarray:
        """The occupations of the spin orbitals."""
        return counts

    def orbital_energies(self, counts: np.ndarray) -> np.ndarray:
        """The diagonal of the Fock matrix."""
        return self.field.orbital_energies(counts)

    def couplings(self, counts: np.ndarray) -> np.ndarray:
        """What is zero in canonical orbitals: the gradient, and F_pq between equally full ones."""
        return np.abs(self.field.fock(counts)) * (1 - np.eye(len(counts)))

    def energy(self, counts: np.ndarray) -> float:
        return self.field.energy(self.modes(counts))

    def filled_by(self, energies: np.ndarray) -> np.ndarray:
        """The determinant that fills the lowest orbitals of each group."""
        counts = np.empty_like(self.in_turn)
        for group in np.unique(self.groups):
            members = np.flatnonzero(self.groups == group)
            counts[members[np.argsort(energies[members], kind="stable")]] = self.in_turn[members]
        return counts

    def made_for(self, energies: np.ndarray | None, by_symmetry: bool) -> tuple[np.ndarray, bool]:
        """The determinant that the orbitals were made for, and whether it is converged.

        Args:
            energies: the orbital energies, if the source gives them.
            by_symmetry: whether the source groups its orbitals by species, so that their order
                may mean nothing.

        Returns:
            The Hartree-Fock determinant. If there is none, it is the source's own where that fills
            the lowest orbitals, and otherwise the one of lowest energy.
        """
        listed = self.in_turn if energies is None else self.filled_by(energies)
        trusted = energies is not None or not by_symmetry or self._ascends(listed)
        if trusted and self._is_converged(listed):
            return listed, True
        if (found := self._converged(listed)) is not None:
            return found, True
        return (listed if trusted and self._fills_lowest(listed) else self.lowest), False

    @functools.cached_property
    def lowest(self) -> np.ndarray:
        """The determinant of lowest energy that a descent finds."""
        minima = [self._descend(start, self.energy) for start in (self.in_turn, self._by_core)]
        return min(minima, key=lambda counts: round(self.energy(counts), COST_DECIMALS))

    @functools.cached_property
    def _by_core(self) -> np.ndarray:
        """Filled by the orbitals' energies with no electrons present."""
        return self.filled_by(self.orbital_energies(np.zeros_like(self.in_turn)))

    def _ascends(self, counts: np.ndarray) -> bool:
        energies = self.orbital_energies(counts)
        steps = [np.diff(energies[self.groups == group]) for group in np.unique(self.groups)]
        return bool((np.concatenate(steps) > -CONVERGED_GRADIENT).all())

    def _fills_lowest(self, counts: np.ndarray) -> bool:
        return self.field.fills_lowest(self.modes(counts))

    def _is_converged(self, counts: np.ndarray) -> bool:
        gradient = self.couplings(counts)[np.not_equal.outer(counts, counts)]
        return self._fills_lowest(counts) and gradient.max(initial=0) < CONVERGED_GRADIENT

    def _is_canonical(self, counts: np.ndarray) -> bool:
        return self._fills_lowest(counts) and self.couplings(counts).max() < CONVERGED_GRADIENT

    def _converged(self, listed: np.ndarray) -> np.ndarray | None:
        """Symmetry alone can make several determinants look converged. So the likeliest come
        first, and one whose whole Fock matrix is diagonal goes before the others."""
        tried = []
        for counts in self._candidates(listed):
            if self._is_canonical(counts):
                return counts
            tried.append(counts)
        return next(filter(self._is_converged, tried), None)

    def _candidates(self, listed: np.ndarray) -> Iterator[np.ndarray]:
        yield from (self._by_core, self.lowest, listed)
        for start in (self._by_core, self.lowest):
            yield self._descend(start, lambda counts: float(np.linalg.norm(self.couplings(counts))))

    def _descend(self, counts: np.ndarray, cost: Callable[[np.ndarray], float]) -> np.ndarray:
        """Let two orbitals of a group trade their electrons, while that lowers the cost."""
        alike = np.equal.outer(self.groups, self.groups)
        while True:
            candidates = [counts]
            for p, q in np.argwhere(np.greater.outer(counts, counts) & alike):
                candidates.append(traded := counts.copy())
                traded[[p, q]] = counts[[q, p]]
            best = min(candidates, key=lambda candidate: round(cost(candidate), COST_DECIMALS))
            if best is counts:
                return counts
            counts = best


class RestrictedSearch(Search):
    """Here `counts` are of spatial orbitals. Both spins turn together, so theirs are averaged."""

    def __init__(self, integrals: Integrals) -> None:
        n = len(integrals.one_body)
        in_turn = filling(n, integrals.electrons, integrals.spin)
        super().__init__(MeanField.restricted(integrals), in_turn, np.zeros(n, int))

    def modes(self, counts: np.ndarray) -> np.ndarray:
        return occupations_of(counts)

    def orbital_energies(self, counts: np.ndarray) -> np.ndarray:
        return self.field.orbital_energies(self.modes(counts)).reshape(-1, 2).mean(axis=1)

    def couplings(self, counts: np.ndarray) -> np.ndarray:
        """The gradient is (n_p − n_q)·F_pq, the energy's slope as orbital q is mixed into p."""
        filled = self.modes(counts)
        same_count = np.equal.outer(counts.repeat(2), counts.repeat(2))
        weights = np.where(same_count, 1 - np.eye(len(filled)), np.subtract.outer(filled, filled))
        parts = weights * self.field.fock(filled)
        return np.abs(parts[0::2, 0::2] + parts[1::2, 1::2]) / 2
