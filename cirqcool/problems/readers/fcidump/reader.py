"""From an FCIDUMP file's header and entries to integrals, whichever way it treats spin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry import spin_orbitals
from cirqcool.problems.chemistry.active_space import WHOLE, ActiveSpace
from cirqcool.problems.chemistry.constants import SYMMETRY_TOLERANCE
from cirqcool.problems.chemistry.determinants import is_site_basis, with_determinant
from cirqcool.problems.chemistry.integrals import Integrals, require_orbitals
from cirqcool.problems.chemistry.spin_orbitals import SpinIntegrals
from cirqcool.problems.operator import Operator
from cirqcool.problems.readers.fcidump.entries import Entries, read_entries, require_indices
from cirqcool.problems.readers.fcidump.header import Header, require_readable, split_header
from cirqcool.problems.readers.fcidump.symmetry import one_body_matrix, two_body_tensor
from cirqcool.problems.readers.text import Line

#: Molpro's unrestricted files have five blocks, each closed by a line of zeros, and then the core
#: energy. These are the spins of each block's indices: (↑↑|↑↑), (↓↓|↓↓), (↑↑|↓↓), h↑ and h↓.
_MOLPRO_SPINS = np.array([[0, 0, 0, 0], [1, 1, 1, 1], [0, 0, 1, 1], [0, 0, 0, 0], [1, 1, 0, 0]])
_MOLPRO_RANKS = np.array([4, 4, 4, 2, 2])


def parse_fcidump(lines: Sequence[Line], source: str, space: ActiveSpace) -> Integrals | Operator:
    """The Hamiltonian on the numbered lines of an FCIDUMP file.

    Returns:
        Integrals over spatial orbitals, or an operator if the two spins have different orbitals.
    """
    header, body = split_header(lines, source)
    require_readable(header, space, source)
    entries, in_blocks = _spin_blocks(read_entries(body, source), header)
    n = 2 * header.n_orbitals if in_blocks else header.n_orbitals
    require_orbitals(n, source)
    require_indices(entries, n)

    one_body = one_body_matrix(entries.of_rank(2), n, header)
    two_body, notes = two_body_tensor(entries.of_rank(4), n, header)
    if not one_body.any():
        raise InputError(
            f"{source} has no one-electron integrals, so it seems to be truncated. Restore it."
        )
    constant = _core_energy(entries.of_rank(0))
    if constant is None:
        if not notes:  # Orbitals of definite momentum may well have no energy of their own.
            _require_whole(one_body, two_body, f"{source}, line {lines[-1][0]}")
        constant = 0.0
        notes.append("The file has no line for the core energy, which is taken as 0.")

    energies = _orbital_energies(entries.of_rank(1), n)
    read = SpinIntegrals(
        constant, one_body, two_body, header.electrons, header.spin, tuple(notes), energies
    )
    if in_blocks or header.unrestricted or _holds_spin_orbitals(read, header):
        return _from_spin_orbitals(read, header, space)
    spatial = Integrals(
        constant, one_body, two_body, read.electrons, abs(read.spin), notes=read.notes
    )
    filled = with_determinant(spatial, by_symmetry=header.by_symmetry, energies=energies)
    return replace(filled, notes=(*filled.notes, *_symmetry_notes(filled, header)))


def _spin_blocks(entries: Entries, header: Header) -> tuple[Entries, bool]:
    """The entries, and whether NORB counts spatial orbitals though spins have their own integrals.

    In that case the orbitals of spin down are numbered from NORB + 1, as Qiskit writes them.
    """
    n, ranks = header.n_orbitals, np.count_nonzero(entries.indices, axis=1)
    if entries.of_rank(2).indices.max(initial=0) == 2 * n:
        return entries, True
    closes = ranks == 0
    if not (header.unrestricted and closes.sum() >= len(_MOLPRO_SPINS)):
        return entries, False
    require_indices(entries, n)
    # Each line's block is the number of closing lines above it.
    block = np.searchsorted(np.flatnonzero(closes), np.arange(len(closes)))
    inside = block < len(_MOLPRO_SPINS)
    is_integral = ranks > 1
    if (is_integral & ~inside).any():
        raise _unknown_layout(header)
    if (ranks[is_integral] != _MOLPRO_RANKS[block[is_integral]]).any():
        raise _unknown_layout(header)
    indices = entries.indices.copy()
    indices[is_integral] += n * _MOLPRO_SPINS[block[is_integral]]
    # The lines that close a block hold 0, so any other value there is the core energy.
    kept = is_integral | (closes & ((entries.values != 0) | ~inside))
    values, lines = entries.values[kept], entries.lines[kept]
    return replace(entries, values=values, indices=indices[kept], lines=lines), True


def _holds_spin_orbitals(read: SpinIntegrals, header: Header) -> bool:
    """No header says so for Block2's general spin, so the integrals must tell."""
    if read.electrons > len(read.one_body) or not spin_orbitals.has_twins(read.two_body):
        return False
    # A model may give two orbitals of one site the same repulsion, and no exchange.
    return header.general or not is_site_basis(read.two_body)


