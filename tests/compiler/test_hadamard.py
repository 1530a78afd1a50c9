import dataclasses

import cirq
import cirq_google
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

from cirqcool import InputError
from cirqcool.backends import Noise
from cirqcool.compiler import Protection, design, energy_test, observable_tests
from cirqcool.compiler.hadamard import readout_test
from cirqcool.problems import Problem
from cirqcool.processor import Processor
from tests import oracles
from tests.oracles import string

power = np.linalg.matrix_power
TARGETS = [
    (None, "cz"),
    ("willow_pink", "cz"),
    *((name, gates) for name in ("rainbow", "weber") for gates in ("cz", "sqrt_iswap", "sycamore")),
]
STEP = 0.2


def check_circuit(circuit, processor):
    sizes = [{len(op.qubits) for op in moment} for moment in circuit[:-1]]
    assert sizes == [{1}, {2}] * (len(sizes) // 2) + [{1}]
    assert all(map(cirq.is_measurement, circuit[-1]))
    if processor:
        processor.device.validate_circuit(circuit)
        cirq_google.CIRCUIT_SERIALIZER.serialize(circuit)


@pytest.mark.parametrize(("name", "gateset"), TARGETS)
@settings(max_examples=6)
@given(oracles.problems, st.sampled_from(["auto", "controlled"]), st.sampled_from([1, 2, 2, 4]))
def test_energy_circuits_are_native_and_have_the_amplitude(name, gateset, problem, control, order):
    processor = name and Processor.named(name)
    problem = dataclasses.replace(problem, observables={})
    chosen = design(problem, gateset=gateset, control=control, order=order, processor=processor)
    test, psi = energy_test(chosen, STEP), oracles.state(chosen.problem)
    measured = oracles.amplitude(test, 2, 0) * np.exp(-2j * STEP * test.meaning.offset)
    expected = psi.conj() @ power(oracles.product_formula(chosen, STEP), 2) @ psi
    assert measured == pytest.approx(expected, abs=1e-6)
    check_circuit(test.family.circuit((2, 0, 1)), processor)


@settings(max_examples=16)
@given(
    oracles.problems,
    st.sampled_from(["auto", "controlled"]),
    st.sampled_from([1, 2]),
    st.sampled_from([None, "willow_pink"]),
    st.sampled_from([(1, 0), (1, -1), (-1, -2), (1, 1)]),
)
def test_observable_circuits_have_the_amplitude(problem, control, order, name, times):
    processor = name and Processor.named(name)
    chosen = design(problem, control=control, order=order, processor=processor)
    step, psi = oracles.product_formula(chosen, STEP), oracles.state(chosen.problem)
    ket, bra = (power(step, t) @ psi for t in times)
    covered = set()
    for group in observable_tests(chosen, STEP):
        (test,) = [test for test in group if min(test.repeats(*np.array(times))) >= 0]
        j, k = test.repeats(*np.array(times))
        phase = np.exp(-1j * STEP * (times[0] - times[1]) * test.meaning.offset)
        for term in test.meaning.parities:
            pauli = chosen.reference.relabel(string(term)) if chosen.reference else string(term)
            expected = bra.conj() @ oracles.matrix({pauli: 1}, problem.n_qubits) @ ket
            assert oracles.amplitude(test, j, k, term) * phase == pytest.approx(expected, abs=1e-6)
            covered.add(string(term))
        check_circuit(test.family.circuit((j, k, 0)), processor)
    assert covered == {(), *problem.observables["o"]}


def heisenberg_in_x_field():
    terms = {string(f"{p}{i} {p}{i + 1}"): 1.0 for i in range(2) for p in "XYZ"}
    return Problem(3, terms | {string("X0"): 0.7, (): 40.0}, (0, 1, 0))


def ising():
    terms = {string("Z0 Z1"): 1.0, string("Z1 Z2"): 0.6} | {string(f"X{i}"): 0.8 for i in range(3)}
    return Problem(3, terms, (0, 1, 1))


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize(
    ("problem", "control"),
    [
        (oracles.xxz_ring(4), "reference"),
        (oracles.xxz_ring(3), "controlled"),
        (heisenberg_in_x_field(), "reference"),
        (ising(), "controlled"),
    ],
)
def test_the_error_against_exact_evolution_falls_with_the_order(problem, control, order):
    psi = oracles.state(problem)
    exact = psi @ linalg.expm(-0.4j * oracles.matrix(problem.hamiltonian, problem.n_qubits)) @ psi
    assert abs(exact) < 0.9
    chosen = design(problem, control=control, order=order)

    def error(steps):
        test = energy_test(chosen, 0.4 / steps)
        return abs(oracles.amplitude(test, steps, 0) * np.exp(-0.4j * test.meaning.offset) - exact)

    assert error(8) < 1.2 * error(4) / 2**order + 1e-9


def test_a_parity_gathered_through_the_ancilla_leaves_it_alone():
    problem = Problem(
        2, {string("X0 Z1"): 1.0, string("Z0"): 0.5}, (0, 1), {"o": {string("Y0 Z1"): 1}}
    )
    line = [cirq.GridQubit(4, 4), cirq.GridQubit(4, 6), cirq.GridQubit(4, 5)]
    chosen = design(problem, control="controlled", processor=Processor.named("weber"), qubits=line)
    test, psi = observable_tests(chosen, STEP)[0][0], oracles.state(problem)
    step = oracles.product_formula(chosen, STEP)
    expected = psi @ oracles.matrix(problem.observables["o"], 2) @ step @ psi
    measured = oracles.amplitude(test, 1, 1, "Y0 Z1") * np.exp(-1j * STEP * test.meaning.offset)
    assert measured == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("gateset", ["cz", "sqrt_iswap", "sycamore"])
def test_protection_leaves_the_ideal_outcomes_alone(gateset):
    chosen = design(oracles.xxz_ring(4), gateset=gateset, dedicated_ancilla=True)
    plain = energy_test(chosen, STEP).family
    guarded = energy_test(chosen, STEP, Protection(twirls=4, decoupling=True, fold=3)).family
    instance = guarded.circuit((2, 0, 1), np.random.default_rng(0))
    check_circuit(instance, None)
    assert instance != guarded.circuit((2, 0, 1), np.random.default_rng(1))
    assert guarded.step.two_qubit_gates == 3 * plain.step.two_qubit_gates
    np.testing.assert_allclose(
        oracles.outcome_probabilities(guarded, instance),
        oracles.outcome_probabilities(plain, plain.circuit((2, 0, 1))),
        atol=1e-6,
    )


def test_commuting_terms_share_circuits_under_control():
    problem = oracles.xxz_ring(4, ["Z0 Z1", "Z1 Z2", "Z3", "X0 X1"])
    groups = observable_tests(design(problem, control="controlled"), STEP)
    assert sorted(len(tests[0].meaning.parities) for tests in groups) == [3, 3]


def test_a_stand_in_ancilla_needs_verification():
    with pytest.raises(InputError, match="dedicated_ancilla"):
        energy_test(design(oracles.xxz_ring(4)), STEP, Protection(verification=False))


@pytest.mark.parametrize("control", ["reference", "controlled"])
@pytest.mark.parametrize("method", ["density_matrix", "trajectories"])
def test_terms_that_commute_with_everything_act_once(control, method):
    ring, line = oracles.xxz_ring(3), cirq.LineQubit.range(3)
    terms = ring.hamiltonian | {string("Z0 Z1 Z2"): 0.7}
    problem = Problem(3, terms, cirq.FrozenCircuit(cirq.ry(0.9).on_each(line[:2]), cirq.X(line[2])))
    chosen = design(problem, control=control)
    test, psi = energy_test(chosen, STEP), oracles.state(problem)
    bare = energy_test(design(ring, control=control, dedicated_ancilla=True), STEP)
    assert test.family.step.two_qubit_gates == bare.family.step.two_qubit_gates
    expected = psi.conj() @ power(oracles.product_formula(chosen, STEP), 3) @ psi
    phase = np.exp(-3j * STEP * test.meaning.offset)
    assert oracles.amplitude(test, 3, 0) * phase == pytest.approx(expected, abs=1e-6)
    rows = [(0, 0, 0), (1, 0, 1), (3, 0, 0)]
    written = [oracles.outcome_probabilities(test.family, test.family.circuit(r)) for r in rows]
    walked = oracles.walked(test.family, rows, Noise(()), method=method, trajectories=8)
    np.testing.assert_allclose(walked, written, atol=2e-5)


def test_readout_is_calibrated_without_the_gates_of_the_central_terms():
    terms = dict.fromkeys(map(string, ["Z0 Z1", "X0", "X1", "Z0", "X2 X3"]), 1.0)
    chosen = design(Problem(4, terms, (1, 0, 0, 1)))
    family = readout_test(energy_test(chosen, 0.3)).family
    assert chosen.central
    assert [len(family.circuit((0, 0, tail))) for tail in (0, 1)] == [2, 2]
