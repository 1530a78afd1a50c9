"""PySCF's objects, integrals as arrays, and lists of active orbitals, against PySCF's CASCI."""

import numpy as np
import pytest

import cirqcool
from cirqcool.errors import InputError
from cirqcool.problems import exact_levels

pyscf = pytest.importorskip("pyscf")
mcscf = pytest.importorskip("pyscf.mcscf")

LIH = "Li 0 0 0; H 0 0 1.6"
SPACE = {"active_electrons": 2, "active_orbitals": 3}


@pytest.fixture(scope="module")
def field():
    return pyscf.M(atom=LIH, verbose=0).RHF().run(conv_tol=1e-12)


def ground(hamiltonian, **tables):
    experiment = cirqcool.Experiment(hamiltonian=hamiltonian, cooling={"tau": 1}, **tables)
    return exact_levels(experiment.problem())[0]


def test_a_molecule_and_a_mean_field_give_their_casci(field):
    expected = mcscf.CASCI(field, 3, 2).run().e_tot
    unbuilt, unrun = pyscf.gto.Mole().set(atom=LIH), field.mol.RHF()
    for given in (field.mol, unbuilt, field, unrun, field.to_uhf()):
        assert ground({"molecule": given, **SPACE}).energy == pytest.approx(expected, abs=1e-6)
    assert not field.mol.symmetry
    assert unrun.mo_coeff is None


def test_a_casscf_brings_its_space_its_orbitals_and_its_dipole(field):
    casscf = mcscf.CASSCF(field, 2, 2).run()
    found = ground(casscf, observables={"d": "dipole_z"})
    dipole = pyscf.scf.hf.dip_moment(field.mol, casscf.make_rdm1(), unit="AU", verbose=0)
    assert found.energy == pytest.approx(casscf.e_tot, abs=1e-7)
    assert found.observables["d"] == pytest.approx(dipole[2], abs=1e-4)


def test_a_mean_fields_own_hamiltonian_is_used():
    field = pyscf.M(atom="Li 0 0 0", spin=1, basis="6-31g", verbose=0).ROHF().x2c().run()
    expected = mcscf.CASCI(field, 2, 3).run().e_tot
    assert ground({"terms": field, "active_orbitals": 2}).energy == pytest.approx(
        expected, abs=1e-8
    )


def test_listed_orbitals_are_counted_from_zero_in_every_source(field, tmp_path):
    from pyscf.tools import fcidump

    casci = mcscf.CASCI(field, 3, 2)
    expected = casci.kernel(casci.sort_mo([1, 2, 5], base=0))[0]
    fcidump.from_scf(field, str(tmp_path / "h"))
    for source in ({"molecule": LIH}, {"molecule": field}, {"file": tmp_path / "h"}):
        found = ground(source | {"active_orbitals": np.array([5, 1, 2])})
        assert found.energy == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("symmetry", [1, 4, 8])
def test_arrays_may_be_packed(field, symmetry):
    casci = mcscf.CASCI(field, 3, 2).run()
    one_body, constant = casci.get_h1eff()
    two_body = pyscf.ao2mo.restore(symmetry, casci.get_h2eff(), 3)
    arrays = {"one_body": one_body, "two_body": two_body, "constant": constant, "electrons": 2}
    assert ground(arrays).energy == pytest.approx(casci.e_tot, abs=1e-8)


def test_what_would_give_a_wrong_energy_is_refused(field):
    casci = mcscf.CASCI(field, 2, 2)
    one_body, two_body = casci.get_h1eff()[0], pyscf.ao2mo.restore(1, casci.get_h2eff(), 2)
    arrays = {"one_body": one_body, "two_body": two_body, "electrons": 2}
    by_spin = np.kron(two_body, np.multiply.outer(np.eye(2), np.eye(2)))
    cases = {
        "physicists' order": arrays | {"two_body": two_body.transpose(0, 2, 1, 3)},
        r"transpose\(0, 3, 1, 2\)": arrays | {"two_body": two_body.transpose(0, 2, 3, 1)},
        "spin orbitals": arrays | {"one_body": np.kron(one_body, np.eye(2)), "two_body": by_spin},
        "Hermitian matrix": arrays | {"one_body": np.triu(one_body)},
        "finite numbers": arrays | {"two_body": np.nan * two_body},
        "must have the shape": arrays | {"two_body": np.ones(5)},
        "and electrons": arrays | {"electrons": None},
        "own active space": {"molecule": casci, "active_orbitals": 2},
        "basis does not apply": {"molecule": field, "basis": "6-31g"},
        "is a GHF": field.mol.GHF(),
        "no core functions": pyscf.M(atom=LIH, basis="ccecp-cc-pvdz", verbose=0),
        "different orbitals from 0 to 5": {"molecule": field, "active_orbitals": [1, 6]},
    }
    for message, hamiltonian in cases.items():
        with pytest.raises(InputError, match=message):
            ground(hamiltonian)
