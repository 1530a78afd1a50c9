import sys
import tempfile

import pytest
from threadpoolctl import threadpool_limits

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.chemistry import hartree_fock, molecules
from cirqcool.problems.moments import energy_moments
from cirqcool.problems.problem import Problem

pyscf = pytest.importorskip("pyscf")

H2 = "H 0 0 0; H 0 0 0.7414"
WATER = "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587"
TILTED_WATER = "O 0.1 0.2 0.3; H 0.9 0.5 0.7; H -0.5 0.9 0.5"


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(limits=1):
        yield


@pytest.mark.parametrize(
    ("keys", "start", "exact", "overlap"),
    [
        ({"molecule": H2}, -1.116684, -1.137270, 0.987),
        ({"molecule": "H 0 0 0; H 0 0 2"}, -0.783793, -0.948641, 0.712),
        ({"molecule": "H 0 0 0; H 0 0 1; H 0 0 2; H 0 0 3"}, -2.098546, -2.166387, 0.937),
        ({"molecule": "Li 0 0 0; H 0 0 1.45"}, -7.862568, -7.880982, 0.979),
        (
            {"molecule": WATER, "active_electrons": 4, "active_orbitals": 4},
            *(-74.963063, -74.970503, 0.995),
        ),
    ],
)
def test_reference_energies(build, keys, start, exact, overlap):
    problem = build(**keys)
    ground = exact_levels(problem)[0]
    assert energy_moments(problem)[0] == pytest.approx(start, abs=1e-6)
    assert ground.energy == pytest.approx(exact, abs=1e-6)
    assert ground.weight == pytest.approx(overlap, abs=1e-3)


@pytest.mark.parametrize("mapping", ["jordan-wigner", "bravyi-kitaev"])
@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize(
    ("molecule", "charge", "spin", "electrons", "orbitals"),
    [
        ("He 0 0 0; H 0.3 0.4 0.6", 1, 0, 2, 2),
        ("H 0 0 0; H 0 0 0.9; H 0 0 2", 0, 1, 3, 3),
        (TILTED_WATER, 0, 0, 4, 4),
        (TILTED_WATER, 1, 1, 3, 3),
        ("C 0 0 0; H 0 0.98 0.43; H 0 -0.98 0.43", 0, 2, 4, 4),
    ],
)
def test_energy_and_observables_match_casci(
    build, molecule, charge, spin, electrons, orbitals, mapping, taper
):
    from pyscf import mcscf

    field = pyscf.M(atom=molecule, charge=charge, spin=spin, verbose=0).RHF().run(conv_tol=1e-11)
    casci = mcscf.CASCI(field, orbitals, electrons).run()
    up, down = casci.fcisolver.make_rdm1s(casci.ci, orbitals, casci.nelecas)
    dipole = pyscf.scf.hf.dip_moment(field.mol, casci.make_rdm1(), unit="AU", verbose=0)
    expected = {
        "number": electrons,
        "s_z": spin / 2,
        "s_squared": spin / 2 * (spin / 2 + 1),
        "occupation_0": up[0, 0] + down[0, 0],
        "occupation_1_down": down[1, 1],
        **dict(zip(["dipole_x", "dipole_y", "dipole_z"], dipole, strict=True)),
    }
    problem = build(
        molecule=molecule,
        charge=charge,
        spin=spin,
        active_electrons=electrons,
        active_orbitals=orbitals,
        mapping=mapping,
        taper=taper,
        observables={name: name for name in expected},
    )
    ground = exact_levels(problem)[0]
    assert (problem.n_qubits < 2 * orbitals) == taper
    assert energy_moments(problem)[0] == pytest.approx(field.e_tot, abs=1e-8)
    assert ground.energy == pytest.approx(casci.e_tot, abs=1e-6)
    assert ground.observables == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("mapping", ["jordan-wigner", "bravyi-kitaev"])
def test_lithium_hydride_has_no_dust_and_keeps_the_vacuum(build, mapping):
    paulis = build(molecule="Li 0 0 0; H 0 0 1.45", mapping=mapping).hamiltonian
    assert len(paulis) == 631
    assert energy_moments(Problem(12, paulis, (0,) * 12))[1] < 1e-10


