"""Givens networks, against the rule that a change of orbitals acts by its minors."""

import itertools

import cirq
import numpy as np
import pytest
from scipy import linalg, stats

from cirqcool import gates
from cirqcool.compiler.givens import givens_network


def on_many_particles(unitary):
    occupied = [np.flatnonzero(bits) for bits in itertools.product((0, 1), repeat=len(unitary))]
    return [
        [np.linalg.det(unitary[np.ix_(p, q)]) if len(p) == len(q) else 0 for q in occupied]
        for p in occupied
    ]


@pytest.mark.parametrize("size", range(2, 7))
@pytest.mark.parametrize("kind", ["random", "short hop", "permutation"])
def test_a_network_has_the_minors_of_its_matrix_in_as_many_rounds_as_modes(size, kind):
    unitary = {
        "random": stats.unitary_group.rvs(size, random_state=size),
        "short hop": linalg.expm(-1e-3j * (np.eye(size, k=1) + np.eye(size, k=-1))),
        "permutation": np.eye(size)[np.random.default_rng(size).permutation(size)],
    }[kind]
    network, line = givens_network(unitary, range(size)), cirq.LineQubit.range(size)
    circuit = cirq.Circuit(cirq.MatrixGate(m)(*(line[q] for q in on)) for on, m in network)
    np.testing.assert_allclose(circuit.unitary(line), on_many_particles(unitary), atol=1e-10)
    assert all(max(gate.qubits) - min(gate.qubits) <= 1 for gate in network)
    assert gates.depth(network) <= size
