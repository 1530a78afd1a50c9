import cirq
import numpy as np
import pytest

from cirqcool.gates import Gate
from cirqcool.problems import Problem, matrix_products
from cirqcool.problems.matrices import sparse_matrix, state_vector
from cirqcool.problems.moments import energy_moments
from cirqcool.problems.preparations import Preparation, gates_of


@pytest.mark.parametrize("seed", range(12))
def test_operators_and_circuits_equal_their_arrays(seed):
    random = np.random.default_rng(seed)
    n = 1 + seed % 6
    strings = [enumerate(random.choice(list("IIXYZ"), n).tolist()) for _ in range(1 + 2 * seed)]
    paulis = {tuple(pair for pair in s if pair[1] != "I"): random.normal() for s in strings}
    operator = matrix_products.from_paulis(paulis, n)
    np.testing.assert_allclose(operator.to_matrix(), sparse_matrix(paulis, n).toarray(), atol=1e-12)

    places = [random.permutation(n)[: random.integers(1, 3)].tolist() for _ in range(10)]
    sequence = [
        Gate(tuple(qubits), cirq.testing.random_unitary(2 ** len(qubits), random_state=seed + k))
        for k, qubits in enumerate(places)
    ]
    circuit = Preparation(tuple(random.integers(2, size=n).tolist()), tuple(sequence)).state()
    vector = state_vector(Problem(n, paulis, circuit))
    state = matrix_products.from_gates(gates_of(circuit), n)
    np.testing.assert_allclose(state.to_vector(), vector, atol=1e-9)
    ((bits, amplitude),) = matrix_products.leading_amplitudes(state, 1).items()
    assert cirq.big_endian_bits_to_int(bits) == np.argmax(abs(vector))
    assert amplitude == pytest.approx(vector[np.argmax(abs(vector))])


def test_moments_of_forty_singlets():
    """A singlet's own bond gives −3. A bond between two has a mean of 0 and a variance of 3."""
    qubits = cirq.LineQubit.range(80)
    circuit = cirq.FrozenCircuit(
        [cirq.X(a), cirq.X(b), cirq.H(a), cirq.CNOT(a, b)]
        for a, b in zip(qubits[::2], qubits[1::2], strict=True)
    )
    paulis = {((q, letter), (q + 1, letter)): 1.0 for q in range(79) for letter in "XYZ"}
    assert energy_moments(Problem(80, paulis, circuit)) == pytest.approx((-120, (3 * 39) ** 0.5))
