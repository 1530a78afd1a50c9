"""What the planner chooses, before any shot is taken."""

import math

import pytest

import cirqcool
from cirqcool import Experiment, InputError
from tests.oracles import WILLOW, ring

PAPER = {"tau": 1.7, "cutoff": 4.4, "shots": 100_000}


def planned(experiment):
    return cirqcool.plan(experiment).to_dict()


def test_two_steps_take_under_a_third_of_the_gates_of_one():
    pair = planned(ring(8, cooling=PAPER))
    single = planned(ring(8, cooling=PAPER, mitigation={"trotter": False}))
    assert (len(pair["parameters"]["steps"]), len(single["parameters"]["steps"])) == (2, 1)
    gates = [plan["resources"]["max_two_qubit_gates"] for plan in (pair, single)]
    assert gates[0] <= min(gates[1], 28_350) / 3
    assert pair["expected_error"] < 1.25 * single["expected_error"]


def test_a_users_step_and_order_stand():
    parameters = planned(ring(8, cooling=PAPER, circuit={"step": 0.01, "order": 1}))["parameters"]
    assert (parameters["steps"], parameters["order"]) == ([0.01], 1)


def test_a_molecules_grid_follows_its_state_and_not_the_bounds_of_its_spectrum():
    lih = {"molecule": "Li 0 0 0; H 0 0 1.6", "mapping": "paired"}
    experiment = Experiment(hamiltonian=lih, cooling={"accuracy": 0.001})
    plan = planned(experiment)
    width = 2 * sum(abs(c) for string, c in experiment.problem().hamiltonian.items() if string)
    assert plan["parameters"]["spacing"] > 1.5 * (2 * math.pi / width)
    assert plan["warnings"] == []


def test_late_shots_shorten_the_circuits():
    cooling = {"accuracy": 0.002, "gap": 2.9, "overlap": 0.39}
    late, paper = (
        planned(ring(cooling=cooling | {"shares": shares}))["resources"]
        for shares in ("optimal", "paper")
    )
    assert late["shots"] == pytest.approx(paper["shots"], rel=0.1)
    assert late["max_time"] < 0.7 * paper["max_time"]


def test_a_gap_that_the_user_vouches_for_spares_the_check():
    checked = planned(ring(8, cooling={"accuracy": 0.01}))["resources"]
    vouched = planned(ring(8, cooling={"accuracy": 0.01, "gap": 1.0}))["resources"]
    assert vouched["shots"] < checked["shots"] / 50


@pytest.mark.parametrize("tables", [{}, {"noise": {"depolarizing_2q": 1e-4}}])
def test_circuits_keep_to_a_given_duration(tables):
    cooling = {"accuracy": 0.002}
    free = planned(ring(cooling=cooling, **tables))
    limited = planned(ring(cooling=cooling, backend={"max_duration_us": 25}, **tables))
    assert limited["resources"]["max_duration_us"] <= 25 < free["resources"]["max_duration_us"]
    assert limited["resources"]["shots"] > free["resources"]["shots"]


def test_lifting_the_limit_lets_a_quiet_processor_run_longer():
    quiet = ring(cooling={"accuracy": 0.001, "shots": 10**6}, **WILLOW).updated(
        {"noise.scale": 0.01}
    )
    limited, lifted = planned(quiet), planned(quiet.updated({"backend.max_duration_us": math.inf}))
    assert limited["resources"]["max_duration_us"] <= 40 < lifted["resources"]["max_duration_us"]
    assert any("max_duration_us" in warning for warning in limited["warnings"])
    assert lifted["warnings"] == []


@pytest.mark.parametrize("value", [0, -1, math.nan, True])
def test_a_duration_must_be_positive(value):
    with pytest.raises(InputError, match="max_duration_us"):
        ring(cooling=PAPER, backend={"max_duration_us": value})


def test_a_plan_says_how_much_quieter_the_processor_must_be():
    cooling = {"accuracy": 0.002, "shots": 10**6, "gap": 2.9, "overlap": 0.39}
    loud = ring(cooling=cooling, noise={"depolarizing_2q": 0.005})
    plan = planned(loud)
    factor = plan["quieter_by"]
    assert any(f"about {factor:g} times quieter" in warning for warning in plan["warnings"])
    enough, too_little = (
        cirqcool.run(loud.updated({"noise.depolarizing_2q": 0.005 / by})).target
        for by in (1.5 * factor, factor / 3)
    )
    assert 1.96 * enough.error <= 0.002 < 1.96 * too_little.error
