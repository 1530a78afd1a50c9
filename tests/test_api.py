"""Whole runs against exact values. `benchmarks/accuracy.py` has the long versions."""

from pathlib import Path

import cirq
import numpy as np
import openfermion
import pytest

import cirqcool
from cirqcool import Experiment, InputError
from cirqcool.problems import exact_levels
from tests import oracles
from tests.oracles import RING4, RING8, WILLOW, ring

PAPER = {"tau": 1.7, "cutoff": 4.4, "shots": 100_000, "seed": 1}
ZZ = {"zz": "1.0 [Z0 Z1]"}
H2 = {"molecule": "H 0 0 0; H 0 0 0.7414"}


def energies(result):
    return [level.energy for level in result.levels]


def assert_covers(experiment, **options):
    """Every level and observable lies within four of its errors of the exact value."""
    result = cirqcool.run(experiment, exact=True, **options)
    assert result.levels
    for level, nearest in zip(result.levels, result.exact["nearest"], strict=True):
        assert (
            abs(level.energy - result.exact["levels"][nearest]["energy"]) <= 4 * level.error + 1e-9
        )
    assert result.observables.keys() == experiment.observables.keys()
    for name, found in result.observables.items():
        assert abs(found.value - result.exact["observables"][name]) <= 4 * found.error + 1e-9
    return result


@pytest.mark.parametrize("change", [{}, {"estimator": "peaks"}, {"schedule": "random"}])
def test_the_papers_example(change):
    result = assert_covers(ring(8, cooling=PAPER | change))
    assert energies(result)[:2] == pytest.approx(RING8[:2], abs=0.025)
    assert energies(result)[2:4] == pytest.approx(RING8[2:], abs=0.06)
    assert result.resources["shots"] == 100_000
    assert result.resources["max_time"] == pytest.approx(7.48)


def test_without_shot_noise_d_is_within_the_papers_error():
    experiment = ring(8, cooling=PAPER, circuit={"step": 0.002}, backend={"shot_noise": False})
    spectrum, exact = cirqcool.run(experiment).spectrum, exact_levels(experiment.problem())
    expected = sum(
        e.weight * np.exp(-2 * (1.7 * (spectrum.energies - e.energy)) ** 2) for e in exact
    )
    assert abs(spectrum.values - expected).max() < 0.01


@pytest.mark.parametrize("aim", [{"energy": -19.12266}, {"window": [-19.6, -18.0]}])
def test_an_observable_on_the_first_excited_level(aim):
    result = assert_covers(ring(8, ZZ, cooling=PAPER | aim | {"shots": 10**6}))
    assert result.observables["zz"].value == pytest.approx(-0.873041, abs=0.03)


def test_a_neighbours_leak_is_removed_by_the_fit_and_owned_up_to_by_the_papers_estimator():
    experiment = ring(8, {"z": "1 [Z0]"}, cooling=PAPER | {"shots": 10**7})
    assert assert_covers(experiment).observables["z"].error < 0.005
    plain = assert_covers(experiment.updated({"cooling.estimator": "peaks"})).observables["z"]
    assert plain.value == pytest.approx(0.082, abs=0.01)
    assert plain.budget.dominant == "tau"


@pytest.mark.parametrize("function", ["gaussian", "exponential", "sech", "triangle"])
@pytest.mark.parametrize("control", ["reference", "controlled"])
def test_every_function_and_control(function, control):
    cooling = {"function": function, "tau": 0.7, "cutoff": 8, "shots": 400_000}
    observables = {"o": "0.5 [X0 X1] + -1 [Z1 Z2] + 2 []"}
    result = assert_covers(ring(4, observables, cooling=cooling, circuit={"control": control}))
    assert result.observables["o"].error < 0.04


