"""Pauli networks: one Clifford circuit that brings each string in turn down to a single qubit.

No ladder is undone between strings, so neighbouring strings share their gates. The greedy search
follows the idea of Goubault de Brugière and Martiel (arXiv:2404.03280), here on a coupling graph.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from cirqcool import gates
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import anticommuting
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis

_LETTERS = "IXYZ"
_WINDOW = 48  # how many coming strings have a say in each choice


class Rotation(NamedTuple):
    """exp(−i·t·generator), for a time t that is chosen later."""

    qubits: tuple[int, ...]
    generator: np.ndarray


class Move(NamedTuple):
    """One of the nine gates "if P on a is −1, apply Q on b". Each costs one CZ."""

    a: int
    b: int
    kind: int

    @property
    def gate(self) -> Gate:
        return Gate((self.a, self.b), _MATRICES[self.kind])


def _move_tables() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each move's matrix, and the image and the sign that it gives each pair of letters."""
    pairs = np.array([gates.pauli_matrix(p) for p in itertools.product(_LETTERS, repeat=2)])
    minus = [(gates.I2 - gates.PAULI[letter]) / 2 for letter in "XYZ"]
    matrices = np.array([np.eye(4) - 2 * np.kron(p, q) for p in minus for q in minus])
    overlap = np.einsum("mab,pbc,mcd,qda->mpq", matrices, pairs, matrices, pairs, optimize=True)
    return matrices, abs(overlap).argmax(axis=2), np.sign(overlap.real.sum(axis=2))


_MATRICES, _IMAGES, _SIGNS = _move_tables()
#: Which of the two qubits an image acts on: 2 for the first, plus 1 for the second.
_SUPPORTS = 2 * (_IMAGES >= 4) + (_IMAGES % 4 > 0)


class _Tableau:
    """Signed Pauli strings, as rows of letter codes, under conjugation by moves."""

    def __init__(self, letters: np.ndarray) -> None:
        self.letters = letters
        self.signs = np.ones(len(letters))

    def apply(self, move: Move) -> None:
        pair = 4 * self.letters[:, move.a] + self.letters[:, move.b]
        self.signs *= _SIGNS[move.kind, pair]
        self.letters[:, move.a], self.letters[:, move.b] = np.divmod(_IMAGES[move.kind, pair], 4)

    def matrix(self, row: int, qubit: int) -> np.ndarray:
        return self.signs[row] * gates.PAULI[_LETTERS[self.letters[row, qubit]]]

    def masks(self, rows: Sequence[int] | np.ndarray) -> list[int]:
        packed = np.packbits(self.letters[rows] > 0, axis=1, bitorder="little")
        return [int.from_bytes(row, "little") for row in packed]

    def costs(self, rows: np.ndarray, coupling: Coupling) -> np.ndarray:
        if coupling.complete:
            return np.count_nonzero(self.letters[rows], axis=1) - 1
        return np.array([coupling.cost(mask) for mask in self.masks(rows)])

    def costs_after(self, rows: np.ndarray, edges: np.ndarray, coupling: Coupling) -> np.ndarray:
        """Each row's cost after each move on each edge: an array (kinds, rows, edges)."""
        a, b = self.letters[rows][:, edges[:, 0]], self.letters[rows][:, edges[:, 1]]
        supports = _SUPPORTS[:, 4 * a + b]
        if coupling.complete:
            others = self.costs(rows, coupling)[:, None] - (a > 0) - (b > 0)
            return others + (supports + 1) // 2
        patterns = [(1 << v, 1 << u, 1 << u | 1 << v) for u, v in edges.tolist()]
        table = [
            [
                [coupling.cost(mask & ~both | bits) for bits in (second, first, both)]
                if mask & both
                else [coupling.cost(mask)] * 3
                for second, first, both in patterns
            ]
            for mask in self.masks(rows)
        ]
        row, edge = np.indices(a.shape)
        return np.array(table)[row, edge, supports - 1]


