import numpy as np
import openfermion
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.chemistry.paired import pair_terms

H2 = {"molecule": "H 0 0 0; H 0 0 1.5", "basis": "6-31g"}
LIH = {"molecule": "Li 0 0 0; H 0 0 1.6", "active_electrons": 2, "active_orbitals": 5}
WATER = {"molecule": "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587"}
N2 = {"molecule": "N 0 0 0; N 0 0 1.1", "active_electrons": 6, "active_orbitals": 6}


def test_any_operator_is_projected_on_the_paired_states(dense):
    random = np.random.default_rng(0)
    paired = [int("".join(2 * bit for bit in f"{state:03b}"), 2) for state in range(8)]
    operator = openfermion.FermionOperator()
    for length in random.choice([0, 1, 2, 2, 4, 4, 4, 4, 6], size=600):
        term = tuple((int(random.integers(6)), int(random.integers(2))) for _ in range(length))
        operator += openfermion.FermionOperator(term, complex(*random.normal(size=2)))
    expected = openfermion.get_sparse_operator(operator, 6).toarray()[np.ix_(paired, paired)]
    np.testing.assert_allclose(dense(pair_terms(operator.terms), 3), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("keys", "qubits", "energy", "claim"),
    [
        (LIH, 5, -7.882097, "as here, it is exact"),
        (H2, 4, -1.054347, "as here, it is exact"),
        (WATER | {"active_electrons": 4, "active_orbitals": 4}, 4, -74.97050, "upper bound"),
    ],
)
def test_reference_energies(build, keys, qubits, energy, claim):
    problem = build(mapping="paired", **keys)
    ground = exact_levels(problem)[0]
    assert problem.n_qubits == qubits
    assert ground.energy == pytest.approx(energy, abs=1e-5)
    assert ground.weight > 0.85
    assert any("approximation" in note and claim in note for note in problem.notes)


def test_nitrogen_lies_between_natural_orbitals_and_the_exact_energy(build):
    assert -107.623102 < exact_levels(build(mapping="paired", **N2))[0].energy < -107.57633


@pytest.mark.parametrize("keys", [LIH, WATER | {"active_electrons": 6, "active_orbitals": 4}])
def test_two_electrons_or_holes_have_their_exact_observables(build, keys):
    names = {name: name for name in ("dipole_z", "number", "s_squared")}
    full = exact_levels(build(observables=names, **keys))[0]
    paired = exact_levels(build(observables=names, mapping="paired", taper=True, **keys))[0]
    assert paired.energy == pytest.approx(full.energy, abs=1e-7)
    assert paired.observables == pytest.approx(full.observables, abs=1e-4)


def test_the_search_leaves_the_symmetric_orbitals_of_two_distant_molecules(build):
    one = exact_levels(build(molecule="H 0 0 0; H 0 0 1.5"))[0].energy
    two = build(molecule="H 0 0 0; H 0 0 1.5; H 9 0 0; H 9 0 1.5", mapping="paired")
    assert exact_levels(two)[0].energy == pytest.approx(2 * one, abs=1e-5)


def test_bits_give_the_pairs_or_the_spin_orbitals(build):
    assert build("0100", mapping="paired", **H2) == build("00110000", mapping="paired", **H2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"spin": 2}, "2 unpaired"),
        ({"bits": "10010000"}, "half full"),
        ({"bits": "100"}, "has 4 orbitals"),
        ({"observables": {"hop": "[0^ 2] + [2^ 0]"}}, "breaks electron pairs"),
        ({"observables": {"z": "Z4"}}, "the problem has 4"),
    ],
)
def test_what_pairs_cannot_hold_is_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build(mapping="paired", **H2, **keys)
