"""Several initial states and several levels, from the experiment to the result."""

import io

import cirq
import pytest
from rich.console import Console

import cirqcool
from cirqcool import Experiment
from cirqcool.report.tables import result_tables
from tests import oracles

ORDERED_CHAIN = {"model": "ising", "sites": 5, "j": -1.0, "field": 0.55}
ORDERED_PAIR = [-4.576526, -4.505739]
ZZ = {"zz": "1.0 [Z0 Z1]"}


def dimers(sites, first):
    """Singlets on every other bond of a ring."""
    qubits, circuit = cirq.LineQubit.range(sites), cirq.Circuit()
    for site in range(first, sites, 2):
        a, b = qubits[site], qubits[(site + 1) % sites]
        circuit.append([cirq.X(a), cirq.X(b), cirq.H(a), cirq.CNOT(a, b)])
    return circuit


def check_against_exact(result):
    assert len(result.targets) == result.levels_wanted
    for level, true in zip(result.targets, result.exact["levels"], strict=False):
        assert abs(level.energy - true["energy"]) < 4 * level.error
        assert level.multiplicity == true["multiplicity"]
        assert level.observables.keys() == true["observables"].keys()
        for name, found in level.observables.items():
            assert abs(found.value - true["observables"][name]) < 4 * found.error


def test_the_majumdar_ghosh_ring_has_two_ground_states():
    ring = {"model": "heisenberg", "sites": 8, "periodic": True, "j2": 0.5}
    states = [dimers(8, 0), dimers(8, 1)]
    result = cirqcool.run(Experiment(hamiltonian=ring, state=states, cooling={"accuracy": 0.01}))
    (level,) = result.to_dict()["levels"]
    assert level["multiplicity"] == 2
    assert abs(level["energy"] + 12) < 4 * level["error"] < 0.03


def test_two_states_part_the_pair_of_an_ordered_chain_long_before_time_would():
    experiment = Experiment(
        hamiltonian=ORDERED_CHAIN,
        state=["00000", "11111"],
        observables={"z": "1.0 [Z0]"},
        cooling={"accuracy": 0.01, "levels": 2},
    )
    result = cirqcool.run(experiment)
    for level, energy in zip(result.targets, ORDERED_PAIR, strict=True):
        assert abs(level.energy - energy) < 4 * level.error < 0.03
        assert abs(level.observables["z"].value) < 4 * level.observables["z"].error < 0.05
    assert result.resources["stages"]["observable"]["max_time"] < 1 / 0.07
    gap = result.gaps[0]
    assert abs(gap.value - (ORDERED_PAIR[1] - ORDERED_PAIR[0])) < 4 * gap.error < 0.03


@pytest.mark.parametrize("same_circuits", [True, False])
def test_states_of_several_sectors_without_symmetry(same_circuits, tmp_path):
    experiment = oracles.ring(
        observables=ZZ | {"xx": "1.0 [X0 X1]"},
        cooling={"tau": 0.8, "shots": 3_000_000, "levels": 3},
        mitigation={"same_circuits": same_circuits},
    ).updated({"state.bits": ["0101", "0011", "0111"]})
    result = cirqcool.run(experiment, exact=True, out=tmp_path)
    check_against_exact(result)
    assert cirqcool.analyze(tmp_path, exact=True).to_dict() == result.to_dict()


def test_observables_are_not_measured_from_states_that_miss_the_level(tmp_path):
    experiment = oracles.ring(observables=ZZ, cooling={"accuracy": 0.03})
    result = cirqcool.run(
        experiment.updated({"state.bits": ["0111", "0101"]}), exact=True, out=tmp_path
    )
    check_against_exact(result)
    assert result.target.state_weights == pytest.approx((0, 0.394338), abs=0.02)
    elsewhere = cirqcool.analyze(tmp_path, energy=-6)
    assert not elsewhere.observables
    assert any("not measured from the states" in warning for warning in elsewhere.warnings)


def test_observables_on_a_degenerate_level_are_the_mean_over_it():
    triangle = {"model": "heisenberg", "sites": 3, "periodic": True}
    experiment = Experiment(
        hamiltonian=triangle,
        state=["001", "010"],
        observables=ZZ,
        cooling={"tau": 0.8, "shots": 1_000_000},
    )
    result = cirqcool.run(experiment, exact=True)
    check_against_exact(result)
    assert result.target.multiplicity == 2
    assert result.observables["zz"].value == pytest.approx(-1 / 3, abs=0.03)


def test_two_states_under_noise():
    cooling = {"accuracy": 0.05, "shots": 4_000_000, "levels": 2}
    experiment = oracles.ring(observables=ZZ, cooling=cooling, **oracles.WILLOW)
    result = cirqcool.run(experiment.updated({"state.bits": ["0101", "1010"]}), exact=True)
    check_against_exact(result)
    assert max(level.error for level in result.targets) < 0.1


def test_a_gap_is_surer_than_its_levels_where_the_step_moves_both():
    cooling = {"tau": 1.7, "shots": 100_000, "levels": 2}
    result = cirqcool.run(oracles.ring(8, cooling=cooling, circuit={"step": 0.05}), exact=True)
    gap = result.to_dict()["gaps"][0]
    assert abs(gap["value"] - (oracles.RING8[1] - oracles.RING8[0])) < 3 * gap["error"]
    assert gap["error"] < result.target.error / 2

    console = Console(file=io.StringIO(), width=120)
    console.print(result_tables(result))
    assert "1.03505" in console.file.getvalue()


def test_levels_that_the_state_does_not_reach_are_missed_with_a_warning():
    result = cirqcool.run(oracles.ring(cooling={"tau": 1, "shots": 100_000, "levels": 5}))
    assert any("Only 3 of the 5 levels" in warning for warning in result.warnings)


def test_a_study_has_columns_for_each_level(tmp_path):
    study = {
        "hamiltonian": {"terms": "1.0 [X0] + 0.5 [Z0]"},
        "state": {"bits": "0"},
        "observables": {"z": "1.0 [Z0]"},
        "cooling": {"tau": 2, "shots": 100_000},
        "sweep": {"cooling.levels": [1, 2], "exact": True},
    }
    one, two = cirqcool.run_study(study, out=tmp_path, workers=1).to_dict("records")
    assert one["level1_gap"] != one["level1_gap"]  # not a number
    assert two["level1_gap_exact"] == pytest.approx(2 * 1.25**0.5)
    for name in ("level1_gap", "level1_energy", "level1_z"):
        assert abs(two[f"{name}_deviation"]) < 4 * two[f"{name}_error"]
