"""A lattice from any graph: a list of bonds, or a networkx graph."""

import contextlib
import itertools
import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import networkx

from cirqcool.errors import InputError
from cirqcool.problems.models.lattices import Bond, Lattice
from cirqcool.problems.operator import require_size
from cirqcool.problems.readers.text import excerpt


def graph_lattice(
    graph: networkx.Graph | Sequence[Any], n_sites: int | None, *, second_neighbours: bool
) -> Lattice:
    """The lattice with the given bonds, in the order in which they are listed.

    Args:
        graph: entries (i, j) or (i, j, weight), or a graph whose edges may have a "weight".
        n_sites: the number of sites, if it is more than the bonds show.
        second_neighbours: whether to find the next-nearest neighbours, which are two bonds apart.
    """
    entries, n_nodes, notes = graph, 0, []
    if isinstance(graph, networkx.Graph):
        nodes = _ordered_nodes(graph)
        index = {node: site for site, node in enumerate(nodes)}
        entries = [(index[a], index[b], w) for a, b, w in graph.edges(data="weight", default=1.0)]
        n_nodes = len(nodes)
        if nodes != list(range(n_nodes)):
            notes.append(f"Counted from 0, the sites are the nodes {excerpt(nodes)}.")
    require_size(terms=len(entries))
    bonds = tuple(map(parse_bond, entries))
    _require_distinct(bonds)
    reached = max(n_nodes, 1 + max(max(bond.pair) for bond in bonds))
    if n_sites is None:
        n_sites = reached
    elif n_sites < reached:
        raise InputError(
            f"The bonds reach site {reached - 1}, counted from 0, and sites is {n_sites}. "
            "Correct the bonds, or leave sites out."
        )
    require_size(qubits=n_sites)
    joined = {site for bond in bonds for site in bond.pair}
    if lone := sorted(set(range(n_sites)) - joined):
        notes.append(f"Sites are counted from 0, and these have no bond: {excerpt(lone)}.")
    second = _two_bonds_apart(bonds) if second_neighbours else ()
    return Lattice(n_sites, bonds, second, notes=tuple(notes))


def parse_bond(entry: Any) -> Bond:
    """The bond that (i, j) or (i, j, weight) stands for."""
    match entry:
        case [first, second, *rest] if _is_site(first) and _is_site(second) and len(rest) <= 1:
            weight = rest[0] if rest else 1.0
            if first != second and _is_real(weight):
                return Bond(int(first), int(second), float(weight))
    raise InputError(
        "A bond joins two different sites, counted from 0, and may have a finite weight, and one "
        f"is {excerpt(entry)}. Write them as in bonds = [[0, 1], [1, 2, 0.5]]."
    )


def _is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_site(value: Any) -> bool:
    """A whole number, which may be a float: an array with weights holds nothing else."""
    whole = _is_real(value) and (isinstance(value, Integral) or float(value).is_integer())
    return whole and value >= 0


def _ordered_nodes(graph: networkx.Graph) -> list[Any]:
    """Sorted, or as they were added if they cannot be compared."""
    with contextlib.suppress(TypeError):
        return sorted(graph.nodes)
    return list(graph.nodes)


def _require_distinct(bonds: Sequence[Bond]) -> None:
    if not bonds:
        raise InputError("A model needs at least one bond. Write them as in bonds = [[0, 1]].")
    seen = set()
    for first, second in (bond.pair for bond in bonds):
        if (first, second) in seen:
            raise InputError(
                f"The bond between the sites {first} and {second} is listed twice, and it is "
                "ambiguous whether it counts twice. List it once, with a weight if need be."
            )
        seen.add((first, second))


def _two_bonds_apart(bonds: Sequence[Bond]) -> tuple[Bond, ...]:
    graph = networkx.Graph([bond.pair for bond in bonds])
    pairs: set[tuple[int, int]] = set()
    for middle in graph:
        ends = itertools.combinations(sorted(graph[middle]), 2)
        pairs.update(pair for pair in ends if not graph.has_edge(*pair))
        require_size(terms=len(pairs))
    return tuple(Bond(*pair) for pair in sorted(pairs))
