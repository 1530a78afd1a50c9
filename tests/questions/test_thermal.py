import numpy as np
import pytest
import scipy.linalg

import cirqcool
from cirqcool.cooling.boltzmann import Density, TraceModel
from cirqcool.planning.thermal_system import ThermalSystem
from cirqcool.states.basis_moments import basis_moments
from cirqcool.states.product_samples import Ensemble
from tests import oracles

ISING = {"model": "ising", "sites": 4, "field": 1.0, "periodic": True}
OBSERVABLES = {"zz": "1.0 [Z0 Z1]", "x": "1.0 [X0]"}
POLARISED = {
    "hamiltonian": {"model": "heisenberg", "sites": 4, "periodic": True},
    "state": "0000",
    "thermal": {"beta": 0.6},
}
COMPLEX = (
    "0.9 [Z0 Z1] + 0.6 [X1 Y2] + 0.7 [Z2 Z3] + 0.5 [X3 X4] + 0.4 [Y0] + 0.3 [Z1] + 0.8 [X2] + "
    "0.2 [Z4]"
)


def gibbs(problem, beta, kept=slice(None)):
    """The exact averages, from a matrix exponential."""
    n = problem.n_qubits
    hamiltonian = oracles.matrix(problem.hamiltonian, n)[kept][:, kept]
    state = scipy.linalg.expm(-beta * hamiltonian)
    state /= np.trace(state)
    named = {k: oracles.matrix(o, n)[kept][:, kept] for k, o in problem.observables.items()}
    values = {k: np.trace(state @ o).real for k, o in (named | {"energy": hamiltonian}).items()}
    square = np.trace(state @ hamiltonian @ hamiltonian).real
    return values | {"specific_heat": beta**2 * (square - values["energy"] ** 2) / n}


def assert_right(experiment, kept=slice(None)):
    result = cirqcool.run(experiment, exact=True)
    assert [point.beta for point in result.thermal] == list(experiment.thermal.beta)
    for point, built_in in zip(result.thermal, result.exact["thermal"], strict=True):
        exact = gibbs(experiment.problem(), point.beta, kept)
        assert built_in["energy"] == pytest.approx(exact["energy"])
        for name, found in point.shown.items():
            assert abs(found.value - exact[name]) <= 4 * found.error + 1e-9, (name, point.beta)
    return result


def test_a_ring_is_summed_over_its_orbits_to_the_accuracy():
    tables = {"thermal": {"beta": [0, 0.5, 1.0]}, "cooling": {"accuracy": 0.02}}
    observables = OBSERVABLES | {"odd": "1.0 [Z0]"}
    result = assert_right(cirqcool.Experiment(hamiltonian=ISING, observables=observables, **tables))
    assert result.parameters["product_states"] == 4
    assert all(2 * q.error <= 0.02 for point in result.thermal for q in point.judged.values())
    assert result.thermal[-1].observables["odd"].value == 0
    assert result.to_dict()["thermal"][1]["energy"].keys() >= {"value", "error"}


def test_a_sample_serves_complex_terms_and_states_its_luck():
    experiment = cirqcool.Experiment(
        hamiltonian=COMPLEX,
        observables={"y": "1.0 [Y0] + 0.5 [Z1]"},
        thermal={"beta": [0.3, 0.8], "states": 12},
        cooling={"accuracy": 0.1, "shots": 10**8},
    )
    result = assert_right(experiment)
    assert result.parameters["sampled"]
    assert result.parameters["product_states"] == 12
    assert result.thermal[0].energy.budget.dominant == "sampling"


@pytest.mark.parametrize("mapping", ["jordan-wigner", "bravyi-kitaev"])
def test_fermions_keep_their_number(mapping):
    experiment = cirqcool.Experiment(
        hamiltonian={"model": "hubbard", "sites": 2, "coulomb": 3.0, "mapping": mapping},
        state="1001",
        observables={"n": "number"},
        thermal={"beta": 0.7},
    )
    number = oracles.matrix(experiment.problem().observables["n"], 4).diagonal().real
    result = assert_right(experiment, np.isclose(number, 2))
    assert result.parameters["basis_states"] == 6
    assert result.thermal[0].observables["n"].value == pytest.approx(2)


def test_a_filled_shell_has_its_one_energy():
    tables = {"state": "1111", "thermal": {"beta": 1}}
    shell = cirqcool.Experiment(
        hamiltonian={"model": "hubbard", "sites": 2, "coulomb": 3}, **tables
    )
    (point,) = cirqcool.run(shell).thermal
    assert abs(point.energy.value - 6) < 4 * point.energy.error < 0.4


def test_an_observable_is_measured_whatever_the_unit_of_energy():
    tables = {"state": "10", "observables": {"x": "1.0 [X0]"}, "thermal": {"beta": 1e-5}}
    large = {"hamiltonian": "1e5 [Z0 Z1] + 7e4 [X0]"} | tables
    result = assert_right(cirqcool.Experiment(cooling={"shots": 10**5, "accuracy": 1e3}, **large))
    assert result.thermal[0].observables["x"].error < 0.02
    starved = cirqcool.run(cirqcool.Experiment(cooling={"shots": 30, "accuracy": 1e3}, **large))
    assert starved.thermal == []
    assert any("Take more shots" in warning for warning in starved.warnings)


