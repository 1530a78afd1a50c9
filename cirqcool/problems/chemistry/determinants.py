"""Which orbitals are filled, where integrals come without saying so, and notes on the choice."""

import itertools
from dataclasses import replace

import numpy as np

from cirqcool.problems.chemistry.constants import (
    CONVERGED_GRADIENT,
    COST_DECIMALS,
    ORDER_DECIMALS,
)
from cirqcool.problems.chemistry.integrals import Integrals, occupations_of
from cirqcool.problems.chemistry.mean_field import MeanField, RestrictedSearch, Search
from cirqcool.problems.operator import UNCONVERGED


def with_determinant(
    integrals: Integrals, *, by_symmetry: bool = False, energies: np.ndarray | None = None
) -> Integrals:
    """The integrals with their order of filling, and notes on any choice that had to be made.

    Args:
        integrals: restricted integrals in the order of their source.
        by_symmetry: whether that order groups the orbitals by species, and so may mean nothing.
        energies: the orbital energies, if the source gives them.
    """
    search = RestrictedSearch(integrals)
    counts, converged = search.made_for(energies, by_symmetry)
    if not converged:
        integrals = replace(integrals, determinant=UNCONVERGED)
        if is_site_basis(integrals.two_body):
            return _on_sites(integrals, search.field)
    notes = determinant_notes(search, counts, converged)
    order = np.lexsort((search.orbital_energies(counts).round(ORDER_DECIMALS), -counts))
    return replace(integrals, order=tuple(order.tolist()), notes=(*integrals.notes, *notes))


def determinant_notes(search: Search, counts: np.ndarray, converged: bool) -> list[str]:
    """What a user should know of the determinant that a search chose."""
    notes = []
    if not converged:
        notes.append(
            "No determinant is a converged Hartree-Fock solution in these orbitals, so the "
            "default state may overlap the ground state poorly."
        )
    if not np.array_equal(counts, search.in_turn):
        notes.append(
            "The orbitals are not listed in the order of filling. Counted from 0, those that hold "
            f"electrons are {np.flatnonzero(counts).tolist()}."
        )
    if (gain := search.energy(counts) - search.energy(search.lowest)) > CONVERGED_GRADIENT:
        notes.append(
            f"A determinant that fills the orbitals {np.flatnonzero(search.lowest).tolist()} lies "
            f"{gain:.4f} Ha lower. It may have another symmetry, so its levels are worth a look."
        )
    return notes


def higher_spin_notes(integrals: Integrals) -> list[str]:
    """A note if breaking a pair gives a lower determinant, as Hund's rule does in O₂ and CH₂.

    H keeps the total spin, so a run from the determinant of low spin never sees those levels.
    """
    counts, field = integrals.counts, MeanField.restricted(integrals)
    own_energy, gain = field.energy(occupations_of(counts)), 0.0
    for full, empty in itertools.product(np.flatnonzero(counts == 2), np.flatnonzero(counts == 0)):
        unpaired = counts.copy()
        unpaired[[full, empty]] = 1
        gain = max(gain, own_energy - field.energy(occupations_of(unpaired)))
    if gain <= CONVERGED_GRADIENT:
        return []
    return [
        f"No spin is given, so 2S = {integrals.spin} is taken. A determinant with two more "
        f"unpaired electrons lies {gain:.4f} Ha lower, and Hartree-Fock overlaps no level of that "
        f"spin. To look for the ground state, try spin = {integrals.spin + 2} as well."
    ]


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
        costs = field.orbital_energies(filled.ravel())[spin::2].round(COST_DECIMALS)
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
