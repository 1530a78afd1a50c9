"""Circuits as OpenQASM 2, in gates that every reader knows: u3 and cz.

Every circuit reads q[i] into c[i] for all its qubits, so a string of bits has only two possible
orders. There are no barriers, because Cirq's reader refuses them.
"""

import functools
from collections.abc import Iterator, Sequence

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.family import Family, Piece
from cirqcool.processor import NATIVE_GATES, gateset_of

_HEADER = ("OPENQASM 2.0;", 'include "qelib1.inc";')


def circuit_text(family: Family, piece: Piece) -> str:
    """One of a family's circuits, given as a single piece."""
    gate = gateset_of(family.gate)
    angles = _u3_angles(piece.singles)
    body: list[str] = []
    for layer, pulsed, pairs in zip(angles, piece.pulsed, piece.pairs, strict=False):
        body += [_u3(layer[q], f"q[{q}]") for q in np.flatnonzero(pulsed)]
        body += [f"{gate} q[{a}],q[{b}];" for a, b in pairs]
    body += [_u3(last, f"q[{q}]") for q, last in enumerate(angles[-1])]
    return _program(family.qubits, body, _definition(gate))


def check_text(width: int) -> str:
    """The circuit that flips q[0] alone, and so shows which end of a string is c[0]."""
    return _program(cirq.LineQubit.range(width), ["x q[0];"], ())


def _program(qubits: Sequence[cirq.Qid], body: list[str], definition: tuple[str, ...]) -> str:
    lines = list(_HEADER)
    if isinstance(qubits[0], cirq.GridQubit):
        lines.append(f"// In order, the qubits are {' '.join(map(str, qubits))}.")
    lines += [*definition, f"qreg q[{len(qubits)}];", f"creg c[{len(qubits)}];", *body]
    lines += [f"measure q[{q}] -> c[{q}];" for q in range(len(qubits))]
    return "\n".join(lines) + "\n"


@functools.cache
def _definition(name: str) -> tuple[str, ...]:
    """A two-qubit gate that qelib1.inc lacks, in gates that it has."""
    if name == "cz":
        return ()
    return (f"gate {name} a,b {{", *(f"  {line}" for line in _decomposed(name)), "}")


def _decomposed(name: str) -> Iterator[str]:
    a, b = cirq.LineQubit.range(2)
    matrix = cirq.unitary(NATIVE_GATES[name])
    for op in cirq.two_qubit_matrix_to_cz_operations(a, b, matrix, allow_partial_czs=False):
        if len(op.qubits) == 2:
            yield "cz a,b;"
        else:
            yield _u3(_u3_angles(cirq.unitary(op)), "a" if op.qubits == (a,) else "b")


def _u3_angles(matrices: np.ndarray) -> list:
    """θ, φ and λ of u3 = Rz(φ)·Ry(θ)·Rz(λ), for a stack of 2×2 unitaries.

    A PhasedXZ gate is Z^(z+a)·X^x·Z^(−a), and X^x is Z^(−1/2)·Y^x·Z^(1/2), up to phases.
    """
    x, z, axis = np.moveaxis(gates.phased_xz_exponents(matrices), -1, 0)
    return (np.pi * np.stack([x, z + axis - 0.5, 0.5 - axis], axis=-1)).tolist()


def _u3(angles: Sequence[float], qubit: str) -> str:
    theta, phi, lam = angles
    return f"u3({theta:.10f},{phi:.10f},{lam:.10f}) {qubit};"
