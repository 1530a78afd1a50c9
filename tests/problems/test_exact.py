"""Exact levels, moments and tapering, each against dense matrices."""

import cirq
import numpy as np
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import Problem, exact, exact_levels
from cirqcool.problems.moments import energy_moments
from cirqcool.problems.tapering import taper

RING = {"model": "xxz", "jz": 2, "field": 1, "periodic": True}


def random_problem(seed, *, circuit=False):
    """Few terms with few values, so that symmetries and degenerate levels are common."""
    random = np.random.default_rng(seed)

    def paulis(count):
        labels = random.choice(list("IIXYZ"), size=(count, 5))
        strings = [tuple((q, str(p)) for q, p in enumerate(row) if p != "I") for row in labels]
        return {string: float(random.choice([-1, 0.5, 1])) for string in strings}

    state = tuple(random.integers(2, size=5).tolist())
    if circuit:
        qubits = cirq.LineQubit.range(4)
        state = cirq.testing.random_circuit(qubits, 6, 0.8, random_state=seed).freeze()
    return Problem(5, paulis(1 + seed % 7) | {(): 100.0}, state, {"o": paulis(40)})


def initial_vector(problem):
    if isinstance(problem.state, tuple):
        return np.eye(2**problem.n_qubits)[int("".join(map(str, problem.state)), 2)]
    return problem.state.unitary(qubit_order=cirq.LineQubit.range(problem.n_qubits))[:, 0]


def dense_levels(problem, dense):
    energies, vectors = np.linalg.eigh(dense(problem.hamiltonian, problem.n_qubits))
    observable = dense(problem.observables["o"], problem.n_qubits)
    for energy in np.unique(energies.round(8)):
        space = vectors[:, np.abs(energies - energy) < 1e-7]
        part = space @ space.conj().T @ initial_vector(problem)
        if (weight := np.vdot(part, part).real) > 1e-9:
            yield energy, weight, np.vdot(part, observable @ part).real / weight


def as_rows(levels):
    return [(level.energy, level.weight, level.observables["o"]) for level in levels]


@pytest.mark.parametrize("circuit", [False, True])
@pytest.mark.parametrize("seed", range(14))
def test_levels_moments_and_matrices(dense, monkeypatch, seed, circuit):
    problem = random_problem(seed, circuit=circuit)
    expected = np.array(list(dense_levels(problem, dense)))
    np.testing.assert_allclose(as_rows(exact_levels(problem)), expected, atol=1e-7)
    monkeypatch.setattr(exact, "MAX_DENSE_STATES", 0)
    np.testing.assert_allclose(as_rows(exact_levels(problem)), expected, atol=1e-7)

    matrix, vector = dense(problem.hamiltonian, 5), initial_vector(problem)
    np.testing.assert_allclose(exact.sparse_matrix(problem.hamiltonian, 5).toarray(), matrix)
    mean = np.vdot(vector, matrix @ vector).real
    deviation = np.linalg.norm(matrix @ vector - mean * vector)
    assert energy_moments(problem) == pytest.approx((mean, deviation), abs=1e-9)


@pytest.mark.parametrize("seed", range(28))
def test_tapering_keeps_levels_weights_and_observables(dense, seed):
    problem = random_problem(seed)
    tapered = taper(problem)
    assert 1 <= tapered.n_qubits <= len(problem.hamiltonian)
    expected = list(dense_levels(problem, dense))
    np.testing.assert_allclose(list(dense_levels(tapered, dense)), expected, atol=1e-7)


def test_tapering_needs_bits():
    with pytest.raises(InputError, match="Give the state as bits"):
        taper(random_problem(0, circuit=True))


def test_the_eight_site_ring_has_its_reference_values(build):
    levels = exact_levels(build("01" * 4, sites=8, observables={"o": "Z0 Z1"}, **RING))
    expected = [(-20.157715, 0.289723, -0.773811), (-19.122660, 0.378806, -0.873041)]
    np.testing.assert_allclose(as_rows(levels[:2]), expected, atol=1e-6)
    assert len(levels) == 11


def test_lanczos_reports_only_true_levels(build, monkeypatch):
    problem = build("011001010011", sites=12, observables={"o": "X0 X1"}, **RING)
    complete = np.array(as_rows(exact_levels(problem)))
    monkeypatch.setattr(exact, "MAX_DENSE_STATES", 0)
    outer = np.array(as_rows(exact_levels(problem)))
    nearest = np.abs(outer[:, :1] - complete[:, 0]).argmin(axis=1)
    assert 10 < len(outer) < len(complete)
    assert list(nearest[:5]) == [0, 1, 2, 3, 4]
    np.testing.assert_allclose(outer, complete[nearest], atol=1e-5)


def test_large_problems_have_moments_but_no_exact_levels(build):
    ring = build("01" * 100, sites=200, **RING)
    assert energy_moments(ring) == pytest.approx((-2 * 200, 2 * 200**0.5))
    assert energy_moments(build(terms="Z20", circuit=cirq.Circuit())) == (1, 0)
    with pytest.raises(InputError, match="limited to 300,000 basis states"):
        exact_levels(ring)
    with pytest.raises(InputError, match="limited to 300,000 basis states"):
        exact_levels(build("01" * 20, sites=40, **RING))
    with pytest.raises(InputError, match="too large for memory"):
        exact.state_vector(ring)


def test_a_particle_on_a_wide_chain_has_the_levels_of_a_box(build):
    sites = 70
    problem = build("1".ljust(sites, "0"), model="xxz", sites=sites, jxy=1, jz=0, periodic=False)
    momenta = np.pi * np.arange(sites, 0, -1) / (sites + 1)
    levels = exact_levels(problem)
    np.testing.assert_allclose([level.energy for level in levels], 4 * np.cos(momenta), atol=1e-9)
    weights = 2 * np.sin(momenta) ** 2 / (sites + 1)
    np.testing.assert_allclose([level.weight for level in levels], weights, atol=1e-9)
