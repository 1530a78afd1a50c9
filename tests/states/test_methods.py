import numpy as np
import pytest

import cirqcool
from cirqcool import compiler
from cirqcool.problems import exact_levels
from cirqcool.problems.matrices import sparse_matrix, state_vector
from cirqcool.problems.moments import energy_moments
from cirqcool.states.variational import _Energy

CHAIN = {"model": "heisenberg", "sites": 6}
HUBBARD = {"model": "hubbard", "sites": 3, "coulomb": 4}


def problem_of(hamiltonian, **state):
    return cirqcool.Experiment(hamiltonian=hamiltonian, state=state, cooling={"tau": 1}).problem()


def hydrogens(count, spacing):
    return {"molecule": "; ".join(f"H 0 0 {spacing * k}" for k in range(count))}


@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("method", ["dimers", "mps", "variational", "adiabatic"])
def test_each_method_doubles_the_weight_of_neel(method, taper):
    neel = exact_levels(problem_of(CHAIN, bits="010101"))[0]
    problem = problem_of(CHAIN | {"taper": taper}, method=method, bits="010101")
    ground = exact_levels(problem)[0]
    assert problem.n_qubits == (5 if taper else 6)
    assert ground.energy == pytest.approx(neel.energy)
    assert ground.weight > 2 * neel.weight


@pytest.mark.parametrize(
    ("hamiltonian", "method"),
    [(CHAIN, "dimers")]
    + [(h, method) for h in (CHAIN, HUBBARD) for method in ("mps", "variational", "adiabatic")],
)
def test_conserving_preparations_keep_their_sector_and_need_no_ancilla(hamiltonian, method):
    problem = problem_of(hamiltonian, method=method, bits="100100")
    occupied = np.flatnonzero(abs(state_vector(problem)) > 1e-8)
    assert len(occupied) > 1
    assert set(np.bitwise_count(occupied)) == {2}
    design = compiler.design(problem, control="reference")
    assert not design.dedicated_ancilla


@pytest.mark.parametrize("keys", [{"taper": True}, {"mapping": "bravyi-kitaev"}])
def test_an_encoded_search_keeps_the_number_of_particles(keys):
    """With four electrons the lowest level is far above that with two, which has their parities."""
    exact = exact_levels(problem_of(HUBBARD, bits="111001"))[0]
    found = exact_levels(problem_of(HUBBARD | keys, method="auto", bits="111001"))[0]
    assert found.energy == pytest.approx(exact.energy)
    assert found.weight > 0.4


def test_dimers_are_the_ground_state_of_majumdar_and_ghosh():
    ring = {"model": "heisenberg", "sites": 8, "j2": 0.5, "periodic": True}
    for keys in ({}, {"pairs": [[1, 2], [3, 4], [5, 6], [7, 0]]}):
        moments = energy_moments(problem_of(ring, method="dimers", **keys))
        assert moments == pytest.approx((-12, 0), abs=1e-9)


def test_the_best_product_state_follows_the_fields():
    problem = problem_of("3.0 [X0] + 4.0 [Z0] + 1.0 [Y1]", method="product")
    assert energy_moments(problem)[0] == pytest.approx(-5 - 1)


def test_the_variational_gradient_is_that_of_the_energy():
    problem = problem_of("1.0 [X0 Y2] + 0.7 [Z0 Z1] + 0.4 [X1] + 0.3 [Y1 Z2]", bits="010")
    energy = _Energy(problem, problem.state, 3)
    point, direction = np.random.default_rng(0).normal(size=(2, energy.size))
    slope = (energy(point + 1e-6 * direction)[0] - energy(point - 1e-6 * direction)[0]) / 2e-6
    assert energy(point)[1] @ direction == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("count", [4, 5])
def test_all_determinants_of_cisd_are_the_lowest_state_of_their_span(count):
    problem = problem_of(hydrogens(count, 1.4), method="cisd", determinants=256)
    reference = int("".join(map(str, problem.request.bits)), 2)
    states = np.arange(2**problem.n_qubits)
    inside = np.bitwise_count(states ^ reference) <= 4
    for spin in (int("10" * count, 2), int("01" * count, 2)):
        inside &= np.bitwise_count(states & spin) == np.bitwise_count(reference & spin)
    block = sparse_matrix(problem.hamiltonian, problem.n_qubits)[inside][:, inside]
    lowest = np.linalg.eigvalsh(block.toarray())[0]
    assert energy_moments(problem)[0] == pytest.approx(lowest, abs=1e-6)


def test_cisd_raises_the_weight_of_stretched_h6_by_half():
    ground = exact_levels(problem_of(hydrogens(6, 2.0) | {"taper": True}, method="cisd"))[0]
    assert ground.energy == pytest.approx(-2.847192, abs=1e-6)
    assert ground.weight > 1.5 * 0.32
