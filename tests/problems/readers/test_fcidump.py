import re
from pathlib import Path

import numpy as np
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.moments import energy_moments
from cirqcool.problems.readers import formats

N2_SPACE = {"active_electrons": 4, "active_orbitals": 4}
FILES = Path(__file__).parent / "files"
TWO_ORBITALS = """\
 &FCI NORB=2,NELEC=2,MS2=0,
  ORBSYM=1,1,
 /
 7.0E-01 1 1 1 1
 6.0E-01 1 1 2 2
 2.0E-01 1 2 1 2
 8.0E-01 2 2 2 2
-1.25E+00 1 1 0 0
-5.0E-01 2 2 0 0
 7.5E-01 0 0 0 0
"""
# The two closed-shell determinants, coupled by the exchange integral.
GROUND = 0.75 + np.linalg.eigvalsh([[2 * -1.25 + 0.7, 0.2], [0.2, 2 * -0.5 + 0.8]])[0]


@pytest.mark.parametrize(
    "text",
    [
        TWO_ORBITALS,
        TWO_ORBITALS.lower(),
        TWO_ORBITALS.replace("/", "&END"),
        TWO_ORBITALS.replace("/", "/    i   a   j   b"),
        TWO_ORBITALS.replace(",\n /", ", UHF=.FALSE. $end"),
        re.sub(r"E(?=[+-])", "D", TWO_ORBITALS),
        re.sub(r"(?<=\d) ", ";", TWO_ORBITALS).replace(".", ","),
        re.sub(r"(?<=\d) ", ",", TWO_ORBITALS),
        TWO_ORBITALS.replace("-5.0E-01", "(-0.5+0j)"),
        TWO_ORBITALS.replace("ORBSYM=1,1", "ORBSYM=2*1, SYML=0,0, SYMLZ=0,0, PNTGRP=C1"),
        TWO_ORBITALS + "0.1234-100 2 1 0 0",
        "Two orbitals / a test\n" + TWO_ORBITALS.replace("\n", "\n\n# a comment\n"),
        TWO_ORBITALS.replace(" 7.5E", "0.2 2 1 2 1\n-0.6 1 0 0 0\n7.5E"),
    ],
)
def test_every_spelling_gives_the_same_energy(build, tmp_path, text):
    (tmp_path / "h").write_text(text)
    assert exact_levels(build(file="h"))[0].energy == pytest.approx(GROUND, abs=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-5.0E-01 2 2 0 0\n 7.5E-01 0 0 0 0\n", "", "line 8.*truncated"),
        ("NORB=2", "NORB=21", "At most 20 orbitals"),
        ("MS2=0,", "MS2=0,TREL=.TRUE.,", "relativistic"),
        ("MS2=0,", "MS2=0,ST=1,", "transcorrelated"),
        ("/\n", "/", "must end with"),
        ("MS2=0,", "MS2=0,IGENERAL=1,", "not Hermitian"),
        ("MS2=0,", "MS2=0,SYMLZ=1,", "each of the 2 orbitals"),
        ("1 2 1 2", "1 2 1 2\n0.6 1 2 2 1", "physicists' order"),
        ("2.0E-01", "(0.2,0.0)", "complex integrals"),
        ("0 0 0 0", "0 0 0 0\n0.0 0 0 0 0", "line 11.*core energy"),
        ("0 0 0 0", "0 0", "line 10.*truncated"),
        (" /", "", "must end with"),
        ("MS2=0,", "MS2=0,IUHF=1,", "line 1.*unrestricted"),
        ("MS2=0,", "MS2=0,UHF=.TRUE.,", "line 1.*unrestricted"),
        ("-1.25E", "0.0 0 0 0 0\n0.71 1 1 1 1\n-1.25E", "line 9.*unrestricted"),
        ("MS2=0", "MS2=1", "impossible"),
        ("NELEC=2,", "", "NELEC"),
        ("NORB=2", "NORB=9999", "at most 80"),
        ("2 2 2 2", "2 2 3 3", "line 7.*NORB"),
        ("8.0E-01", "NaN", "line 7.*NaN"),
    ],
)
def test_damaged_files_are_refused(build, tmp_path, old, new, message):
    (tmp_path / "h").write_text(TWO_ORBITALS.replace(old, new))
    with pytest.raises(InputError, match=message):
        build(file="h")


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [3, 5, 1, 4, 2, 0]])
def test_pyscf_dumps_give_hartree_fock_and_casci_in_any_orbital_order(build, tmp_path, order):
    pyscf = pytest.importorskip("pyscf")
    from pyscf import mcscf
    from pyscf.tools import fcidump

    with pyscf.lib.with_omp_threads(1):
        field = pyscf.M(atom="Li 0 0 0; H 0 0 1.45", verbose=0).RHF().run()
        fcidump.from_mo(field.mol, str(tmp_path / "h"), field.mo_coeff[:, order])
        casci = mcscf.CASCI(field, 2, 2).run().e_tot
    assert energy_moments(build(file="h"))[0] == pytest.approx(field.e_tot, abs=1e-8)
    active = build(file="h", active_electrons=2, active_orbitals=2)
    assert exact_levels(active)[0].energy == pytest.approx(casci, abs=1e-8)