def test_degenerate_orbitals_and_signs_do_not_depend_on_the_run(build, monkeypatch):
    methane = "C 0 0 0; H .63 .63 .63; H -.63 -.63 .63; H .63 -.63 -.63; H -.63 .63 -.63"
    keys = {"molecule": methane, "active_electrons": 6, "active_orbitals": 4}
    first = build(**keys)
    with threadpool_limits(limits=2):
        assert build(**keys) == first

    def shuffled(molecule, solve=molecules.solve):
        field = solve(molecule)
        order = [0, 1, 4, 2, 3, 5, 6, 7, 8]
        signs = [1, -1, -1, 1, -1, 1, 1, -1, 1]
        species = field.mo_coeff.orbsym[order]
        field.mo_coeff = pyscf.lib.tag_array(field.mo_coeff[:, order] * signs, orbsym=species)
        return field

    monkeypatch.setattr(molecules, "solve", shuffled)
    assert build(**keys).hamiltonian == pytest.approx(first.hamiltonian, abs=1e-10)
    assert any("separates the degenerate orbitals" in note for note in first.notes)


def test_an_unstable_solution_is_left_for_one_that_overlaps_the_ground_state(build):
    from pyscf import fci

    square = "H 0 0 0; H 1 0 0; H 1 1 0; H 0 1 0"
    expected = fci.FCI(pyscf.M(atom=square, verbose=0).RHF().run()).kernel()[0]
    ground = exact_levels(build(molecule=square))[0]
    assert ground.energy == pytest.approx(expected, abs=1e-7)
    assert ground.weight > 0.4
    partial = build(molecule=square, active_electrons=2, active_orbitals=2)
    assert any("may miss the ground state" in note for note in partial.notes)


def test_a_basis_brings_its_core_potential(build):
    atoms = "Na 0 0 0; H 0 0 1.9"
    field = pyscf.M(atom=atoms, basis="lanl2dz", ecp={"Na": "lanl2dz"}, verbose=0).RHF().run()
    problem = build(molecule=atoms, basis="lanl2dz", active_orbitals=2)
    assert energy_moments(problem)[0] == pytest.approx(field.e_tot, abs=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "2\nhydrogen\nH 0 0 0\nH 0 0 0.7414\n",
        "2\n\nh 0 0 0\n\n1 0 0 7.414D-1",
        "2\nH;0;0;0\nH;0;0;0,7414",
        "H1,0,0,0\nH2,0,0,0.7414",
    ],
)
def test_xyz_files_equal_text_and_leave_no_files(build, tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(pyscf.lib.param, "TMPDIR", str(tmp_path))
    (tmp_path / "h2.xyz").write_text(text)
    assert build(molecule="h2.xyz") == build(molecule=H2)
    assert [path.name for path in tmp_path.iterdir()] == ["h2.xyz"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"spin": 1}, "impossible"),
        ({"spin": 4}, "impossible"),
        ({"charge": 2}, "impossible"),
        ({"charge": -3}, "impossible"),
        ({"basis": "sto-99q"}, "basis must name"),
        ({"basis": "H S\n1+1 1"}, "basis must name"),
        ({"active_electrons": 1}, "whole pairs"),
        ({"active_orbitals": 3}, "from 1 to 2"),
        ({"basis": "cc-pvtz"}, "At most 20 orbitals"),
        ({"molecule": "H 0 0 0; Q 0 0 1"}, "not a chemical element"),
        ({"molecule": "H 0 0 0; H 0 0 0"}, "apart"),
        ({"molecule": "H 0 0 0; H 0 0"}, "atom 2"),
        ({"molecule": "H 0 0 0; H 0 0 len('a')"}, "expected a number"),
        ({"molecule": "3\ncut short\nH 0 0 0\nH 0 0 1"}, "truncated"),
        ({"bits": "11000"}, "wrong length"),
        ({"observables": {"n": "occupation_2"}}, "from 0 to 1"),
        ({"observables": {"n": "dipol_z"}}, "Did you mean 'dipole_z'"),
    ],
)
def test_bad_molecules_are_refused(build, keys, message):
    with pytest.raises(InputError, match=message):
        build(**{"molecule": H2, **keys})


def test_an_unconverged_calculation_is_refused(build, monkeypatch):
    monkeypatch.setattr(hartree_fock, "MAX_SCF_CYCLES", 1)
    with pytest.raises(InputError, match="did not converge"):
        build(molecule="N 0 0 0; O 0 0 2.5; H 0 1 3", active_electrons=2, active_orbitals=2)


def test_without_pyscf_the_message_names_the_extra(build, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscf", None)
    with pytest.raises(InputError, match=r"\.\[chem\]"):
        build(molecule=H2)


def test_a_triplet_under_the_default_singlet_is_pointed_out(build):
    def advises_a_triplet(problem):
        return any("try spin = 2" in note for note in problem.notes)

    oxygen = {"molecule": "O 0 0 0; O 0 0 1.21", "active_electrons": 2, "active_orbitals": 2}
    assert advises_a_triplet(build(**oxygen))
    assert not advises_a_triplet(build(**oxygen, spin=0))
    assert not advises_a_triplet(build(molecule=H2))
