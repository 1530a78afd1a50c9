import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.chemistry.basis_sets import core_potentials
from cirqcool.problems.moments import energy_moments

pyscf = pytest.importorskip("pyscf")

LIH = {"molecule": "Li 0 0 0; H 0 0 1.6", "active_electrons": 2, "active_orbitals": 2}


def test_a_basis_without_a_core_gets_its_potential(build):
    problem = build(basis="ccecp-cc-pvdz", **LIH)
    assert exact_levels(problem)[0].energy == pytest.approx(-0.741010, abs=1e-6)
    assert "stand in for 2 electrons" in problem.notes[0]


@pytest.mark.parametrize(
    ("basis", "symbol", "potential"),
    [
        ("bfd-vdz", "H", "bfd-pp"),
        ("ccECP_He_aug-cc-pVTZ", "Na", "ccecp-he"),
        ("aug-cc-pvdz-pp", "Cu", "cc-pvdz-pp"),
        ("cc-pwcvdz-pp", "Au", "cc-pvdz-pp"),
        ("def2-mtzvp", "I", "def2-tzvp"),
        ("unc-def2-svp", "I", "def2-svp"),
        ("unc-lanl2dz", "Na", "lanl2dz"),
        ("stuttgart-dz", "Li", "stuttgart-dz"),
    ],
)
def test_each_family_has_its_own_potential(basis, symbol, potential):
    expected = pyscf.gto.basis.load_ecp(potential, symbol)
    assert expected
    assert core_potentials(basis, None, [symbol]) == {symbol: expected}


@pytest.mark.parametrize("ecp", ["lanl2dz", {"li": "sbkjc"}])
def test_bases_and_potentials_may_be_named_by_element(build, ecp):
    metal = "Na" if ecp == "lanl2dz" else "Li"
    atoms, basis = f"{metal} 0 0 0; H 0 0 1.8", {metal: "3-21g", "H": "sto-3g"}
    name = ecp if isinstance(ecp, str) else ecp["li"]
    field = pyscf.M(atom=atoms, basis=basis, ecp={metal: name}, verbose=0).RHF().run()
    problem = build(molecule=atoms, basis=basis, ecp=ecp, active_orbitals=2)
    assert energy_moments(problem)[0] == pytest.approx(field.e_tot, abs=1e-7)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"molecule": "Cu 0 0 0; Cu 0 0 2.2", "basis": "cc-pvdz-pp-nr"},
            "no core functions for Cu",
        ),
        ({"molecule": "I 0 0 0; H 0 0 1.6", "basis": "minao"}, "no core functions for I"),
        ({"ecp": "lanl2dz"}, "ecp must name"),
        ({"ecp": {"H": "nothing"}}, "ecp must name"),
        ({"basis": {"Li": "sto-3g"}}, "no basis set for H"),
    ],
)
def test_a_missing_potential_or_basis_is_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build(**LIH | keys)