def lines(array, offsets=(0, 0, 0, 0), form="{0.real:.15g}"):
    """Every element that is not zero, as an FCIDUMP file lists it."""
    places = np.argwhere(abs(array) > 1e-13)
    indices = np.pad(places + 1 + offsets[: array.ndim], [(0, 0), (0, 4 - array.ndim)])
    values = map(form.format, array[tuple(places.T)])
    return "".join(
        f"{x} {p} {q} {r} {s}\n" for x, (p, q, r, s) in zip(values, indices, strict=True)
    )


@pytest.fixture
def ground(build, tmp_path):
    def ground(header, body, **keys):
        (tmp_path / "h").write_text(f"&FCI {header}\n&END\n{body}")
        return exact_levels(build(file="h", **keys))[0]

    return ground


@pytest.fixture(scope="module")
def h3():
    """A function from two sets of orbitals to the integrals of a bent H₃, and its exact energy."""
    pyscf = pytest.importorskip("pyscf")
    molecule = pyscf.M(atom="H 0 0 0; H 0 0 1; H 0 0.4 2.2", spin=1, verbose=0)
    field, repulsion = molecule.RHF().run(), molecule.intor("int2e")

    def integrals(left, right):
        factors = (left.conj(), left, right.conj(), right)
        two_body = np.einsum("abcd,ap,bq,cr,ds->pqrs", repulsion, *factors, optimize=True)
        return left.conj().T @ field.get_hcore() @ left, two_body

    exact = pyscf.fci.FCI(field).kernel()[0] - molecule.energy_nuc()
    return integrals, field.mo_coeff, molecule.UHF().run().mo_coeff, exact


@pytest.mark.parametrize(("keys", "energy"), [({}, -107.437024), (N2_SPACE, -107.309798)])
def test_a_converged_determinant_is_kept_though_another_lies_lower(build, keys, energy):
    problem = build(file=FILES / "n2-stretched.fcidump", **keys)
    assert exact_levels(problem)[0].energy == pytest.approx(energy, abs=1e-6)
    assert any("lower" in note and "another symmetry" in note for note in problem.notes)


def test_a_converged_determinant_is_found_among_orbitals_sorted_by_symmetry(build, tmp_path):
    _, body = (FILES / "n2-stretched.fcidump").read_text().split("&END\n")
    places = dict(zip("0123456", "0136452", strict=True))
    rows = [f"{x} {' '.join(map(places.get, at))}" for x, *at in map(str.split, body.splitlines())]
    header = "&FCI NORB=6,NELEC=6,MS2=0,ORBSYM=1,5,2,7,6,3 /\n"
    (tmp_path / "h").write_text(header + "\n".join(rows))
    problem = build(file="h")
    assert exact_levels(problem)[0].energy == pytest.approx(-107.437024, abs=1e-6)
    assert any("those that hold electrons are [0, 2, 5]" in note for note in problem.notes)


def test_a_hubbard_file_needs_no_core_line_and_starts_from_neel(build, tmp_path):
    (tmp_path / "h").write_text("&FCI NORB=2,NELEC=2 /\n4.0 1 1 1 1\n4.0 2 2 2 2\n-1.0 2 1 0 0")
    problem = build(file="h")
    assert exact_levels(problem)[0].energy == pytest.approx(-0.828427, abs=1e-6)
    assert problem.state == (1, 0, 0, 1)
    assert "no line for the core energy" in problem.notes[0]
    assert not any("is Hartree-Fock" in note for note in problem.notes)


@pytest.mark.parametrize("labels", ["SYMLZ=0,1,-1", "KSYM=0,1,4,KMOD=5", "ORBSYM=1,6,-6", "KSYM"])
def test_orbitals_of_definite_momentum_have_four_fold_symmetry(ground, labels):
    _, body = (FILES / "he-lz.fcidump").read_text().split("&END\n")
    assert ground(f"NORB=3,NELEC=2,{labels}", body).energy == pytest.approx(-2.820337, abs=1e-6)
    with pytest.raises(InputError, match="real orbitals"):
        ground(f"NORB=3,NELEC=2,{labels}", body, mapping="paired")


