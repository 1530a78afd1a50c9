"""Restricted Hartree-Fock orbitals that are the same in every run."""

from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import (
    DEGENERACY,
    LEADING_COEFFICIENT,
    MAX_SCF_CYCLES,
    SCF_TOLERANCE,
)
from cirqcool.problems.chemistry.library import pyscf

#: PySCF picks an abelian subgroup by itself, except for atoms and linear molecules.
_ABELIAN_SUBGROUPS = {"SO3": "D2h", "Dooh": "D2h", "Coov": "C2v"}


def solve(molecule: Any) -> Any:
    """A converged RHF solution, or ROHF for an open shell, adapted to the molecule's symmetry."""
    try:
        symmetric = _rebuilt(molecule, symmetry=True)
        if subgroup := _ABELIAN_SUBGROUPS.get(symmetric.topgroup):
            symmetric = _rebuilt(molecule, symmetry=True, subgroup=subgroup)
    except (pyscf().lib.exceptions.PointGroupSymmetryError, IndexError):
        symmetric = _rebuilt(molecule, symmetry=False)  # It is nearly, not quite, symmetric.
    return _converge(symmetric)


def _rebuilt(molecule: Any, *, symmetry: bool, subgroup: str | None = None) -> Any:
    """A silent copy. The molecule itself may be the user's, and stays as it is."""
    copy = molecule.copy()
    copy.verbose, copy.output = 0, None
    copy.symmetry, copy.symmetry_subgroup = symmetry, subgroup
    return copy.build(dump_input=False, parse_arg=False)


def _converge(molecule: Any, density: np.ndarray | None = None) -> Any:
    """Iterate, then take Newton steps if that was not enough. No checkpoint file is written."""
    field = (
        pyscf()
        .scf.RHF(molecule)
        .set(chkfile=None, conv_tol=SCF_TOLERANCE, max_cycle=MAX_SCF_CYCLES)
    )
    field.run(density)
    if not field.converged:
        field = field.newton().run(field.mo_coeff, field.mo_occ)
    if not field.converged:
        raise InputError(
            f"The Hartree-Fock (SCF) calculation did not converge in {MAX_SCF_CYCLES} cycles. "
            "Check the geometry, charge and spin, or give your own integrals as an FCIDUMP file."
        )
    return field


def lower_solution(field: Any) -> Any:
    """The solution that an instability leads to, once symmetry is let go. None if it is stable.

    The symmetric solution for a square of four hydrogen atoms is orthogonal to the ground state.
    """
    if len(set(field.mo_occ)) == 1:
        return None
    free = pyscf().scf.RHF(_rebuilt(field.mol, symmetry=False)).set(chkfile=None)
    free.set(mo_coeff=np.array(field.mo_coeff), mo_occ=field.mo_occ, mo_energy=field.mo_energy)
    stability = pyscf().scf.stability
    analyse = stability.rohf_internal if field.mol.spin else stability.rhf_internal
    rotated, stable = analyse(free, with_symmetry=False, return_status=True)
    if stable:
        return None
    lower = _converge(free.mol, free.make_rdm1(rotated, field.mo_occ))
    return lower if lower.e_tot < field.e_tot - DEGENERACY else None


def standard_orbitals(field: Any) -> tuple[np.ndarray, np.ndarray]:
    """The orbitals and their energies in the order of filling, with nothing left arbitrary.

    Degenerate orbitals are ordered by symmetry species. Those of one species are rotated to
    diagonalise a fixed matrix, and the first sizeable coefficient of each is made positive.
    """
    order = np.lexsort((field.mo_energy, -field.mo_occ))
    species = np.asarray(getattr(field.mo_coeff, "orbsym", np.zeros(len(order))))[order]
    orbitals, energies = np.array(field.mo_coeff)[:, order], field.mo_energy[order]
    new_shell = (np.abs(np.diff(energies)) > DEGENERACY) | (np.diff(field.mo_occ[order]) != 0)
    weights = np.sqrt(np.arange(len(orbitals)))[:, None]
    columns = []
    for shell in np.split(np.arange(len(order)), np.flatnonzero(new_shell) + 1):
        for kind in np.unique(species[shell]):
            block = orbitals[:, shell[species[shell] == kind]]
            columns.append(block @ np.linalg.eigh(block.T @ (weights * block))[1])
    orbitals = np.hstack(columns)
    leading = np.argmax(
        np.abs(orbitals) > LEADING_COEFFICIENT * np.abs(orbitals).max(axis=0), axis=0
    )
    return orbitals * np.sign(orbitals[leading, np.arange(len(order))]), energies