def _from_spin_orbitals(
    read: SpinIntegrals, header: Header, space: ActiveSpace
) -> Integrals | Operator:
    note = f"The file's {len(read.one_body)} orbitals are read as spin orbitals."
    read = spin_orbitals.with_alternating_spins(replace(read, notes=(*read.notes, note)))
    if header.unrestricted and not read.spins_alternate:
        raise _unknown_layout(header)
    if (spatial := spin_orbitals.restricted(read)) is not None:
        energies = None if read.energies is None else read.energies[0::2]
        return with_determinant(spatial, by_symmetry=header.by_symmetry, energies=energies)
    if space != WHOLE:
        raise InputError(
            f"{header.where}: an active space is cut from restricted orbitals, and these are "
            "unrestricted spin orbitals. Write the file again for the active space alone."
        )
    return spin_orbitals.spin_orbital_hamiltonian(read, by_symmetry=header.by_symmetry)


def _unknown_layout(header: Header) -> InputError:
    return InputError(
        f"{header.where}: the header marks the integrals as unrestricted (UHF), but they come "
        "neither in Molpro's five blocks nor over spin orbitals. Check that the file is not "
        "truncated, or write it again from restricted (RHF or ROHF) orbitals."
    )


def _core_energy(entries: Entries) -> float | None:
    if not len(entries.values):
        return None
    first = entries.values[0].real
    if (differs := np.abs(entries.values - first) > SYMMETRY_TOLERANCE).any():
        raise InputError(
            f"{entries.describe(int(differs.argmax()))}, the core energy, must have one real "
            "value, and has another here. If the file is unrestricted, add IUHF=1 to its header."
        )
    return float(first)


def _require_whole(one_body: np.ndarray, two_body: np.ndarray, where: str) -> None:
    """The core energy usually closes a file. Without it, the last orbital must be complete."""
    last_is_there = one_body[-1, -1] != 0 and two_body[-1, -1, -1, -1] != 0
    if not last_is_there and not is_site_basis(two_body):
        raise InputError(
            f"{where}: the file ends without the core energy and the last orbital's own integrals, "
            "so it seems to be truncated. Restore it, or add the line 0.0 0 0 0 0."
        )


def _orbital_energies(entries: Entries, n: int) -> np.ndarray | None:
    """The energies on lines p 0 0 0, if every orbital has one and they differ."""
    energies = dict(zip(entries.indices[:, 0].tolist(), entries.values.real, strict=True))
    if len(energies) < n or len(set(energies.values())) == 1:
        return None
    return np.array([energies[orbital] for orbital in sorted(energies)])


def _symmetry_notes(integrals: Integrals, header: Header) -> list[str]:
    """With Molpro's labels, a product of species is the exclusive or of the labels less one."""
    species, wanted = np.array(header.per_orbital("ORBSYM"), int), header.integers("ISYM")
    # Many programs write ISYM=1 whatever the state, so only another value is a request.
    if not species.size or species.min() < 1 or not wanted or wanted[0] <= 1:
        return []
    found = 1 + int(np.bitwise_xor.reduce(species[integrals.counts == 1] - 1))
    if found == wanted[0]:
        return []
    return [
        f"The file asks for the symmetry ISYM = {wanted[0]}, and the default state has {found}. "
        "To reach the levels that it asks for, give bits of that symmetry."
    ]