def test_momenta_that_the_integrals_break_are_refused(ground):
    _, body = (FILES / "he-lz.fcidump").read_text().split("&END\n")
    with pytest.raises(InputError, match="does not conserve"):
        ground("NORB=3,NELEC=2,SYMLZ=0,1,2", body)


def test_a_full_list_with_four_fold_symmetry_needs_its_flag(ground):
    p, q, r, s = np.indices((3, 3, 3, 3))
    body = lines(4 / 3 * ((p - q + r - s) % 3 == 0)) + lines(np.diag([-2.0, 1, 1]))
    ring = "4 1 1 1 1\n4 2 2 2 2\n4 3 3 3 3\n-1 1 2 0 0\n-1 2 3 0 0\n-1 1 3 0 0"
    expected = ground("NORB=3,NELEC=2", ring).energy
    assert ground("NORB=3,NELEC=2,IGENERAL=1", body).energy == pytest.approx(expected)
    with pytest.raises(InputError, match="4-fold"):
        ground("NORB=3,NELEC=2", body)


@pytest.mark.parametrize("form", ["({0.real:.15g}, {0.imag:.15g})", "{0.real:.15f} {0.imag:.15f}"])
def test_complex_integrals(ground, h3, form):
    integrals, orbitals, _, exact = h3
    orbitals = orbitals * np.exp([0.3j, 1j, -2j])
    body = "".join(lines(array, form=form) for array in integrals(orbitals, orbitals))
    assert ground("NORB=3,NELEC=3,MS2=1", body).energy == pytest.approx(exact, abs=1e-8)
    one_orbital = "(1.0,0.0) 1 1 1 1\n(-2.0,0.0) 1 1 0 0\n(0.0,0.0) 0 0 0 0"
    assert ground("NORB=1,NELEC=2", one_orbital).energy == pytest.approx(-3)


@pytest.mark.parametrize("layout", ["molpro", "qiskit"])
def test_unrestricted_blocks(ground, h3, layout):
    integrals, _, (up, down), exact = h3
    (h_up, same_up), (h_down, same_down) = integrals(up, up), integrals(down, down)
    blocks = [same_up, same_down, integrals(up, down)[1], h_up, h_down]
    if layout == "molpro":
        header, body = ",IUHF=1", "".join(f"{lines(block)}0.0 0 0 0 0\n" for block in blocks)
    else:
        offsets = [(0,) * 4, (3,) * 4, (0, 0, 3, 3), (0, 0), (3, 3)]
        header, body = "", "".join(map(lines, blocks, offsets))
    found = ground(f"NORB=3,NELEC=3,MS2=1{header}", f"{body}1.5 0 0 0 0")
    assert found.energy == pytest.approx(exact + 1.5, abs=1e-8)
    assert found.weight > 0.9
    for keys in ({"active_orbitals": 2}, {"observables": {"s": "s_squared"}}):
        with pytest.raises(InputError, match="unrestricted"):
            ground(f"NORB=3,NELEC=3,MS2=1{header}", f"{body}1.5 0 0 0 0", **keys)


@pytest.mark.parametrize("flag", ["UHF=.TRUE.", "IGENERAL=1", "ISYM=1"])
@pytest.mark.parametrize("kind", ["restricted", "unrestricted", "tilted"])
def test_spin_orbitals_are_told_from_spatial_ones(ground, h3, flag, kind):
    integrals, orbitals, (up, down), exact = h3
    up, down = (orbitals, orbitals) if kind == "restricted" else (up, down)
    # The parts of the six spin orbitals that have spin up, and those that have spin down.
    parts = np.kron(up, [1, 0]), np.kron(down, [0, 1])
    if kind == "tilted" and "UHF" not in flag:
        parts = np.kron(orbitals, [1, 0]), np.kron(orbitals, [0, 1])
        turn = np.eye(6)
        turn[:2, :2] = [[0.8, 0.6], [-0.6, 0.8]]
        parts = [part @ turn for part in parts]
    one_body = sum(integrals(part, part)[0] for part in parts)
    two_body = sum(integrals(left, right)[1] for left in parts for right in parts)
    found = ground(f"NORB=6,NELEC=3,MS2=1,{flag}", lines(two_body) + lines(one_body))
    assert found.energy == pytest.approx(exact, abs=1e-8)


