"""Preparations on coupled qubits, whose SWAPs are not undone.

A preparation must end with every qubit at home, but may begin with them anywhere, as it begins in a
basis state. So its gates are routed from the last to the first, and the bits are set wherever that
leaves the qubits. SWAPs are chosen by the gates to come, as in SABRE (Li, Ding and Xie,
arXiv:1809.02573).
"""

from collections.abc import Sequence

import numpy as np

from cirqcool import gates
from cirqcool.compiler import constants, ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.gates import Gate
from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import State


def on_couplers(state: State, coupling: Coupling) -> State:
    """The same state with its phase, from gates on coupled qubits.

    It comes back as it is if it needs no SWAP, or if SWAPs there and back take no longer.
    """
    if isinstance(state, tuple) or coupling.complete or not coupling.connected:
        return state
    preparation = Preparation.of(state, coupling.size)
    there_and_back = ladders.routed(preparation.gates, coupling)
    if len(there_and_back) == len(preparation.gates):
        return state
    one_way = _routed_backwards(preparation, coupling)
    return one_way.state() if _depth(one_way.gates) < _depth(there_and_back) else state


def _depth(sequence: Sequence[Gate]) -> int:
    return gates.depth(gates.merge_runs(sequence))


def _routed_backwards(preparation: Preparation, coupling: Coupling) -> Preparation:
    backwards = preparation.gates[::-1]
    coming = np.array([gate.qubits for gate in backwards if len(gate.qubits) == 2])
    sites = np.arange(coupling.size)
    routed: list[Gate] = []
    partner: dict[int, int] = {}  # on each site, the other site of its latest two-qubit gate

    def add(gate: Gate) -> None:
        routed.append(gate)
        if len(gate.qubits) == 2:
            a, b = gate.qubits
            partner[a], partner[b] = b, a

    for qubits, matrix in backwards:
        if len(qubits) == 2:
            while not coupling.graph.has_edge(*sites[list(qubits)]):
                edge = _best_swap(sites[coming[: constants.ROUTING_WINDOW]], partner, coupling)
                add(Gate(edge, gates.SWAP))
                sites = _swapped(sites, edge)
            coming = coming[1:]
        add(Gate(tuple(sites[list(qubits)].tolist()), matrix))
    bits = tuple(preparation.bits[qubit] for qubit in np.argsort(sites))
    return Preparation(bits, tuple(reversed(routed)))


def _best_swap(pairs: np.ndarray, partner: dict[int, int], coupling: Coupling) -> tuple[int, int]:
    """Of the SWAPs that bring the first pair of sites nearer, the one that is best for all pairs.

    A SWAP beside a gate on the same coupler merges into its block, and costs next to nothing.
    """
    distances = coupling.distances
    a, b = pairs[0].tolist()
    edges = [
        (site, neighbour)
        for site, goal in ((a, b), (b, a))
        for neighbour in sorted(coupling.graph[site])
        if distances[neighbour, goal] < distances[site, goal]
    ]
    weights = constants.ROUTING_FADING ** np.arange(len(pairs))

    def swaps_to_come(edge: tuple[int, int]) -> float:
        merges = partner.get(edge[0]) == edge[1] and partner.get(edge[1]) == edge[0]
        own = 0.0 if merges else 1.0
        return own + weights @ distances[tuple(_swapped(pairs, edge).T)]

    return min(edges, key=swaps_to_come)


def _swapped(sites: np.ndarray, edge: tuple[int, int]) -> np.ndarray:
    a, b = edge
    return np.select([sites == a, sites == b], [b, a], sites)
