"""Choosing a processor's qubits for a problem."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import cirq
import networkx as nx
import numpy as np

from cirqcool.compiler import constants
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.remembering import remembered
from cirqcool.errors import InputError
from cirqcool.processor import Processor, gate_times_ns

#: Keeps a quotient finite, and gives a pair with no error a length in the graph.
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Layout:
    """The qubits of the system, in order, and then the ancilla if there is one."""

    qubits: tuple[cirq.Qid, ...]
    coupling: Coupling


def place(
    traffic: np.ndarray,
    *,
    gate: cirq.Gate,
    processor: Processor | None,
    chosen: Sequence[cirq.Qid] | None = None,
) -> Layout:
    """Lay out qubits that exchange `traffic[a, b]` two-qubit gates, with the least expected error.

    A qubit with no traffic goes last, so the others are connected without it.

    Args:
        traffic: a symmetric matrix, with a row for each qubit to place.
        gate: the native gate, whose calibration counts.
        processor: the chip. With none, all pairs are coupled.
        chosen: the user's qubits, which are only checked.
    """
    size = len(traffic)
    if processor is None:
        return Layout(tuple(cirq.LineQubit.range(size)), Coupling(size))
    chip = processor.couplers(gate)
    if chosen is None:
        largest = max(nx.connected_components(chip), key=len, default=())
        if size > len(largest):
            raise InputError(
                f"This problem does not fit the chip: it needs {size} connected qubits, and "
                f"{processor.name} has {len(largest)}. Choose a larger processor, or a smaller "
                "problem."
            )
        chosen = _search(traffic, sorted(largest), gate, processor)
    qubits = _checked(chosen, size, processor)
    index = {qubit: i for i, qubit in enumerate(qubits)}
    edges = sorted((index[a], index[b]) for a, b in chip.edges if a in index and b in index)
    coupling = Coupling(size, edges)
    if not coupling.connected:
        raise InputError(
            f"circuit.qubits must be connected on {processor.name}, but "
            f"{', '.join(map(str, qubits))} are not. A pair with no calibration counts as "
            "uncoupled. Choose neighbours, or leave the key out."
        )
    return Layout(qubits, coupling)


def _checked(chosen: Sequence[cirq.Qid], size: int, processor: Processor) -> tuple[cirq.Qid, ...]:
    if repeated := [qubit for qubit, count in Counter(chosen).items() if count > 1]:
        raise InputError(
            f"circuit.qubits must list different qubits, but it has {repeated[0]} more than once."
        )
    if len(chosen) < size:
        raise InputError(
            f"circuit.qubits must list {size} different qubits, those of the system first and any "
            f"ancilla last, but it lists {len(chosen)}."
        )
    for qubit in chosen:
        if qubit not in processor.device.metadata.qubit_set:
            raise InputError(
                f"{processor.name} has no qubit {qubit}. `cirqcool plan` draws the chip if "
                "circuit.qubits is left out."
            )
    return tuple(chosen[:size])


@remembered(lambda traffic, sites, gate, processor: (traffic.tobytes(), gate, processor))
def _search(
    traffic: np.ndarray, sites: list[cirq.Qid], gate: cirq.Gate, processor: Processor
) -> list[cirq.Qid]:
    """Beam search, which adds one qubit at a time beside those already placed.

    It minimises Σ traffic[a, b]·(error of a gate between a and b) + Σ (each qubit's own error),
    with the traffic scaled so that the busiest qubit has one gate.
    """
    hops, pair_cost, site_cost = _costs(sites, gate, processor)
    traffic = traffic / max(traffic.sum(axis=1).max(), _TINY)
    graph = nx.from_numpy_array(traffic > 0)
    # A last qubit that talks to all others goes first, so that they gather round it.
    hub = [len(traffic) - 1] if traffic[-1, :-1].all() else []
    graph.remove_edges_from(list(graph.edges(hub)))
    apart = nx.floyd_warshall_numpy(graph, weight=None)
    starts = hub + sorted(graph, key=lambda q: (graph.degree(q) == 0, graph.degree(q)))
    order = list(dict.fromkeys(q for s in starts for q in nx.dfs_preorder_nodes(graph, s)))

    placed = np.arange(len(sites))[:, None]
    cost = site_cost.copy()
    taken, beside = np.eye(len(sites), dtype=bool), hops == 1
    for count, qubit in enumerate(order[1:], start=1):
        parent, site = np.nonzero(beside & ~taken)
        total = cost[parent] + site_cost[site]
        outlook = np.zeros(len(site))
        for i, other in enumerate(order[:count]):
            if traffic[qubit, other]:
                total += traffic[qubit, other] * pair_cost[placed[parent, i], site]
            elif traffic[other, order[count:]].any():  # a loop that still has to close
                excess = hops[placed[parent, i], site] - apart[qubit, other]
                outlook += constants.DETOUR_ERROR * np.maximum(0, excess)
        keep = np.argsort(total + outlook, kind="stable")[: constants.BEAM]
        parent, site, cost = parent[keep], site[keep], total[keep]
        placed = np.column_stack([placed[parent], site])
        taken = taken[parent] | (hops[site] == 0)
        beside = beside[parent] | (hops[site] == 1)
    return [sites[i] for i in placed[np.argmin(cost)][np.argsort(order)]]


def _costs(
    sites: list[cirq.Qid], gate: cirq.Gate, processor: Processor
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distance and the error of a gate between any two sites, and each site's own error."""
    errors = processor.pair_costs(gate)
    graph = nx.Graph(processor.couplers(gate).subgraph(sites))
    for a, b in graph.edges:
        graph[a][b]["error"] = errors.get((a, b), 0.0) + _TINY
    hops = nx.floyd_warshall_numpy(graph, sites, weight=None)
    along = nx.floyd_warshall_numpy(graph, sites, weight="error")
    _, idle_ns = gate_times_ns(processor, gate)
    site_cost = np.array([_own_error(site, idle_ns, processor) for site in sites])
    routed = np.where(hops > 1, constants.GATES_PER_SWAP * along, along)
    return hops, routed + constants.DETOUR_ERROR * np.maximum(0, hops - 1), site_cost


def _own_error(site: cirq.Qid, idle_ns: float, processor: Processor) -> float:
    """A qubit's error for each two-qubit gate. It is read only once, so a usual readout error does
    not count."""
    error = processor.qubit_error(site, idle_ns)
    if error is None or processor.readout_error(site) > constants.BROKEN_READOUT:
        return constants.UNCALIBRATED_ERROR
    return error
