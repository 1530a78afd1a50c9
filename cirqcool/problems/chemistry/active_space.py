"""Which orbitals are frozen full, which are active, and which are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.constants import MAX_ACTIVE_ORBITALS
from cirqcool.problems.chemistry.integrals import Integrals, filling


@dataclass(frozen=True)
class ActiveSpace:
    """How many electrons are correlated, and in how many spatial orbitals, or in which.

    None means all orbitals, and as many electrons as the orbitals hold in Hartree-Fock.
    """

    electrons: int | None = None
    orbitals: int | tuple[int, ...] | None = None


WHOLE = ActiveSpace()


@dataclass(frozen=True)
class Partition:
    """The frozen `core` and the `active` orbitals, each in the order of filling."""

    core: list[int]
    active: list[int]

    @property
    def modes(self) -> list[int]:
        """The active orbitals in the order of their modes, which is that of their source."""
        return sorted(self.active)

    @property
    def filling_order(self) -> tuple[int, ...]:
        """The order of filling, with the active orbitals counted among themselves."""
        return tuple(map(self.modes.index, self.active))


def partition(order: Sequence[int], electrons: int, spin: int, space: ActiveSpace) -> Partition:
    """Split the orbitals. The frozen ones are the first to be filled of those not active.

    Args:
        order: all the orbitals, as Hartree-Fock fills them.
        electrons: the number of electrons in all.
        spin: 2S, the number of unpaired electrons.
        space: what the user asked for.
    """
    counts = dict(zip(order, filling(len(order), electrons, spin).tolist(), strict=True))
    listed = space.orbitals if isinstance(space.orbitals, tuple) else None
    if listed is not None:
        _require_listed(listed, len(order))
    active_electrons = space.electrons
    if active_electrons is None:
        active_electrons = electrons if listed is None else sum(counts[p] for p in listed)
    n_core, odd = divmod(electrons - active_electrons, 2)
    if odd or not max(spin, 1) <= active_electrons <= electrons:
        raise InputError(
            f"active_electrons must leave whole pairs of the {electrons} electrons frozen, and "
            f"hold the {spin} unpaired ones, and it is {active_electrons}. Choose another number, "
            "or other orbitals."
        )

    size = len(order) - n_core
    if space.orbitals is not None:
        size = len(space.orbitals) if isinstance(space.orbitals, tuple) else space.orbitals
    fewest, most = (active_electrons + spin) // 2, len(order) - n_core
    if not fewest <= size <= most:
        raise InputError(
            f"With {active_electrons} active electrons, active_orbitals must be from {fewest} to "
            f"{most} orbitals, and it is {size}. Change it, or active_electrons."
        )
    require_mappable(size)
    if listed is None:
        return Partition(list(order[:n_core]), list(order[n_core : n_core + size]))
    others = [p for p in order if p not in listed]
    return Partition(others[:n_core], [p for p in order if p in listed])


def require_mappable(n_orbitals: int) -> None:
    if n_orbitals > MAX_ACTIVE_ORBITALS:
        raise InputError(
            f"At most {MAX_ACTIVE_ORBITALS} orbitals can be mapped to qubits, and this molecule "
            f"has {n_orbitals}. Choose fewer with active_electrons and active_orbitals."
        )


def active_integrals(integrals: Integrals, space: ActiveSpace) -> Integrals:
    """The integrals of the active orbitals alone.

    The frozen core adds its energy to the constant, and its mean field
    Σ_c (2(pq|cc) − (pc|cq)) to the one-electron integrals.
    """
    from openfermion.ops.representations import get_active_space_integrals

    if integrals.is_active_space:
        return integrals
    parts = partition(integrals.filling_order, integrals.electrons, integrals.spin, space)
    core, modes = parts.core, parts.modes
    shift, one_body, two_body = get_active_space_integrals(
        integrals.one_body, integrals.two_body.transpose(0, 2, 3, 1), core, modes
    )
    active = replace(
        integrals,
        constant=integrals.constant + float(np.real(shift)),
        one_body=one_body,
        two_body=two_body.transpose(0, 3, 1, 2),
        electrons=integrals.electrons - 2 * len(core),
        occupations=integrals.occupations if len(modes) == len(integrals.one_body) else None,
        dipole=tuple(
            (nuclear + 2 * matrix[core, core].sum(), matrix[np.ix_(modes, modes)])
            for nuclear, matrix in integrals.dipole
        ),
    )
    return as_active_space(active, parts, space)


def as_active_space(integrals: Integrals, parts: Partition, space: ActiveSpace) -> Integrals:
    """Integrals over `parts.modes`, marked so that no space is cut from them again."""
    notes = [
        f"{integrals.electrons} electrons with 2S = {integrals.spin} are active in "
        f"{len(parts.active)} orbitals, and {2 * len(parts.core)} are frozen. Energies include the "
        "core and the nuclei."
    ]
    if isinstance(space.orbitals, tuple):
        notes.append(f"Counted from 0, the active orbitals are {parts.modes}, in this order.")
    return replace(
        integrals, order=parts.filling_order, is_active_space=True, notes=(*integrals.notes, *notes)
    )


def _require_listed(listed: tuple[int, ...], n_orbitals: int) -> None:
    if not listed or len(set(listed)) < len(listed) or not set(listed) <= set(range(n_orbitals)):
        raise InputError(
            f"active_orbitals must list different orbitals from 0 to {n_orbitals - 1}, and is "
            f"{list(listed)}. Correct the list."
        )
