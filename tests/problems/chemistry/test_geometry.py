import math

import numpy as np
import pytest

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.chemistry.geometry import parse_geometry, read_geometry
from cirqcool.problems.moments import energy_moments

pyscf = pytest.importorskip("pyscf")

H2 = "H 0.0 0.0 0.0\nH 0.0 0.0 0.7414\n"
FORCES = "H 0.0 0.0 0.0 0.0 0.0 0.01\nH 0.0 0.0 0.7414 0.0 0.0 -0.01\n"
CELL = 'Lattice="1.5 0 0 0 1.5 0 0 0 1.5" Properties=species:S:1:pos:R:3'


def distances(geometry):
    places = [atom.position for atom in geometry.atoms]
    return [math.dist(a, b) for k, a in enumerate(places) for b in places[:k]]


@pytest.mark.parametrize(
    "text",
    [
        f'2\nProperties=species:S:1:pos:R:3:forces:R:3 pbc="F F F"\n{FORCES}',
        f'2\n{CELL} pbc="F F F"\n{H2}',
        "2\nProperties=id:I:1:pos:R:3:Z:I:1\n1 0 0 0 1\n2 0 0 0.7414 1",
        f"2\nwith forces\n{FORCES}",
        "2\ngdb 1\nH 0.0 0. 0. 0.1\nH 0.0 0. 7.414*^-1 -0.1\n1341.3 1341.3 1342.0 3000.1\n[H][H]",
        "2 au\n\nH 0 0 0\nH 0 0 1.40104295",
        "2\nunits=Bohr\nH 0 0 0\nH 0 0 1.40104295",
        "H\nH 1 0.7414",
        "H\nH 1 B1\n\nB1 0.7414",
        "0 1\nH1\nX H1 1.0\nH2 H1 r 2 90\nVariables:\nr = 0.7414",
    ],
)
def test_every_form_gives_the_same_bond(tmp_path, text):
    (tmp_path / "h2").write_text(text)
    geometry = read_geometry(tmp_path / "h2")
    assert geometry == parse_geometry(text)
    assert distances(geometry) == pytest.approx([0.7414])


def test_extended_files_and_bohr_give_the_known_energy(build, tmp_path):
    (tmp_path / "h2.xyz").write_text(f"2\nProperties=species:S:1:pos:R:3:forces:R:3\n{FORCES}")
    for keys in ({"molecule": "h2.xyz"}, {"molecule": "H; H 1 1.40104295", "unit": "Bohr"}):
        assert exact_levels(build(**keys))[0].energy == pytest.approx(-1.137270, abs=1e-6)


def test_a_z_matrix_has_its_lengths_angles_and_signed_dihedral():
    text = "O; O 1 1.45; H 1 0.97 2 100; H 2 0.97 1 100 3 -d; d = 115"
    o1, o2, h1, h2 = (np.array(atom.position) for atom in parse_geometry(text).atoms)
    first, axis, last = o1 - h1, (o2 - o1) / 1.45, h2 - o2
    dihedral = math.atan2(
        first @ np.cross(axis, last), np.cross(first, axis) @ np.cross(axis, last)
    )
    assert np.linalg.norm([first, axis, last], axis=1) == pytest.approx([0.97, 1, 0.97])
    assert np.degrees([math.acos(-axis @ last / 0.97), dihedral]) == pytest.approx([100, -115])


def test_ghost_atoms_bring_functions_and_no_charge(build):
    labels = ("ghost-H", "X-H", "@H", "Gh(H)", "H-Bq", "H:")
    assert len({parse_geometry(f"He 0 0 0; {label} 0 0 1") for label in labels}) == 1
    field = pyscf.M(atom="He 0 0 0; ghost-H 0 0 1", verbose=0).RHF().run()
    problem = build(molecule="He 0 0 0; @H 0 0 1")
    assert problem.n_qubits == 4
    assert energy_moments(problem)[0] == pytest.approx(field.e_tot, abs=1e-8)


def test_a_stated_charge_and_multiplicity_count_unless_a_key_is_given(build):
    stated = f"2\ncharge=1 multiplicity=2\n{H2}"
    assert build(molecule=stated).state == (1, 0, 0, 0)
    assert build(molecule=stated, charge=0).state == (1, 1, 0, 0)
    assert build(molecule=f"0 3\n{H2}").state == (1, 0, 1, 0)
    assert "set the key" in parse_geometry(f"2\nspin=3\n{H2}").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'2\n{CELL} pbc="T T T"\n{H2}', "periodic"),
        (f"2\n{CELL}\n{H2}", "periodic"),
        (f'2\npbc="F F T"\n{H2}', "periodic"),
        (f"2\n\n{H2}VEC1 2 0 0", "periodic"),
        (f"{H2}Tv 2 0 0", "periodic"),
        (f"2\nfirst\n{H2}2\nsecond\n{H2}", "one geometry"),
        (f"1\n\n{H2}", "announces 1"),
        ("2\n\nH 1.0 0 0 0\nH 1.0 0 0 0.74", "ambiguous"),
        (f"2\nProperties=species:S:1:pos:R:3:forces:R:3\n{H2}", "7 columns"),
        (f"2\nProperties=species:S:1\n{H2}", "species and pos"),
        ("@H 0 0 0", "no atoms"),
        ("H; H 2 0.74", "earlier atom"),
        ("H; H 1 r", "expected a number"),
        ("H; H 1 __import__('os')", "expected a number"),
        ("O; H 1 1; H 1 1", "2 pairs"),
        ("O; H 1 0.96; H 0.96", "2 pairs"),
        ("O; H 1 1; H 1 1 2 190", "0 to 180"),
        ("C; C 1 1; H 1 1 2 90; C 2 1 1 180 3 0; H 4 1 2 90 1 0", "on a line"),
    ],
)
def test_bad_geometries_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_geometry(text)
