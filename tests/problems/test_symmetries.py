import itertools

import numpy as np
import pytest

from cirqcool.problems.automorphisms import site_permutations
from cirqcool.problems.matrices import sparse_matrix
from cirqcool.problems.sectors import conserved_quantities
from cirqcool.problems.symmetries import Symmetry, orbit, symmetries


def spins(bonds, letters="XYZ", fields=(), axis="Z"):
    terms = {((min(a, b), p), (max(a, b), p)): 1.0 for a, b in bonds for p in letters}
    return terms | {((site, axis),): value for site, value in enumerate(fields)}


def ring(n):
    return [(site, (site + 1) % n) for site in range(n)]


def chain(n):
    return ring(n)[:-1]


def moved(paulis, sites):
    return {tuple(sorted((sites[q], p) for q, p in s)): value for s, value in paulis.items()}


@pytest.mark.parametrize("seed", range(25))
def test_generators_commute_with_h_and_give_every_permutation(seed):
    random = np.random.default_rng(seed)
    bonds = [pair for pair in itertools.combinations(range(5), 2) if random.random() < 0.5]
    fields = random.choice([-0.5, 0.5], 5)[: random.choice([0, 5])]
    paulis = spins(bonds, random.choice(["Z", "XY", "XYZ"]), fields, random.choice(["X", "Z"]))
    matrix = sparse_matrix(paulis, 5).toarray()
    for symmetry in symmetries(paulis, 5):
        unitary = np.array([symmetry.on_vector(column) for column in np.eye(32, dtype=complex)]).T
        np.testing.assert_allclose(unitary @ matrix, matrix @ unitary, atol=1e-12)
    generators = [Symmetry(sites) for sites in site_permutations(paulis, 5)]
    every = [p for p in itertools.permutations(range(5)) if moved(paulis, p) == paulis]
    assert len(orbit(tuple(range(5)), generators)) == len(every)


def partners(paulis, bits):
    return orbit(bits, symmetries(paulis, len(bits)))[1:]


def test_neel_has_one_partner_on_a_long_ring_in_a_field():
    assert partners(spins(ring(200), fields=[1.0] * 200), (0, 1) * 100) == [(1, 0) * 100]


def test_a_staggered_field_keeps_the_mirror_with_a_flip():
    paulis = spins(chain(4), fields=[0.3, -0.3, 0.3, -0.3])
    assert partners(paulis, (1, 0, 0, 0)) == [(1, 1, 1, 0)]
    assert not partners(paulis, (0, 1, 0, 1))


def test_charges_of_two_chains_and_of_an_ising_chain():
    two = conserved_quantities(spins([(0, 2), (1, 3)]), 4)
    assert two.has_number
    assert two.sector((1, 1, 0, 0)) == two.sector((0, 0, 1, 1)) != two.sector((1, 0, 1, 0))
    ising = conserved_quantities(spins(chain(3), "X", [1.0] * 3), 3)
    assert not ising.has_number
    assert ising.sector((0, 0, 0)) == ising.sector((1, 1, 0)) != ising.sector((1, 0, 0))
