"""Orbitals in which the paired states hold as much of the correlation energy as they can.

The paired Hamiltonian depends on the orbitals. They are turned to minimise the energy of a trial
state with at most two pairs moved out of the Hartree-Fock determinant. That state has O(n⁴)
amplitudes for n orbitals, and its energy bounds the paired ground energy from above, so the search
cannot run away. Only the orbitals are kept: the trial state goes nowhere else.
"""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from threadpoolctl import threadpool_limits

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import (
    ORDER_DECIMALS,
    PAIR_GAIN,
    PAIR_GRADIENT,
    PAIR_RESTARTS,
    PAIR_TURN,
)
from cirqcool.problems.chemistry.integrals import Integrals, rotated

_MOVED_PAIRS = 2
#: Up to this many amplitudes, a dense solver is the faster one.
_DENSE_SIZE = 150


class _Densities(NamedTuple):
    """The trial state's energy, ⟨n_p n_q⟩, whose diagonal is ⟨n_p⟩, and ⟨b†_p b_q⟩ for p ≠ q."""

    energy: float
    together: np.ndarray
    transfer: np.ndarray


class _TrialSpace:
    """The paired determinants near a reference, and the single moves of a pair between them."""

    def __init__(self, full: frozenset[int], n_orbitals: int) -> None:
        empty = frozenset(range(n_orbitals)) - full
        determinants = [
            full.difference(holes).union(pairs)
            for moved in range(_MOVED_PAIRS + 1)
            for holes in itertools.combinations(sorted(full), moved)
            for pairs in itertools.combinations(sorted(empty), moved)
        ]
        index = {determinant: row for row, determinant in enumerate(determinants)}
        moves = [
            (index[moved], column, to, start)
            for column, determinant in enumerate(determinants)
            for start, to in itertools.product(sorted(determinant), range(n_orbitals))
            if to not in determinant and (moved := determinant - {start} | {to}) in index
        ]
        self._rows, self._columns, self._to, self._start = np.array(moves).T
        self._filled = np.array([[p in d for p in range(n_orbitals)] for d in determinants], float)
        self._guess = np.random.default_rng(0).normal(size=len(determinants))

    def lowest(self, integrals: Integrals) -> _Densities:
        """The lowest state in this space of the Hamiltonian in `paired.py`."""
        coulomb = np.einsum("ppqq->pq", integrals.two_body)
        exchange = np.einsum("pqqp->pq", integrals.two_body)
        filled = self._filled
        repulsion = np.sum((filled @ (2 * coulomb - exchange)) * filled, axis=1)
        diagonal = 2 * filled @ np.diag(integrals.one_body) + repulsion
        moves = (exchange[self._to, self._start], (self._rows, self._columns))
        matrix = scipy.sparse.csr_array(moves) + scipy.sparse.diags_array(diagonal)
        if len(diagonal) <= _DENSE_SIZE:
            energies, vectors = scipy.linalg.eigh(matrix.toarray(), subset_by_index=(0, 0))
        else:
            energies, vectors = scipy.sparse.linalg.eigsh(matrix, 1, which="SA", v0=self._guess)
        state = self._guess = vectors[:, 0]
        transfer = np.zeros_like(exchange)
        np.add.at(transfer, (self._to, self._start), state[self._rows] * state[self._columns])
        return _Densities(float(energies[0]), (filled.T * state**2) @ filled, transfer)


