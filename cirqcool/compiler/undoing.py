"""Short circuits that undo the Clifford frame which a Pauli network leaves behind."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.tableau import (
    FIRST_WEIGHT,
    ON_FIRST,
    SECOND_WEIGHT,
    SUPPORTS,
    Move,
    Tableau,
    pair_code,
    weight,
)
from cirqcool.gates import Gate


def undo(moves: list[Move], coupling: Coupling, rng: np.random.Generator) -> list[Gate]:
    """Gates that undo these moves, by a shorter way than retracing them where one is found."""
    undoing = []
    for island in nx.connected_components(nx.Graph([(move.a, move.b) for move in moves])):
        local = [move for move in moves if move.a in island]
        shortcut = _shortcut(local, sorted(island), coupling, rng)
        undoing += [move.gate for move in reversed(local)] if shortcut is None else shortcut
    return undoing


def _shortcut(
    moves: list[Move], qubits: list[int], coupling: Coupling, rng: np.random.Generator
) -> list[Gate] | None:
    """Greedily return the images of every X and Z to their own qubits."""
    home = np.repeat(qubits, 2)
    tableau = _frame(moves, qubits, coupling.size)
    edges = np.array(sorted(coupling.graph.subgraph(qubits).edges))
    # A letter costs its distance from home, and a home without a letter costs as well.
    distance = coupling.distances[home]
    price = np.where(distance > 0, distance, -1)
    first, second = price[:, edges[:, 0]], price[:, edges[:, 1]]
    found: list[Gate] = []
    while (tableau.letters[distance > 0] > 0).any():
        a, b = tableau.letters[:, edges[:, 0]], tableau.letters[:, edges[:, 1]]
        gained_a = FIRST_WEIGHT[:, pair_code(a, b)] - weight(a)
        gained_b = SECOND_WEIGHT[:, pair_code(a, b)] - weight(b)
        change = (gained_a * first + gained_b * second).sum(axis=1)
        if change.min() > 0 or len(found) + 1 >= len(moves):
            return None
        jittered = change + constants.COST_JITTER * rng.random(change.shape)
        kind, edge = np.unravel_index(jittered.argmin(), change.shape)
        move = Move(int(edges[edge, 0]), int(edges[edge, 1]), int(kind))
        tableau.apply(move)
        found.append(move.gate)
    return found + _turns_home(tableau, qubits)


def undo_at_once(moves: list[Move], coupling: Coupling, rng: np.random.Generator) -> list[Gate]:
    """Gates that undo any number of moves on n qubits with about n² of their own.

    This is Gaussian elimination. One qubit after another, the images of its X and its Z are
    gathered onto it. They then commute with all other images, so the qubit is done with.
    """
    qubits = list(range(coupling.size))
    tableau = _frame(moves, qubits, coupling.size)
    graph = coupling.graph.copy()
    found = []
    while len(graph) > 1:
        removable = sorted(set(graph) - set(nx.articulation_points(graph)))
        spread = [np.count_nonzero(tableau.letters[2 * q : 2 * q + 2]) for q in removable]
        qubit = removable[np.argmin(spread + rng.random(len(spread)))]
        for row in (2 * qubit, 2 * qubit + 1):
            for parent, child in reversed(list(nx.bfs_edges(graph, qubit))):
                while tableau.letters[row, child]:
                    move = _clearing_move(tableau, row, parent, child, coupling)
                    tableau.apply(move)
                    found.append(move.gate)
        graph.remove_node(qubit)
    return min(found + _turns_home(tableau, qubits), undo(moves, coupling, rng), key=len)


def _clearing_move(tableau: Tableau, row: int, parent: int, child: int, coupling: Coupling) -> Move:
    """Of the moves that take a row off the child, the one that brings the others nearest home."""
    kinds = tableau.clearing_kinds(row, parent, child)
    after = np.ix_(kinds, pair_code(tableau.letters[:, parent], tableau.letters[:, child]))
    distance = np.repeat(coupling.distances, 2, axis=0)
    cost = FIRST_WEIGHT[after] @ distance[:, parent] + SECOND_WEIGHT[after] @ distance[:, child]
    if row == 2 * parent + 1:  # the image of X is home already, and must stay there
        cost[SUPPORTS[after][:, row - 1] != ON_FIRST] = np.inf
    return Move(parent, child, int(kinds[cost.argmin()]))


def _frame(moves: list[Move], qubits: Sequence[int], size: int) -> Tableau:
    """What the moves make of X and of Z on each of these qubits, in that order."""
    tableau = Tableau.of([((q, letter),) for q in qubits for letter in "XZ"], size)
    for move in moves:
        tableau.apply(move)
    return tableau


def _turns_home(tableau: Tableau, qubits: Sequence[int]) -> list[Gate]:
    """The one-qubit gates that finish a frame whose images are all on their own qubits."""
    turns = []
    for place, q in enumerate(qubits):
        x_image, z_image = tableau.matrix(2 * place, q), tableau.matrix(2 * place + 1, q)
        zero = np.linalg.eigh(z_image)[1][:, 1]
        turns.append(Gate((q,), np.array([zero, x_image @ zero]).conj()))
    return turns
