"""Basis sets, and the core potentials that some of them were made for.

Such a basis has no functions for the core electrons. Without its potential, PySCF puts those
electrons into valence functions, and gives an energy that is wrong by hartrees.
"""

import contextlib
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import scipy.linalg

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import CORE_SHARE
from cirqcool.problems.chemistry.library import pyscf
from cirqcool.problems.readers.text import excerpt

#: One name for all elements, or a name by element.
Names = str | Mapping[str, str]

#: Where PySCF keeps the potentials of the families that do not carry their own. The patterns
#: match a name in lower case with nothing but its letters and digits.
_FAMILIES = {
    r"(ccecp(?:he|reg|28|36)?)(?:aug)?ccpv.z": r"\1",
    r"bfdv.z": "bfd-pp",
    r"(?:aug)?ccp(?:wc)?v.zpp": "cc-pvdz-pp",
    r"(?:ma)?def2\w+": "def2-svp",
    r"qavgvszps": "ecp-q-vszp",
}


def basis_functions(basis: Names, symbol: str) -> Any:
    """An element's functions, in PySCF's form."""
    name = _name_for(basis, symbol)
    if name is None:
        raise InputError(f"basis gives no basis set for {symbol}. Add one, or give a single name.")
    unknown = InputError(
        f"basis must name a molecular basis set that PySCF has for {symbol}, and is "
        f"{excerpt(name)}. Try sto-3g, 6-31g, cc-pvdz or def2-svp."
    )
    if not _is_plain_name(name):
        raise unknown
    with warnings.catch_warnings(action="ignore"):
        try:
            return pyscf().gto.format_basis({symbol: name})[symbol]
        except (RuntimeError, KeyError, ValueError, OSError) as error:
            raise unknown from error


def core_potentials(basis: Names, ecp: Names | None, symbols: Iterable[str]) -> dict[str, Any]:
    """The potentials by element: those that `ecp` names, and else those of the basis."""
    potentials, chosen = {}, set()
    for symbol in symbols:
        name = None if ecp is None else _name_for(ecp, symbol)
        if name is not None and (potential := _load_potential(name, symbol)):
            potentials[symbol] = potential
            chosen.add(symbol)
        elif name is not None and not isinstance(ecp, str):
            raise _no_potential(name, symbol)
        elif potential := _potential_of_basis(str(_name_for(basis, symbol)), symbol):
            potentials[symbol] = potential
    if isinstance(ecp, str) and not chosen:
        raise _no_potential(ecp, "one of the elements")
    return potentials


def require_core_functions(molecule: Any) -> None:
    """Refuse an atom with all its electrons, and a basis that cannot hold the innermost.

    The lowest level of the bare nucleus in the atom's s functions should be near −Z²/2.
    """
    gto = pyscf().gto
    first_atoms = {molecule.atom_symbol(atom): atom for atom in reversed(range(molecule.natm))}
    for label, atom in first_atoms.items():
        charge = molecule.atom_charge(atom)
        if charge <= 2 or molecule.atom_nelec_core(atom):
            continue
        shells = _s_shells(molecule, atom)
        lowest = 0.0
        if shells:
            symbol = molecule.atom_pure_symbol(atom)
            bare = gto.M(atom=[(symbol, (0, 0, 0))], basis={symbol: shells}, spin=None, verbose=0)
            core = bare.intor("int1e_kin") + bare.intor("int1e_nuc")
            lowest = scipy.linalg.eigvalsh(core, bare.intor("int1e_ovlp"))[0]
        if lowest > -CORE_SHARE * charge**2 / 2:
            raise InputError(
                f"The basis has no core functions for {label}, so it was made for a core "
                'potential, and none is given. Name it, as in ecp = "def2-svp", or choose an '
                "all-electron basis."
            )


def _s_shells(molecule: Any, atom: int) -> list[list[Any]]:
    """An atom's s functions in PySCF's form: l = 0, then each exponent with its coefficients."""
    shells = []
    for shell in molecule.atom_shell_ids(atom):
        if molecule.bas_angular(shell) == 0:
            primitives = zip(molecule.bas_exp(shell), molecule.bas_ctr_coeff(shell), strict=True)
            shells.append([0, *([exponent, *row] for exponent, row in primitives)])
    return shells


def _name_for(names: Names, symbol: str) -> str | None:
    if isinstance(names, str):
        return names
    by_element = {key.strip().lower(): name for key, name in names.items()}
    return by_element.get(symbol.lower(), by_element.get("default"))


def _is_plain_name(name: str) -> bool:
    """PySCF would also take a file or the text of a basis, and evaluate parts of it."""
    plain = re.fullmatch(r"[\w+*(), -]{1,99}", name) is not None
    return plain and "gth" not in name.lower() and not Path(name).is_file()


def _potential_of_basis(basis: str, symbol: str) -> Any:
    name = re.sub(r"[^a-z0-9]", "", basis.lower()).removeprefix("unc")
    for pattern, potential in _FAMILIES.items():
        if match := re.fullmatch(pattern, name):
            return _load_potential(match.expand(potential), symbol)
    return _load_potential(name, symbol)


def _load_potential(name: str, symbol: str) -> Any:
    """The potential, or None if PySCF has none of that name for the element."""
    failures = (RuntimeError, OSError, TypeError, KeyError, ValueError)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(*failures):
        if _is_plain_name(name):
            return pyscf().gto.basis.load_ecp(name, symbol)
    return None


def _no_potential(name: str, element: str) -> InputError:
    return InputError(
        f"ecp must name a core potential that PySCF has for {element}, and is {excerpt(name)}. "
        "Try ccecp, bfd, def2-svp or lanl2dz."
    )
