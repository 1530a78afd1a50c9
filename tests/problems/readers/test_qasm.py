import contextlib

import cirq
import numpy as np
import openqasm3
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirqcool.errors import InputError
from cirqcool.problems import exact_levels
from cirqcool.problems.readers.qasm import calls, syntax
from cirqcool.problems.readers.qasm.program import parse_qasm

OLD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
NEW = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\n'


def state(text, n=3):
    return parse_qasm(text, "f").circuit.final_state_vector(qubit_order=cirq.LineQubit.range(n))


@pytest.mark.parametrize(
    "text",
    [
        OLD + "h q[0];\ncu3(-0.2,0,0) q[0],q[1];",
        OLD + "h q[0];\ncu(0.2,0,0,0) q[0],q[1];",
        OLD + "ry(\u2212pi/2)\u00a0q[0];\nz q[0];",
        OLD + "creg c[2];\nh q[0];\nbarrier q;\nmeasure q -> c;",
        NEW + "h q[0];\nctrl @ ry(0.2) q[0], q[1];",
        NEW.replace("3.0", "3") + "h q[0];",
        NEW.replace("OPENQASM 3.0;", "") + "h q[0];",
        NEW.replace(";", ";\n/* plus\n state */", 1) + "h q[0];",
    ],
)
def test_ordinary_files_prepare_their_state(build, tmp_path, text):
    (tmp_path / "prep").write_text(text)
    problem = build(terms="-1.0 [X0] + 0.25 [Z1]", circuit="prep")
    strongest = max(exact_levels(problem), key=lambda level: level.weight)
    assert strongest.energy == pytest.approx(-0.75)
    assert strongest.weight > 0.98
    assert any("measurements" in note for note in problem.notes) == ("measure" in text)


@pytest.mark.parametrize(
    "text",
    [
        "OPENQASM 2.0; qreg input[1]; qreg ctrl[2]; h input; cx input, ctrl;",
        "qreg q[3]; gate g(a) b, c { CX b, c; } U(2^-1*pi, ln(1), +pi) q[0]; g(0) q[0], q[1];"
        "gphase(0.2) ; cx q[1], q[2];",
        "OPENQASM 2.0; opaque delay(t) a; gate init a { reset a; h a; } qreg q[3]; reset q;"
        "init q[0]; delay(10.0) q[0]; cx q[0], q[1]; cx q[0], q[2];",
        "const int n = 3; qubit[n] q; h q[0]; for uint i in [0:n - 2] { cx q[i], q[i + 1]; }",
        "qubit a; qubit[2] b; bit[2] c; float t = τ; t /= 4; ry(t) a; cx a, b; c = measure b;",
        "qubit[3] q; let r = q[{2}] ++ q[1:1]; h q[-3]; box { delay[5ns] q; cx q[0], r; }",
        "qubit[3] q; for int i in {0, 1, 2} { if (i == 0) h q[i]; else cx q[0], q[i]; }",
        "OPENQASM 3; h $0; cx $0, $1; cx $1, $2; bit b = measure $2;",
        "qubit[3] q; gate x a { h a; } x q[0]; cx q[0], q[1:];",
        "qubit[3] q; for float t in {pi, -1/2*pi} { ry(t) q[0]; } cx q[0], q[1:];",
        "qubit[3] q; int i = 1; h q[(i / 2) * 2]; if (3 / 2 == i) cx q[0], q[1:];",
        "qubit[3] q; int i = 3; int k = i / 2 * 2; bool b = k; h q[k]; cx q[k], q[0:b];",
    ],
)
def test_every_way_to_write_it_gives_the_same_state(text):
    expected = np.array([1, 0, 0, 0, 0, 0, 0, 1]) / 2**0.5
    cirq.testing.assert_allclose_up_to_global_phase(state(text), expected, atol=1e-7)