def test_a_two_peak_filter_makes_a_cat_state():
    def g(h):
        return np.exp(-(h**2)) + 0.8j * np.exp(-((h - 2.928203 * 1.5) ** 2))

    cooling = {"function": g, "tau": 1.5, "energy": RING4[0], "shots": 2 * 10**6, "cutoff": 6}
    experiment = ring(4, {"o": "1 [X0 Y1] + 1 [Z0]"}, cooling=cooling)
    problem = experiment.problem()
    levels, states = np.linalg.eigh(oracles.matrix(problem.hamiltonian, 4))
    cat = states @ (g(1.5 * (levels - RING4[0])) * (states.conj().T @ oracles.state(problem)))
    expected = cat.conj() @ oracles.matrix(problem.observables["o"], 4) @ cat / (cat.conj() @ cat)
    found = cirqcool.run(experiment).observables["o"]
    assert abs(expected) > 0.3
    assert abs(found.value - expected.real) < 4 * found.error < 0.1


@pytest.mark.parametrize("seed", range(12))
def test_random_problems(seed):
    problem = oracles.random_problem(seed, ["any", "bonds", "conserving"][seed % 3])

    def operator(terms):
        built = openfermion.QubitOperator()
        built.terms = dict(terms)
        return built

    state = problem.state
    if isinstance(state, cirq.FrozenCircuit):
        state = cirq.Circuit(cirq.I.on_each(cirq.LineQubit.range(problem.n_qubits)), state)
    experiment = Experiment(
        hamiltonian=operator(problem.hamiltonian), state=state, cooling={"tau": 8}
    )
    result, exact = cirqcool.run(experiment), exact_levels(problem)
    assert sum(level.weight for level in result.levels) > 0.85
    for level in result.levels:
        nearest = min(abs(level.energy - e.energy) for e in exact)
        assert nearest < 4 * level.error or nearest < level.resolution / 2


def test_trivial_problems():
    cooling = {"accuracy": 0.01}
    for terms, bits, energy in (
        ("3 []", "0", 3),
        ("1 [Z0] + 2 [Z0 Z1]", "01", -1),
        ("1 [X0]", "0", -1),
    ):
        result = assert_covers(
            Experiment(
                hamiltonian=terms,
                state=bits,
                cooling=cooling,
                observables={"c": "2 []", "z": "1 [Z0]"},
            )
        )
        assert energies(result)[0] == pytest.approx(energy, abs=0.01)


def test_h2_from_openfermions_own_file():
    path = Path(openfermion.__file__).parent / "testing/data/H2_sto-3g_singlet_0.7414.hdf5"
    result = assert_covers(Experiment(hamiltonian={"file": path}, cooling={"accuracy": 0.001}))
    assert energies(result)[0] == pytest.approx(-1.137270, abs=0.0016)


@pytest.mark.parametrize("mapping", ["jordan-wigner", "bravyi-kitaev"])
@pytest.mark.parametrize("taper", [False, True])
def test_an_ion_and_its_dipole(mapping, taper):
    table = {"molecule": "He 0 0 0; H 0 0 0.9", "charge": 1, "mapping": mapping, "taper": taper}
    experiment = Experiment(
        hamiltonian=table, observables={"mu": "dipole_z"}, cooling={"accuracy": 0.005}
    )
    result = assert_covers(experiment)
    assert 1.96 * max(result.target.error, result.observables["mu"].error) <= 0.005


def test_the_planner_keeps_its_word_at_the_peers_cost():
    experiment = ring(4, cooling={"accuracy": 0.01, "gap": 2.9, "overlap": 0.39})
    results = [cirqcool.run(experiment.updated({"cooling.seed": seed})) for seed in range(30)]
    assert sum(abs(energies(result)[0] - RING4[0]) < 0.01 for result in results) >= 26
    assert results[0].resources["shots"] <= 57_000
    assert results[0].resources["max_time"] <= 7


def test_a_pilot_counts_toward_the_shots_and_a_miss_is_owned_up_to():
    result = assert_covers(ring(4, ZZ, cooling={"accuracy": 0.002, "shots": 100_000}))
    assert result.resources["shots"] == 100_000
    assert any("was not reached for 'zz'" in warning for warning in result.warnings)


def test_a_loose_accuracy_still_finds_the_lowest_level():
    assert energies(cirqcool.run(ring(8, cooling={"accuracy": 0.3})))[0] == pytest.approx(
        RING8[0], abs=0.3
    )