def test_restricted_spin_orbitals_take_an_active_space(ground, h3):
    integrals, orbitals, *_ = h3
    one_body, two_body = integrals(orbitals, orbitals)
    keys = {"active_electrons": 1, "observables": {"s": "s_squared"}}
    spatial = ground("NORB=3,NELEC=3", lines(two_body) + lines(one_body), **keys)
    same_spin = np.multiply.outer(np.eye(2), np.eye(2))
    body = lines(np.kron(same_spin, two_body)) + lines(np.kron(np.eye(2), one_body))
    found = ground("NORB=6,NELEC=3,IGENERAL=1", body, **keys)
    assert (found.energy, found.observables["s"]) == pytest.approx((spatial.energy, 0.75))


def test_a_large_file_is_refused_from_its_header(build, tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "read_text", None)
    (tmp_path / "h").write_text(TWO_ORBITALS.replace("NORB=2", "NORB=58"))
    with pytest.raises(InputError, match="has 58"):
        build(file="h")


def test_a_symmetry_that_the_default_state_lacks_is_noted(build, tmp_path):
    (tmp_path / "h").write_text(TWO_ORBITALS.replace("ORBSYM=1,1", "ORBSYM=1,5,ISYM=5"))
    assert any("ISYM = 5" in note for note in build(file="h").notes)


@pytest.mark.parametrize("length", [1.6, 2.2])
def test_canonical_orbitals_tell_their_determinant_in_a_minimal_basis(tmp_path, length):
    pyscf = pytest.importorskip("pyscf")
    from pyscf.tools import fcidump

    field = pyscf.M(atom=f"N 0 0 0; N 0 0 {length}", symmetry="D2h", verbose=0).RHF().run()
    order = np.argsort(species := field.get_orbsym(), kind="stable")
    fcidump.from_mo(field.mol, str(tmp_path / "h"), field.mo_coeff[:, order], species[order] + 1)
    assert list(formats.read_hamiltonian(tmp_path / "h").counts) == list(field.mo_occ[order])


def test_momenta_that_only_label_real_orbitals_change_nothing(ground):
    _, body = (FILES / "n2-stretched.fcidump").read_text().split("&END\n")
    found = ground("NORB=6,NELEC=6,SYMLZ=0,1,-1,-1,1,0", body)
    assert found.energy == pytest.approx(-107.437024, abs=1e-6)


def test_lithium_hydride_over_spin_orbitals(build):
    problem = build(file=FILES / "lih-spin-orbitals.fcidump")
    assert exact_levels(problem)[0].energy == pytest.approx(-7.862214, abs=1e-6)


@pytest.mark.parametrize("with_energies", [False, True])
def test_an_unrestricted_determinant_is_found_among_orbitals_sorted_by_symmetry(
    build, tmp_path, with_energies
):
    """Psi4's layout, for a stretched O₂ in which other determinants lie lower."""
    pyscf = pytest.importorskip("pyscf")
    molecule = pyscf.M(atom="O 0 0 0; O 0 0 2", spin=2, symmetry="D2h", verbose=0)
    field = molecule.UHF().run(conv_tol=1e-11)
    species = np.array([orbitals.orbsym for orbitals in field.mo_coeff])
    orders = np.argsort(species, kind="stable")
    n = 2 * molecule.nao
    orbitals, energies = np.zeros((molecule.nao, n)), np.zeros(n)
    for spin, order in enumerate(orders):
        orbitals[:, spin::2] = field.mo_coeff[spin][:, order]
        energies[spin::2] = field.mo_energy[spin][order]
    same_spin = np.equal.outer(np.arange(n) % 2, np.arange(n) % 2)
    one_body = orbitals.T @ field.get_hcore() @ orbitals * same_spin
    two_body = pyscf.ao2mo.restore(1, molecule.ao2mo(orbitals), n)
    two_body *= np.multiply.outer(np.tril(same_spin), np.tril(same_spin))
    labels = ",".join(map(str, np.sort(species[0]).repeat(2) + 1))
    body = lines(two_body) + lines(one_body) + (lines(energies) if with_energies else "")
    header = f"&FCI NORB={n},NELEC=16,MS2=2,UHF=.TRUE.,ORBSYM={labels} /"
    (tmp_path / "h").write_text(f"{header}\n{body}{molecule.energy_nuc()} 0 0 0 0")
    problem = build(file="h")
    assert energy_moments(problem)[0] == pytest.approx(field.e_tot, abs=1e-8)
    assert any("lower" in note and "another symmetry" in note for note in problem.notes)