@pytest.mark.filterwarnings("ignore:OpenQASM 2.0 does not support global phase")
@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_what_cirq_writes_is_read_back(version):
    a, b, c = qubits = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(
        [cirq.H.on_each(qubits), cirq.X(a) ** -0.5, cirq.CZ(a, b) ** 0.3, cirq.ISWAP(b, c) ** 0.7],
        [cirq.CCZ(a, b, c), cirq.H(c).controlled_by(a), cirq.FSimGate(0.2, 0.9)(a, c)],
        cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1))(c, b),
    )
    found = state(circuit.to_qasm(version=version))
    cirq.testing.assert_allclose_up_to_global_phase(found, circuit.final_state_vector(), atol=1e-7)


def test_the_quick_parse_gives_the_reference_tree():
    text = NEW + "for int i in [0:1] { if (i > 0) ctrl @ rx(-2 ** i * pi / 3) q[0], q[i]; }"
    assert syntax._parse_quickly(text) == openqasm3.parse(text)


def test_a_phase_that_libraries_dispute_is_noted():
    assert not parse_qasm(NEW + "U(1, 2, 3) q[0];", "f").notes
    assert "Qiskit" in parse_qasm(NEW + "ctrl @ U(1, 2, 3) q[0], q[1];", "f").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OLD + "creg c[2]; measure q -> c;\nif (c == 1) x q[0];", "line 5.*must be unitary"),
        (OLD + "h q[0];\nreset q;", "line 5.*must be unitary"),
        (OLD + "opaque own a;\nown q[0];", "line 5.*own is not standard"),
        (OLD + "cx q[0];", "takes 2 qubits"),
        (OLD + "rx q[0];", "takes 1 parameters"),
        (OLD + "cx q[0], q[0];", "one qubit twice"),
        (OLD + "h q[2];", "outside"),
        (OLD + "h q[0]; ? x q[1];", "line 4"),
        (OLD + "h r[0];", "not a declared"),
        (OLD + "qreg q[1];", "new name"),
        (OLD + "qreg r[3]; cx q, r;", "differ in size"),
        (OLD + "rx(1/0) q[0];", "cannot be computed"),
        (OLD + "rx(9^9^9) q[0];", "cannot be computed"),
        (OLD + "rx(1e999) q[0];", "not finite"),
        (OLD + "h q[0]\nh q[1];\nh q[0];", "line 5"),
        (OLD + "gate g a { g a; } g q;", "calls itself"),
        (NEW + "input float a; rx(a) q[0];", "a has no value"),
        (NEW + "while (true) { x q; }", "not supported"),
        (NEW + "pow(1000000000) @ x q[0];", "at most 100,000 gates"),
        (NEW + "for int i in [0:1000000000000] {}", "at most 100,000 gates"),
    ],
)
def test_bad_programs_are_refused_with_the_cause(text, message, monkeypatch, capsys):
    monkeypatch.setattr(calls, "MAX_GATES", 1000)
    with pytest.raises(InputError, match=message):
        parse_qasm(text, "f")
    assert capsys.readouterr() == ("", "")


PIECES = [*"();,[]{}@:-", "q", "q[0]", "q[1]", "h", "cx", "rx", "ctrl", "pow", "1", "pi", "gate"]


@settings(max_examples=150)
@given(st.sampled_from([OLD, NEW]), st.lists(st.sampled_from(PIECES), max_size=8))
def test_any_text_is_read_or_refused_without_a_crash(header, pieces):
    with contextlib.suppress(InputError):
        assert cirq.has_unitary(parse_qasm(f"{header}{' '.join(pieces)};", "f").circuit)


@pytest.mark.parametrize("use", ["bit c = f(q[0]);", "bit[2] c; c[0] = !f(q[0]);"])
def test_a_subroutine_is_refused_even_where_its_value_is_not_needed(use):
    with pytest.raises(InputError, match="a call of f is not supported"):
        state(NEW + "def f(qubit a) -> bit { x a; return measure a; }" + use)
