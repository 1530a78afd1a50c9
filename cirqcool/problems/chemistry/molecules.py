"""From a geometry to integrals over Hartree-Fock orbitals, through PySCF."""

import contextlib
import itertools
import math
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.geometry import Atom
from cirqcool.problems.chemistry.integrals import (
    ActiveSpace,
    Integrals,
    active_range,
    filling,
    require_orbitals,
)
from cirqcool.problems.readers.text import excerpt

MAX_ATOMS = 100
MAX_SCF_CYCLES = 100

#: Orbital energies, in hartree, that agree to this are degenerate.
_DEGENERACY = 1e-7
#: PySCF picks an abelian subgroup by itself, except for atoms and linear molecules.
_ABELIAN_SUBGROUPS = {"SO3": "D2h", "Dooh": "D2h", "Coov": "C2v"}


def molecular_integrals(
    atoms: Sequence[Atom], *, basis: str, charge: int, spin: int | None, space: ActiveSpace
) -> Integrals:
    """Integrals over the restricted Hartree-Fock orbitals, up to the last active one.

    `spin` is 2S, and None means the lowest possible. The axes are those of the geometry.
    """
    try:
        from pyscf import ao2mo
    except ImportError as error:
        raise InputError(
            "A molecule needs PySCF, which is not installed. Install it with "
            "`pip install '.[chem]'` in cirqcool's folder, or give an FCIDUMP file."
        ) from error

    # Threads add in varying order, and the last digits would differ from run to run.
    with threadpool_limits(limits=1):
        molecule = _build(atoms, basis, charge, spin)
        window = active_range(molecule.nao, molecule.nelectron, molecule.spin, space)
        require_orbitals(window.stop, "this molecule")
        field = _hartree_fock(molecule)
        notes = []
        if (lower := _lower_solution(field)) is not None:
            # With every orbital active the levels are the same, and the start is better.
            if len(window) == molecule.nao:
                field = lower
            else:
                notes.append(
                    f"A less symmetric Hartree-Fock solution lies lower, at {lower.e_tot:.8f} Ha, "
                    "so the initial state may miss the ground state. Try other bits as well."
                )
        orbitals, energies = _standard_orbitals(field)
        orbitals = orbitals[:, : window.stop]
        nuclear_dipole = molecule.atom_charges() @ molecule.atom_coords()
        electronic_dipole = -orbitals.T @ molecule.intor("int1e_r") @ orbitals
        note = f"The Hartree-Fock energy in the {basis} basis is {field.e_tot:.8f} Ha."
        return Integrals(
            constant=float(molecule.energy_nuc()),
            one_body=orbitals.T @ field.get_hcore() @ orbitals,
            two_body=ao2mo.restore(1, ao2mo.full(molecule, orbitals), window.stop),
            electrons=molecule.nelectron,
            spin=molecule.spin,
            dipole=tuple(zip(nuclear_dipole, electronic_dipole, strict=True)),
            notes=(note, *notes, *_split_shell_notes(energies, window)),
        )


def _build(atoms: Sequence[Atom], basis: str, charge: int, spin: int | None) -> Any:
    from pyscf import gto
    from pyscf.lib.exceptions import PointGroupSymmetryError

    _require_sensible(atoms)
    geometry = [(_symbol(atom.element), atom.position) for atom in atoms]
    functions, potentials = _load_basis(basis, {symbol for symbol, _ in geometry})
    molecule = gto.M(atom=geometry, basis=functions, ecp=potentials, spin=None, verbose=0)
    electrons = molecule.nelectron - charge
    molecule.charge, molecule.spin = charge, electrons % 2 if spin is None else spin
    filling(molecule.nao, electrons, molecule.spin)
    try:
        symmetric = molecule.copy().build(symmetry=True)
        if subgroup := _ABELIAN_SUBGROUPS.get(symmetric.topgroup):
            symmetric = molecule.copy().build(symmetry=True, symmetry_subgroup=subgroup)
    except (PointGroupSymmetryError, IndexError):  # The geometry is nearly, not quite, symmetric.
        return molecule.build()
    return symmetric


def _require_sensible(atoms: Sequence[Atom]) -> None:
    if len(atoms) > MAX_ATOMS:
        raise InputError(
            f"A molecule may have at most {MAX_ATOMS} atoms, and this one has {len(atoms)}. "
            "Give an FCIDUMP file of its active space."
        )
    for (i, first), (j, second) in itertools.combinations(enumerate(atoms, start=1), 2):
        if not 0.05 <= (distance := math.dist(first.position, second.position)) <= 1e4:
            raise InputError(
                f"Atoms must be from 0.05 to 10,000 Å apart, and atoms {i} and {j} are "
                f"{distance:.3g} Å apart. Correct their coordinates."
            )


