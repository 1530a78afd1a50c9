"""Observables that can be asked for by name."""

import re
from dataclasses import replace

from cirqcool.errors import InputError, suggestion
from cirqcool.problems.models import site_observables as sites
from cirqcool.problems.operator import Operator, from_terms

NAMES = ("number", "s_z", "s_squared", "occupation_0", "dipole_x", "dipole_y", "dipole_z")

_DIPOLE_NOTE = (
    "Dipole moments are in atomic units (1 e·a₀ = 2.541746 D), about the origin of the "
    "coordinates, and include the nuclei and the frozen core."
)


def is_name(value: object) -> bool:
    """Whether a value is a short name, or any other single word that cannot be a Pauli label."""
    if not isinstance(value, str):
        return False
    word = re.fullmatch(r"[a-z]\w*", value.strip(), re.IGNORECASE) is not None
    label = re.fullmatch(r"[ixyz0-9_]+", value.strip(), re.IGNORECASE) is not None
    return (word and not label) or sites.is_site_name(value)


def named_observables(name: str, hamiltonian: Operator, width: int) -> dict[str, Operator]:
    """What a name stands for on `width` qubits or modes, as `site_observables` returns it."""
    if hamiltonian.unrestricted and name.strip().lower() != "number":
        raise InputError(
            f"The observable {name!r} needs the same orbitals for both spins, and these integrals "
            'are unrestricted. Ask for "number", or write ladder terms such as "1.0 [0^ 0]".'
        )
    if not sites.is_site_name(name):
        return {"": _fermionic_observable(name, hamiltonian, width)}
    n_sites = _count_orbitals(name, width) if hamiltonian.fermionic else width
    return sites.site_observables(name, hamiltonian, n_sites)


def _fermionic_observable(name: str, hamiltonian: Operator, n_modes: int) -> Operator:
    """The observable of that name. Even modes have spin up, and odd modes spin down."""
    import openfermion

    name = name.strip().lower()
    occupation = re.fullmatch(r"occupation_([0-9]{1,9})(_up|_down)?", name)
    if name not in NAMES and not occupation:
        raise InputError(
            f'An observable is a sum such as "1.0 [Z0 Z1]" or a known name, and {name!r} is '
            f"neither. {suggestion(name, (*NAMES, *sites.NAMES))}"
        )
    if not hamiltonian.fermionic:
        raise InputError(
            f"The observable {name!r} needs a fermionic Hamiltonian, and this one is given on "
            'qubits. Write the observable as Pauli terms, such as "0.5 [Z0] + 0.5 [Z1]".'
        )
    if name.startswith("dipole"):
        return _dipole(name[-1], hamiltonian)
    if name == "number":
        return from_terms(openfermion.number_operator(n_modes).terms, fermionic=True)
    n_orbitals = _count_orbitals(name, n_modes)
    if occupation:
        return _occupation(int(occupation[1]), occupation[2], n_orbitals)
    build = openfermion.sz_operator if name == "s_z" else openfermion.s_squared_operator
    return from_terms(build(n_orbitals).terms, fermionic=True)


def _count_orbitals(name: str, n_modes: int) -> int:
    if n_modes % 2:
        raise InputError(
            f"The observable {name!r} needs two modes for each orbital, and there are {n_modes} "
            'in all. Add the missing bit to the state, or write terms such as "1.0 [0^ 0]".'
        )
    return n_modes // 2


def _occupation(orbital: int, spin: str | None, n_orbitals: int) -> Operator:
    if orbital >= n_orbitals:
        raise InputError(
            f"The active orbitals are numbered from 0 to {n_orbitals - 1}, and an observable asks "
            f"for occupation_{orbital}. Choose one of them."
        )
    modes = [2 * orbital + offset for offset in {"_up": [0], "_down": [1], None: [0, 1]}[spin]]
    return from_terms({((mode, 1), (mode, 0)): 1 for mode in modes}, fermionic=True)


def _dipole(axis: str, hamiltonian: Operator) -> Operator:
    if not hamiltonian.dipole:
        raise InputError(
            f"dipole_{axis} needs dipole integrals, and this Hamiltonian comes with none. "
            "Give the geometry with the key molecule."
        )
    operator = from_terms(hamiltonian.dipole["xyz".index(axis)], fermionic=True)
    return replace(operator, notes=(_DIPOLE_NOTE,))
