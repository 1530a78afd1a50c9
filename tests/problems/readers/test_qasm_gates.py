"""Every standard gate, against matrices written from the OpenQASM 3 specification."""

import cirq
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from cirqcool.problems.readers.circuits import preparation
from cirqcool.problems.readers.qasm import gates
from cirqcool.problems.readers.qasm.program import parse_qasm

N = 6
ONE, X, Y, Z = np.eye(2), np.eye(2)[::-1], np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H = (X + Z) / 2**0.5
SX = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
SWAP = np.eye(4)[[0, 2, 1, 3]]


def e(angle):
    return np.exp(1j * angle)


def built_in_u(t, f, m):
    rows = [[1 + e(t), -1j * e(m) * (1 - e(t))], [1j * e(f) * (1 - e(t)), e(f + m) * (1 + e(t))]]
    return np.array(rows) / 2


def u(t, f, m):
    c, s = np.cos(t / 2), np.sin(t / 2)
    return np.array([[c, -e(m) * s], [e(f) * s, e(f + m) * c]])


def p(angle):
    return np.diag([1, e(angle)])


def turn(generator):
    return lambda angle: scipy.linalg.expm(-0.5j * angle * generator)


def ctrl(matrix, count=1):
    return scipy.linalg.block_diag(np.eye(len(matrix) * (2**count - 1)), matrix)


def product(n, *steps):
    """The matrix of (matrix, qubits) steps, taken in turn."""
    total = np.eye(2**n, dtype=complex).reshape((2,) * n + (-1,))
    for matrix, qubits in steps:
        front = np.moveaxis(total, qubits, range(len(qubits)))
        front = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
        total = np.moveaxis(front, range(len(qubits)), qubits)
    return total.reshape(2**n, -1)


def from_qelib(n, text):
    """A gate that qelib1.inc defines by H, T and T† on its last qubit, and CNOTs on to it."""
    singles = {"h": H, "t": p(np.pi / 4), "d": p(-np.pi / 4)}
    steps = [(singles[c], [n - 1]) if c in singles else (ctrl(X), [int(c), n - 1]) for c in text]
    return product(n, *steps)


FIXED = {
    **{"id": ONE, "x": X, "y": Y, "z": Z, "h": H, "sx": SX, "sxdg": SX.conj().T},
    **{"s": p(np.pi / 2), "sdg": p(-np.pi / 2), "t": p(np.pi / 4), "tdg": p(-np.pi / 4)},
    **{"cx": ctrl(X), "CX": ctrl(X), "cnot": ctrl(X), "cy": ctrl(Y), "cz": ctrl(Z), "ch": ctrl(H)},
    **{"csx": ctrl(SX), "swap": SWAP, "iswap": SWAP @ np.diag([1, 1j, 1j, 1])},
    **{"ccx": ctrl(X, 2), "ccz": ctrl(Z, 2), "cswap": ctrl(SWAP), "c3x": ctrl(X, 3)},
    **{"c3sqrtx": ctrl(SX, 3), "c4x": ctrl(X, 4)},
    **{"rccx": from_qelib(3, "ht1d0t1dh"), "rc3x": from_qelib(4, "ht2dh0t1d0t1dht2dh")},
}
#: The number of angles, and the matrix.
SPECIFICATION = {name: (0, lambda matrix=matrix: matrix) for name, matrix in FIXED.items()} | {
    "U": (3, built_in_u),
    "u": (3, u),
    "u3": (3, lambda t, f, m: e(-(t + f + m) / 2) * built_in_u(t, f, m)),
    "u2": (2, lambda f, m: e(-(np.pi / 2 + f + m) / 2) * built_in_u(np.pi / 2, f, m)),
    "r": (2, lambda t, f: turn(np.cos(f) * X + np.sin(f) * Y)(t)),
    "u0": (1, lambda duration: ONE),
    **dict.fromkeys(("p", "phase", "u1"), (1, p)),
    **dict.fromkeys(("cp", "cphase", "cu1"), (1, lambda a: ctrl(p(a)))),
    "cu3": (3, lambda *angles: ctrl(u(*angles))),
    "cu": (4, lambda t, f, m, g: np.kron(p(g - t / 2), ONE) @ ctrl(built_in_u(t, f, m))),
    "gphase": (1, lambda angle: np.array([[e(angle)]])),
}
for axis, pauli in zip("xyz", (X, Y, Z), strict=True):
    SPECIFICATION[f"r{axis}"] = (1, turn(pauli))
    SPECIFICATION[f"r{axis}{axis}"] = (1, turn(np.kron(pauli, pauli)))
    SPECIFICATION[f"cr{axis}"] = (1, lambda angle, pauli=pauli: ctrl(turn(pauli)(angle)))

