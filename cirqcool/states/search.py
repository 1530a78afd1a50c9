"""The search for matrix-product states of the lowest levels, through all sectors or in one.

DMRG first runs freely from a few starts. Each state that may be one of the wanted levels is then
followed up: by the next state of its own sector, and by the lowest of each neighbouring sector.
The search ends when none of those may be a wanted level, and refines the doubtful ones.
"""

from collections.abc import Iterator

from pytenet import MPS

from cirqcool.problems import matrix_products
from cirqcool.problems.problem import Bits, Problem
from cirqcool.states import constants
from cirqcool.states.basis_states import Landscape, lowest_bits
from cirqcool.states.dmrg import Dmrg, LowState


def low_states(problem: Problem, dmrg: Dmrg, sector: Bits | None, levels: int) -> list[LowState]:
    """The states that may belong to the lowest levels, in ascending order of energy.

    Args:
        problem: gives H.
        dmrg: runs DMRG on that problem.
        sector: bits whose sector the search keeps to, or None for all sectors.
        levels: how many distinct levels are wanted.
    """
    search = _Search(problem, dmrg, levels)
    if sector is None:
        for start in _free_starts(problem, dmrg):
            search.add(dmrg.anywhere(start))
    else:
        search.add(dmrg.within(sector, dmrg.start(search.landscape.descend(sector))))
        if search.ranks_levels:
            search.add(dmrg.within(sector, dmrg.start(sector, noise=constants.ALL_NOISE)))
    followed: list[LowState] = []
    while waiting := [low for low in search.contenders() if low not in followed]:
        followed.append(waiting[0])
        if sector is None:
            search.try_neighbouring_sectors(waiting[0])
        if waiting[0] in search.contenders():
            search.try_next_in_sector(waiting[0])
    if dmrg.may_refine and search.ranks_levels:
        search.refine()
    return search.contenders()


def _free_starts(problem: Problem, dmrg: Dmrg) -> Iterator[MPS]:
    """The lowest product states along any axis, and a random state."""
    n = problem.n_qubits
    products = [
        (energy, axis, bits)
        for axis in "ZXY"
        for energy, bits in lowest_bits(problem.hamiltonian, n, axis)[: constants.PRODUCT_STARTS]
    ]
    products.sort(key=lambda product: round(product[0] / dmrg.scale, constants.TIE_DECIMALS))
    ranked = n <= constants.MOST_RANKED_QUBITS
    for _, axis, bits in products[: constants.PRODUCT_STARTS if ranked else 1]:
        yield dmrg.start(bits, axis)
    if ranked:
        yield dmrg.start((0,) * n, noise=constants.ALL_NOISE)


class _Search:
    """The distinct states found so far, and the runs of DMRG that are left."""

    def __init__(self, problem: Problem, dmrg: Dmrg, levels: int) -> None:
        self.dmrg, self.levels = dmrg, levels
        self.label = dmrg.sectors.label
        self.landscape = Landscape(problem.hamiltonian)
        self.ranks_levels = problem.n_qubits <= constants.MOST_RANKED_QUBITS
        self.found: list[LowState] = []
        self.runs_left = constants.MOST_RUNS + constants.RUNS_PER_LEVEL * (levels - 1)

    def add(self, low: LowState) -> None:
        """Keep a state, unless a lower one stands for the same eigenstate."""
        self.runs_left -= 1
        same = [
            known
            for known in self._in_sector_of(low)
            if matrix_products.weight(known.state, low.state) > constants.SAME_STATE_WEIGHT
        ]
        if all(low.energy < known.energy for known in same):
            others = [known for known in self.found if known not in same]
            self.found = sorted([*others, low], key=lambda state: state.energy)

    def contenders(self) -> list[LowState]:
        """The states whose eigenstates may be among the wanted levels, or close above them."""
        near = constants.NEAR_LEVELS * self.dmrg.scale
        distinct = self.found[:1]
        for low in self.found:
            if low.energy > distinct[-1].energy + near:
                distinct.append(low)
        highest = distinct[: self.levels][-1].energy
        return [low for low in self.found if low.energy - low.doubt <= highest + near]

    def try_neighbouring_sectors(self, low: LowState) -> None:
        """Visit the new sectors that flipping one qubit leads to, the lowest first."""
        bits = low.bits
        flipped = [(*bits[:q], 1 - bits[q], *bits[q + 1 :]) for q in range(len(bits))]
        neighbours: dict[tuple[int, ...], Bits] = {}
        for neighbour in sorted(flipped, key=self.landscape.energy):
            neighbours.setdefault(self.label(neighbour), neighbour)
        visited = {self.label(known.bits) for known in self.found}
        new = [neighbour for label, neighbour in neighbours.items() if label not in visited]
        for neighbour in new[: constants.NEIGHBOURING_SECTORS]:
            if self.runs_left > 0:
                start = self.dmrg.start(self.landscape.descend(neighbour))
                self.add(self.dmrg.within(neighbour, start))

    def try_next_in_sector(self, low: LowState) -> None:
        """Look for one more state in a sector whose known states are all contenders."""
        known = self._in_sector_of(low)
        most = constants.MOST_CHOSEN + self.levels - 1 if self.ranks_levels else self.levels
        if self.runs_left > 0 and len(known) < most and known[-1] in self.contenders():
            start = self.dmrg.start(low.bits, noise=constants.ALL_NOISE)
            following = self.dmrg.within(low.bits, start, known)
            if following.bound < following.energy + self.dmrg.scale:  # or the sector has no more
                self.add(following)

    def refine(self) -> None:
        """Improve the lowest state of each sector that contends, where its energy is in doubt."""
        lowest = {self.label(low.bits): low for low in reversed(self.contenders())}
        for low in lowest.values():
            if low.doubt > constants.REFINED_DOUBT * self.dmrg.scale:
                self.add(self.dmrg.refined(low))

    def _in_sector_of(self, low: LowState) -> list[LowState]:
        return [known for known in self.found if self.label(known.bits) == self.label(low.bits)]