def pauli_network(
    layers: Sequence[Paulis],
    coupling: Coupling,
    rng: np.random.Generator,
    *,
    foresight: float,
    chance: float,
) -> tuple[list[Move | Rotation], ...]:
    """Moves and rotations for the first layer, for the layers between, and for the last.

    The terms of a layer commute. `foresight`, between 0 and 1, is the weight that strings not yet
    free to run have in each choice, and `chance` the size of a random part in it.
    """
    strings = [string for layer in layers for string in layer]
    coefficients = [c for layer in layers for c in layer.values()]
    layer_of = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    part_of = np.where(layer_of == 0, 0, np.where(layer_of == len(layers) - 1, 2, 1))
    blocks = anticommuting(strings) & (layer_of[:, None] < layer_of)
    blockers = blocks.sum(axis=0)
    tableau = _Tableau(np.zeros((len(strings), coupling.size), dtype=np.int64))
    for row, string in enumerate(strings):
        for q, letter in string:
            tableau.letters[row, q] = _LETTERS.index(letter)

    parts: tuple[list[Move | Rotation], ...] = ([], [], [])
    left = np.arange(len(strings))
    while len(left):
        part = part_of[left[0]]
        free = (blockers[left] == 0) & (part_of[left] == part)
        costs = tableau.costs(left[free], coupling)
        if done := left[free][costs == 0].tolist():
            for row in done:
                q = int(tableau.letters[row].argmax())
                parts[part].append(Rotation((q,), coefficients[row] * tableau.matrix(row, q)))
            blockers -= blocks[done].sum(axis=0)
            left = np.setdiff1d(left, done, assume_unique=True)
            continue
        nearest = left[free][np.argsort(costs + rng.random(len(costs)) / 2)][:_WINDOW]
        coming = left[~free][:_WINDOW]
        weights = np.concatenate(
            [np.ones(len(nearest)), foresight * 0.95 ** np.arange(len(coming))]
        )
        rows = np.concatenate([nearest, coming])
        parts[part].extend(_gather(tableau, rows, weights, coupling, rng, chance))
    return parts


def _gather(
    tableau: _Tableau,
    rows: np.ndarray,
    weights: np.ndarray,
    coupling: Coupling,
    rng: np.random.Generator,
    chance: float,
) -> list[Move]:
    """Bring the first row onto one qubit, by the moves that most help the other rows."""
    moves = []
    all_edges = np.array(coupling.graph.edges)
    record = np.inf
    while (mask := tableau.masks(rows[:1])[0]).bit_count() > 1:
        record = min(record, coupling.cost(mask))
        inside = (tableau.letters[rows[0]] > 0)[all_edges]
        bridges = coupling.bridges(mask)
        edges = all_edges[inside.any(axis=1) if bridges else inside.all(axis=1)]
        costs = tableau.costs_after(rows, edges, coupling)
        allowed = costs[:, 0] < (record if bridges else coupling.cost(mask))
        if not allowed.any():  # the cost is only an estimate, but a bridge always helps
            allowed[:, (edges == bridges[0]).any(axis=1)] = True
            pair = tableau.letters[rows[0]][edges] @ (4, 1)
            allowed &= _SUPPORTS[:, pair] == 3
        # The logarithm favours strings that are nearly done.
        score = weights @ np.log(costs + 0.5) + (chance + 1e-6) * rng.random(allowed.shape)
        kind, edge = np.unravel_index(np.where(allowed, score, np.inf).argmin(), score.shape)
        moves.append(Move(int(edges[edge, 0]), int(edges[edge, 1]), int(kind)))
        tableau.apply(moves[-1])
    return moves


def undo(moves: list[Move], coupling: Coupling, rng: np.random.Generator) -> list[Gate]:
    """Gates that undo these moves, by a shorter way than retracing them where one is found."""
    undoing = []
    for island in nx.connected_components(nx.Graph([move[:2] for move in moves])):
        local = [move for move in moves if move.a in island]
        shortcut = _shortcut(local, sorted(island), coupling, rng)
        undoing += [move.gate for move in reversed(local)] if shortcut is None else shortcut
    return undoing


def _shortcut(
    moves: list[Move], qubits: list[int], coupling: Coupling, rng: np.random.Generator
) -> list[Gate] | None:
    """Greedily return the images of every X and Z to their own qubits."""
    home = np.repeat(qubits, 2)
    rows = np.arange(len(home))
    tableau = _Tableau(np.zeros((len(home), coupling.size), dtype=np.int64))
    tableau.letters[rows, home] = np.tile([1, 3], len(qubits))
    for move in moves:
        tableau.apply(move)
    edges = np.array(sorted(coupling.graph.subgraph(qubits).edges))
    # A letter costs its distance from home, and a home without a letter costs as well.
    distance = coupling.distances[home]
    price = np.where(distance > 0, distance, -1)
    first, second = price[:, edges[:, 0]], price[:, edges[:, 1]]
    found: list[Gate] = []
    while (tableau.letters[distance > 0] > 0).any():
        a, b = tableau.letters[:, edges[:, 0]], tableau.letters[:, edges[:, 1]]
        after = _SUPPORTS[:, 4 * a + b]
        change = ((after // 2 - (a > 0)) * first + (after % 2 - (b > 0)) * second).sum(axis=1)
        if change.min() > 0 or len(found) + 1 >= len(moves):
            return None
        kind, edge = np.unravel_index(
            (change + rng.random(change.shape) / 2).argmin(), change.shape
        )
        move = Move(int(edges[edge, 0]), int(edges[edge, 1]), int(kind))
        tableau.apply(move)
        found.append(move.gate)
    for row, q in zip(rows[::2], qubits, strict=True):
        zero = np.linalg.eigh(tableau.matrix(row + 1, q))[1][:, 1]
        found.append(Gate((q,), np.array([zero, tableau.matrix(row, q) @ zero]).conj()))
    return found
