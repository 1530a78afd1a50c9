"""The automatic choice: a circuit for each low state, and the symmetry partners of the lowest."""

from dataclasses import dataclass

import numpy as np
import pytenet

from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import Problem, Trial
from cirqcool.problems.several_states import MAX_STATES
from cirqcool.problems.symmetries import symmetries
from cirqcool.states import constants
from cirqcool.states.basis_states import Bits, Landscape, local_scale, lowest_bits
from cirqcool.states.candidates import Candidate, Survival, best_circuit
from cirqcool.states.dmrg import Dmrg, LowState
from cirqcool.states.search import low_states
from cirqcool.states.sector import Sectors


@dataclass(frozen=True)
class Choice:
    """Initial states, the best first, with words for the result's notes.

    `trial` is the lowest state met on the way, if the method looked for one. `sectors` has equal
    numbers for states in one sector, if that is known.
    """

    preparations: list[Preparation]
    note: str
    trial: Trial | None = None
    sectors: tuple[int, ...] = ()


def automatic_states(
    problem: Problem,
    sector: Bits | None,
    levels: int,
    bond_dimension: int | None,
    survival: Survival,
) -> Choice:
    """The states from which to find the lowest levels.

    Args:
        problem: gives H.
        sector: bits whose sector the states keep to, or None to look through all sectors.
        levels: how many levels are wanted.
        bond_dimension: that of DMRG, or None for the default.
        survival: the price of a preparation's gates.
    """
    dmrg = Dmrg(problem, bond_dimension)
    most = min(constants.MOST_CHOSEN + 2 * (levels - 1), MAX_STATES)
    some_bits = sector or (0,) * problem.n_qubits
    if Landscape(problem.hamiltonian).is_classical or not dmrg.is_quick(some_bits):
        return _lowest_basis_states(problem, sector, levels, most)
    lows = low_states(problem, dmrg, sector, levels)
    lowest, *others = _one_for_each_level_first(lows, dmrg.scale)
    best = best_circuit(lowest, problem.hamiltonian, dmrg.sectors, survival)
    # A partner shares its series with the state itself, so one goes before the other low states.
    chosen = [best]
    _add_partners(chosen, problem, dmrg.sectors, sector, 2)
    with_partner = len(chosen)
    for low in others:
        if len(chosen) < most:
            candidate = best_circuit(low, problem.hamiltonian, dmrg.sectors, survival)
            if _is_new(candidate, chosen):
                chosen.append(candidate)
    from_others = len(chosen) - with_partner
    _add_partners(chosen, problem, dmrg.sectors, sector, most)

    where = "through all sectors" if sector is None else "in the sector of the given bits"
    note = (
        f"The initial state was chosen automatically: {best}, with weight {best.weight:.2g} on the "
        f"lowest state that DMRG found {where} ({lowest})."
    )
    beside = [
        f"{count} {words}"
        for count, words in (
            (from_others, "for other low states"),
            (len(chosen) - 1 - from_others, "from the symmetries of H"),
        )
        if count
    ]
    if beside:
        note += f" Further states are used with it: {' and '.join(beside)}."
    labels = [dmrg.sectors.label(candidate.leading_bits) for candidate in chosen]
    sectors = tuple(map(labels.index, labels))
    preparations = [candidate.preparation for candidate in chosen]
    return Choice(preparations, note, lowest.trial(sector, best.weight), sectors)


def _one_for_each_level_first(lows: list[LowState], scale: float) -> list[LowState]:
    """Put last the states that only repeat an energy, as there may be no room for them all."""
    firsts = lows[:1]
    for low in lows:
        if low.energy - firsts[-1].energy > constants.SAME_ENERGY * scale:
            firsts.append(low)
    return firsts + [low for low in lows if low not in firsts]


def _add_partners(
    chosen: list[Candidate], problem: Problem, sectors: Sectors, sector: Bits | None, most: int
) -> None:
    """Add the images of the first state under the symmetries of H, and then the images of those."""
    generators = symmetries(problem.hamiltonian, problem.n_qubits)[: constants.MOST_SYMMETRIES]
    family = chosen[:1]
    for member in family:
        for symmetry in generators:
            partner = member.image(symmetry) if len(chosen) < most else None
            if partner and _is_new(partner, chosen) and _is_in(partner, sectors, sector):
                chosen.append(partner)
                family.append(partner)


def _is_in(candidate: Candidate, sectors: Sectors, sector: Bits | None) -> bool:
    return sector is None or sectors.label(candidate.leading_bits) == sectors.label(sector)


def _is_new(candidate: Candidate, chosen: list[Candidate]) -> bool:
    """Whether enough of a state lies outside the span of the others.

    That weight is the ratio of the determinants of the overlaps with the state and without it.
    """
    states = [member.state for member in (*chosen, candidate)]
    overlaps = np.array([[pytenet.mps_vdot(bra, ket) for ket in states] for bra in states])
    outside = np.linalg.det(overlaps) / np.linalg.det(overlaps[:-1, :-1])
    return outside.real >= constants.LEAST_NEW_WEIGHT


def _lowest_basis_states(problem: Problem, sector: Bits | None, levels: int, most: int) -> Choice:
    """For a diagonal H, whose eigenstates these are, and for an H too large for DMRG."""
    landscape = Landscape(problem.hamiltonian)
    if sector is None:
        starts = [bits for _, bits in lowest_bits(problem.hamiltonian, problem.n_qubits)]
    else:
        starts = [landscape.descend(sector)]
    scale = constants.SAME_ENERGY * local_scale(problem.hamiltonian)
    by_level: dict[int, list[Bits]] = {}
    for bits in starts:
        by_level.setdefault(round(landscape.energy(bits) / scale), []).append(bits)
    wanted = list(by_level.values())[:levels]
    chosen = [level[0] for level in wanted] + [bits for level in wanted for bits in level[1:]]
    reason = "H is diagonal" if landscape.is_classical else "H has too many terms for DMRG"
    note = (
        f"The initial state was chosen automatically: {''.join(map(str, chosen[0]))}, the lowest "
        f"basis state that a short search found, as {reason}. It need not be the lowest of all."
    )
    if len(chosen) > 1:
        note += f" The next {len(chosen[:most]) - 1} are used with it."
    return Choice([Preparation(bits) for bits in chosen[:most]], note)
