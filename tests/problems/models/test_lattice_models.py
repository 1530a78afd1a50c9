import cirq
import networkx
import numpy as np
import openfermion
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (1, 5), (2, 2), (2, 3), (3, 2), (3, 4)])
def test_each_neighbouring_pair_has_one_bond(build, shape, periodic):
    grid = networkx.grid_2d_graph(*shape, periodic=periodic)
    bonds = {tuple(sorted(row * shape[1] + column for row, column in e)) for e in grid.edges}
    spins = build("0" * len(grid), model="ising", sites=shape, field=0, periodic=periodic)
    assert spins.hamiltonian == {((i, "Z"), (j, "Z")): 1 for i, j in bonds}
    fermions = build("00" * len(grid), model="hubbard", sites=shape, coulomb=0, periodic=periodic)
    hops = {(s[0][0] // 2, s[-1][0] // 2, value) for s, value in fermions.hamiltonian.items()}
    assert hops == {(i, j, -0.5) for i, j in bonds}


@pytest.mark.parametrize(
    ("keys", "terms"),
    [
        ({"model": "xxz", "jxy": 3, "jz": 2, "field": 1e-12}, "3XX+3YY+2ZZ+1e-12ZI+1e-12IZ"),
        ({"model": "Heisenberg", "j": -2}, "-2XX-2YY-2ZZ"),
        ({"model": "xy", "jy": 0.5, "field": 2}, "XX+0.5YY+2ZI+2IZ"),
        ({"model": "transverse_field_ising", "j": -1}, "-ZZ+XI+IX"),
    ],
)
def test_spin_models_follow_their_formulas(build, keys, terms):
    assert build("01", sites=2, **keys).hamiltonian == build("01", terms=terms).hamiltonian


@pytest.mark.parametrize("mapping", ["jordan-wigner", "bravyi-kitaev"])
def test_the_hubbard_dimer_has_its_known_energy(build, mapping):
    keys = {"tunneling": 1.5, "coulomb": 4, "chemical_potential": 0.25, "mapping": mapping}
    problem = build("1001", model="hubbard", sites=2, observables={"s": "s_squared"}, **keys)
    singlet, triplet, *_ = exact_levels(problem)
    assert singlet.energy == pytest.approx(2 - (4 + 4 * 1.5**2) ** 0.5 - 0.5)
    assert [singlet.observables["s"], triplet.observables["s"]] == pytest.approx([0, 2])


def test_the_hubbard_model_is_openfermions(build):
    expected = openfermion.jordan_wigner(openfermion.fermi_hubbard(3, 2, 1.0, 4.0, periodic=False))
    problem = build("10" * 6, model="hubbard", sites=[2, 3], coulomb=4)
    assert problem.hamiltonian == pytest.approx(expected.terms)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "xxz", "sites": 1}, "two sites"),
        ({"model": "xxz", "sites": 10**9}, "at most 4,096"),
        ({"model": "xy", "sites": 2, "j": 1, "jx": 2}, "both j and jx"),
        ({"model": "hubbard", "sites": 2}, "coulomb"),
        ({"model": "xy", "sites": 2, "j2": 1}, "there are none"),
        ({"model": "xy", "sites": 2, "field": [1, 2, 3]}, "each of the 2 sites, and has 3"),
        ({"model": "xy", "sites": 3, "j": [1]}, "each of the 2 bonds"),
        ({"model": "xxz", "sites": 3, "jz": [1, 2], "j2": 1}, "differ from bond to bond"),
        ({"model": "xy", "sites": 2, "terms": "Z2"}, "span 3 sites"),
        ({"model": "xy", "sites": 2, "terms": "1 [0^ 0]"}, "must be Pauli terms"),
        ({"model": "xy", "sites": 2, "terms": "1j Z0"}, "Hermitian"),
        ({"model": "xy", "sites": 2, "terms": "Z0", "reverse_labels": True}, "dense labels"),
        ({"model": "hubbard", "sites": 2, "coulomb": 1, "terms": "Z0"}, "must be ladder"),
        ({"model": "hubbard", "sites": 2, "coulomb": 1, "mapping": "paired"}, "molecular"),
    ],
)
def test_impossible_models_are_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build("01", **keys)


def test_the_majumdar_ghosh_ring_has_its_known_energy(build):
    ring = build("01010101", model="heisenberg", sites=8, periodic=True, j2=0.5)
    assert exact_levels(ring)[0].energy == pytest.approx(-12)


@pytest.mark.parametrize(
    ("keys", "terms"),
    [
        ({"model": "ising", "j": -2, "j2": 0.5, "field": 0}, "-2ZZI-2IZZ+0.5ZIZ"),
        ({"model": "ising", "j": 0, "j2": 0.5, "field": 0}, "0.5ZIZ"),
        ({"model": "xxz", "jxy": 0, "jz": 2, "j2": 3}, "2ZZI+2IZZ+3ZIZ"),
        ({"model": "xy", "jx": 2, "jy": 4, "j2": 3}, "2XXI+4YYI+2IXX+4IYY+3XIX+6YIY"),
        ({"model": "ising", "j": [1, 2, 3], "periodic": True, "field": 0}, "ZZI+2IZZ+3ZIZ"),
        ({"model": "ising", "field": np.array([0.3, 0, -1])}, "ZZI+IZZ+0.3XII-IIX"),
        ({"model": "ising", "bonds": [[2, 1, 0.5], [0, 2]], "j": [4, 3], "field": 0}, "2IZZ+3ZIZ"),
        ({"model": "ising", "field": 0, "terms": "0.5 Z0 Z1 + X2 + 3 I"}, "1.5ZZI+IZZ+IIX+3III"),
        ({"model": "ising", "field": 0, "terms": "XII", "reverse_labels": True}, "ZZI+IZZ+IIX"),
        ({"model": "ising", "field": 0, "terms": 2 * cirq.Y(cirq.q(1))}, "ZZI+IZZ+2IYI"),
    ],
)
def test_strengths_by_bond_and_site_and_further_terms(build, keys, terms):
    assert build("010", sites=3, **keys).hamiltonian == build("010", terms=terms).hamiltonian


def test_the_hubbard_model_takes_a_graph_strengths_by_site_and_further_terms(build):
    keys = {"coulomb": [4, 0, 0], "chemical_potential": [0, 0, 3], "terms": "7 [0^ 0 2^ 2]"}
    problem = build("100100", model="hubbard", bonds=[[0, 2, 2], [1, 2]], tunneling=[1, 5], **keys)
    hops = "-2 [0^ 4] - 2 [1^ 5] - 5 [2^ 4] - 5 [3^ 5] - 2 [4^ 0] - 2 [5^ 1] - 5 [4^ 2] - 5 [5^ 3]"
    terms = f"{hops} + 4 [0^ 0 1^ 1] - 3 [4^ 4] - 3 [5^ 5] + 7 [0^ 0 2^ 2]"
    assert problem.hamiltonian == build("100100", terms=terms).hamiltonian
