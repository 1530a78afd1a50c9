import contextlib
import json
import shutil
import time
from pathlib import Path

import cirq
import h5py
import openfermion
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.readers.formats import parse_hamiltonian
from cirqcool.problems.readers.sums import parse_terms

TERMS = {((0, "X"), (1, "Y")): -0.5, ((2, "Z"),): 1e-05, (): 3.0}
H2_FILE = Path(openfermion.__file__).parent / "testing/data/H2_sto-3g_singlet_0.7414.hdf5"
quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@pytest.mark.parametrize(
    "text",
    [
        "-0.5 [X0 Y1] + 1e-05 [Z2] + 3 []",
        "QubitOperator:\n(-0.5+0j) [X0 Y1] +\n1e-05 [Z2] +\n3.0 []",
        "qubitoperator:\n\n# a comment\n-5.0D-1 [x0 y1] + ! another\n1E-5 [z2] +\n3 []\n",
        "My model at 0.74 Å\n−0,5 [Y1 X0]; 0,00001 [Z2]; 3 []",
        "3 I -\n0.5*X0*Y1 + 1e-5 Z2",
        "-0.25 X0Y1 - 0.25 X0 Y1 + np.float64(1e-05) Z2 + 3 I",
        "XY model of three spins\n-0.5 XYI\n1e-05 IIZ\n3 III",
        "XYI -0.5\niiz: 1e-05\nIII 3",
        "label,coefficient\nXYI,-0.5\nIIZ,1e-05\nIII,3",
        'sep=;\nA title;;\nWert;Term\n;;\n-0,5;X0 Y1\n"1,0E-05";Z2\n3;I\n',
        'XYI,"-0,5"\nIIZ,1e-5\nIII,3',
        "\t3\nX0 Y1\t(-0.5+0j)\nZ2\t1e-5",
        ",pauli,real,imag,comment\n0,XYI,-0.5,0,hop\n1,IIZ,1e-5,0,\n2,III,3,0,",
        '{"XYI": -0.5, "IIZ": 1e-05, "III": 3}',
        'A title\n// a comment\n{"xyi": -0,5;\n"IIZ": 1D-05;\n"III": (3+0j);}',
        "{'X0 Y1': '(-0.5+0j)', 'Z2': 1e-05, '': 3}",
        '[["XYI",-0.5],[1e-5,"IIZ"],["III",[3,0]]]',
        '[["XY", [0, 1], -0.5], ["Z", [2], 1e-5], ["", [], 3]]',
        '{"name": "h", "paulis": ["XYI", "IIZ", "III"], "coeffs": [-0.5, 1e-5, 3]}',
        '{"Terms": [{"Label": "X0 Y1", "coeff": {"real": -0.5, "imag": 0}},'
        '{"pauli": "Z2", "real": 1e-5, "imag": 0}, {"term": "I", "coefficient": 3}]}',
    ],
)
def test_every_spelling_gives_the_same_operator(text):
    operator = parse_hamiltonian(text, "f")
    assert (operator.terms, operator.width) == (TERMS, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no terms"),
        ("0.5 [X0] +\n0.2 [Z0] +\n", "line 2.*truncated"),
        ("0.5 [X0] +\n0.2 [Z0 Z", "line 2.*truncated"),
        ("0.5 [X0] +\n0.2", "line 2.*truncated"),
        ("0.5 XXI\n0.2 ZZ", "line 2.*same length"),
        ("0.5,XX\n0.2,", "line 2.*truncated"),
        ('{"XX": 0.5,\n"ZZ": 0.', "line 2.*truncated"),
        ("0.5 [Q0]\n1 [Z0]", "line 1.*not the label"),
        ("0.5 X0 Q1\n1 Z0", "line 1"),
        ("XQ,0.5\nZZ,1", "line 1"),
        ("nuclear repulsion energy: 0.7\n1 [Z0]", "line 1"),
        ("#N/A,XX\n1,ZZ", "line 1"),
        ("1 [X0 Y0]", "each qubit once"),
        ("1 [X0]\nnan [Z0]", "line 2.*NaN"),
        ("1e999 [Z0]", "finite"),
        ("1 [X0] + 1 [0^ 0]", "all sparse, all dense or all fermionic"),
        ("1 iXY", "not the label"),
        ("XX,0,5", "ambiguous"),
        ("XX;1,500\nZZ;2", "ambiguous"),
        ("XX;0,5\nZZ;1.234", "ambiguous"),
        ("XX,(0.5)", "ambiguous"),
        ('{"XX": 1, "XX": 2}', "twice"),
        ('{"terms": {"XX": 1}, "offset": 2}', "offset.*ambiguous"),
        ('{"labels": ["XX", "ZZ"], "coeffs": [1]}', "one coefficient for each"),
        ('{"XX": null}', "term 1"),
        ("1 [Z4096]", "limit of 4096"),
        ("1 " + "Z" * 5000, "at most 4,096 qubits"),
        ("BosonOperator:\n1 [0^ 0]", "another kind"),
        ("2\nH2\nH 0 0 0\nH 0 0 1", "XYZ"),
    ],
)
def test_bad_files_are_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_hamiltonian(text, "f")


