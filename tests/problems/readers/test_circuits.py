import json

import cirq
import cirq_google
import numpy as np
import pytest
import sympy

from cirqcool.errors import InputError
from cirqcool.problems.exact import state_vector
from cirqcool.problems.storage import problem_from_json, problem_to_json

QUBITS = A, B, C, D = cirq.LineQubit.range(4)
QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


class OwnGate(cirq.testing.SingleQubitGate):
    def _unitary_(self):
        return cirq.testing.random_unitary(2, random_state=1)


CIRCUIT = cirq.Circuit(
    cirq.H(A).with_tags("first"),
    cirq.CircuitOperation(cirq.FrozenCircuit(cirq.ry(0.3)(B), cirq.CNOT(B, D)), repetitions=3),
    cirq_google.SYC(A, B),
    cirq.X(C).controlled_by(A, control_values=[0]),
    cirq.qft(*QUBITS),
    cirq.X(A) * cirq.Y(B),
    cirq.MatrixGate(cirq.testing.random_unitary(16, random_state=2)).on(*QUBITS),
)


def test_cirq_json_prepares_the_same_state(build, tmp_path):
    (tmp_path / "prep").write_text(cirq.to_json(CIRCUIT), encoding="utf-16")
    problem = build(terms="Z0", circuit="prep")
    np.testing.assert_allclose(state_vector(problem), CIRCUIT.unitary()[:, 0], atol=1e-10)


@pytest.mark.parametrize("state", [{"bits": "0110"}, {"circuit": CIRCUIT + OwnGate().on(A)}])
def test_problems_are_stored_without_loss(build, state):
    observables = {"z": "0.1 Z3", "a": "X0 + 1e-300 I"}
    problem = build(terms="0.30000000000000004 ZIII + 1e-17 IXYI", observables=observables, **state)
    stored = problem_from_json(json.loads(json.dumps(problem_to_json(problem), sort_keys=True)))
    assert stored == problem
    assert list(stored.hamiltonian) == list(problem.hamiltonian)
    assert list(stored.observables) == ["z", "a"]


def test_qasm_registers_keep_their_order_and_idle_qubits(build, tmp_path):
    program = "// prepare\nqreg z[2];\nqreg a[11];\nx z[1];\nbarrier z;\nx a[2];\nx a[9];"
    (tmp_path / "prep").write_text(QASM + program)
    problem = build(terms="Z0", circuit="prep")
    assert problem.n_qubits == 13
    assert state_vector(problem)[0b01_00100000010] == 1


@pytest.mark.parametrize(
    "operation",
    [
        cirq.measure(A),
        cirq.reset(A),
        cirq.depolarize(0.1)(A),
        cirq.X(A) ** sympy.Symbol("t"),
        cirq.rx(float("nan"))(A),
        cirq.MatrixGate(np.ones((2, 2)), unitary_check=False)(A),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.measure(A))),
    ],
)
def test_preparations_must_be_unitary(build, operation):
    with pytest.raises(InputError, match="must be unitary"):
        build(terms="Z0", circuit=cirq.Circuit(operation))


PLAIN = cirq.to_json(cirq.Circuit(cirq.X(A) ** 0.25))
ENDLESS = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(A)), repetitions=10**12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QASM + "qreg q[2]; creg c[2]; measure q -> c; h q;", "must be unitary"),
        (QASM + "qreg q[1]; h q[0];", "wrong length"),
        (QASM + "qreg q[2];\nfoo q[0];", "line 4"),
        (QASM + "qreg q[2];\nh q[", "truncated"),
        (QASM + "qreg q[999999999]; h q;", "at most 4,096"),
        (PLAIN[:-20], "truncated"),
        (PLAIN.replace("0.25", "null"), "must be unitary"),
        (cirq.to_json(cirq.Circuit(ENDLESS)), "at most 100,000 gates"),
        (cirq.to_json(cirq.X), "must hold a circuit"),
        ("0101", "must hold a circuit"),
    ],
)
def test_bad_circuit_files_are_refused(build, tmp_path, text, message):
    (tmp_path / "prep").write_text(text)
    with pytest.raises(InputError, match=message):
        build(terms="Z1", circuit="prep")


def test_text_in_cirq_json_is_never_evaluated(build, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for exponent in (code, {"cirq_type": "sympy.Add", "args": [code, 1]}):
        (tmp_path / "prep").write_text(PLAIN.replace("0.25", json.dumps(exponent)))
        with pytest.raises(InputError, match="plain gate data"):
            build(terms="Z0", circuit="prep")
    assert not (tmp_path / "ran").exists()
