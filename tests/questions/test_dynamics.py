import numpy as np
import openfermion
import pytest
import scipy.linalg

import cirqcool
from cirqcool.cooling.non_unitary import best_nodes, node_weights
from tests import oracles

DIMER = "0.5 [X0 X1] + 0.5 [Y0 Y1]"


def assert_right(experiment, accuracy=None):
    result, problem = cirqcool.run(experiment, exact=True), experiment.problem()
    n = problem.n_qubits
    generator = oracles.matrix(problem.hamiltonian, n) - 1j * oracles.matrix(problem.loss, n)
    assert [point.time for point in result.dynamics] == sorted(experiment.dynamics.times)
    for point, built_in in zip(result.dynamics, result.exact["dynamics"], strict=True):
        state = scipy.linalg.expm(-1j * generator * point.time) @ oracles.state(problem)
        exact = {"survival": np.vdot(state, state).real}
        assert built_in["survival"] == pytest.approx(exact["survival"])
        for name, terms in problem.observables.items():
            exact[name] = np.vdot(state, oracles.matrix(terms, n) @ state).real / exact["survival"]
        for name, value in exact.items():
            found = point.shown[name]
            assert abs(found.value - value) <= 4 * found.error + 1e-6, (name, point.time)
            assert accuracy is None or 2 * found.error <= accuracy


@pytest.mark.parametrize("gain", [0.4, 0.6])
def test_both_sides_of_an_exceptional_point(gain):
    dynamics = {"loss": f"{gain} [Z0] + {-gain} [Z1]", "times": [0, 0.4, 0.8]}
    tables = {"observables": {"z": "1.0 [Z0]"}, "dynamics": dynamics, "cooling": {"accuracy": 0.04}}
    assert_right(cirqcool.Experiment(hamiltonian=DIMER, state="10", **tables), accuracy=0.04)


def test_terms_of_the_loss_need_not_commute_nor_times_share_a_step():
    experiment = cirqcool.Experiment(
        hamiltonian="1.0 [Z0 Z1] + 0.7 [X1 Y2] + 0.5 [Z0] + 3.0 []",
        state="010",
        observables={"mixed": "1.0 [Y0] + 0.5 [Z0 X2] + 2.0 []", "one": "1.5 []"},
        dynamics={"loss": "0.2 [X0] + 0.15 [Z0 Z2] + 0.1 []", "times": [0.9, np.sqrt(0.1)]},
    )
    assert_right(experiment, accuracy=0.05)


def test_the_three_ways_to_give_a_loss_agree():
    def loss(hamiltonian=DIMER, **dynamics):
        tables = {"state": "10", "dynamics": {"times": 1} | dynamics}
        return cirqcool.Experiment(hamiltonian=hamiltonian, **tables).problem().loss

    expected = pytest.approx({(): 0.25, ((1, "Z"),): -0.25})
    assert loss(loss="0.25 [] + -0.25 [Z1]") == expected
    assert loss(jumps=[openfermion.QubitOperator("0.5 [X1] + 0.5j [Y1]")]) == expected
    assert loss(openfermion.QubitOperator(DIMER + " + -0.25j [] + 0.25j [Z1]")) == expected


def test_weighted_unitaries_make_the_non_unitary_evolution():
    rng = np.random.default_rng(3)
    hamiltonian, loss = rng.normal(size=(2, 6, 6)) + 1j * rng.normal(size=(2, 6, 6))
    hamiltonian, loss = hamiltonian + hamiltonian.conj().T, loss + loss.conj().T
    loss /= np.linalg.norm(loss, 2)
    nodes = best_nodes(1.0, 1e-3)
    weights = node_weights(nodes, 1.0, 1e-3)
    unitaries = [scipy.linalg.expm(-1j * (hamiltonian + k * loss)) for k in nodes]
    error = np.tensordot(weights.values, unitaries, 1) - scipy.linalg.expm(-1j * hamiltonian - loss)
    assert np.linalg.norm(error, 2) < 2 * weights.misfit <= 2e-3


def test_plan_names_the_longest_time_in_reach():
    def planned(time, **cooling):
        dynamics = {"loss": "1.0 [Z0]", "times": time}
        tables = {"state": "10", "dynamics": dynamics, "cooling": {"accuracy": 0.02} | cooling}
        return cirqcool.plan(cirqcool.Experiment(hamiltonian=DIMER, **tables)).to_dict()

    assert any("longest time in reach" in w for w in planned(1.5, shots=10**6)["warnings"])
    with pytest.raises(
        cirqcool.InputError, match=r"time 50 is out of reach.*longest time in reach"
    ):
        planned(50)


@pytest.mark.parametrize("loss", ["0.3 [] + -0.3 [Z1]", "0.3 [] + 1e-4 [Z1]"])
def test_a_time_beyond_the_nodes_or_the_floats_is_refused(loss):
    dynamics = {"loss": loss, "times": 3000}
    with pytest.raises(cirqcool.InputError, match="longest time in reach"):
        cirqcool.run(cirqcool.Experiment(hamiltonian=DIMER, state="10", dynamics=dynamics))


def test_without_a_loss_the_survival_is_one():
    experiment = cirqcool.Experiment(hamiltonian=DIMER, state="10", dynamics={"times": [0, 1]})
    assert [p.survival.value for p in cirqcool.run(experiment).dynamics] == pytest.approx([1, 1])


def test_under_noise_the_steps_leave_room_for_the_folded_circuits():
    plan = cirqcool.plan(
        cirqcool.Experiment(
            hamiltonian={"model": "xy", "sites": 4},
            state="0101",
            dynamics={"loss": "0.05 [Z3]", "times": 1.5},
            backend={"processor": "willow_pink"},
            noise={"calibration": True},
        )
    ).to_dict()
    cost, steps = plan["resources"], 1.5 / plan["parameters"]["step"]
    assert cost["max_duration_us"] <= 40
    assert cost["max_two_qubit_gates"] >= 1.5 * steps * cost["two_qubit_gates_per_step"]
