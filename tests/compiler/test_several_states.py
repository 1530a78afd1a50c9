import dataclasses

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirqcool.compiler import Protection, design, observable_tests
from cirqcool.compiler.hadamard import energy_tests
from cirqcool.problems.problem import label
from cirqcool.problems.tapering import taper
from cirqcool.processor import Processor
from tests import oracles
from tests.compiler.test_hadamard import check_circuit

power = np.linalg.matrix_power
STEP = 0.2
ACROSS = [(0, 1), (1, 0)]
KINDS = ["bits", "circuit", "flipped", "wide"]


def with_second_state(problem, kind, seed):
    rng, n = np.random.default_rng(seed), problem.n_qubits
    qubits = cirq.LineQubit.range(n)
    circuit = cirq.testing.random_circuit(qubits, 3, 0.9, random_state=seed + 1)
    if kind == "bits":
        return dataclasses.replace(
            problem, further_states=(tuple(rng.integers(2, size=n).tolist()),)
        )
    if kind == "flipped":
        partner = circuit + cirq.Circuit(cirq.Y.on_each(qubits))
        return dataclasses.replace(
            problem, state=circuit.freeze(), further_states=(partner.freeze(),)
        )
    if kind == "wide" and n > 2:
        circuit.append(cirq.CCZ(*qubits[:3]) ** 0.3)
        circuit.append(cirq.CSWAP(*qubits[:3]))
    circuit.append(cirq.global_phase_operation(np.exp(0.7j)))
    return dataclasses.replace(problem, further_states=(circuit.freeze(),))


pairs = st.builds(
    with_second_state, oracles.problems, st.sampled_from(KINDS), st.integers(0, 10**6)
)


def vectors(problem):
    return [oracles.state(problem.from_state(state)) for state in problem.states]


def check_energy_entries(chosen, protection, processor=None):
    phi, evolution = vectors(chosen.problem), power(oracles.product_formula(chosen, STEP), 2)
    for (bra, ket), test in zip(
        ACROSS, energy_tests(chosen, STEP, protection, ACROSS), strict=True
    ):
        assert (test.meaning.bra, test.meaning.ket) == (bra, ket)
        measured = oracles.amplitude(test, 2, 0) * np.exp(-2j * STEP * test.meaning.offset)
        assert measured == pytest.approx(phi[bra].conj() @ evolution @ phi[ket], abs=1e-6)
    check_circuit(test.family.circuit((1, 0, 1)), processor)


@settings(max_examples=14)
@given(pairs, st.sampled_from(["auto", "controlled"]), st.sampled_from([1, 2]), st.booleans())
def test_off_diagonal_entries_have_their_phase(problem, control, order, verification):
    problem = dataclasses.replace(problem, observables={})
    chosen = design(problem, control=control, order=order, dedicated_ancilla=not verification)
    check_energy_entries(chosen, Protection(verification))


@pytest.mark.parametrize(
    ("name", "gateset"), [("willow_pink", "cz"), ("weber", "sqrt_iswap"), ("rainbow", "sycamore")]
)
def test_off_diagonal_entries_on_processors(name, gateset):
    problem = dataclasses.replace(oracles.xxz_ring(4), further_states=((0, 0, 1, 1),))
    processor = Processor.named(name)
    chosen = design(problem, gateset=gateset, processor=processor)
    check_energy_entries(chosen, Protection(), processor)

    (test,) = energy_tests(chosen, STEP, Protection(twirls=4), [(1, 0)])
    plain, twirled = (
        test.family.circuit((1, 0, 1), rng) for rng in (None, np.random.default_rng(0))
    )
    expected = oracles.outcome_probabilities(test.family, plain)
    assert oracles.outcome_probabilities(test.family, twirled) == pytest.approx(expected, abs=1e-6)


@settings(max_examples=5)
@given(pairs, st.sampled_from(["auto", "controlled"]), st.sampled_from([(1, 0), (1, -1), (-1, -2)]))
def test_observables_between_two_states(problem, control, times):
    chosen = design(problem, control=control)
    (bra, ket), step = vectors(chosen.problem), oracles.product_formula(chosen, STEP)
    undo = chosen.reference.relabel if chosen.reference else lambda string, _: string
    strings = {label(undo(s, -1)): s for s in [(), *chosen.problem.observables["o"]]}
    t, u = times
    for tests in observable_tests(chosen, STEP, entries=[(0, 1)]):
        repeats = [(test, *map(int, test.repeats(*np.array(times)))) for test in tests]
        ((test, j, k),) = [found for found in repeats if min(found[1:]) >= 0]
        name = max(test.meaning.parities)
        pauli = oracles.matrix({strings[name]: 1.0}, problem.n_qubits)
        expected = (power(step, u) @ bra).conj() @ pauli @ power(step, t) @ ket
        phase = np.exp(-1j * STEP * (t - u) * test.meaning.offset)
        assert oracles.amplitude(test, j, k, name) * phase == pytest.approx(expected, abs=1e-6)


def test_an_off_diagonal_entry_costs_the_gates_of_a_diagonal_one():
    problem = dataclasses.replace(oracles.xxz_ring(6), further_states=((1, 0) * 3,))
    diagonal, across = energy_tests(design(problem), STEP, entries=[(0, 0), (1, 0)])
    row = np.array([[3, 0, 0]])
    assert across.family.step is diagonal.family.step
    assert across.family.two_qubit_gates(row) <= diagonal.family.two_qubit_gates(row) + 2


def test_states_of_different_magnetisation_keep_their_own_field_energy():
    problem = dataclasses.replace(oracles.xxz_ring(4), further_states=((0, 1, 0, 0),))
    hamiltonian = oracles.matrix(problem.hamiltonian, 4)
    tests = energy_tests(design(problem), 1e-3, entries=[(0, 0), (1, 1)])
    for test, phi in zip(tests, vectors(problem), strict=True):
        energy = test.meaning.offset - np.angle(oracles.amplitude(test, 1, 0)) / 1e-3
        assert energy == pytest.approx(phi @ hamiltonian @ phi, abs=1e-2)


def test_tapering_keeps_the_amplitudes_between_states():
    states = ((1, 1, 0, 0), (0, 1, 0, 0))
    problem = dataclasses.replace(oracles.xxz_ring(4), further_states=states)
    for whole in (problem, dataclasses.replace(problem, further_states=states[:1])):
        moments = []
        for each in (whole, taper(whole)):
            phi, h = np.array(vectors(each)), oracles.matrix(each.hamiltonian, each.n_qubits)
            moments.append([phi @ power(h, k) @ phi.T for k in range(4)])
        assert np.allclose(*moments)
    assert taper(whole).n_qubits == 3
