"""Initial states: bits, and preparation circuits from Python, Cirq JSON or OpenQASM."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import cirq
import numpy as np

from cirqcool.errors import InputError
from cirqcool.machine import require_memory
from cirqcool.problems.operator import require_size
from cirqcool.problems.readers.cirq_json import parse_cirq_json
from cirqcool.problems.readers.text import content_lines, excerpt, read_text, rejoin

MAX_GATES = 100_000
#: Gates on more qubits than this are decomposed, where Cirq knows how.
_MAX_GATE_QUBITS = 3


def parse_bits(text: str) -> tuple[int, ...]:
    """Bits from text such as "0101", qubit 0 first. Spaces and underscores may group them."""
    digits = re.sub(r"[\s_]", "", text)
    if not re.fullmatch("[01]+", digits):
        raise InputError(
            f'bits must be a string of 0 and 1, and is {excerpt(text)}. Write it as in "0101".'
        )
    return tuple(map(int, digits))


def read_circuit(path: Path) -> tuple[cirq.AbstractCircuit, int | None]:
    """The circuit in a Cirq JSON or OpenQASM file, and the number of qubits that it declares."""
    text = read_text(path)
    if re.search(r"^[ \t]*OPENQASM\b", text, re.MULTILINE | re.IGNORECASE):
        return _parse_qasm(text, str(path))
    code = rejoin(content_lines(text))
    circuit = parse_cirq_json(code, str(path)) if code.lstrip().startswith("{") else None
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(
            f"A circuit file must hold a circuit in Cirq JSON or OpenQASM, and {path} begins "
            f"with {excerpt(text[:200])}. Write it with cirq.to_json or cirq.qasm."
        )
    return circuit, None


def preparation(
    circuit: cirq.AbstractCircuit, indices: Mapping[cirq.Qid, int]
) -> cirq.FrozenCircuit:
    """The circuit on line qubits, as a flat series of unitary gates that Cirq JSON can hold."""
    if (count := _count_gates(circuit)) > MAX_GATES:
        raise InputError(
            f"A preparation circuit may have at most {MAX_GATES:,} gates, and this one has "
            f"{count:,}. Use a shorter one: the state need only overlap the level."
        )
    return cirq.FrozenCircuit(
        gate.transform_qubits(lambda qubit: cirq.LineQubit(indices[qubit]))
        for operation in circuit.all_operations()
        for gate in _plain_gates(operation.untagged)
    )


def _parse_qasm(text: str, source: str) -> tuple[cirq.Circuit, int]:
    """Registers are laid end to end in the order of their declaration, idle qubits included."""
    from cirq.contrib.qasm_import._parser import QasmParser  # The public call hides registers.

    code = re.sub(r"//.*", "", text)
    require_size(qubits=max(map(int, re.findall(r"\[\s*([0-9]{1,99})\s*\]", code)), default=0))
    # A barrier does nothing to the state. Line breaks stay, for the line numbers in messages.
    code = re.sub(r"\bbarrier\b[^;]*;", lambda found: "\n" * found[0].count("\n"), code)
    try:
        program = QasmParser().parse(code)
    except Exception as error:  # The parser lets errors of arithmetic and of gates through.
        cause = " ".join(str(error).split())
        raise InputError(
            f"{source} cannot be read as OpenQASM: {cause[:300]}. "
            "Correct the file, or check that it is not truncated."
        ) from error
    names = [f"{register}_{i}" for register, size in program.qregs.items() for i in range(size)]
    qubits: dict[cirq.Qid, cirq.Qid] = {
        cirq.NamedQubit(name): cirq.LineQubit(index) for index, name in enumerate(names)
    }
    return program.circuit.transform_qubits(qubits), len(names)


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
            require_memory(64 * 4**size, f"A gate on {size} qubits", "Decompose it.")
            if cirq.is_unitary(matrix := cirq.unitary(operation)):
                return matrix
    raise InputError(
        f"A preparation circuit must be unitary, and it holds {excerpt(operation)}. "
        "Remove measurements, resets and noise, and give every parameter a finite value."
    )
