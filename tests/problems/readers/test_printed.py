"""The texts here are as Qiskit 2.6 and PennyLane 0.45 print them."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.readers.sums import parse_terms

TERMS = {((0, "X"), (1, "X")): 0.6, ((1, "Z"),): -0.8}
PRINTED = "SparsePauliOp(['XX', 'ZI'],\n              coeffs=[ 0.6+0.j, -0.8+0.j])"
LISTED = "[('XX', (0.6+0j)), ('ZI', (-0.8+0j))]"


@pytest.mark.parametrize(
    "text",
    [
        PRINTED,
        LISTED,
        'SparsePauliOp.from_list([\n("XX", 0.6),\n("ZI", -8e-1),\n])',
        "SparsePauliOp(['XX', 'ZI'],\n  coeffs=[ 6.0e-01+0.j,\n -8.0e-01 +0.j])",
        "[('XX', [0, 1], np.complex128(0.6+0j)), ('Z', [1], np.complex128(-0.8+0j))]",
        "<SparseObservable with 2 terms on 2 qubits: (0.6+0j)(X_1 X_0) + (-0.8+0j)(Z_1)>",
        "0.6 * (X(0) @ X(1)) + -0.8 * Z(1)",
        "(\n    (0.6 * X(0)) @ X(1)\n  + -0.8 * Z(1)\n  + 0.0 * I([0, 1])\n)",
        "0.6 * X(0) @ X(1)\n+ -0.8 * Z(1)\n+ 0.0 * I",
        "(0.6 * qml.PauliX(wires=[0]) + 0.8j * PauliY(1) @ Identity()) @ X(1) - 1.6 * Z(1)",
        "  (0.6) [X0 X1]\n+ (-0.8) [Z1]\n+ (0.0) [I0]",
    ],
)
def test_each_library_is_read_in_its_own_order(build, tmp_path, text):
    (tmp_path / "h").write_text(f"The Hamiltonian of a test\n{text}\n")
    problem = build("00", file="h")
    assert problem.hamiltonian == build("00", terms=text).hamiltonian == TERMS
    assert [level.energy for level in exact_levels(problem)] == pytest.approx([-1, 1])


@pytest.mark.parametrize(("reverse", "qubit"), [(None, 1), (True, 1), (False, 0)])
def test_dense_observables_follow_qiskits_order_unless_told_otherwise(build, reverse, qubit):
    problem = build("00", terms=LISTED, observables={"z": "ZI"}, reverse_labels=reverse)
    assert problem.hamiltonian[((qubit, "Z"),)] == -0.8
    assert problem.observables["z"] == {((qubit, "Z"),): 1}


def test_a_printed_observable_keeps_its_order_beside_another_hamiltonian(build):
    assert build("00", terms="XI", observables={"o": PRINTED}).observables["o"] == TERMS


def test_pennylanes_fermions_are_read():
    printed = parse_terms("0.5 * a⁺(0) a(1)\n+ 0.5 * a⁺(1) a(0)\n+ 2.0 * I")
    assert printed == parse_terms("0.5 [0^ 1] + 0.5 [1^ 0] + 2 []")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRINTED.replace("0.6+0.j", "..."), "to_list"),
        (PRINTED.replace("0.6+0.j,", ""), "one coefficient for each"),
        (PRINTED[:-5], "truncated"),
        (LISTED[:-12], "truncated"),
        ("[('XX', [0], 1.0)]", "term 1"),
        ("<SparseObservable with 1 term on 1 qubit: (1+0j)(+_0)>", "not the label"),
        ("0.6 * X(0) +\n0.8 * Z('a')", "map_wires"),
        ("0.6 * X(0)\n+ 0.8 * Hermitian(0)", "line 2"),
        ("0.6 * (X(0) @ X(1)", "truncated"),
        ("X(0) Z(1)", "cannot read"),
        ("X(5000)", "at most 4,096"),
        ("(" * 5000 + "X(0)", "too deeply"),
    ],
)
def test_bad_printed_operators_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_terms(text)


PIECES = [*"()[],+-*@", "X(0)", "Y(1)", "I", "0.5", "2j", "'XZ'", "SparsePauliOp(", "[('Z',"]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_text_is_read_or_refused_without_a_crash(text):
    with contextlib.suppress(InputError):
        assert all(value != 0 for value in parse_terms(text).terms.values())