@quick
@given(
    st.dictionaries(
        st.text("IXYZ", min_size=4, max_size=4),
        st.floats(-1e9, 1e9).filter(lambda value: abs(value) > 1e-200),
        min_size=1,
        max_size=6,
    )
)
def test_written_sums_are_read_back_exactly(labels):
    expected = {
        tuple((q, letter) for q, letter in enumerate(label) if letter != "I"): value
        for label, value in labels.items()
    }
    sparse = (f"{v} [{' '.join(f'{p}{q}' for q, p in s)}]" for s, v in expected.items())
    for text in (
        " +\n".join(sparse),
        json.dumps(labels, indent=1),
        "\n".join(f"{label};{value:.17e}".replace(".", ",") for label, value in labels.items()),
    ):
        assert list(parse_hamiltonian(text, "f").terms.items()) == list(expected.items())


PIECES = [
    *'[]{}()",;:+-^\n \t',
    "X0",
    "ZZ",
    "0.5",
    "1",
    "j",
    "e",
    "nan",
    "terms",
    "&FCI NORB=",
    "/",
]


@settings(quick, max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_is_read_or_refused_without_a_crash(text):
    with contextlib.suppress(InputError):
        assert all(value != 0 for value in parse_hamiltonian(text, "f").terms.values())


def test_time_is_linear_in_the_number_of_terms():
    def seconds(count):
        text = " + ".join(f"0.5 [X{i % 200} Z{200 + i // 200}]" for i in range(count))
        start = time.process_time()
        assert len(parse_terms(text).terms) == count
        return time.process_time() - start

    assert seconds(30_000) < 40 * seconds(3_000)


def test_a_skipped_title_and_the_label_order_are_stated(build, tmp_path):
    (tmp_path / "h").write_text("Two terms\n1 XYI\n2 IIZ")
    plain = build("100", file="h")
    mirrored = build("100", file="h", reverse_labels=True, observables={"o": "IIX"})
    assert "'Two terms'" in plain.notes[0]
    assert "qubit 0 on the left" in plain.notes[1]
    assert "qubit 0 on the right" in mirrored.notes[1]
    assert mirrored.hamiltonian == {((1, "Y"), (2, "X")): 1, ((0, "Z"),): 2}
    assert (mirrored.state, mirrored.observables) == ((1, 0, 0), {"o": {((0, "X"),): 1}})


def test_saved_operators_load_as_text_and_not_as_marshal(build, tmp_path):
    hopping = openfermion.FermionOperator("0^ 2", 0.5j) + openfermion.FermionOperator("2^ 0", -0.5j)
    openfermion.save_operator(hopping, "text", str(tmp_path), plain_text=True)
    openfermion.save_operator(hopping, "binary", str(tmp_path))
    assert build("100", file="text.data").hamiltonian == openfermion.jordan_wigner(hopping).terms
    with pytest.raises(InputError, match=r"marshal.*plain_text=True"):
        build("100", file="binary.data")


def test_a_pauli_sum_loads_from_cirq_json(build, tmp_path):
    a, b, c = cirq.LineQubit.range(3)
    cirq.to_json(-0.5 * cirq.X(a) * cirq.Y(b) + 1e-5 * cirq.Z(c) + 3, tmp_path / "h")
    assert build("000", file="h").hamiltonian == TERMS


def test_an_openfermion_molecule_file_is_known_by_its_content(build, tmp_path):
    shutil.copy(H2_FILE, tmp_path / "h2.txt")
    problem = build(file="h2.txt")
    assert (problem.state, problem.energy_unit) == ((1, 1, 0, 0), "Ha")
    assert exact_levels(problem)[0].energy == pytest.approx(-1.137270, abs=1e-6)
    assert build(terms=openfermion.MolecularData(filename=str(H2_FILE))) == problem
    (tmp_path / "cut.hdf5").write_bytes(H2_FILE.read_bytes()[:3000])
    with pytest.raises(InputError, match="truncated"):
        build(file="cut.hdf5")


def test_hamlib_files_list_their_keys_and_follow_no_links(build, tmp_path):
    with h5py.File(tmp_path / "other.hdf5", "w") as file:
        file["secret"] = "1 [Z0]"
    with h5py.File(tmp_path / "lib.hdf5", "w") as file:
        file["group/first"] = "(-0.5+0j) [X0 Y1] +\n(1e-05+0j) [Z2] +\n(3+0j) []"
        file["second"] = "1 [Z0]"
        file["link"] = h5py.ExternalLink("other.hdf5", "secret")
    assert build("000", file="lib.hdf5", key="/group/first").hamiltonian == TERMS
    for key in (None, "link"):
        with pytest.raises(InputError, match=r"2 keys: group/first, second\."):
            build("000", file="lib.hdf5", key=key)
