"""Exact outcome probabilities of a noiseless family, from the basis states that it reaches.

The walks are those of the qsim method. A step is a product of sparse matrices on a fixed set of
states, so time and memory follow the size of that set, and not the number of qubits.
"""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.aligned import Course, aligned_table
from cirqcool.backends.simulator.branching import branch_out
from cirqcool.backends.simulator.ending import Ending, with_rejections
from cirqcool.backends.simulator.pairing import Report, WalkCache, chunks, overlaps, stride, walk
from cirqcool.backends.simulator.sector.basis import Basis, mask_of
from cirqcool.backends.simulator.sector.chains import (
    States,
    Step,
    TooManyStates,
    carried,
    closure,
    passage,
)
from cirqcool.backends.simulator.sector.operations import (
    Unfit,
    adjoint,
    operations_of,
    require_frames,
)
from cirqcool.family import Family, Piece


class SectorWalker:
    """Walks families in their sectors. Families that share pieces share the work on them.

    Args:
        sectors: sets of states found earlier, for each number of qubits. They shorten the search
            for the same Hamiltonian at another step, and new ones are added.
    """

    def __init__(self, sectors: dict[int, list[Basis]] | None = None) -> None:
        self._sectors = {} if sectors is None else sectors
        self._steps: dict[Piece | None, list[Step]] = {}
        self._openings: dict[Piece, States] = {}
        self.cache = WalkCache()

    def probabilities(
        self, family: Family, rows: np.ndarray, most: int, report: Report = lambda done: None
    ) -> np.ndarray:
        """The probability of each outcome of each row's circuit.

        Args:
            family: the circuits.
            rows: the repeats and the tail of each.
            most: the most basis states that a step may reach.
            report: is told the fraction done.

        Raises:
            Unfit: if the family reaches more states, or its action is not known.
        """
        if most == 0:
            raise TooManyStates(most)
        require_frames(family)
        route = _Route(self, family, rows, most, report)
        everything_read = len(family.measured + family.verified) == len(family.qubits)
        table = route.paired() if family.verified and everything_read else route.marginal()
        return with_rejections(family, table, decimals=constants.SECTOR_DECIMALS)

    def opened(self, family: Family, most: int) -> States:
        """The state after a family's head."""
        if family.head not in self._openings:
            zeros = States.zeros(len(family.qubits))
            self._openings[family.head] = carried(operations_of(family, family.head), zeros, most)
        return self._openings[family.head]

    def step(self, family: Family, piece: Piece | None, start: Basis, most: int) -> Step:
        """A repeated piece on a closed set of states that includes `start`."""
        if piece is None:
            return Step([], start)
        steps = self._steps.setdefault(piece, [])
        for step in steps:
            if step.basis.includes(start):
                return step
        sectors = self._sectors.setdefault(len(family.qubits), [])
        known = next((s for s in sectors if s.includes(start)), start)
        operations = operations_of(family, piece)
        basis = closure(operations, known, most)
        if len(basis) > len(known):
            sectors.insert(0, basis)
        steps.append(Step(operations, basis))
        return steps[-1]

    def walk(
        self, key: tuple, start: np.ndarray, step: Step, counts: np.ndarray, *, backward: bool
    ) -> Iterator[np.ndarray]:
        """`start` after each distinct count of steps. Walks with one `key` are made once."""
        repeats = stride(counts)
        points, columns = int(counts.max()) // repeats, start.size // len(start)
        uses = points * columns
        advance = functools.cache(lambda: step.power(-repeats if backward else repeats, uses))
        fits = start.nbytes * points <= constants.CACHE_SHARE_OF_A_WALK * constants.CACHE_BYTES
        cache = self.cache if fits else None
        return walk(lambda: start, lambda v: advance()(v), counts, cache, (*key, step, backward))


