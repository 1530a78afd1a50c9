import numpy as np
import pytest

import cirqcool
from cirqcool.problems import Problem, exact_levels
from cirqcool.problems.matrices import state_vector
from cirqcool.states.amplitudes import from_amplitudes


def problem_of(hamiltonian, state):
    return cirqcool.Experiment(hamiltonian=hamiltonian, state=state, cooling={"tau": 1}).problem()


def pair_gates(preparation):
    return sum(len(gate.qubits) == 2 for gate in preparation.gates)


@pytest.mark.parametrize("seed", range(30))
def test_random_superpositions_are_prepared_exactly(seed):
    random = np.random.default_rng(seed)
    n = 1 + seed % 5
    places = random.permutation(2**n)[: random.integers(1, 2**n + 1)]
    vector = np.zeros(2**n, complex)
    vector[places] = random.normal(size=len(places)) + 1j * (seed % 2) * random.normal(
        size=len(places)
    )
    amplitudes = {tuple(map(int, f"{place:0{n}b}")): vector[place] for place in places}
    preparation = from_amplitudes(amplitudes)
    made = state_vector(Problem(n, {}, preparation.state()))
    assert abs(np.vdot(made, vector)) == pytest.approx(np.linalg.norm(vector), abs=1e-8)
    if vector[0] == 0:
        assert preparation.eigenvalue((0,) * n) is not None


def test_a_wide_cat_takes_gates_between_neighbours_only():
    preparation = from_amplitudes({(0, 1) * 40: 1, (1, 0) * 40: -1})
    assert pair_gates(preparation) <= 80
    assert all(np.ptp(gate.qubits) <= 1 for gate in preparation.gates)


def test_a_state_with_each_of_its_neighbours_takes_few_gates():
    """Only thirty controls together tell the first basis state from all the others."""
    states = [tuple(int(qubit != hole) for qubit in range(30)) for hole in range(-1, 30)]
    assert pair_gates(from_amplitudes(dict.fromkeys(states, 1))) < 10 * 30


def test_a_dense_product_vector_needs_no_entangling_gate():
    vector = np.kron(np.kron([0.6, 0.8j], [0.8, -0.6]), [1, 1]) / 2**0.5
    amplitudes = {tuple(map(int, f"{i:03b}")): value for i, value in enumerate(vector)}
    assert pair_gates(from_amplitudes(amplitudes)) == 0


@pytest.mark.parametrize(
    "state",
    [
        {"amplitudes": {"01": 0.6, "10": [0, -0.8]}},
        {"amplitudes": [0, 0.6, [0, -0.8], 0]},
        np.array([0, 0.6, -0.8j, 0]),
    ],
)
def test_each_way_to_write_amplitudes(state):
    problem = problem_of("1.0 [X0 X1]", state)
    assert abs(np.vdot(state_vector(problem), [0, 0.6, -0.8j, 0])) == pytest.approx(1)
    assert not problem.notes


def test_amplitudes_are_scaled_with_a_note():
    problem = problem_of("1.0 [X0 X1]", {"amplitudes": {"01": 3, "10": 4}})
    assert abs(state_vector(problem)) == pytest.approx([0, 0.6, 0.8, 0])
    assert "norm 5," in problem.notes[-1]


@pytest.mark.parametrize("product", ["+l1", [[np.pi / 2, 0], [np.pi / 2, -np.pi / 2], [np.pi, 0]]])
def test_product_states(product):
    problem = problem_of("1.0 [X0] + 2.0 [Y1] + 4.0 [Z2]", {"product": product})
    (level,) = exact_levels(problem)
    assert level.energy == pytest.approx(1 - 2 - 4)


@pytest.mark.parametrize("keys", [{"taper": True}, {"mapping": "bravyi-kitaev", "taper": True}])
def test_fermions_keep_their_weights_under_mapping_and_tapering(keys):
    hubbard = {"model": "hubbard", "sites": 3, "coulomb": 3}
    state = {"amplitudes": {"100100": 0.5, "011000": -0.7, "000011": [0.1, 0.5]}}
    plain, encoded = (exact_levels(problem_of(hubbard | k, state)) for k in ({}, keys))
    np.testing.assert_allclose(
        [(level.energy, level.weight) for level in encoded],
        [(level.energy, level.weight) for level in plain],
        atol=1e-8,
    )