@pytest.mark.parametrize("tau", [2, 60])
def test_heisenberg_scaling(tau):
    results = [
        cirqcool.run(ring(cooling={"tau": tau, "shots": 1000, "seed": s})) for s in range(12)
    ]
    rms = np.sqrt(np.mean([(energies(result)[0] - RING4[0]) ** 2 for result in results]))
    assert rms * results[0].resources["max_time"] < 0.3 * (1 + 2 / np.sqrt(2 * 12))


def test_an_observable_on_willow():
    """The bar is itself random: chance signs of a second level widen it, so take the median."""
    cooling = {"accuracy": 0.05, "shots": 4 * 10**6}
    results = [
        assert_covers(ring(4, ZZ, cooling=cooling | {"seed": seed}, **WILLOW)) for seed in range(9)
    ]
    assert np.median([result.observables["zz"].error for result in results]) < 0.03
    for result in results:
        assert abs(result.observables["zz"].value - result.exact["observables"]["zz"]) < 0.1
        assert energies(result)[:2] == pytest.approx(RING4[:2], abs=0.05)
        assert result.resources["shots"] == 4 * 10**6
        assert result.resources["max_duration_us"] <= 40


def test_willow_with_its_full_calibration():
    result = assert_covers(ring(8, cooling={"accuracy": 0.2, "shots": 10**7}, **WILLOW))
    assert energies(result)[:2] == pytest.approx(RING8[:2], abs=0.2)
    assert result.levels[0].resolved
    assert result.levels[1].resolved
    result = assert_covers(
        Experiment(hamiltonian=H2, cooling={"accuracy": 0.001, "shots": 10**7}, **WILLOW)
    )
    assert energies(result)[0] == pytest.approx(-1.137270, abs=0.0016)


def test_unmitigated_coherent_noise_is_warned_of():
    experiment = ring(
        cooling={"tau": 1}, circuit={"step": 0.1}, mitigation={"enabled": False}, **WILLOW
    )
    result = cirqcool.run(experiment)
    assert result.parameters["mitigation"] == []
    assert any("coherent" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "part", ["twirling", "verification", "readout", "same_circuits", "trotter", "zne"]
)
def test_errors_hold_with_any_one_part_switched_off(part):
    noise = {"depolarizing_2q": 0.002, "t1_us": 80, "readout": [0.01, 0.05]}
    result = assert_covers(
        ring(4, ZZ, cooling={"tau": 0.8, "shots": 10**6}, noise=noise, mitigation={part: False})
    )
    assert part not in result.parameters["mitigation"]


def test_readout_correction_restores_an_observable():
    experiment = ring(
        4,
        ZZ,
        cooling={"tau": 1, "shots": 4 * 10**6},
        circuit={"control": "controlled"},
        noise={"readout": [0.03, 0.12]},
        mitigation={"enabled": False, "same_circuits": True},
    )
    raw, corrected = (
        cirqcool.run(experiment.updated({"mitigation.readout": on})).observables["zz"]
        for on in (False, True)
    )
    assert corrected.value == pytest.approx(-0.788675, abs=0.02)
    assert abs(raw.value + 0.788675) > 0.08
    assert abs(raw.value + 0.788675) < 3 * raw.error


def test_decoupling_cancels_a_drift_of_the_idle_ancilla():
    class Drift(cirq.NoiseModel):
        def noisy_moment(self, moment, system_qubits):
            return [moment, cirq.rz(0.001).on(cirq.q(4))]

    experiment = ring(
        cooling={"tau": 2},
        circuit={"ancilla": "dedicated", "step": 0.02},
        noise=Drift(),
        mitigation={"enabled": False},
    )
    raw, decoupled = (
        energies(cirqcool.run(experiment.updated({"mitigation.decoupling": on})))[1]
        for on in (False, True)
    )
    assert abs(raw + 8) > 0.4
    assert decoupled == pytest.approx(-8, abs=0.03)


