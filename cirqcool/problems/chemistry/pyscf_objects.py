"""The active space's integrals from a PySCF molecule, mean field, CASCI or CASSCF.

A mean field's own orbitals, core Hamiltonian and density fitting are used, so the levels are those
that PySCF's CASCI gives for it. The user's object is left as it was.
"""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.active_space import (
    WHOLE,
    ActiveSpace,
    as_active_space,
    partition,
)
from cirqcool.problems.chemistry.constants import SUMMARY_DECIMALS
from cirqcool.problems.chemistry.determinants import with_determinant
from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.chemistry.library import pyscf
from cirqcool.problems.chemistry.molecules import hartree_fock_integrals, integrals_over


def is_pyscf(value: object) -> bool:
    return any(kind.__module__.startswith("pyscf.") for kind in type(value).__mro__)


def pyscf_integrals(value: Any, space: ActiveSpace) -> Integrals:
    """The integrals of `space`. A CASCI or CASSCF brings its own space."""
    library = pyscf()
    if hasattr(getattr(value, "mol", value), "lattice_vectors"):
        raise InputError(
            "This PySCF object is a periodic cell, and only molecules can be computed here. Give "
            "the integrals of one k-point as arrays or as an FCIDUMP file."
        )
    if isinstance(value, library.gto.Mole):
        molecule = value.copy()
        molecule.verbose, molecule.output, molecule.spin = 0, None, _unsigned(value.spin)
        molecule.build(dump_input=False, parse_arg=False)
        if not molecule.natm:
            raise InputError("This PySCF molecule has no atoms. Set its atom and basis.")
        return hartree_fock_integrals(molecule, space, molecule.basis)
    # Threads add in varying order, and the last digits would differ from run to run.
    with threadpool_limits(limits=1):
        if isinstance(value, library.scf.hf.RHF | library.scf.uhf.UHF):
            return _from_mean_field(value, space)
        if hasattr(value, "get_h1eff") and np.ndim(value.ncore) == 0:
            return _from_casci(value, space)
    raise InputError(
        f"From PySCF, give a Mole, an RHF, ROHF, UHF or Kohn-Sham mean field, or a restricted "
        f"CASCI or CASSCF. This is a {type(value).__name__}."
    )


def pyscf_summary(value: Any) -> list[Any]:
    """Plain data that tells two calculations apart, and is the same when one is repeated.

    Orbitals change their signs from run to run, so their core energies stand for them.
    """
    molecule = getattr(value, "mol", value)
    settings = ("atom", "unit", "basis", "ecp", "charge", "spin", "cart", "nelectron")
    summary = [type(value).__name__, *(getattr(molecule, name, None) for name in settings)]
    summary += [getattr(value, name, None) for name in ("xc", "ncore", "ncas", "nelecas")]
    if getattr(value, "mo_coeff", None) is not None and hasattr(value, "get_hcore"):
        orbitals = np.asarray(value.mo_coeff)
        energies = np.einsum("...pi,pq,...qi->...i", orbitals.conj(), value.get_hcore(), orbitals)
        total = getattr(value, "_scf", value).e_tot
        summary += [energies.real.round(SUMMARY_DECIMALS), round(total, 2 * SUMMARY_DECIMALS)]
    return json.loads(json.dumps(summary, default=lambda array: np.asarray(array).tolist()))


def _unsigned(spin: int | None) -> int | None:
    return None if spin is None else abs(spin)


def _from_mean_field(field: Any, space: ActiveSpace) -> Integrals:
    field = field.copy().set(chkfile=None, verbose=0)
    if field.mo_coeff is None:
        field.run()
    orbitals, counts = np.asarray(field.mo_coeff), np.asarray(field.mo_occ)
    notes = [f"The orbitals are those of the given {type(field).__name__}."]
    if orbitals.ndim == 3:
        orbitals, counts = orbitals[0], counts.sum(axis=0)
        notes.append("It is unrestricted, so its spin-up orbitals serve both spins, as in CASCI.")
    if not field.converged:
        notes.append("The mean field has not converged, and an active space depends on that.")
    _require_real(orbitals)
    up, down = getattr(field, "nelec", field.mol.nelec)
    electrons, spin = int(up + down), int(abs(up - down))
    parts = partition(np.argsort(-counts, kind="stable").tolist(), electrons, spin, space)
    integrals = integrals_over(field, orbitals, parts, electrons, spin)
    return as_active_space(replace(integrals, notes=tuple(notes)), parts, space)


def _from_casci(casci: Any, space: ActiveSpace) -> Integrals:
    if space != WHOLE:
        raise InputError(
            "A CASCI brings its own active space. Remove active_electrons and active_orbitals, or "
            "give its mean field."
        )
    if casci.mo_coeff is None:
        raise InputError("This CASCI has no orbitals yet. Run its mean field, and set it up again.")
    _require_real(casci.mo_coeff)
    up, down = map(int, casci.nelecas)
    electrons, spin = up + down + 2 * int(casci.ncore), abs(up - down)
    own_space = ActiveSpace(up + down, int(casci.ncas))
    parts = partition(range(casci.mo_coeff.shape[1]), electrons, spin, own_space)
    integrals = integrals_over(casci, casci.mo_coeff, parts, electrons, spin)
    note = f"The orbitals and the active space are those of the given {type(casci).__name__}."
    # People sort and localise active orbitals, so the first need not be the filled ones.
    return with_determinant(as_active_space(replace(integrals, notes=(note,)), parts, own_space))


def _require_real(orbitals: np.ndarray) -> None:
    if np.iscomplexobj(orbitals):
        raise InputError("These orbitals are complex. Give real ones, or the integrals as arrays.")
