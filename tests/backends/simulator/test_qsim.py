import dataclasses
import types

import cirq
import numpy as np
import pytest
import qsimcirq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import cirqcool
from cirqcool import InputError
from cirqcool.backends import QsimBackend, Request, SamplerBackend
from cirqcool.backends.simulator import constants, kernel, walk
from cirqcool.backends.simulator.densities import density_program
from cirqcool.backends.simulator.kernel import Device, Program
from cirqcool.backends.simulator.methods import choose_method, require_room
from cirqcool.compiler import design, energy_test, observable_tests
from cirqcool.gates import Gate
from tests import oracles


@pytest.mark.parametrize(("size", "repeats"), [(5, 1), (5, 7), (8, 3)])
def test_the_low_level_module_agrees_with_the_public_path(size, repeats):
    rng, line = np.random.default_rng(0), cirq.LineQubit.range(size)
    sites = [(q,) for q in range(size)] + [(3, 0), (1, 2), (4, 1, 0, 2)]
    sequence = [Gate(s, stats.unitary_group.rvs(2 ** len(s), random_state=rng)) for s in sites]
    circuit = cirq.Circuit(cirq.MatrixGate(m).on(*(line[q] for q in s)) for s, m in sequence)
    expected = qsimcirq.QSimSimulator().simulate(circuit * repeats).final_state_vector
    found = Program(sequence, size, repeats=repeats)(np.eye(1, 2**size, dtype=np.complex64)[0])
    np.testing.assert_allclose(found, expected, atol=1e-5)


@settings(max_examples=15)
@given(oracles.problems, st.sampled_from(["auto", "controlled"]))
def test_the_walk_has_the_probabilities_of_the_written_circuits(problem, control):
    chosen = design(problem, control=control)
    cases = [
        (energy_test(chosen, 0.2).family, [(0, 0, 0), (2, 0, 1), (4, 0, 0)]),
        (observable_tests(chosen, 0.2)[-1][-1].family, [(0, 2, 1), (1, 0, 0), (2, 2, 0)]),
    ]
    for family, rows in cases:
        expected = [oracles.outcome_probabilities(family, family.circuit(row)) for row in rows]
        np.testing.assert_allclose(oracles.walked(family, rows), expected, atol=2e-5)


def test_a_program_for_many_vectors_acts_as_it_does_on_one():
    rng, size = np.random.default_rng(0), 7
    sites = [(q, (q + 3) % size) for q in range(size)]
    sequence = [Gate(s, stats.unitary_group.rvs(4, random_state=rng)) for s in sites]
    program = Program(sequence, size, repeats=3)
    stack = stats.unitary_group.rvs(2**size, random_state=rng)[:4].astype(np.complex64, order="C")
    assert program.for_many(4) is program
    tabulated = program.for_many(10_000)
    assert tabulated is not program
    np.testing.assert_allclose(tabulated(stack), [program(state) for state in stack], atol=1e-6)


def test_a_large_grid_of_depths_has_the_probabilities_of_the_written_circuits():
    chosen = design(oracles.xxz_ring(4, ["X0 Y1", "X0 Z2"]), control="controlled")
    family = observable_tests(chosen, 0.2)[0][0].family
    rows = [(j, k, (j + k) % 2) for j in range(16) for k in range(0, 32, 2)]
    found = oracles.walked(family, rows)
    for i in (1, 100, 255):
        expected = oracles.outcome_probabilities(family, family.circuit(rows[i]))
        np.testing.assert_allclose(found[i], expected, atol=2e-5)


def test_a_state_with_many_unread_qubits_has_the_probabilities_of_the_written_circuit():
    family = energy_test(design(oracles.xxz_ring(8), control="controlled"), 0.2).family
    rows = [(0, 0, 0), (2, 0, 0), (2, 0, 1)]
    expected = [oracles.outcome_probabilities(family, family.circuit(row)) for row in rows]
    np.testing.assert_allclose(oracles.walked(family, rows), expected, atol=2e-5)


def test_counts_do_not_depend_on_the_other_requests_or_on_chunks(monkeypatch):
    tests = observable_tests(design(oracles.xxz_ring(4, ["Z0 Z1"])), 0.1)
    rows = np.array([(j, k, 1) for j in range(0, 12, 2) for k in range(0, 9, 3)])
    requests = [
        Request("r", t.family, rows, np.full(len(rows), 1000), 3)
        for t in (tests[0][0], tests[1][0])
    ]
    together = list(QsimBackend().sample(requests))[1][1].histogram
    alone = next(QsimBackend().sample(requests[1:]))[1].histogram
    np.testing.assert_array_equal(together, alone)
    whole = oracles.walked(requests[1].family, rows)
    monkeypatch.setattr(constants, "CHUNK_BYTES", 600)
    monkeypatch.setattr(constants, "WAITING_BYTES", 600)
    monkeypatch.setattr(constants, "CACHE_BYTES", 0)
    np.testing.assert_allclose(oracles.walked(requests[1].family, rows), whole, atol=1e-6)