def test_fermions_whose_bits_hardly_overlap_the_ground_level():
    experiment = cirqcool.Experiment(
        hamiltonian={"model": "hubbard", "sites": 3, "coulomb": 4.0},
        state="110100",
        thermal={"beta": [0.25, 1.0]},
    )
    result = assert_right(experiment, np.array([i.bit_count() == 3 for i in range(64)]))
    assert result.parameters["lower_end"] < -1


def test_a_state_in_another_sector_than_the_ground_level_does_no_harm():
    assert assert_right(cirqcool.Experiment(**POLARISED)).warnings == []


def test_a_multiplet_at_the_very_top_of_the_spectrum_is_allowed_for():
    tables = {"observables": {"zz": "1.0 [Z0 Z1]"}, "thermal": {"beta": [0.1, 1.0]}}
    chain = {"model": "heisenberg", "sites": 4}
    assert assert_right(cirqcool.Experiment(hamiltonian=chain, **tables)).warnings == []


@pytest.mark.parametrize("low", [-7.0, -3.0])
def test_a_ground_level_that_no_state_showed_is_found_in_the_trace(monkeypatch, low):
    monkeypatch.setattr(ThermalSystem, "cooled_low", lambda *_: low)
    result = assert_right(cirqcool.Experiment(**POLARISED, cooling={"shots": 10**7}))
    assert -9.5 < result.parameters["lower_end"] < -8
    assert any("show a level under" in note for note in result.notes)


def test_exact_moments_narrow_the_bars_and_can_be_switched_off():
    tables = {"state": "0101", "thermal": {"beta": 0.5}, "cooling": {"shots": 10**5}}
    aided, alone = (
        assert_right(cirqcool.Experiment(hamiltonian=ISING, mitigation=mitigation, **tables))
        for mitigation in ({}, {"sum_rules": False})
    )
    assert (aided.parameters["highest_moment"], alone.parameters["highest_moment"]) == (4, 0)
    assert aided.thermal[0].energy.error < alone.thermal[0].energy.error / 2


@pytest.mark.parametrize("split", [False, True])
def test_moments_are_those_of_the_matrices(split):
    tables = {"state": "00000", "observables": {"o": "1.0 [Y0 X3] + 0.5 [X2] + 0.3 [X1 X2]"}}
    problem = cirqcool.Experiment(hamiltonian=COMPLEX, cooling={"tau": 1}, **tables).problem()
    terms, indices = problem.observables["o"], np.array([0, 7, 18, 31])
    bits = indices[:, None] >> np.arange(5)[::-1] & 1
    product, matrix = oracles.matrix(terms, 5), oracles.matrix(problem.hamiltonian, 5)
    for moments in basis_moments(terms, problem.hamiltonian, bits, 5, split=split).T:
        assert moments == pytest.approx(product[indices, indices].real)
        product = (product @ matrix + matrix @ product) / 2 if split else product @ matrix


@pytest.mark.parametrize("moments", [0, 5])
def test_the_fourier_series_follows_the_boltzmann_factor(moments):
    times, energies = 0.3 * np.arange(30), np.linspace(-5, 7, 91)
    series = TraceModel((-5, 7), Density(16, 0, 2.5), times, np.full(30, 1e-4), moments).series(1.0)
    fitted = (series.coefficients @ np.exp(-1j * np.outer(times, energies))).real
    fitted += series.polynomial @ (energies / 2.5) ** np.arange(moments)[:, None]
    wanted = (energies + 5) ** np.arange(3)[:, None] * np.exp(-(energies + 5))
    assert abs(fitted - wanted).max() < 1e-3


def test_samples_are_unbiased_and_know_their_variance():
    problem = cirqcool.Experiment(hamiltonian=COMPLEX, state="00000", cooling={"tau": 1}).problem()
    values = np.random.default_rng(0).uniform(0, 1, 32)
    deviations = []
    for seed in range(30):
        ensemble = Ensemble(problem, [0.5], seed)
        sample, whole = ensemble.sample(12), ensemble.full_sum
        parts = sample.weights * values[sample.states]
        truth = whole.weights @ values[whole.states]
        deviations.append((parts.sum() - truth) / np.sqrt(sample.doubts @ parts**2))
    assert abs(np.mean(deviations)) < 4 / np.sqrt(30)
    assert 0.5 < np.std(deviations) < 1.7


def test_a_warm_system_under_noise_gets_the_shots_that_fix_its_loss():
    tables = {"state": "0101", "thermal": {"beta": 0.1}, "noise": {"depolarizing_2q": 0.003}}
    plan = cirqcool.plan(cirqcool.Experiment(hamiltonian=ISING, **tables)).to_dict()
    assert plan["resources"]["shots"] >= 10**5


def test_plan_names_the_largest_beta_in_reach():
    def ring(sites, **cooling):
        tables = {"state": "0" * sites, "thermal": {"beta": 2.0}, "cooling": cooling}
        return cirqcool.Experiment(hamiltonian=ISING | {"sites": sites}, **tables)

    warnings = cirqcool.plan(ring(6, accuracy=0.02, shots=10**5)).to_dict()["warnings"]
    assert any("The largest β in reach is about 0." in warning for warning in warnings)
    with pytest.raises(cirqcool.InputError, match="β = 2 is out of reach"):
        cirqcool.plan(ring(40, accuracy=0.02)).to_dict()
