"""Steps with all hops at once, against the exact product of the two parts of H."""

import dataclasses
import itertools

import cirq
import numpy as np
import openfermion
import pytest
from scipy import linalg

from cirqcool.compiler import constants, energy_test
from cirqcool.compiler.hadamard import energy_tests
from cirqcool.compiler.hopping import find_hopping
from cirqcool.compiler.reordering import reordered
from cirqcool.problems import Problem
from tests import oracles
from tests.compiler.test_alternatives import hubbard, on_willow
from tests.oracles import string

STEP = 0.3


@pytest.fixture(autouse=True)
def no_parallel_networks(monkeypatch):
    monkeypatch.setattr(constants, "MOST_PARALLEL_QUBITS", 0)


def with_all_hops_at_once(problem):
    (found,) = (d for d in on_willow(problem) if d.routed and not d.blocks)
    return found


def random_fermions(seed):
    """Two species on five modes, with complex hops and any repulsions. Of the three states, two
    are basis states and one is a circuit."""
    rng, model = np.random.default_rng(seed), openfermion.FermionOperator()
    modes = rng.permutation(5).tolist()
    for p, q in [*itertools.combinations(modes[:3], 2), modes[3:]]:
        model += openfermion.FermionOperator(f"{p}^ {q}", complex(*rng.normal(size=2)))
    for p, q in rng.integers(5, size=(4, 2)):
        model += openfermion.FermionOperator(f"{p}^ {p} {q}^ {q}", rng.normal())
    terms = openfermion.jordan_wigner(model + openfermion.hermitian_conjugated(model)).terms
    first, second = (
        tuple(int(q in (modes[0], modes[1 + k], modes[3 + k])) for q in range(5)) for k in (0, 1)
    )
    line = cirq.LineQubit.range(5)
    pairs = [(0, 2), (3, 4), (1, 2)][: 1 + seed % 3]
    hops = [cirq.SQRT_ISWAP(line[modes[a]], line[modes[b]]) for a, b in pairs]
    circuit = cirq.FrozenCircuit([cirq.X(q) for q in line if first[q.x]], hops)
    hamiltonian = {s: c.real for s, c in terms.items()}
    return Problem(5, hamiltonian, first, further_states=(second, circuit))


@pytest.mark.parametrize("seed", range(3))
def test_every_amplitude_is_that_of_the_users_own_hamiltonian_and_states(seed):
    problem = random_fermions(seed)
    whole = oracles.matrix(problem.hamiltonian, problem.n_qubits)
    diagonal = np.diag(whole.diagonal())
    half = linalg.expm(-0.5j * STEP * diagonal)
    step = half @ linalg.expm(-1j * STEP * (whole - diagonal)) @ half
    vectors = [oracles.state(problem.from_state(state)) for state in problem.states]
    entries = [(0, 0), (0, 1), (1, 2), (2, 0)]
    tests = energy_tests(with_all_hops_at_once(problem), STEP, entries=entries)
    for (bra, ket), test in zip(entries, tests, strict=True):
        measured = oracles.amplitude(test, 2, 0) * np.exp(-2j * STEP * test.meaning.offset)
        assert measured == pytest.approx(vectors[bra].conj() @ step @ step @ vectors[ket], abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_any_order_of_the_modes_keeps_every_amplitude(seed):
    def amplitudes(problem):
        vectors = np.array([oracles.state(problem.from_state(s)) for s in problem.states])
        return (
            vectors.conj() @ linalg.expm(-1j * oracles.matrix(problem.hamiltonian, 5)) @ vectors.T
        )

    problem = random_fermions(seed)
    if seed % 2:
        *basis_states, circuit = problem.states
        problem = dataclasses.replace(problem, state=circuit, further_states=tuple(basis_states))
    order = np.random.default_rng(100 + seed).permutation(5).tolist()
    np.testing.assert_allclose(
        amplitudes(reordered(problem, order)), amplitudes(problem), atol=1e-9
    )


def test_the_hops_of_a_square_take_three_rounds_on_a_ladder():
    step = energy_test(with_all_hops_at_once(hubbard([2, 2], "10010110")), STEP).family.step
    assert (len(step.pairs), step.two_qubit_gates) == (2 * (3 + 1), 2 * (2 * 5 + 4))


@pytest.mark.parametrize(
    "strings",
    [
        ["X0 X2", "Y0 Y2"],  # spins, whose exchange has no string
        ["X0 Z1 X2"],  # makes pairs
        ["X0 X1 Z2", "Y0 Y1 Z2"],  # depends on a third mode
        ["X0 X1", "Y0 Y1", "X2"],
        ["X0 X1", "Y0 Y1", "Z0 Z1 Z2"],
        ["Z0 Z1"],
    ],
)
def test_nothing_else_is_taken_for_hops(strings):
    assert find_hopping({string(text): 1.0 for text in strings}, 3) is None
