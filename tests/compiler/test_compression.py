"""Compressed factorisation, on three orbitals, where everything can be diagonalised."""

import dataclasses

import numpy as np
import pytest

import cirqcool
from cirqcool.compiler import constants, design, energy_test
from cirqcool.compiler.alternatives import Freedom, alternatives
from cirqcool.compiler.compression import compressed
from cirqcool.planning import design_choice
from cirqcool.processor import Processor
from tests import oracles
from tests.oracles import string

STEP = 0.3
#: A bent H₃, as a cation and as a radical.
MOLECULE = "H 0 0 0; H 0 0 0.9; H 0 1.1 0.2"


@pytest.fixture(autouse=True)
def three_orbitals_and_no_parallel_networks(monkeypatch):
    monkeypatch.setattr(constants, "FACTORISED_ORBITALS", [3])
    monkeypatch.setattr(constants, "FACTOR_ITERATIONS", 200)
    monkeypatch.setattr(constants, "MOST_PARALLEL_QUBITS", 0)


def experiment(charge, **tables):
    hamiltonian = {"molecule": MOLECULE, "charge": charge}
    return cirqcool.Experiment(hamiltonian=hamiltonian, **{"cooling": {"tau": 1}} | tables)


def levels(problem, least_weight=1e-3):
    energies, states = np.linalg.eigh(oracles.matrix(problem.hamiltonian, problem.n_qubits))
    weights = abs(oracles.state(problem) @ states) ** 2
    return np.unique(energies[weights > least_weight].round(9))


@pytest.mark.parametrize("charge", [0, 1])
def test_the_circuits_evolve_by_the_factors_and_move_levels_as_far_as_is_said(charge):
    problem, willow = experiment(charge).problem(), Processor.named("willow_pink")
    plain = design(problem, control="reference", processor=willow)
    (chosen,) = (d for d in alternatives(plain, willow, Freedom(shift=2e-3)) if d.fit_shift.lowest)
    test, psi = energy_test(chosen, STEP), oracles.state(chosen.problem)
    measured = oracles.amplitude(test, 2, 0) * np.exp(-2j * STEP * test.meaning.offset)
    step = oracles.product_formula(chosen, STEP)
    assert measured == pytest.approx(psi.conj() @ step @ step @ psi, abs=1e-6)
    willow.device.validate_circuit(test.family.circuit((1, 0, 0)))

    terms = chosen.formula.terms | {(): chosen.offset}
    fitted = levels(dataclasses.replace(chosen.problem, hamiltonian=terms), least_weight=1e-9)
    lowest, *others = (abs(fitted - energy).min() for energy in levels(problem))
    assert lowest <= 1.1 * chosen.fit_shift.lowest <= 1.1 * 2e-3
    assert max(others) <= 2 * chosen.fit_shift.other


def test_a_smaller_allowed_shift_takes_more_factors():
    rough, fine = (compressed(experiment(0).problem(), shift) for shift in (1e-2, 1e-5))
    assert len(rough.factors) < len(fine.factors)


@pytest.mark.parametrize("added", ["Z0", "X0 X1", "Z0 Z1 Z2", "X0 Z1 Y2"])
def test_terms_that_no_molecule_has_are_not_fitted_away(added):
    problem = experiment(1).problem()
    terms = dict(problem.hamiltonian)
    terms[string(added)] = terms.get(string(added), 0) + 1e-4
    assert compressed(dataclasses.replace(problem, hamiltonian=terms), 1.0) is None


def test_a_run_has_the_shift_of_the_fit_in_its_bar(monkeypatch):
    def factorised(*arguments):
        return [d for d in alternatives(*arguments) if d.fit_shift.lowest]

    monkeypatch.setattr(design_choice, "alternatives", factorised)
    monkeypatch.setattr(constants, "LEAST_RANK", 1)
    cooling = {"accuracy": 0.02, "shots": 10**8, "seed": 0}
    run = experiment(1, cooling=cooling, noise={"depolarizing_2q": 1e-6})
    level, exact = cirqcool.run(run).levels[0], levels(run.problem())[0]
    shift = compressed(run.problem(), 0.005).shift.lowest
    assert level.budget.trotter >= shift > 5 * level.budget.shots
    assert level.energy == pytest.approx(exact, abs=2 * level.error)
