"""Initial states: bits, and preparation circuits from Python, Cirq JSON or OpenQASM."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import cirq
import numpy as np

from cirqcool.errors import InputError
from cirqcool.machine import require_memory
from cirqcool.problems.readers.cirq_json import parse_cirq_json
from cirqcool.problems.readers.foreign_circuits import foreign_circuit, is_foreign_circuit
from cirqcool.problems.readers.gate_lists import GivenCircuit, require_gate_count
from cirqcool.problems.readers.text import content_lines, excerpt, read_text, rejoin

_QASM = re.compile(r"""^\s*(OPENQASM\b|include\s*["']|qreg\s|qubit\b)""", re.I | re.MULTILINE)
#: Gates on more qubits than this are decomposed, where Cirq knows how.
_MAX_GATE_QUBITS = 3
#: Four complex numbers: a gate's matrix, and the copies that checking it makes.
_BYTES_PER_ELEMENT = 64


def parse_bits(text: str) -> tuple[int, ...]:
    """Bits from text such as "0101", qubit 0 first. Spaces and underscores may group them."""
    digits = re.sub(r"[\s_]", "", text)
    if not re.fullmatch("[01]+", digits):
        raise InputError(
            f'bits must be a string of 0 and 1, and is {excerpt(text)}. Write it as in "0101".'
        )
    return tuple(map(int, digits))


def given_circuit(value: Any, directory: Path) -> GivenCircuit:
    """The circuit in a file that is named relative to `directory`, or in any library's object."""
    if isinstance(value, str):
        return read_circuit(directory / value)
    if isinstance(value, cirq.AbstractCircuit):
        return GivenCircuit(value)
    return value if isinstance(value, GivenCircuit) else foreign_circuit(value)


def is_circuit(value: object) -> bool:
    """Whether it is an object that `given_circuit` takes."""
    return isinstance(value, cirq.AbstractCircuit | GivenCircuit) or is_foreign_circuit(value)


def read_circuit(path: Path) -> GivenCircuit:
    """The circuit in a Cirq JSON or OpenQASM file."""
    text = read_text(path)
    code = rejoin(content_lines(text))
    circuit = None
    if code.lstrip().startswith("{"):
        circuit = parse_cirq_json(code, str(path))
    elif _QASM.search(text):
        from cirqcool.problems.readers.qasm.program import parse_qasm  # The parser loads slowly.

        return parse_qasm(text, str(path))
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(
            f"A circuit file must hold a circuit in Cirq JSON or OpenQASM, and {path} begins "
            f"with {excerpt(text[:200])}. Write it with cirq.to_json or cirq.qasm."
        )
    return GivenCircuit(circuit)


def preparation(
    circuit: cirq.AbstractCircuit, indices: Mapping[cirq.Qid, int]
) -> cirq.FrozenCircuit:
    """The circuit on line qubits, as a flat series of unitary gates that Cirq JSON can hold."""
    require_gate_count(_count_gates(circuit))
    return cirq.FrozenCircuit(
        gate.transform_qubits(lambda qubit: cirq.LineQubit(indices[qubit]))
        for operation in circuit.all_operations()
        for gate in _plain_gates(operation.untagged)
    )


def _count_gates(circuit: cirq.AbstractCircuit) -> int:
    return sum(
        max(1, _count_gates(inner.circuit)) * abs(inner.repetitions)
        if isinstance(inner := operation.untagged, cirq.CircuitOperation)
        and isinstance(inner.repetitions, int)
        else 1
        for operation in circuit.all_operations()
    )


def _plain_gates(operation: cirq.Operation) -> Iterator[cirq.Operation]:
    composite = operation.gate is None or len(operation.qubits) > _MAX_GATE_QUBITS
    parts = None
    if composite and cirq.has_unitary(operation):
        parts = cirq.decompose_once(operation, None)
    if parts is not None:
        for part in parts:
            yield from _plain_gates(part.untagged)
    else:
        matrix = _unitary(operation)
        plain = operation.gate is not None and _survives_json(operation)
        yield operation if plain else cirq.MatrixGate(matrix).on(*operation.qubits)


def _survives_json(operation: cirq.Operation) -> bool:
    try:
        return bool(parse_cirq_json(cirq.to_json(operation), "A gate") == operation)
    except (TypeError, ValueError):
        return False


def _unitary(operation: cirq.Operation) -> np.ndarray:
    size = len(operation.qubits)
    with contextlib.suppress(TypeError, ArithmeticError):
        if cirq.has_unitary(operation):
            require_memory(
                _BYTES_PER_ELEMENT * 4**size, f"A gate on {size} qubits", "Decompose it."
            )
            if cirq.is_unitary(matrix := cirq.unitary(operation)):
                return matrix
    raise InputError(
        f"A preparation circuit must be unitary, and it holds {excerpt(operation)}. "
        "Remove measurements, resets and noise, and give every parameter a finite value."
    )
