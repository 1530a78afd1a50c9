import networkx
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
    ],
)
def test_impossible_models_are_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build("01", **keys)