MODIFIERS = {
    "ctrl @ ": ctrl,
    "ctrl(2) @ ": lambda matrix: ctrl(matrix, 2),
    "negctrl @ ": lambda matrix: scipy.linalg.block_diag(matrix, np.eye(len(matrix))),
    "inv @ ": lambda matrix: matrix.conj().T,
    "pow(-2) @ ": lambda matrix: np.linalg.matrix_power(matrix, -2),
}


def call(name, angles, modifiers, order):
    """A statement, and the matrix and the qubits that it should stand for."""
    count, matrix_of = SPECIFICATION[name]
    text = f"{name}({', '.join(map(repr, angles[:count]))})" if count else name
    matrix = matrix_of(*angles[:count])
    for modifier in modifiers:
        if len(modified := MODIFIERS[modifier](matrix)) <= 2**N:
            text, matrix = modifier + text, modified
    qubits = list(order[: len(matrix).bit_length() - 1])
    return f"{text} {', '.join(f'q[{q}]' for q in qubits)};", (matrix, qubits)


def assert_reads_as(header, calls):
    text = header + "\n".join(statement for statement, _ in calls)
    qubits = cirq.LineQubit.range(N)
    circuit = preparation(parse_qasm(text, "f").circuit, {q: q.x for q in qubits})
    expected = product(N, *(step for _, step in calls))
    cirq.testing.assert_allclose_up_to_global_phase(circuit.unitary(qubits), expected, atol=1e-7)


def test_the_specification_here_has_every_gate():
    assert set(gates.NAMES) - SPECIFICATION.keys() == {"delay_"}


@pytest.mark.parametrize("name", SPECIFICATION)
def test_each_gate_has_its_phase_under_control(name):
    angles = [-7.3, 9.1, -13.7, 6.9]
    assert_reads_as(f"qubit[{N}] q;", [call(name, angles, ["ctrl @ "], [2, 0, 5, 1, 4, 3])])


def circuits(modifiers):
    angles = st.lists(st.floats(-15, 15), min_size=4, max_size=4)
    parts = st.sampled_from(list(SPECIFICATION)), angles, modifiers, st.permutations(range(N))
    return st.lists(st.builds(call, *parts), min_size=3, max_size=8)


@settings(max_examples=30)
@given(circuits(st.just([])))
def test_random_circuits_of_version_2(calls):
    assert_reads_as(f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{N}];\n', calls)


@settings(max_examples=25)
@given(circuits(st.lists(st.sampled_from(list(MODIFIERS)), max_size=2)))
def test_random_circuits_of_version_3_with_modifiers(calls):
    assert_reads_as(f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{N}] q;\n', calls)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("pow(0.5) @ x", SX),
        ("pow(1/2) @ inv @ z", p(np.pi / 2)),
        ("pow(0.5) @ rz(7)", turn(Z)(3.5 - 2 * np.pi)),
        ("pow(0.25) @ own(2)", np.diag([e(2 / 4), e((2 + np.pi / 2 - 2 * np.pi) / 4)])),
    ],
)
def test_powers_take_the_principal_branch(text, matrix):
    header = f"gate own(a) b {{ gphase(a / 2); s b; gphase(a / 2); }} qubit[{N}] q;"
    assert_reads_as(header, [(f"ctrl @ {text} q[0], q[1];", (ctrl(matrix), [0, 1]))])
