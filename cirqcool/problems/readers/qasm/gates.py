"""OpenQASM's standard gates and modifiers, each with its exact phase.

A global phase becomes a relative one under `ctrl @`, so the phases are those of the OpenQASM 3
specification and its stdgates.inc. Gates that only qelib1.inc or an exporter knows are Qiskit's.
"""

import cmath
import inspect
import math
from collections.abc import Callable, Sequence

import cirq
import numpy as np
import scipy.linalg

from cirqcool.problems.readers.gate_lists import require_gate_count
from cirqcool.problems.readers.qasm.expressions import QasmError

Operations = list[cirq.Operation]

#: A power that is not whole is taken of the gate's matrix.
_MAX_POWER_QUBITS = 6
#: An eigenvalue this close to −1 has the angle +π, whichever side rounding put it on.
_BRANCH_CUT = 1e-9


def _u(theta: float, phi: float, lam: float, phase: float = 0.0) -> cirq.Gate:
    """exp(i·phase)·P(φ)·Ry(θ)·P(λ), with P(α) = diag(1, exp(iα))."""
    p_phi, p_lambda = (np.diag([1, cmath.exp(1j * angle)]) for angle in (phi, lam))
    turn = p_phi @ cirq.unitary(cirq.ry(theta)) @ p_lambda
    return cirq.MatrixGate(cmath.exp(1j * phase) * turn)


def _p(angle: float) -> cirq.Gate:
    return cirq.ZPowGate(exponent=angle / math.pi)


def _controlled(gate: cirq.Gate) -> cirq.Gate:
    return cirq.MatrixGate(scipy.linalg.block_diag(np.eye(2), cirq.unitary(gate)))


def _two_qubit_turn(kind: type[cirq.EigenGate], theta: float) -> cirq.Gate:
    """exp(−iθ·PP/2)."""
    return kind(exponent=theta / math.pi, global_shift=-0.5)


_Y, _Z = cirq.unitary(cirq.Y), cirq.unitary(cirq.Z)
_SX = cirq.X**0.5

_STANDARD: dict[str, Callable[..., cirq.Gate]] = {
    "U": lambda theta, phi, lam: _u(theta, phi, lam, theta / 2),
    "u": lambda theta, phi, lam: _u(theta, phi, lam),
    "u3": lambda theta, phi, lam: _u(theta, phi, lam, -(phi + lam) / 2),
    "u2": lambda phi, lam: _u(math.pi / 2, phi, lam, -(phi + lam) / 2),
    "r": lambda theta, phi: _u(theta, phi - math.pi / 2, math.pi / 2 - phi),
    **dict.fromkeys(("p", "phase", "u1"), _p),
    **dict.fromkeys(("u0", "delay_"), lambda duration: cirq.I),
    "id": lambda: cirq.I,
    "x": lambda: cirq.X,
    "y": lambda: cirq.Y,
    "z": lambda: cirq.Z,
    "h": lambda: cirq.H,
    "s": lambda: cirq.S,
    "sdg": lambda: cirq.S**-1,
    "t": lambda: cirq.T,
    "tdg": lambda: cirq.T**-1,
    "sx": lambda: _SX,
    "sxdg": lambda: _SX**-1,
    "rx": cirq.rx,
    "ry": cirq.ry,
    "rz": cirq.rz,
    **dict.fromkeys(("cx", "CX", "cnot"), lambda: cirq.CNOT),
    "cy": lambda: _controlled(cirq.Y),
    "cz": lambda: cirq.CZ,
    "ch": lambda: _controlled(cirq.H),
    "csx": lambda: _controlled(_SX),
    **dict.fromkeys(("cp", "cphase", "cu1"), lambda angle: cirq.CZ ** (angle / math.pi)),
    "crx": lambda theta: _controlled(cirq.rx(theta)),
    "cry": lambda theta: _controlled(cirq.ry(theta)),
    "crz": lambda theta: _controlled(cirq.rz(theta)),
    "cu3": lambda theta, phi, lam: _controlled(_u(theta, phi, lam)),
    "cu": lambda theta, phi, lam, gamma: _controlled(_u(theta, phi, lam, gamma)),
    "swap": lambda: cirq.SWAP,
    "iswap": lambda: cirq.ISWAP,
    "rxx": lambda theta: _two_qubit_turn(cirq.XXPowGate, theta),
    "ryy": lambda theta: _two_qubit_turn(cirq.YYPowGate, theta),
    "rzz": lambda theta: _two_qubit_turn(cirq.ZZPowGate, theta),
    "ccx": lambda: cirq.CCX,
    "ccz": lambda: cirq.CCZ,
    "cswap": lambda: cirq.CSWAP,
    "rccx": lambda: cirq.MatrixGate(scipy.linalg.block_diag(np.eye(4), _Z, _Y)),
    "rc3x": lambda: cirq.ControlledGate(cirq.MatrixGate(1j * scipy.linalg.block_diag(_Z, _Y)), 2),
    "c3x": lambda: cirq.ControlledGate(cirq.X, 3),
    "c3sqrtx": lambda: cirq.ControlledGate(_SX, 3),
    "c4x": lambda: cirq.ControlledGate(cirq.X, 4),
}
_PARAMETER_COUNTS = {name: len(inspect.signature(f).parameters) for name, f in _STANDARD.items()}

NAMES = tuple(_STANDARD)
#: Qiskit's importer gives these another global phase than the specification does.
DISPUTED_PHASES = ("U", "u2", "u3")


def standard_gate(name: str, angles: Sequence[float]) -> cirq.Gate:
    require_count(name, "parameters", _PARAMETER_COUNTS[name], len(angles))
    return _STANDARD[name](*angles)


def require_count(name: str, what: str, expected: int, given: int) -> None:
    if given != expected:
        raise QasmError(f"the gate {name} takes {expected} {what}, and is given {given}")


def global_phase(angle: float) -> Operations:
    return [cirq.global_phase_operation(cmath.exp(1j * angle))]


def controlled(operations: Operations, control: cirq.Qid, value: int) -> Operations:
    """The operations where the control holds the value. A global phase moves to the control."""
    gates = [
        operation.controlled_by(control)
        if operation.qubits
        else _p(cmath.phase(cirq.unitary(operation).item())).on(control)
        for operation in operations
    ]
    return gates if value else [cirq.X(control), *gates, cirq.X(control)]


def power(operations: Operations, exponent: float) -> Operations:
    """U^k = exp(ikH), where U = exp(iH) and H has its eigenvalues in (−π, π]."""
    if exponent.is_integer():
        require_gate_count(len(operations) * abs(int(exponent)))
        once = operations if exponent >= 0 else [cirq.inverse(op) for op in reversed(operations)]
        return once * abs(int(exponent)) if once else []
    circuit = cirq.Circuit(operations)
    qubits = sorted(circuit.all_qubits())
    if len(qubits) > _MAX_POWER_QUBITS:
        raise QasmError(f"a power that is not whole may span at most {_MAX_POWER_QUBITS} qubits")
    diagonal, vectors = scipy.linalg.schur(circuit.unitary(), output="complex")
    angles = np.angle(np.diag(diagonal))
    angles[angles < _BRANCH_CUT - math.pi] = math.pi
    if not qubits:
        return global_phase(exponent * angles.item())
    matrix = (vectors * np.exp(1j * exponent * angles)) @ vectors.conj().T
    return [cirq.MatrixGate(matrix).on(*qubits)]