class _Route:
    """One family's way from its head to its outcomes."""

    def __init__(
        self, walker: SectorWalker, family: Family, rows: np.ndarray, most: int, report: Report
    ) -> None:
        self.walker, self.family, self.rows = walker, family, rows
        self.most, self.most_passing = most, constants.PASSING_ALLOWANCE * most
        self.report = report
        self.ending = Ending.noiseless(family)
        opened = walker.opened(family, self.most_passing)
        self.step = walker.step(family, family.step, opened.basis, most)
        self.start = opened.on(self.step.basis)
        j, _, _ = rows.T
        deepest = operations_of(family, family.middle_after(int(j.max())))
        self.middle, self.past_middle = passage(deepest, self.step.basis, self.most_passing)

    def states(self, counts: np.ndarray, basis: Basis) -> Iterator[np.ndarray]:
        """The state past the middle after each distinct count of steps, on a given basis."""
        family, distinct = self.family, np.unique(counts).tolist()
        places, found = self.past_middle.locate(basis.words)
        walked = self.walker.walk((family.head,), self.start, self.step, counts, backward=False)
        for count, state in zip(distinct, walked, strict=True):
            if family.middle_at:
                yield self._through(family.middle_at(count), state).on(basis)
            else:
                yield np.where(found, self.middle(state)[places], 0)
            self.report((count + 1) / (distinct[-1] + 1))

    def _through(self, middle: Piece, state: np.ndarray) -> States:
        """The state past a middle whose angles depend on the depth."""
        operations = operations_of(self.family, middle)
        states = carried(operations, States(self.step.basis, state), self.most_passing)
        if not self.past_middle.includes(states.basis):
            raise Unfit("reach other basis states at each depth")
        return states

    def paired(self) -> np.ndarray:
        """Where every qubit is read, each outcome that passes is one basis state. Those states
        walk backward through the tail and the second step, and meet the forward walk."""
        family, rows = self.family, self.rows
        j, k, tails = rows.T
        undone = adjoint(operations_of(family, family.tails[0]))
        effects = carried(undone, self._passing_states(), self.most_passing)
        second = self.walker.step(family, family.second, effects.basis, self.most)
        start, key = effects.on(second.basis), (family.tails, family.measured)

        def backward() -> Iterator[np.ndarray]:
            for columns in self.walker.walk(key, start, second, k, backward=True):
                yield from columns.T.conj()

        amplitudes = overlaps(self.states(j, second.basis), backward, rows)
        return self.ending.probabilities(amplitudes[:, :, None])[np.arange(len(rows)), tails]

    def _passing_states(self) -> States:
        """One column for each outcome: the measured qubits spell it, and all others are 0."""
        measured = self.family.measured
        spellings = itertools.product((False, True), repeat=len(measured))
        masks = [mask_of(itertools.compress(measured, bits)) for bits in spellings]
        basis = Basis.of_masks(masks, len(self.family.qubits))
        return States(basis, np.eye(len(masks), dtype=complex)[basis.spell(measured)])

    def marginal(self) -> np.ndarray:
        """Where some qubits are not read, the states walk forward to the end."""
        family, rows = self.family, self.rows
        second = self.walker.step(family, family.second, self.past_middle, self.most)
        operations = operations_of(family, family.tails[0])
        tail, final = passage(operations, second.basis, self.most_passing)
        sort = _Sorter(family, final)

        def read(states: np.ndarray) -> np.ndarray:
            return sort(tail(np.ascontiguousarray(states.T)))

        course = Course(
            states=functools.partial(self.states, basis=second.basis),
            seconds=second.power,
            read=read,
            control=second.basis.spell(family.measured[:1]).astype(bool),
            reading_size=sort.size,
            rounding=constants.NEGLIGIBLE,
            cache=self.walker.cache,
            key=(family.head, family.middle, second),
        )
        if (table := aligned_table(family, rows, course, self.ending)) is not None:
            return table
        j, k, _ = rows.T
        advance = second.power(stride(k), uses=len(np.unique(j)) * int(k.max()) // stride(k))
        stacks = chunks(course.states(j), swelling=sort.size)
        return branch_out(rows, stacks, lambda stack: advance(stack.T).T, read, self.ending)


class _Sorter:
    """Lays amplitudes out by the outcome of their basis state, and by the state of the rest."""

    def __init__(self, family: Family, basis: Basis) -> None:
        self._passes = ~(basis.words & basis.mask(mask_of(family.verified))).any(axis=1)
        unread = basis.words[self._passes] & ~basis.mask(mask_of(family.measured))
        rest = Basis.of(unread)
        self._outcome = basis.spell(family.measured)[self._passes]
        self._rest = rest.locate(unread).places
        self._shape = 2 ** len(family.measured), max(len(rest), 1)
        self.size = math.prod(self._shape)

    def __call__(self, columns: np.ndarray) -> np.ndarray:
        """From an array (basis states, vectors) to one (vectors, outcomes, rest)."""
        amplitudes = np.zeros((columns.shape[1], *self._shape), dtype=complex)
        amplitudes[:, self._outcome, self._rest] = columns[self._passes].T
        return amplitudes
