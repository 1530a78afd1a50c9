import numpy as np
import pytest

import cirqcool
from cirqcool.errors import InputError
from cirqcool.problems import exact_levels

CHAIN = {"model": "xxz", "sites": 3}


@pytest.mark.parametrize("keys", [CHAIN, {"terms": "X0 X1 + Y1 Y2 + Z0"}])
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("magnetisation_profile", {"m_0": "Z0", "m_1": "Z1", "m_2": "Z2"}),
        ("Magnetization_profile_x", {"m_0": "X0", "m_1": "X1", "m_2": "X2"}),
        ("bond_correlators", {"m_0_1": "Z0 Z1", "m_1_2": "Z1 Z2"}),
        ("bond_correlators_xyz", {"m_0_1": "XXI + YYI + ZZI", "m_1_2": "IXX + IYY + IZZ"}),
    ],
)
def test_a_name_stands_for_several_observables(build, keys, name, expected):
    written = build("010", observables=expected, **keys).observables
    assert build("010", observables={"m": name}, **keys).observables == written


def test_structure_factors_are_squares_of_the_fourier_modes(build, dense):
    def mode(phases, axis="Z"):
        return dense({((i, axis),): np.exp(1j * p) / 6**0.5 for i, p in enumerate(phases)}, 6)

    names = {
        "s": "structure_factor",
        "x": "structure_factor_x(2*pi/3, -pi)",
        "total": "magnetisation",
        "neel": "staggered_magnetisation",
    }
    found = build("010101", model="xxz", sites=[2, 3], observables=names).observables
    row, column = np.divmod(np.arange(6), 3)
    modes = {
        f"s_{a}_{b}": mode(2 * np.pi * (a * row / 2 + b * column / 3)) for a, b in np.ndindex(2, 3)
    }
    modes["x"] = mode(2 * np.pi / 3 * column - np.pi * row, "X")
    expected = {name: matrix.conj().T @ matrix for name, matrix in modes.items()}
    expected |= {"total": mode(0 * row) / 6**0.5, "neel": mode(np.pi * (row + column)) / 6**0.5}
    assert found.keys() == expected.keys()
    for name, matrix in expected.items():
        np.testing.assert_allclose(dense(found[name], 6), matrix, atol=1e-12)


def test_the_three_sublattice_order_peaks_at_the_corner_of_the_zone(build):
    observables = {"k": "structure_factor(4pi/3, 0)"}
    keys = {"model": "ising", "lattice": "triangular", "sites": [3, 3], "field": 0}
    (level,) = exact_levels(build("100001010", observables=observables, **keys))
    assert level.observables["k"] == pytest.approx(4)  # |3·(−1 + ω + ω²)|² / 9


def test_fermions_have_spin_densities(build):
    names = {"m": "magnetisation_profile", "total": "structure_factor_xyz(0)"}
    problem = build("1001", model="hubbard", sites=2, coulomb=4, observables=names)
    assert problem.observables["m_1"] == {((2, "Z"),): -0.5, ((3, "Z"),): 0.5}
    singlet, triplet, *_ = exact_levels(problem)
    assert singlet.observables["total"] == pytest.approx(0, abs=1e-12)
    assert triplet.observables["total"] == pytest.approx(4 * 2 / 2)  # 4·S(S + 1)/N


@pytest.mark.parametrize(
    ("keys", "observables", "message"),
    [
        (CHAIN, {"m": "magnetisation_xyz"}, "one axis"),
        (CHAIN, {"m": "bond_correlators(pi)"}, "Only structure_factor"),
        (CHAIN, {"m": "structure_factor(pi/0)"}, "Cannot read"),
        (CHAIN, {"m": "structur_factor"}, "Did you mean 'structure_factor'"),
        (CHAIN, {"m": "magnetisation_profile", "m_1": "X1"}, "Two observables are named m_1"),
        (CHAIN | {"periodic": True}, {"m": "staggered_magnetisation"}, "two sublattices"),
        (CHAIN | {"lattice": "kagome", "sites": [1, 1]}, {"s": "structure_factor(pi)"}, "a plane"),
        ({"terms": "Z2"}, {"m": "bond_correlators"}, "needs bonds"),
    ],
)
def test_names_that_do_not_apply_are_refused(build, keys, observables, message):
    with pytest.raises(InputError, match=message):
        build("010", observables=observables, **keys)


@pytest.mark.parametrize(
    "keys", [{"terms": "[('IZZ', 1), ('XII', 1)]"}, {"terms": "IZZ + XII", "reverse_labels": True}]
)
def test_bonds_follow_labels_that_are_read_from_the_right(build, keys):
    problem = build("010", observables={"c": "bond_correlators"}, **keys)
    assert problem.observables == {"c_0_1": {((0, "Z"), (1, "Z")): 1}}


def test_a_response_on_a_graph_says_where_it_puts_the_sites():
    experiment = cirqcool.Experiment(
        hamiltonian={"model": "xxz", "bonds": [[0, 1], [1, 2], [0, 2]]},
        state="010",
        response={"s": "structure_factor"},
    )
    assert any("lie on a line" in note for note in experiment.problem().notes)