def _symbol(element: str) -> str:
    from pyscf.data.elements import ELEMENTS

    symbols = {str(number): symbol for number, symbol in enumerate(ELEMENTS) if number}
    symbol = symbols.get(element, element.rstrip("0123456789").capitalize())
    if symbol not in symbols.values():
        raise InputError(
            f"{excerpt(element)} is not a chemical element. Give a symbol or an atomic number."
        )
    return symbol


def _load_basis(name: str, symbols: set[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each element's basis functions, and the core potentials that the basis was made for."""
    from pyscf import gto

    functions, potentials = {}, {}
    for symbol in sorted(symbols):
        unknown = InputError(
            f"basis must name a molecular basis set that PySCF has for {symbol}, and is "
            f"{excerpt(name)}. Try sto-3g, 6-31g, cc-pvdz or def2-svp."
        )
        # PySCF would also take a file or the text of a basis, and evaluate parts of it.
        if not re.fullmatch(r"[\w+*(), -]+", name) or "gth" in name.lower() or Path(name).is_file():
            raise unknown
        with warnings.catch_warnings(action="ignore"):
            try:
                functions[symbol] = gto.format_basis({symbol: name})[symbol]
            except (RuntimeError, KeyError, ValueError, OSError) as error:
                raise unknown from error
            with contextlib.suppress(RuntimeError, OSError, TypeError):  # Most have no potentials.
                if potential := gto.basis.load_ecp(name, symbol):
                    potentials[symbol] = potential
    return functions, potentials


def _hartree_fock(molecule: Any, density: np.ndarray | None = None) -> Any:
    """A converged RHF solution, or ROHF for an open shell, with no checkpoint file."""
    from pyscf import scf

    field = scf.RHF(molecule).set(chkfile=None, conv_tol=1e-11, max_cycle=MAX_SCF_CYCLES)
    field.run(density)
    if not field.converged:
        field = field.newton().run(field.mo_coeff, field.mo_occ)
    if not field.converged:
        raise InputError(
            f"The Hartree-Fock (SCF) calculation did not converge in {MAX_SCF_CYCLES} cycles. "
            "Check the geometry, charge and spin, or give your own integrals as an FCIDUMP file."
        )
    return field


def _lower_solution(field: Any) -> Any:
    """The solution that an instability leads to, once symmetry is let go. None if it is stable.

    The symmetric solution for a square of four hydrogen atoms is orthogonal to the ground state.
    """
    from pyscf import scf
    from pyscf.scf import stability

    if len(set(field.mo_occ)) == 1:
        return None
    free = scf.RHF(field.mol.copy().build(symmetry=False)).set(chkfile=None)
    free.set(mo_coeff=np.array(field.mo_coeff), mo_occ=field.mo_occ, mo_energy=field.mo_energy)
    analyse = stability.rohf_internal if field.mol.spin else stability.rhf_internal
    rotated, stable = analyse(free, with_symmetry=False, return_status=True)
    if stable:
        return None
    lower = _hartree_fock(free.mol, free.make_rdm1(rotated, field.mo_occ))
    return lower if lower.e_tot < field.e_tot - _DEGENERACY else None


def _standard_orbitals(field: Any) -> tuple[np.ndarray, np.ndarray]:
    """The orbitals and their energies in the order of filling, with nothing left arbitrary.

    Degenerate orbitals are ordered by symmetry species. Those of one species are rotated to
    diagonalise a fixed matrix, and the first sizeable coefficient of each is made positive.
    """
    order = np.lexsort((field.mo_energy, -field.mo_occ))
    species = np.asarray(getattr(field.mo_coeff, "orbsym", np.zeros(len(order))))[order]
    orbitals, energies = np.array(field.mo_coeff)[:, order], field.mo_energy[order]
    new_shell = (np.abs(np.diff(energies)) > _DEGENERACY) | (np.diff(field.mo_occ[order]) != 0)
    weights = np.sqrt(np.arange(len(orbitals)))[:, None]
    columns = []
    for shell in np.split(np.arange(len(order)), np.flatnonzero(new_shell) + 1):
        for kind in np.unique(species[shell]):
            block = orbitals[:, shell[species[shell] == kind]]
            columns.append(block @ np.linalg.eigh(block.T @ (weights * block))[1])
    orbitals = np.hstack(columns)
    leading = np.argmax(np.abs(orbitals) > 0.01 * np.abs(orbitals).max(axis=0), axis=0)
    return orbitals * np.sign(orbitals[leading, np.arange(len(order))]), energies


def _split_shell_notes(energies: np.ndarray, window: range) -> list[str]:
    return [
        f"The active space separates the degenerate orbitals {edge - 1} and {edge}, which breaks "
        "the molecule's symmetry. Consider including both."
        for edge in (window.start, window.stop)
        if 0 < edge < len(energies) and abs(energies[edge] - energies[edge - 1]) <= _DEGENERACY
    ]
