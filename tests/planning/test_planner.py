"""Whole runs whose stages must reach the accuracy that is asked."""

import pytest

import cirqcool
from cirqcool import Experiment
from tests.oracles import RING8, ring


def heisenberg_chain(sites, accuracy, **tables):
    return Experiment(
        hamiltonian={"model": "heisenberg", "sites": sites},
        state="01" * (sites // 2),
        cooling={"accuracy": accuracy},
        **tables,
    )


def test_many_observables_all_reach_the_accuracy():
    bonds = {f"zz{q}": f"1.0 [Z{q} Z{q + 1}]" for q in range(9)}
    result = cirqcool.run(heisenberg_chain(10, 0.02, observables=bonds), exact=True)
    assert result.observables.keys() == bonds.keys()
    for name, found in result.observables.items():
        assert 1.96 * found.error <= 0.02
        assert abs(found.value - result.exact["observables"][name]) < 4 * found.error


def test_a_weak_level_under_a_dense_spectrum_reaches_the_accuracy():
    """Néel has the weight 0.028 on this level, and hundreds of others above it."""
    level = cirqcool.run(heisenberg_chain(16, 0.01)).target
    assert 1.96 * level.error <= 0.01
    assert abs(level.energy + 27.646949) < 4 * level.error


def test_the_level_is_checked_for_a_neighbour_within_the_accuracy():
    level = cirqcool.run(ring(8, cooling={"accuracy": 0.02})).target
    assert level.resolution <= 2 * 0.02
    assert abs(level.energy - RING8[0]) < 4 * level.error


def test_no_check_is_paid_for_once_every_level_has_been_seen():
    result = cirqcool.run(ring(4, cooling={"accuracy": 0.01}))
    assert len(result.levels) == 3
    assert result.target.resolution > 4 * 0.01
    assert result.target.error == pytest.approx(0.01 / 2.2, rel=0.25)


@pytest.mark.parametrize(("shots", "warned"), [(10**4, True), (10**6, False)])
def test_a_plan_warns_if_the_shots_are_too_few_for_an_observable(shots, warned):
    experiment = ring(observables={"zz": "1.0 [Z0 Z1]"}, cooling={"accuracy": 0.02, "shots": shots})
    warnings = cirqcool.plan(experiment).to_dict()["warnings"]
    assert any("out of reach for the observables" in warning for warning in warnings) == warned
    assert (2 * cirqcool.run(experiment).observables["zz"].error > 0.02) == warned


def test_the_series_between_two_states_keeps_to_the_duration_limit_too():
    """It needs both preparations under control, and so lasts longer than either state's own."""
    states = [{"0101": 1, "1010": 1}, {"0100": 1, "1011": 1, "0111": 1}]
    experiment = Experiment(
        hamiltonian={"model": "ising", "sites": 4, "field": 0.6},
        state={"amplitudes": states},
        cooling={"accuracy": 0.05, "shots": 10**6},
        backend={"processor": "willow_pink", "max_duration_us": 15},
        noise={"calibration": True},
    )
    assert cirqcool.plan(experiment).to_dict()["resources"]["max_duration_us"] <= 15