def test_trajectories_give_errors_that_hold():
    backend = {"method": "trajectories", "trajectories": 64}
    experiment = ring(
        4,
        ZZ,
        cooling={"tau": 0.6, "shots": 10**6},
        noise={"depolarizing_2q": 0.003},
        backend=backend,
    )
    assert assert_covers(experiment).parameters["method"] == "trajectories"


def test_any_sampler_can_take_the_shots():
    experiment = ring(
        2,
        {"x": "1 [X0 X1]"},
        cooling={"tau": 0.5, "cutoff": 3, "shots": 30_000},
        circuit={"step": 0.2},
    )
    assert_covers(experiment, sampler=cirq.Simulator(seed=3))


def test_an_empty_window_and_a_drowned_signal_report_nothing():
    empty = ring(4, ZZ, cooling=PAPER | {"window": [-6, -1]})
    drowned = ring(4, ZZ, cooling=PAPER, circuit={"step": 0.1}, noise={"depolarizing_2q": 0.08})
    for experiment in (empty, drowned):
        result = cirqcool.run(experiment)
        assert (result.levels, result.observables) == ([], {})
        assert any("No level was found" in warning for warning in result.warnings)
        assert any("too small to divide by" in warning for warning in result.warnings)


def test_a_long_step_is_owned_up_to_and_one_that_would_alias_is_refused():
    coarse = assert_covers(ring(8, cooling=PAPER, circuit={"step": 0.15}))
    assert coarse.levels[0].budget.dominant == "trotter"
    assert any("aliasing" in warning for warning in coarse.warnings)
    with pytest.raises(InputError, match="alias"):
        cirqcool.run(ring(8, cooling=PAPER, circuit={"step": 0.5}))


def triangle(*couplings):
    bonds = zip(((0, 1), (0, 2), (1, 2)), couplings, strict=True)
    return " + ".join(f"{j} [{p}{a} {p}{b}]" for (a, b), j in bonds for p in "XYZ")


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize(
    ("hamiltonian", "bits"),
    [
        ({"model": "xy", "sites": 4}, "0011"),
        ({"model": "ising", "sites": 4, "periodic": True}, "0011"),
        (triangle(1, 1, 0.5), "010"),
        (triangle(1, 1, 1), "001"),
    ],
)
def test_symmetry_does_not_hide_the_trotter_error(hamiltonian, bits, order):
    tables = {"cooling": {"accuracy": 0.01}, "circuit": {"order": order}}
    assert_covers(Experiment(hamiltonian=hamiltonian, state=bits, observables=ZZ, **tables))


@pytest.mark.parametrize(
    ("terms", "bits"),
    [("1.37 [X0] + -1.75 [X0 X1]", "01"), ("1.93 [X0] + -2.21 [Y0] + -1.64 [Z0]", "1")],
)
def test_many_shots_do_not_make_noise_look_like_signal(terms, bits):
    assert_covers(
        Experiment(hamiltonian=terms, state=bits, cooling={"tau": 2, "shots": 10**8}, **WILLOW)
    )


@pytest.mark.parametrize("noise", [{"readout": [0, 1]}, {"t1_us": 0.001}, {"depolarizing_2q": 0.9}])
def test_a_signal_with_no_information_has_no_level(noise):
    assert cirqcool.run(ring(cooling={"tau": 2}, noise=noise)).levels == []


@pytest.mark.parametrize("cooling", [{"accuracy": 0.01}, {"tau": 1e-2}])
def test_an_observable_is_right_or_its_error_says_so_in_any_units(cooling):
    terms = "1e-4 [Z0 Z1] + 6e-5 [X0] + 6e-5 [X1] + 2e-5 [Z0]"
    experiment = Experiment(
        hamiltonian=terms, state="10", cooling=cooling, observables={"x": "[X0]"}
    )
    found = cirqcool.run(experiment).observables["x"]
    assert (
        abs(found.value - exact_levels(experiment.problem())[0].observables["x"]) < 3 * found.error
    )


def test_a_level_that_is_not_at_the_given_energy_is_pointed_out():
    result = cirqcool.run(ring(cooling=PAPER | {"energy": -8.08}))
    assert any("was taken instead" in warning for warning in result.warnings)