def test_a_sampler_gives_the_same_distribution():
    family = energy_test(design(oracles.xxz_ring(4)), 0.1).family
    rows, shots = np.array([(3, 0, 0), (5, 0, 1)]), np.array([4000, 3000])
    backend = SamplerBackend(cirq.Simulator(seed=1))
    ((_, counts),) = backend.sample([Request("r", family, rows, shots, 0)])
    np.testing.assert_array_equal(counts.shots, shots)
    for seen, expected, total in zip(
        counts.histogram[0], oracles.walked(family, rows), shots, strict=True
    ):
        assert stats.chisquare(seen, expected * total).pvalue > 1e-3


def test_the_method_follows_the_memory():
    assert choose_method(8, noisy=True) == "density_matrix"
    assert choose_method(24, noisy=True) == "trajectories"
    with pytest.raises(InputError, match="too large for memory"):
        require_room(24, "density_matrix")


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("method", ["state_vector", "sector"])
def test_full_control_is_walked_once_and_not_from_each_depth(monkeypatch, method, order):
    problem = oracles.xxz_ring(3, ["X0 Y1", "X0 Z2"])
    chosen = design(problem, control="controlled", order=order)
    rows = [(j, k, (j + k) % 2) for j in range(5) for k in range(0, 6, 2)]
    monkeypatch.setattr(walk, "branch_out", None)
    monkeypatch.setattr("cirqcool.backends.simulator.sector.walk.branch_out", None)
    for test in observable_tests(chosen, 0.2)[0]:
        family = test.family
        found = oracles.walked(family, rows, method=method)
        for i in (2, 10):
            expected = oracles.outcome_probabilities(family, family.circuit(rows[i]))
            np.testing.assert_allclose(found[i], expected, atol=2e-5)


@pytest.mark.parametrize("method", ["state_vector", "sector"])
def test_two_steps_that_differ_slightly_are_not_taken_for_one_evolution(method):
    problem = dataclasses.replace(oracles.xxz_ring(3, ["X0 Y1"]), state=(0, 1, 0))
    chosen = design(problem, control="controlled", order=1)
    family, other = (observable_tests(chosen, step)[0][0].family for step in (0.2, 0.2002))
    family = dataclasses.replace(family, second=other.second)
    rows = [(j, k, 0) for j in range(5) for k in range(2)]
    expected = oracles.outcome_probabilities(family, family.circuit(rows[-1]))
    np.testing.assert_allclose(oracles.walked(family, rows, method=method)[-1], expected, atol=2e-5)


def test_the_threads_and_the_gpu_module_reach_qsim(monkeypatch):
    seen = []

    def simulate(options, state):
        seen.append(options)
        return kernel.qsim.qsim_simulate_fullstate(options | {"t": 1}, state)

    monkeypatch.setattr(qsimcirq, "qsim_gpu", None)
    with pytest.raises(InputError, match="the installed qsim has none"):
        Device(gpu="cuda")
    stand_in = types.SimpleNamespace(qsim_simulate_fullstate=simulate)
    monkeypatch.setattr(qsimcirq, "qsim_gpu", stand_in)
    monkeypatch.setattr(constants, "PARALLEL_FROM_QUBITS", 1)
    tables = {"cooling": {"tau": 0.3, "shots": 100}, "circuit": {"step": 0.1}}
    backend = {"gpu": "cuda", "threads": 3, "method": "state_vector"}
    cirqcool.run(oracles.ring(backend=backend, **tables))
    assert {(options["g"], options["t"]) for options in seen} == {(True, 3)}


def test_a_packed_density_matrix_evolves_as_a_plain_one(monkeypatch):
    rng = np.random.default_rng(0)
    sites = [(0, 1), (4, 0), (2, 3), (3, 4), (1, 2), (4,), (1, 4), (0,)]
    transfers = [Gate(s, stats.ortho_group.rvs(4 ** len(s), random_state=rng)) for s in sites]
    density = rng.normal(size=4**5).astype(np.float32)
    plain = density_program(transfers, 5, repeats=2)(density)
    monkeypatch.setattr(constants, "PACK_FROM_QUBITS", 1)
    monkeypatch.setattr(constants, "PACKED_GATES", 1)
    np.testing.assert_allclose(density_program(transfers, 5, repeats=2)(density), plain, atol=1e-5)
