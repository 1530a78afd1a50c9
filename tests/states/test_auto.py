import json

import numpy as np
import pytest

import cirqcool
from cirqcool import Experiment
from cirqcool.experiment import state_methods
from cirqcool.experiment.definition import posed_problem
from cirqcool.problems import exact_levels, matrices
from cirqcool.problems.matrices import sparse_matrix, state_vector
from cirqcool.problems.moments import energy_moments

ACCURACY = {"accuracy": 0.01}
RING = {"model": "xxz", "sites": 6, "jz": 2, "field": 1, "periodic": True}


def weights_on_levels(problem):
    """The distinct exact energies of all sectors, and the largest weight of a state on each."""
    matrix = sparse_matrix(problem.hamiltonian, problem.n_qubits).toarray()
    energies, vectors = np.linalg.eigh(matrix)
    states = np.array([state_vector(problem.from_state(state)) for state in problem.states])
    weights = abs(states.conj() @ vectors) ** 2
    starts = np.flatnonzero(np.diff(energies, prepend=-np.inf) > 1e-6)
    return energies[starts], np.add.reduceat(weights, starts, axis=1).max(axis=0)


@pytest.mark.parametrize(
    "hamiltonian",
    [
        RING | {"field": 4.5},
        RING | {"jz": -2},
        {"model": "heisenberg", "sites": 7, "field": [2.5, -1, 3, 2, -0.3, 1.8, 2.2]},
        "1.0 [X0 X1] + 0.6 [Y1 X2] + -0.8 [Y2 Y3] + 0.7 [Z0] + -0.4 [Z2] + 0.9 [Z3]",
        "-1.0 [X0 Z1 Z2 X3] + -1.0 [X1 Z2 Z3 X4] + -1.0 [X0 X2 Z3 Z4] + -1.0 [Z0 X1 X3 Z4]",
        "1.0 [Z0 Z1] + 1.0 [Z1 Z2] + 1.0 [Z0 Z2] + 0.1 [Z0]",
        "0.6 [X0] + 0.8 [Y0]",
        "1.0 [X2]",
    ],
)
def test_the_chosen_state_overlaps_the_ground_level_of_all_sectors(hamiltonian):
    problem = Experiment(hamiltonian=hamiltonian, cooling=ACCURACY).problem()
    assert weights_on_levels(problem)[1][0] > 0.45
    assert "chosen automatically" in problem.notes[-1]


def test_three_levels_get_states_though_they_lie_in_different_sectors():
    problem = Experiment(hamiltonian=RING, cooling=ACCURACY | {"levels": 3}).problem()
    assert min(weights_on_levels(problem)[1][:3]) > 0.4


def test_bits_fix_the_sector_and_alone_are_never_replaced():
    own = Experiment(hamiltonian=RING, state="100100", cooling=ACCURACY).problem()
    assert own.states == ((1, 0, 0, 1, 0, 0),)
    state = {"method": "auto", "bits": "100100"}
    chosen = exact_levels(Experiment(hamiltonian=RING, state=state, cooling=ACCURACY).problem())
    assert chosen[0].energy == pytest.approx(exact_levels(own)[0].energy)


def test_majumdar_ghosh_has_two_ground_states():
    ring = {"model": "heisenberg", "sites": 8, "j2": 0.5, "periodic": True}
    result = cirqcool.run(Experiment(hamiltonian=ring, cooling={"accuracy": 0.05}))
    level = result.levels[0]
    assert level.energy == pytest.approx(-12, abs=4 * level.error)
    assert level.multiplicity == 2
    assert result.to_dict()["state"] == {"energy": pytest.approx(-12), "two_qubit_gates": 8}


def test_more_noise_buys_fewer_gates():
    def gates(error):
        noise = {"depolarizing_2q": error}
        experiment = Experiment(hamiltonian=RING, cooling={"tau": 0.3}, noise=noise)
        return cirqcool.plan(experiment).to_dict()["state"]["two_qubit_gates"]

    assert gates(0.03) < gates(1e-4)


def test_a_folder_keeps_its_state_and_resumes_without_a_search(tmp_path, monkeypatch):
    experiment = Experiment(hamiltonian=RING | {"sites": 4}, cooling={"tau": 1, "shots": 2000})
    first = cirqcool.run(experiment, out=tmp_path)
    monkeypatch.delattr(state_methods, "automatic_states")
    more = cirqcool.run(experiment.updated({"cooling.shots": 4000}), out=tmp_path)
    assert (more.resources["shots"], more.state) == (4000, first.state)
    (chosen,) = (note for note in first.notes if "chosen automatically" in note)
    assert chosen in more.notes
    assert cirqcool.analyze(tmp_path).state == first.state
    assert json.loads((tmp_path / "result.json").read_text())["state"] == first.state
    with pytest.raises(cirqcool.InputError, match="the state"):
        cirqcool.run(experiment.updated({"state.method": "mps"}), out=tmp_path)


def test_a_wide_chain_gets_a_state_with_no_state_vector(monkeypatch):
    monkeypatch.delattr(matrices, "require_memory")  # which every state vector asks first
    chain = {"model": "heisenberg", "sites": 40}
    state = {"method": "auto", "bond_dimension": 4}
    problem = Experiment(hamiltonian=chain, state=state, cooling=ACCURACY).problem()
    dimers, bethe_ansatz = -1.5 * 40, (1 - 4 * np.log(2)) * 40
    assert bethe_ansatz < energy_moments(problem.from_state(problem.state))[0] < 1.08 * dimers


def test_a_superposition_takes_all_or_none_of_the_equal_amplitudes():
    """Two of the sixteen that follow the Néel states would let in a level 1.3 above the ground."""
    hubbard = {"model": "hubbard", "sites": [2, 2], "coulomb": 4}
    state = {"bits": "10010110", "method": "mps"}
    problem = posed_problem(Experiment(hamiltonian=hubbard, state=state, cooling=ACCURACY))

    def survival(preparation):
        """Nothing is left of a state with more than four amplitudes."""
        vector = state_vector(problem.from_state(preparation.state()))
        return float(np.count_nonzero(abs(vector) > 1e-6) <= 4)

    energies, weights = weights_on_levels(state_methods.prepared(problem, 1, survival))
    assert energies[weights > 1e-3][:2] == pytest.approx([-2.102748, 0], abs=1e-5)


@pytest.mark.parametrize(("levels", "between", "count"), [(1, 0.5, 2), (1, 0.1, 1), (2, 0.1, 2)])
def test_a_further_state_is_left_out_if_its_series_would_be_lost(levels, between, count):
    ordered = {"model": "ising", "sites": 4, "field": 0.2}
    problem = posed_problem(Experiment(hamiltonian=ordered, cooling=ACCURACY))

    def survival(preparation, other=None):
        return 1.0 if other is None else between

    assert min(len(state_methods.prepared(problem, levels, survival).states), 2) == count
