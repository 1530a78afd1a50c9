"""Pauli networks: one Clifford circuit that brings each string in turn down to a single qubit.

No ladder is undone between strings, so neighbouring strings share their gates. The greedy search
follows the idea of Goubault de Brugière and Martiel (arXiv:2404.03280), here on a coupling graph.
"""

from collections.abc import Sequence

import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import anticommuting
from cirqcool.compiler.steps import Part, Rotation
from cirqcool.compiler.tableau import ON_BOTH, SUPPORTS, Move, Tableau, pair_code
from cirqcool.problems.problem import Paulis


def pauli_network(
    layers: Sequence[Paulis],
    coupling: Coupling,
    rng: np.random.Generator,
    *,
    foresight: float,
    chance: float,
) -> tuple[list[Move | Rotation], ...]:
    """Moves and rotations for the first layer, for the layers between, and for the last.

    Args:
        layers: the terms of each layer, whose strings commute.
        coupling: a connected graph.
        rng: breaks ties.
        foresight: the weight, from 0 to 1, that strings not yet free to run have in each choice.
        chance: the size of a random part in each choice.
    """
    strings = [string for layer in layers for string in layer]
    coefficients = [c for layer in layers for c in layer.values()]
    layer_of = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    first, between, last = range(3)
    part_of = np.select([layer_of == 0, layer_of == len(layers) - 1], [first, last], between)
    blocks = anticommuting(strings) & (layer_of[:, None] < layer_of)
    blockers = blocks.sum(axis=0)
    tableau = Tableau.of(strings, coupling.size)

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
        ranking = np.argsort(costs + constants.COST_JITTER * rng.random(len(costs)))
        nearest = left[free][ranking][: constants.WINDOW]
        coming = left[~free][: constants.WINDOW]
        weights = np.concatenate(
            [np.ones(len(nearest)), foresight * constants.FADING ** np.arange(len(coming))]
        )
        rows = np.concatenate([nearest, coming])
        parts[part].extend(_gather(tableau, rows, weights, coupling, rng, chance))
    return parts


def as_part(items: list[Move | Rotation]) -> Part:
    """Moves and rotations as a part of a sweep."""
    return [item.gate if isinstance(item, Move) else item for item in items]


def _gather(
    tableau: Tableau,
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
            pair = pair_code(*tableau.letters[rows[0]][edges].T)
            allowed &= SUPPORTS[:, pair] == ON_BOTH
        # The logarithm favours strings that are nearly done.
        score = weights @ np.log(costs + constants.COST_OFFSET)
        score += (chance + constants.LEAST_CHANCE) * rng.random(allowed.shape)
        kind, edge = np.unravel_index(np.where(allowed, score, np.inf).argmin(), score.shape)
        moves.append(Move(int(edges[edge, 0]), int(edges[edge, 1]), int(kind)))
        tableau.apply(moves[-1])
    return moves
