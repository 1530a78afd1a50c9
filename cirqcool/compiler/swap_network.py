"""Swap networks: steps for bonds that do not all fit on a processor's couplers.

The qubits move past each other, and a bond runs when its two qubits meet. A SWAP next to a bond
merges into its block, which never needs more than three CZ. The second half of a second-order step
retraces the first, and so brings every qubit home. The order in which the bonds run is the product
formula.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cirqcool import gates
from cirqcool.compiler import constants
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula, factor_matrix, support
from cirqcool.compiler.remembering import remembered
from cirqcool.compiler.steps import Part, Rotation, Sweep
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis

Edge = tuple[int, int]


class Round(NamedTuple):
    """Couplers on which a bond runs, and couplers whose qubits then change places."""

    bonds: list[Edge]
    swaps: list[Edge]


@remembered(lambda formula, coupling: (formula.key, coupling.key))
def swap_network(formula: Formula, coupling: Coupling) -> tuple[Formula, Sweep]:
    """The shallowest swap network found for a formula's factors.

    Args:
        formula: factors on one or two qubits, with at least one bond. Their order is not kept.
        coupling: a connected graph.

    Returns:
        The factors in the order in which they run, and the sweep that runs them.
    """
    factors = {support(factor): factor for factor in formula.factors}
    bonds = [(qubits[0], qubits[1]) for qubits in factors if len(qubits) == 2]
    tries = int(np.clip(constants.SWAP_EFFORT // len(bonds) ** 2, 1, constants.MOST_SWAP_TRIES))
    schedules = [_greedy(bonds, coupling, np.random.default_rng(seed)) for seed in range(tries)]
    if all(coupling.graph.has_edge(q, q + 1) for q in range(coupling.size - 1)):
        schedules.append(_odd_even(bonds, coupling.size))
    return _written(min(schedules, key=_cost), factors, coupling.size)


def _cost(rounds: list[Round]) -> tuple[int, int]:
    """The rounds and the blocks of a second-order step. The first and last round run once."""
    there_and_back = rounds + rounds[1:-1]
    return len(there_and_back), sum(len({*bonds, *swaps}) for bonds, swaps in there_and_back)


def _odd_even(bonds: Sequence[Edge], size: int) -> list[Round]:
    """Swap the even and the odd couplers of a line in turn. In `size` rounds every two qubits meet
    once (Kivlichan et al., arXiv:1711.04789)."""
    held, waiting = list(range(size)), set(bonds)
    rounds: list[Round] = []
    while waiting:
        edges = [(site, site + 1) for site in range(len(rounds) % 2, size - 1, 2)]
        met = [edge for edge in edges if _bond_on(edge, held) in waiting]
        waiting -= {_bond_on(edge, held) for edge in met}
        rounds.append(Round(met, edges if waiting else []))
        _exchange(held, edges)
    return rounds


def _greedy(bonds: Sequence[Edge], coupling: Coupling, rng: np.random.Generator) -> list[Round]:
    """Run bonds whose qubits are neighbours, and swap where that brings the others nearer."""
    edges = sorted(coupling.graph.edges)
    held, waiting = list(range(coupling.size)), set(bonds)
    rounds = []
    while waiting:
        load = np.bincount(np.ravel(list(waiting)), minlength=coupling.size)[held]
        urgency = [load[a] + load[b] + constants.URGENCY_JITTER * rng.random() for a, b in edges]
        ranked = [edges[i] for i in np.argsort(urgency)[::-1]]
        met = list(_disjoint([edge for edge in ranked if _bond_on(edge, held) in waiting]))
        waiting -= {_bond_on(edge, held) for edge in met}
        busy = set(itertools.chain(*met))
        idle = [edge for edge in ranked if busy.isdisjoint(edge)]
        swaps = _helpful_swaps(met + idle, held, waiting, coupling)
        _exchange(held, swaps)
        if met or swaps:
            rounds.append(Round(met, swaps))
            continue
        # No single swap helps on the whole, so one bond's qubits are brought together regardless.
        path = min((coupling.path(held.index(a), held.index(b)) for a, b in waiting), key=len)
        forced = list(itertools.pairwise(path[:-1]))
        _exchange(held, forced)
        rounds += [Round([], [edge]) for edge in forced]
    return rounds


def _helpful_swaps(
    edges: list[Edge], held: list[int], waiting: set[Edge], coupling: Coupling
) -> list[Edge]:
    """Disjoint swaps, each of which shortens the sum of the distances of the waiting bonds."""
    if not waiting:
        return []
    ends = np.array(sorted(waiting)).T
    sites = np.argsort(held)
    chosen: list[Edge] = []
    for a, b in edges:
        if {a, b} & set(itertools.chain(*chosen)):
            continue
        trial = sites.copy()
        trial[[held[a], held[b]]] = b, a
        now, then = (coupling.distances[tuple(at[ends])].sum() for at in (sites, trial))
        if then < now:
            chosen.append((a, b))
            sites = trial
    return chosen


def _written(
    rounds: list[Round], factors: dict[tuple[int, ...], Paulis], size: int
) -> tuple[Formula, Sweep]:
    """The rounds as gates. One-qubit terms go half way, where they run twice in a step for free."""
    fields = [factor for qubits, factor in factors.items() if len(qubits) == 1]
    held = list(range(size))

    def rotation(factor: Paulis) -> Rotation:
        return Rotation(tuple(map(held.index, support(factor))), factor_matrix(factor))

    layers: list[list[Paulis]] = []
    parts: list[Part] = []
    for number, (bonds, swaps) in enumerate(rounds):
        layers.append([factors[_bond_on(edge, held)] for edge in bonds])
        parts.append([*map(rotation, layers[-1]), *(Gate(edge, gates.SWAP) for edge in swaps)])
        _exchange(held, swaps)
        if number == (len(rounds) - 1) // 2:
            layers.append(fields)
            parts.append(list(map(rotation, fields)))
    back = [Gate(edge, gates.SWAP) for edge in rounds[0].swaps]
    first, *between, last = parts
    sweep = Sweep(first=first, between=list(itertools.chain(*between)), last=last, undo_first=back)
    return Formula(tuple(tuple(layer) for layer in layers if layer)), sweep


def _bond_on(edge: Edge, held: list[int]) -> Edge:
    a, b = held[edge[0]], held[edge[1]]
    return min(a, b), max(a, b)


def _exchange(held: list[int], swaps: list[Edge]) -> None:
    for a, b in swaps:
        held[a], held[b] = held[b], held[a]


def _disjoint(edges: list[Edge]) -> Iterator[Edge]:
    """Each edge that touches none of those taken before it."""
    taken: set[int] = set()
    for edge in edges:
        if taken.isdisjoint(edge):
            taken.update(edge)
            yield edge
