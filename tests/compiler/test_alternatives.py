"""The designs that compete under noise: each must evolve by its own formula, with H's levels."""

import dataclasses
import itertools

import cirq
import numpy as np
import pytest

import cirqcool
from cirqcool.compiler import constants, design, energy_test, recoding, reordering
from cirqcool.compiler.alternatives import Freedom, alternatives
from cirqcool.problems import Problem
from cirqcool.processor import Processor
from tests import oracles
from tests.oracles import string

STEP = 0.3


@pytest.fixture(autouse=True)
def few_tries(monkeypatch):
    monkeypatch.setattr(constants, "MOST_NETWORK_TRIES", 3)
    monkeypatch.setattr(constants, "NETWORKS_COMPARED", 1)


def all_to_all(size):
    rng, terms = np.random.default_rng(size), {}
    for a, b in itertools.combinations(range(size), 2):
        hop, repulsion = rng.normal(size=2)
        terms |= {string(f"{p}{a} {p}{b}"): hop for p in "XY"} | {string(f"Z{a} Z{b}"): repulsion}
    terms |= {string(f"Z{q}"): rng.normal() for q in range(size)}
    return Problem(size, terms, (1, 1) + (0,) * (size - 2))


def hubbard(sites, bits):
    table = {"model": "hubbard", "sites": sites, "coulomb": 4.0}
    return cirqcool.Experiment(hamiltonian=table, state=bits, cooling={"tau": 1}).problem()


def on_willow(problem):
    willow = Processor.named("willow_pink")
    plain = design(problem, control="reference", processor=willow)
    return list(alternatives(plain, willow, Freedom()))


def exact_series(problem, time):
    energies, states = np.linalg.eigh(oracles.matrix(problem.hamiltonian, problem.n_qubits))
    return abs(states.conj().T @ oracles.state(problem)) ** 2 @ np.exp(-1j * energies * time)


def conserving(seed):
    return dataclasses.replace(oracles.random_problem(seed, "conserving"), observables={})


@pytest.mark.parametrize(
    "problem", [all_to_all(4), all_to_all(5), hubbard(3, "100110"), *map(conserving, range(1, 9))]
)
def test_every_alternative_evolves_by_its_formula_and_keeps_the_levels(problem):
    for chosen in on_willow(problem):
        test, psi = energy_test(chosen, STEP), oracles.state(chosen.problem)
        measured = oracles.amplitude(test, 2, 0) * np.exp(-2j * STEP * test.meaning.offset)
        step = oracles.product_formula(chosen, STEP)
        assert measured == pytest.approx(psi.conj() @ step @ step @ psi, abs=1e-6)
        whole = chosen.formula.terms | chosen.central | {(): chosen.offset}
        compiled = dataclasses.replace(chosen.problem, hamiltonian=whole)
        assert exact_series(compiled, 0.7) == pytest.approx(exact_series(problem, 0.7), abs=1e-6)
        Processor.named("willow_pink").device.validate_circuit(test.family.circuit((1, 0, 0)))


def test_all_pairs_of_five_qubits_meet_in_five_rounds():
    networks = [chosen for chosen in on_willow(all_to_all(5)) if chosen.blocks and chosen.routed]
    depths = [len(energy_test(chosen, STEP).family.step.pairs) for chosen in networks]
    assert min(depths) == 3 * (2 * 5 - 2)


def test_a_hubbard_chain_lies_on_a_ladder_once_its_spins_are_apart():
    steps = [energy_test(d, STEP).family.step for d in on_willow(hubbard(4, "10011001"))]
    assert [(len(step.pairs), step.two_qubit_gates) for step in steps] == [(8, 24), (6, 20)]


def test_spins_are_parted_for_a_prepared_state_too():
    line = cirq.LineQubit.range(6)
    hops = [cirq.SQRT_ISWAP(line[0], line[2]), cirq.SQRT_ISWAP(line[1], line[5])]
    state = cirq.FrozenCircuit(cirq.X.on_each(line[:2]), hops)
    problem = dataclasses.replace(hubbard(3, "100110"), state=state)
    blocked = reordering.spin_blocked(problem)
    assert max(map(len, blocked.hamiltonian)) == 2
    assert exact_series(blocked, 0.9) == pytest.approx(exact_series(problem, 0.9))


def test_no_recoding_changes_what_an_observable_means():
    plain = hubbard(2, "1001")
    assert recoding.without_parities(plain).n_qubits == 3
    hopping = dataclasses.replace(plain, observables={"hop": {string("X0 Z1 X2"): 1.0}})
    assert recoding.without_parities(hopping) is None
    assert reordering.spin_blocked(hopping) is None
