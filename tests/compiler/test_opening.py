import cirq
import numpy as np
import pytest

from cirqcool import gates
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.opening import opening, stand_in

QUBITS = cirq.LineQubit.range(5)


def conserving_circuit(seed):
    """Flips with phases, then gates that conserve particle number and rephase the vacuum."""
    random = np.random.default_rng(seed)
    circuit = cirq.Circuit(cirq.Y(QUBITS[1]), cirq.X(QUBITS[2]), cirq.rz(0.4)(QUBITS[2]))
    for a, b in [(0, 1), (2, 3), (3, 0), (1, 2)]:
        circuit.append(cirq.PhasedFSimGate(*random.normal(size=5))(QUBITS[a], QUBITS[b]))
        circuit.append(cirq.rz(random.normal())(QUBITS[a]))
    return circuit.freeze()


def vector_of(sequence, width):
    operations = [cirq.MatrixGate(matrix)(*(QUBITS[q] for q in on)) for on, matrix in sequence]
    return cirq.Circuit(operations).final_state_vector(qubit_order=QUBITS[:width])


@pytest.mark.parametrize("filling", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_gates_that_keep_the_reference_stay_uncontrolled(seed, filling):
    circuit, reference = conserving_circuit(seed), (filling,) * 4
    state, vacuum = circuit.final_state_vector(), np.eye(16)[15 * filling]

    sequence = opening(reference, circuit, 4, Coupling(5))
    assert sum(len(gate.qubits) == 2 for gate in sequence) == 2 + 4
    both = vector_of([((4,), gates.H), *sequence], 5).reshape(16, 2).T * 2**0.5
    np.testing.assert_allclose(both, [vacuum, state], atol=1e-9)

    control = stand_in(circuit, reference)
    line = Coupling(4, [(0, 1), (1, 2), (2, 3)])
    sequence = [((control,), gates.H), *opening(reference, circuit, control, line)]
    np.testing.assert_allclose(vector_of(sequence, 4) * 2**0.5, vacuum + state, atol=1e-9)


def test_a_circuit_that_moves_the_reference_has_no_stand_in():
    circuit = (conserving_circuit(0).unfreeze() + cirq.H(QUBITS[0])).freeze()
    assert stand_in(circuit, (0,) * 4) is None
    sequence = [((4,), gates.H), *opening((0,) * 4, circuit, 4, Coupling(5))]
    both = vector_of(sequence, 5).reshape(16, 2).T * 2**0.5
    np.testing.assert_allclose(both, [np.eye(16)[0], circuit.final_state_vector()], atol=1e-9)
