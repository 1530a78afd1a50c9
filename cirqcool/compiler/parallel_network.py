"""Pauli networks of low depth, for a few qubits under noise.

A qubit that waits decays about as fast as one that works, so depth counts for more than gates.
Unlike `network.py`, this search chooses the order of the factors as it goes, and works on all
qubits at once. Each move is the one that most raises Σ focus^cost over the strings still to run,
where a string's cost is the number of moves that would bring it onto one qubit.
"""

from dataclasses import dataclass

import numpy as np

from cirqcool import gates
from cirqcool.compiler import constants
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula, anticommuting, flips, in_order
from cirqcool.compiler.network import as_part
from cirqcool.compiler.remembering import remembered
from cirqcool.compiler.steps import Rotation, Sweep
from cirqcool.compiler.tableau import FIRST_WEIGHT, SECOND_WEIGHT, Move, Tableau, pair_code, weight
from cirqcool.compiler.undoing import undo_at_once
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis


@dataclass(frozen=True, eq=False)
class Network:
    """One pass through a formula. The moves leave a Clifford frame, which `undoing` takes back."""

    formula: Formula
    items: list[Move | Rotation]
    undoing: list[Gate]

    def sweep(self, order: int) -> Sweep:
        """A first-order step is the pass and its undoing. Higher orders retrace the pass."""
        if order == 1:
            return Sweep(first=as_part(self.items), undo_first=self.undoing)
        return Sweep(between=as_part(self.items))

    def depth(self, order: int) -> int:
        """The two-qubit moments of a step, but for a constant factor."""
        moves = [item.gate for item in self.items if isinstance(item, Move)]
        return gates.depth(moves + self.undoing if order == 1 else moves)


@remembered(lambda formula, coupling: (formula.key, coupling.key))
def parallel_networks(formula: Formula, coupling: Coupling) -> list[Network]:
    """Several seeded tries at a network for a formula's factors. Small problems get more."""
    # A diagonal string keeps every basis state by itself, so it may run at any time.
    factors = [factor for factor in formula.factors if any(map(flips, factor))]
    factors += [{s: c} for f in formula.factors if not any(map(flips, f)) for s, c in f.items()]
    tries = np.clip(constants.NETWORK_EFFORT // len(formula.terms), 1, constants.MOST_NETWORK_TRIES)
    costs = np.array([0, *map(coupling.cost, range(1, 2**coupling.size))])
    return [_Search(factors, coupling, costs, seed).run() for seed in range(tries)]


class _Search:
    """One try. A factor is open from its first string to its last.

    The strings of a factor commute. A string may run if it commutes with all that is left of the
    factors opened before its own. The circuit then equals the factors in the order of opening.
    """

    def __init__(
        self, factors: list[Paulis], coupling: Coupling, costs: np.ndarray, seed: int
    ) -> None:
        strings = [string for factor in factors for string in factor]
        self.factors, self.coupling, self.costs = factors, coupling, costs
        self.rng = np.random.default_rng(seed)
        self.focus = self.rng.uniform(*constants.FOCUS)
        self.coefficients = [c for factor in factors for c in factor.values()]
        self.owner = np.repeat(np.arange(len(factors)), [len(factor) for factor in factors])
        self.clashes = anticommuting(strings)
        self.tableau = Tableau.of(strings, coupling.size)
        self.edges = np.array(sorted(coupling.graph.edges)).reshape(-1, 2)
        self.waiting = np.ones(len(strings), dtype=bool)
        self.blockers = np.zeros(len(strings), dtype=int)
        self.opened: list[int] = []
        self.is_open = np.zeros(len(strings), dtype=bool)
        self.clock = np.zeros(coupling.size, dtype=int)
        self.items: list[Move | Rotation] = []

    def run(self) -> Network:
        fruitless = 0
        self._rotate()
        while self.waiting.any():
            if fruitless < constants.MOST_FRUITLESS_MOVES:
                self._apply(self._best_move())
                fruitless += 1
            else:
                self._gather_nearest()
            if self._rotate():
                fruitless = 0
        moves = [item for item in self.items if isinstance(item, Move)]
        formula = in_order([self.factors[factor] for factor in self.opened])
        return Network(formula, self.items, undo_at_once(moves, self.coupling, self.rng))

    @property
    def _free(self) -> np.ndarray:
        return self.waiting & (self.blockers == 0)

    def _rotate(self) -> bool:
        """Run the free strings that are on one qubit, and say whether there were any."""
        single = np.count_nonzero(self.tableau.letters, axis=1) == 1
        before = len(self.items)
        while len(ready := np.flatnonzero(single & self._free)):
            row = int(ready[np.argmax(self.is_open[ready])])
            if not self.is_open[row]:
                self._open(int(self.owner[row]))
            qubit = int(self.tableau.letters[row].argmax())
            generator = self.coefficients[row] * self.tableau.matrix(row, qubit)
            self.items.append(Rotation((qubit,), generator))
            self.waiting[row] = False
            earlier = self.opened[: self.opened.index(self.owner[row])]
            self.blockers[self.clashes[row] & ~np.isin(self.owner, earlier)] -= 1
        return len(self.items) > before

    def _open(self, factor: int) -> None:
        members = self.owner == factor
        self.opened.append(factor)
        self.is_open |= members
        closed = ~self.is_open
        self.blockers[closed] += np.count_nonzero(self.clashes[members], axis=0)[closed]

    def _best_move(self) -> Move:
        rows = np.flatnonzero(self.waiting)
        weights = np.where(self.is_open[rows], 1.0, constants.UNOPENED_WEIGHT)
        weights *= np.where(self._free[rows], 1.0, constants.BLOCKED_WEIGHT)
        letters = self.tableau.letters[rows]
        masks = weight(letters) @ (1 << np.arange(self.coupling.size))
        a, b = self.edges.T
        pairs = pair_code(letters[:, a], letters[:, b])
        on_edge = FIRST_WEIGHT[:, pairs] << a | SECOND_WEIGHT[:, pairs] << b  # (kinds, rows, edges)
        moved = masks[:, None] & ~(1 << a | 1 << b) | on_edge
        worth = self.focus**self.costs
        gain = weights @ worth[moved] - weights @ worth[masks]
        start = np.maximum(self.clock[a], self.clock[b])
        score = np.where(gain > 0, gain * constants.DELAY_DISCOUNT ** (start - start.min()), gain)
        score += constants.TIE_BREAK * abs(score).max() * self.rng.random(score.shape)
        kind, edge = np.unravel_index(score.argmax(), score.shape)
        return Move(int(a[edge]), int(b[edge]), int(kind))

    def _gather_nearest(self) -> None:
        """Bring the cheapest free string onto one qubit, where the best moves go in circles."""
        rows = np.flatnonzero(self._free)
        row = int(rows[self.tableau.costs(rows, self.coupling).argmin()])
        qubits = np.flatnonzero(self.tableau.letters[row]).tolist()
        for parent, child in reversed(self.coupling.tree(qubits[0], qubits)):
            while self.tableau.letters[row, child]:
                kind = self.rng.choice(self.tableau.clearing_kinds(row, parent, child))
                self._apply(Move(parent, child, int(kind)))

    def _apply(self, move: Move) -> None:
        self.tableau.apply(move)
        self.clock[[move.a, move.b]] = self.clock[[move.a, move.b]].max() + 1
        self.items.append(move)
