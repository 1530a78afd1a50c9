"""The automatic choice: a circuit for each low state, and the symmetry partners of the lowest."""

from dataclasses import dataclass

from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import Bits, Problem, Trial, bit_text
from cirqcool.problems.several_states import MAX_STATES
from cirqcool.problems.symmetries import symmetries
from cirqcool.states import constants
from cirqcool.states.basis_states import Landscape, local_scale, lowest_bits
from cirqcool.states.candidates import Candidate, Survival, best_circuit
from cirqcool.states.dmrg import Dmrg, LowState
from cirqcool.states.search import low_states
from cirqcool.states.selection import Selection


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
    most = min(constants.MOST_CHOSEN + constants.CHOSEN_PER_LEVEL * (levels - 1), MAX_STATES)
    if Landscape(problem.hamiltonian).is_classical or not dmrg.is_quick(sector):
        return _lowest_basis_states(problem, sector, levels, most)
    lows = low_states(problem, dmrg, sector, levels)
    lowest, *others = _one_for_each_level_first(lows, dmrg.scale)
    best = best_circuit(lowest, problem.hamiltonian, dmrg.sectors, survival)
    generators = symmetries(problem.hamiltonian, problem.n_qubits)[: constants.MOST_SYMMETRIES]

    def affordable(candidate: Candidate) -> bool:
        """Where several levels are wanted, their states are needed at any price."""
        if levels > 1:
            return True
        between = survival(best.preparation, candidate.preparation)
        return between >= constants.LEAST_CROSS_SIGNAL * survival(best.preparation)

    # Rough states bring many lines each, which makes the joint fit slow. They are then kept to
    # those that help to find a level, and not only to count its multiplicity.
    doubtful = lowest.doubt > constants.REFINED_DOUBT * dmrg.scale
    rough = doubtful or best.weight < constants.CLEAN_WEIGHT
    selection = Selection(best, dmrg.sectors, most, levels + 1 if rough else most, affordable)
    anywhere = sector is None and not rough
    # A partner shares its series with the state itself, so one goes before the other low states.
    selection.add_partners(generators, up_to=2, anywhere=anywhere)
    for low in others:
        if selection.has_room(low.bits) and not selection.mirrors(low.bits, generators):
            selection.add(best_circuit(low, problem.hamiltonian, dmrg.sectors, survival))
    selection.add_partners(generators, up_to=most, anywhere=anywhere)
    return Choice(
        [candidate.preparation for candidate in selection.chosen],
        _note(selection, lowest, sector),
        lowest.trial(sector, best.weight),
        sectors=tuple(map(selection.labels.index, selection.labels)),
    )


def _note(selection: Selection, lowest: LowState, sector: Bits | None) -> str:
    best = selection.chosen[0]
    where = "through all sectors" if sector is None else "in the sector of the given bits"
    note = (
        f"The initial state was chosen automatically: {best}, with weight {best.weight:.2g} on the "
        f"lowest state that DMRG found {where} ({lowest})."
    )
    counts = {
        "for other low states": len(selection.chosen) - 1 - selection.partners,
        "from the symmetries of H": selection.partners,
    }
    if beside := [f"{count} {words}" for words, count in counts.items() if count]:
        note += f" Further states are used with it: {' and '.join(beside)}."
    return note


def _one_for_each_level_first(lows: list[LowState], scale: float) -> list[LowState]:
    """Put last the states that only repeat an energy, as there may be no room for them all."""
    firsts = lows[:1]
    for low in lows:
        if low.energy - firsts[-1].energy > constants.SAME_ENERGY * scale:
            firsts.append(low)
    return firsts + [low for low in lows if low not in firsts]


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
        f"The initial state was chosen automatically: {bit_text(chosen[0])}, the lowest "
        f"basis state that a short search found, as {reason}. It need not be the lowest of all."
    )
    if len(chosen) > 1:
        note += f" The next {len(chosen[:most]) - 1} are used with it."
    return Choice([Preparation(bits) for bits in chosen[:most]], note)
