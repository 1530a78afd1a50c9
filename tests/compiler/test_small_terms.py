"""Dropped excitations, against the exact levels with and without them."""

import numpy as np
import pytest

import cirqcool
from cirqcool.compiler import constants
from cirqcool.compiler.fit_shift import Sensitivity
from cirqcool.compiler.small_terms import without_small_terms
from cirqcool.problems import Problem
from tests import oracles
from tests.compiler.test_compression import levels
from tests.oracles import string

LITHIUM_HYDRIDE = {"molecule": "Li 0 0 0; H 0 0 1.6", "active_electrons": 2, "active_orbitals": 3}


def uneven_hops(seed):
    """Two particles on five sites, whose hops differ by orders of magnitude."""
    rng, terms = np.random.default_rng(seed), {}
    for a in range(5):
        terms[string(f"Z{a}")] = -a - rng.random()
        for b in range(a):
            hop, chain = 10 ** rng.uniform(-3, -0.5), " ".join(f"Z{q}" for q in range(b + 1, a))
            terms |= {string(f"{p}{b} {chain} {p}{a}"): hop for p in "XY"}
            terms[string(f"Z{b} Z{a}")] = 0.2 * rng.normal()
    return Problem(5, terms, (1, 1, 0, 0, 0))


@pytest.mark.parametrize("seed", range(8))
def test_the_levels_move_no_further_than_is_said(seed, monkeypatch):
    monkeypatch.setattr(constants, "LEAST_DROPPED", 0.01)
    problem, allowed = uneven_hops(seed), 1e-3
    thinned, shift = without_small_terms(problem, allowed)
    exact, moved = levels(problem, least_weight=1e-14), levels(thinned)
    assert len(thinned.hamiltonian) < len(problem.hamiltonian)
    assert abs(moved[0] - levels(problem)[0]) <= 1.1 * shift.lowest <= 1.1 * allowed
    assert all(abs(exact - energy).min() <= 2 * shift.other for energy in moved)


def test_the_strongest_excitation_stays_however_much_is_allowed():
    thinned, _ = without_small_terms(uneven_hops(0), np.inf)
    assert sum("X" in dict(s).values() for s in thinned.hamiltonian) == 1


def test_a_run_drops_terms_and_its_bar_allows_for_that():
    cooling = {"accuracy": 0.0016, "shots": 10**7, "seed": 0}
    run = cirqcool.Experiment(hamiltonian=LITHIUM_HYDRIDE, cooling=cooling, **oracles.WILLOW)
    result = cirqcool.run(run)
    assert result.to_dict()["resources"]["qubits"] == 2
    assert any("simplified" in note for note in result.notes)
    level = result.levels[0]
    assert level.energy == pytest.approx(levels(run.problem())[0], abs=2 * level.error)
    assert level.error < 0.0008


@pytest.mark.parametrize(("coupling", "expected"), [(0.1, 0.1**2 / 2), (1.0, np.inf)])
def test_a_change_that_mixes_the_lowest_level_with_another_has_no_estimate(coupling, expected):
    problem = Problem(1, {string("Z0"): 1.0}, (1,))
    sensitivity = Sensitivity.of(problem, [{string("X0"): coupling}])
    assert sensitivity.shift(*sensitivity.changes).lowest == pytest.approx(expected)
