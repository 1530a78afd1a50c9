"""Short names for the operators whose response experiments measure."""

import cmath
import math
import re
from dataclasses import replace

from cirqcool.errors import InputError
from cirqcool.problems.models import site_observables as sites
from cirqcool.problems.models.lattices import Vector
from cirqcool.problems.observables import named_observables
from cirqcool.problems.operator import Operator, from_terms

NAMES = ("structure_factor", "spectral_function", "absorption")

_NAME = re.compile(
    r"(?P<kind>structure_factor|spectral_function|absorption)(?:_(?P<axis>[xyz]))?"
    r"(?:\((?P<argument>.*)\))?"
)


def is_probe_name(value: object) -> bool:
    return isinstance(value, str) and _NAME.fullmatch(_spelling(value)) is not None


def named_probes(name: str, hamiltonian: Operator, width: int) -> dict[str, Operator]:
    """The operators that a short name stands for, each under the suffix of its own name.

    Args:
        name: one of `NAMES`, perhaps with an axis, and with a wave vector or a mode in brackets.
        hamiltonian: gives the lattice or the dipole.
        width: the number of qubits, or of fermionic modes.
    """
    match = _NAME.fullmatch(_spelling(name))
    assert match is not None
    if match["kind"] == "structure_factor":
        axis = "z" if match["axis"] is None else match["axis"]
        return _spin_waves(axis, match["argument"], hamiltonian, width)
    if match["kind"] == "spectral_function" and match["axis"] is None:
        return _ladders(match["argument"], hamiltonian, width)
    if match["kind"] == "absorption" and match["argument"] is None:
        return _dipoles(match["axis"], hamiltonian, width)
    raise InputError(
        f"Cannot read {name!r}. Write it as in structure_factor_x(pi), spectral_function(0) or "
        "absorption_z."
    )


def _spin_waves(
    axis: str, text: str | None, hamiltonian: Operator, width: int
) -> dict[str, Operator]:
    """σ_q = Σ_j exp(−i·q·r_j)·σ_j/√N, whose lines make S(q, ω)."""
    n_sites = width // 2 if hamiltonian.fermionic else width
    lattice = sites.placed_lattice(hamiltonian, n_sites)
    wave_vectors = sites.wave_vectors(text, lattice)
    spins = sites.Spins(axis.upper(), hamiltonian.fermionic)

    def wave(q: Vector) -> Operator:
        phases = [cmath.exp(-1j * phase) for phase in lattice.phases(q)]
        operator = spins.linear(enumerate(phase / math.sqrt(n_sites) for phase in phases))
        return replace(operator, notes=lattice.notes)

    return {suffix: wave(q) for suffix, q in wave_vectors.items()}


def _ladders(text: str | None, hamiltonian: Operator, n_modes: int) -> dict[str, Operator]:
    """a_p and a_p†, whose lines make the spectral function: of one mode, or of all with spin up."""
    if not hamiltonian.fermionic:
        raise InputError(
            "spectral_function needs a fermionic Hamiltonian, and this one is given on qubits. "
            'Write the operator as Pauli terms, such as "0.5 [X0] + 0.5j [Y0]".'
        )
    if text is None:
        modes = {f"_{mode}": mode for mode in range(0, n_modes, 2)}
    elif text.isascii() and text.isdigit() and int(text[:9]) < n_modes:
        modes = {"": int(text)}
    else:
        raise InputError(
            f"spectral_function takes a mode from 0 to {n_modes - 1}, and got {text!r}. Even modes "
            "have spin up."
        )
    return {
        f"{suffix}_{action}": from_terms({((mode, creates),): 1}, fermionic=True)
        for suffix, mode in modes.items()
        for action, creates in (("remove", 0), ("add", 1))
    }


def _dipoles(axis: str | None, hamiltonian: Operator, width: int) -> dict[str, Operator]:
    """The components of the dipole moment, whose lines make the absorption spectrum."""
    axes = {f"_{name}": name for name in "xyz"} if axis is None else {"": axis}
    return {
        suffix: named_observables(f"dipole_{name}", hamiltonian, width)[""]
        for suffix, name in axes.items()
    }


def _spelling(name: str) -> str:
    return "".join(name.lower().split())