def in_pair_orbitals(integrals: Integrals) -> Integrals:
    """An active space's integrals in orbitals optimised for pairs, the fullest orbital first.

    Args:
        integrals: a closed-shell active space, with no frozen orbitals left in it.

    Returns:
        The same Hamiltonian in other orbitals, with a note on what pairing leaves out.
    """
    if integrals.spin:
        raise InputError(
            'mapping = "paired" needs every electron paired, and this molecule has '
            f'{integrals.spin} unpaired. Choose mapping = "jordan-wigner".'
        )
    if not integrals.has_real_orbitals:
        raise InputError(
            'mapping = "paired" needs real orbitals, and these are complex. Choose another '
            "mapping, or give integrals over real orbitals."
        )
    n = len(integrals.one_body)
    note = _note(integrals.electrons, n)
    noted = replace(integrals, occupations=None, notes=(*integrals.notes, note))
    if integrals.electrons == 2 * n:
        return noted

    space = _TrialSpace(frozenset(np.flatnonzero(integrals.counts).tolist()), n)
    n_angles = n * (n - 1) // 2
    turns = np.random.default_rng(0).normal(scale=PAIR_TURN, size=(PAIR_RESTARTS, n_angles))
    best_energy, best = np.inf, np.eye(n)
    # Threads add in varying order, and the last digits would differ from run to run.
    with threadpool_limits(limits=1):
        for angles in (np.zeros(n_angles), *turns):
            energy, orbitals = _descend(integrals, space, angles)
            if energy < best_energy - PAIR_GAIN:
                best_energy, best = energy, orbitals
        occupations = np.diag(space.lowest(rotated(integrals, best)).together)
        fullest_first = np.argsort(-occupations.round(ORDER_DECIMALS), kind="stable")
        return replace(rotated(noted, best[:, fullest_first]), order=None)


def _descend(
    integrals: Integrals, space: _TrialSpace, start: np.ndarray
) -> tuple[float, np.ndarray]:
    """The nearest minimum over U = exp(κ), with κ antisymmetric: its energy and U."""
    n = len(integrals.one_body)
    upper = np.triu_indices(n, k=1)

    def generator(angles: np.ndarray) -> np.ndarray:
        kappa = np.zeros((n, n))
        kappa[upper] = angles
        return kappa - kappa.T

    def energy_and_gradient(angles: np.ndarray) -> tuple[float, np.ndarray]:
        kappa = generator(angles)
        orbitals = scipy.linalg.expm(kappa)
        turned = rotated(integrals, orbitals)
        densities = space.lowest(turned)
        by_orbitals = orbitals @ _generalised_fock(turned, densities)
        # The chain rule through the exponential is its derivative at κᵀ.
        by_kappa = scipy.linalg.expm_frechet(kappa.T, by_orbitals, compute_expm=False)
        return densities.energy, (by_kappa - by_kappa.T)[upper]

    found = scipy.optimize.minimize(
        energy_and_gradient, start, jac=True, method="BFGS", options={"gtol": PAIR_GRADIENT}
    )
    return float(found.fun), scipy.linalg.expm(generator(found.x))


def _generalised_fock(integrals: Integrals, densities: _Densities) -> np.ndarray:
    """F_rp, the energy's derivative as orbital r is mixed into orbital p.

    The energy is Σ 2⟨n_p⟩h_pp + Σ 2⟨n_p n_q⟩(pp|qq) + Σ (⟨b†_p b_q⟩ − ⟨n_p n_q⟩)(pq|qp). The
    state is an eigenvector, so only the integrals vary (the Hellmann-Feynman theorem).
    """
    together, two_body = densities.together, integrals.two_body
    core = integrals.one_body * np.diag(together)
    coulomb = np.einsum("pq,rpqq->rp", 2 * together, two_body)
    exchange = np.einsum("pq,rqqp->rp", densities.transfer - together, two_body)
    return 4 * (core + coulomb + exchange)


def _note(electrons: int, n_orbitals: int) -> str:
    opening = (
        "Electrons are kept in pairs, one qubit to an orbital, in orbitals optimised for that and "
        "ordered by occupation. This is an approximation: levels with a broken pair are missing"
    )
    if electrons == 2 or 2 * n_orbitals - electrons <= 2:
        return (
            f"{opening}. With two electrons or two holes, as here, it is exact for the lowest "
            "singlet, but not for the levels above."
        )
    return (
        f"{opening}, and the lowest level is an upper bound on the active space's. It is exact "
        "only for a singlet of two electrons or two holes. The errors do not include that."
    )
