"""Ladders and networks on random patches of a grid, where routes are least regular."""

import cirq
import networkx as nx
import numpy as np
import pytest
from scipy import linalg

from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.network_sweep import network_sweep
from cirqcool.compiler.state_routing import on_couplers
from cirqcool.gates import depth, inverse
from cirqcool.problems.preparations import gates_of
from tests import oracles

SIZE = 7


def patch(rng):
    grid, sites = nx.grid_2d_graph(3, 3), [(1, 1)]
    while len(sites) < SIZE:
        border = sorted(nx.node_boundary(grid, sites))
        sites.append(border[rng.integers(len(border))])
    index = dict(zip(sites, rng.permutation(SIZE).tolist(), strict=True))
    return Coupling(SIZE, [(index[a], index[b]) for a, b in grid.subgraph(sites).edges])


def random_string(rng):
    qubits = sorted(rng.choice(SIZE - 1, rng.integers(1, 5), replace=False).tolist())
    return tuple((q, str(rng.choice(list("XYZ")))) for q in qubits)


def unitary(sequence, coupling):
    assert all(len(qubits) == 1 or coupling.graph.has_edge(*qubits) for qubits, _ in sequence)
    line = cirq.LineQubit.range(SIZE)
    gates = [cirq.MatrixGate(m).on(*(line[q] for q in qubits)) for qubits, m in sequence]
    return cirq.Circuit(gates).unitary(line)


def dense(*strings):
    return oracles.matrix(dict.fromkeys(strings, 1), SIZE)


@pytest.mark.parametrize("seed", range(60))
def test_ladders(seed):
    rng, control = np.random.default_rng(seed), SIZE - 1
    coupling, string = patch(rng), random_string(rng)
    off = dense((), ((control, "Z"),)) / 2
    controlled = unitary(ladders.controlled_pauli(control, string, coupling), coupling)
    np.testing.assert_allclose(controlled, off + (dense(()) - off) @ dense(string), atol=1e-9)

    root = string[0][0]
    turn = unitary(ladders.gather(string, root, coupling, spare=control), coupling)
    for before, after in ((string, ((root, "Z"),)), (((control, "X"),),) * 2):
        np.testing.assert_allclose(turn @ dense(before), dense(after) @ turn, atol=1e-9)

    targets = [q for q, _ in string]
    copied = unitary(ladders.fan_out(control, targets, coupling), coupling)[:, 1]
    assert copied[sum(1 << (SIZE - 1 - q) for q in [control, *targets])] == 1


@pytest.mark.parametrize("seed", range(12))
def test_networks(seed):
    rng = np.random.default_rng(seed)
    coupling = patch(rng)
    layers = [{random_string(rng): rng.normal()} for _ in range(6)]
    enter, kernel = network_sweep(layers, coupling).step(0.6, 2)
    halves = [linalg.expm(-0.3j * oracles.matrix(layer, SIZE)) for layer in layers]
    cirq.testing.assert_allclose_up_to_global_phase(
        unitary(enter + kernel + inverse(enter), coupling),
        np.linalg.multi_dot(halves + halves[::-1]),
        atol=1e-9,
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_routed_preparation_makes_the_same_state_and_phase_with_fewer_swaps(seed):
    rng, line = np.random.default_rng(seed), cirq.LineQubit.range(SIZE)
    coupling = patch(rng)
    flips = [cirq.X(q) for q in line if rng.random() < 0.5]
    circuit = cirq.testing.random_circuit(line, 8, 0.9, random_state=seed)
    state = cirq.FrozenCircuit(flips, circuit, cirq.global_phase_operation(1j))
    routed = gates_of(on_couplers(state, coupling))
    expected = state.final_state_vector(qubit_order=line, dtype=np.complex128)
    np.testing.assert_allclose(unitary(routed, coupling)[:, 0], expected, atol=1e-9)
    assert depth(routed) < depth(ladders.routed(gates_of(state), coupling))
