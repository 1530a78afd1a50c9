"""Which of a circuit's qubits can interact, and the cheapest ways to connect those that cannot."""

import functools
import itertools
from collections.abc import Hashable, Iterable

import networkx as nx
import numpy as np

from cirqcool.problems.masks import set_bits


class Coupling:
    """A graph on qubits 0 to size − 1. With no edges given, all pairs are coupled."""

    def __init__(self, size: int, edges: Iterable[tuple[int, int]] | None = None) -> None:
        self.size = size
        self.graph = nx.empty_graph(size)
        self.graph.add_edges_from(
            itertools.combinations(range(size), 2) if edges is None else edges
        )
        self.complete = self.graph.number_of_edges() == size * (size - 1) // 2
        self.connected = nx.is_connected(self.graph)
        self._neighbours = [sum(1 << b for b in self.graph[a]) for a in range(size)]
        self.cost = functools.cache(self._cost)

    @functools.cached_property
    def distances(self) -> np.ndarray:
        return nx.floyd_warshall_numpy(self.graph)

    @property
    def key(self) -> Hashable:
        """Equal for equal couplings. A complete graph's many edges need not be listed."""
        return self.size, None if self.complete else tuple(self.graph.edges)

    def first(self, size: int) -> "Coupling":
        """The coupling among the first few qubits."""
        return Coupling(size, self.graph.subgraph(range(size)).edges)

    def path(self, start: int, end: int) -> list[int]:
        """The qubits of a shortest way, with both of its ends."""
        return nx.shortest_path(self.graph, start, end)

    def tree(self, root: int, targets: Iterable[int]) -> list[tuple[int, int]]:
        """A small tree that joins the targets to the root, as (parent, child), parents first.
        Every leaf is a target."""
        needed = {root, *targets}
        inside = self.graph.subgraph([*needed, *self.bridges(sum(1 << q for q in needed))])
        edges = list(nx.bfs_edges(inside, root, sort_neighbors=sorted))
        for parent, child in reversed(edges):
            if child in needed:
                needed.add(parent)
        return [edge for edge in edges if edge[1] in needed]

    def bridges(self, nodes: int) -> list[int]:
        """Further qubits that connect those in a bit mask. Each one touches the mask or an
        earlier one.

        The island of the lowest qubit grows in shells until it meets another of the mask, and the
        way there is traced back. `mask & -mask` is a mask's lowest bit.
        """
        added: list[int] = []
        island = nodes & -nodes
        while True:
            while (grown := island | self._around(island) & nodes) != island:
                island = grown
            if island == nodes:
                return added
            shells = [island]
            while not shells[-1] & nodes & ~island:
                shells.append(shells[-1] | self._around(shells[-1]))
            reached = shells.pop() & nodes & ~island
            for shell in reversed(shells[1:]):
                reached = self._around(reached & -reached) & shell
                nodes |= reached & -reached
                added.append((reached & -reached).bit_length() - 1)

    def _cost(self, nodes: int) -> int:
        """The two-qubit gates that gather a Pauli string on these qubits onto one of them."""
        return nodes.bit_count() - 1 + 2 * len(self.bridges(nodes))

    def _around(self, nodes: int) -> int:
        """The neighbours of the qubits in a mask."""
        reach = 0
        for qubit in set_bits(nodes):
            reach |= self._neighbours[qubit]
        return reach
