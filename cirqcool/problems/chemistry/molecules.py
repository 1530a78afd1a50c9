"""From a geometry to the integrals of its active space, through PySCF."""

from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.active_space import (
    WHOLE,
    ActiveSpace,
    Partition,
    as_active_space,
    partition,
)
from cirqcool.problems.chemistry.atoms import Geometry
from cirqcool.problems.chemistry.basis_sets import (
    Names,
    basis_functions,
    core_potentials,
    require_core_functions,
)
from cirqcool.problems.chemistry.constants import DEGENERACY, MAX_BASIS_FUNCTIONS
from cirqcool.problems.chemistry.determinants import higher_spin_notes
from cirqcool.problems.chemistry.hartree_fock import lower_solution, solve, standard_orbitals
from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.chemistry.library import pyscf
from cirqcool.problems.readers.text import excerpt

DEFAULT_BASIS = "sto-3g"
_ISOTOPES = {"D": "H", "T": "H"}


def molecular_integrals(
    geometry: Geometry,
    *,
    basis: Names = DEFAULT_BASIS,
    ecp: Names | None = None,
    charge: int | None = None,
    spin: int | None = None,
    space: ActiveSpace = WHOLE,
) -> Integrals:
    """The active space's integrals over restricted Hartree-Fock orbitals.

    Args:
        geometry: the atoms, in ångström. Its axes are kept.
        basis: the basis set.
        ecp: the core potentials, in place of any that the basis was made for.
        charge: the total charge. None means the geometry's own, or else 0.
        spin: 2S. None means the geometry's own, or else the lowest possible.
        space: the active space.
    """
    notes = list(geometry.notes)
    if charge is None and geometry.charge:
        charge = geometry.charge
        notes.append(f"The charge {charge:+} is the one that the geometry states.")
    elif charge is None:
        charge = 0
    if spin is None and geometry.charge in (None, charge):  # Its spin belongs to its charge.
        spin = geometry.spin
    molecule = _build(geometry, basis, ecp, charge, spin)
    if replaced := sum(map(molecule.atom_nelec_core, range(molecule.natm))):
        notes.append(f"Core potentials stand in for {replaced} electrons, and for their energy.")
    integrals = hartree_fock_integrals(molecule, space, basis)
    advice = higher_spin_notes(integrals) if spin is None else []
    return replace(integrals, notes=(*notes, *integrals.notes, *advice))


def hartree_fock_integrals(molecule: Any, space: ActiveSpace, basis: object) -> Integrals:
    """As `molecular_integrals`, for a PySCF molecule. `basis` names its basis in the notes."""
    if molecule.nao > MAX_BASIS_FUNCTIONS:
        raise InputError(
            f"A molecule may have at most {MAX_BASIS_FUNCTIONS} basis functions, and this one has "
            f"{molecule.nao}. Choose a smaller basis, or give a PySCF mean field or CASCI."
        )
    require_core_functions(molecule)
    parts = partition(range(molecule.nao), molecule.nelectron, molecule.spin, space)
    notes = []
    # Threads add in varying order, and the last digits would differ from run to run.
    with threadpool_limits(limits=1):
        field = solve(molecule)
        if (lower := lower_solution(field)) is not None:
            # With every orbital active the levels are the same, and the start is better.
            if len(parts.active) == molecule.nao:
                field = lower
            else:
                notes.append(
                    f"A less symmetric Hartree-Fock solution lies lower, at {lower.e_tot:.8f} Ha, "
                    "so the initial state may miss the ground state. Try other bits as well."
                )
        orbitals, energies = standard_orbitals(field)
        integrals = integrals_over(field, orbitals, parts, molecule.nelectron, molecule.spin)
    named = f"the {basis}" if isinstance(basis, str) else "this"
    note = f"The Hartree-Fock energy in {named} basis is {field.e_tot:.8f} Ha."
    notes = [note, *notes, *_split_shell_notes(energies, parts)]
    return as_active_space(replace(integrals, notes=tuple(notes)), parts, space)


def integrals_over(
    field: Any, orbitals: np.ndarray, parts: Partition, electrons: int, spin: int
) -> Integrals:
    """The active space's integrals, as PySCF's CASCI takes them from a mean field.

    Args:
        field: a PySCF mean field, or a CASCI that is set up for this very active space.
        orbitals: all the orbitals, as columns.
        parts: which of them are frozen and which are active.
        electrons: the number of electrons in all.
        spin: 2S.
    """
    library = pyscf()
    core, active = np.asarray(orbitals)[:, parts.core], np.asarray(orbitals)[:, parts.modes]
    active_electrons = electrons - 2 * len(parts.core)
    casci = field
    if not hasattr(field, "get_h1eff"):
        by_spin = ((active_electrons + spin) // 2, (active_electrons - spin) // 2)
        casci = library.mcscf.CASCI(field, len(parts.active), by_spin, ncore=len(parts.core))
    one_body, constant = casci.get_h1eff(np.hstack([core, active]))
    two_body = library.ao2mo.restore(1, casci.get_h2eff(active), len(parts.active))
    dipole = _dipole(casci.mol, core, active)
    return Integrals(float(constant), one_body, two_body, active_electrons, spin, dipole=dipole)


def _dipole(molecule: Any, core: np.ndarray, active: np.ndarray) -> tuple:
    """For each axis, the moment of the nuclei and the core, and an active electron's matrix."""
    if molecule.natm == 0 or molecule.nao != len(active):  # a model, with integrals of its own
        return ()
    position = molecule.intor("int1e_r")
    nuclear = molecule.atom_charges() @ molecule.atom_coords()
    frozen = -2 * np.einsum("pc,xpq,qc->x", core, position, core)
    return tuple(zip(nuclear + frozen, -active.T @ position @ active, strict=True))


def _build(
    geometry: Geometry, basis: Names, ecp: Names | None, charge: int, spin: int | None
) -> Any:
    atoms, functions, real = [], {}, set()
    for atom in geometry.atoms:
        symbol = _symbol(atom.element)
        label = f"GHOST-{symbol}" if atom.ghost else symbol
        atoms.append((label, atom.position))
        if label not in functions:
            functions[label] = basis_functions(basis, symbol)
        if not atom.ghost:
            real.add(symbol)
    potentials = core_potentials(basis, ecp, sorted(real))
    molecule = pyscf().gto.M(atom=atoms, basis=functions, ecp=potentials, spin=None, verbose=0)
    electrons = molecule.nelectron - charge
    molecule.charge, molecule.spin = charge, electrons % 2 if spin is None else spin
    return molecule


def _symbol(element: str) -> str:
    symbols = {str(z): symbol for z, symbol in enumerate(pyscf().data.elements.ELEMENTS) if z}
    symbol = symbols.get(element, element.rstrip("0123456789_").capitalize())
    symbol = _ISOTOPES.get(symbol, symbol)
    if symbol not in symbols.values():
        raise InputError(
            f"{excerpt(element)} is not a chemical element. Give a symbol or an atomic number."
        )
    return symbol


def _split_shell_notes(energies: np.ndarray, parts: Partition) -> list[str]:
    return [
        f"The active space separates the degenerate orbitals {orbital - 1} and {orbital}, which "
        "breaks the molecule's symmetry. Consider including both."
        for orbital in range(1, len(energies))
        if (orbital in parts.active) != (orbital - 1 in parts.active)
        and abs(energies[orbital] - energies[orbital - 1]) <= DEGENERACY
    ]
