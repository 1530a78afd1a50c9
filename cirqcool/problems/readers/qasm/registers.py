"""Which qubits an operand of OpenQASM names."""

from collections.abc import Mapping, Sequence
from typing import Any

import cirq
from openqasm3 import ast

from cirqcool.problems.operator import require_size
from cirqcool.problems.readers.qasm.expressions import QasmError, Variables, whole_number

#: One qubit, or a register, over which a gate is repeated.
Operand = cirq.Qid | list[cirq.Qid]


def operand(node: Any, registers: Mapping[str, Operand], variables: Variables) -> Operand:
    """The qubits of a name, a physical qubit $3, an element, a slice or a concatenation."""
    match node:
        case ast.Identifier(name=name) if name in registers:
            return registers[name]
        case ast.Identifier(name=name) if name.startswith("$") and not registers:
            require_size(qubits=int(name[1:]) + 1)
            return cirq.LineQubit(int(name[1:]))
        case ast.Identifier(name=name):
            raise QasmError(f"{name} is not a declared qubit or register")
        case ast.Concatenation():
            sides = (operand(side, registers, variables) for side in (node.lhs, node.rhs))
            return [qubit for side in sides for qubit in as_list(side)]
        case ast.IndexExpression():
            return _select(operand(node.collection, registers, variables), node.index, variables)
        case ast.IndexedIdentifier():
            chosen = operand(node.name, registers, variables)
            for index in node.indices:
                chosen = _select(chosen, index, variables)
            return chosen
    raise QasmError("an operand is not a qubit")


def as_list(qubits: Operand) -> list[cirq.Qid]:
    return qubits if isinstance(qubits, list) else [qubits]


def broadcast(operands: Sequence[Operand]) -> list[list[cirq.Qid]]:
    """The qubits of each repeat of a gate: registers advance together, and single qubits stay."""
    # Version 2 has no single qubits, so people declare registers of one.
    sizes = {len(qubits) for qubits in map(as_list, operands)} - {1}
    if len(sizes) > 1:
        raise QasmError("the registers of one gate differ in size")
    repeats = [
        [qubits[k] if len(qubits) > 1 else qubits[0] for qubits in map(as_list, operands)]
        for k in range(max(sizes, default=1))
    ]
    if any(len(set(qubits)) < len(qubits) for qubits in repeats):
        raise QasmError("a gate names one qubit twice")
    return repeats


def numbers(node: Any, variables: Variables, size: int | None = None) -> Sequence[int]:
    """The members of a set {0, 2} or a range 0:2:4, which includes its end.

    Within a register of `size` qubits, a range may leave out its ends or count them from the back.
    """
    if isinstance(node, ast.DiscreteSet):
        return [whole_number(value, variables) for value in node.values]
    if not isinstance(node, ast.RangeDefinition):
        raise QasmError("a loop must run over a range or a set")
    step = 1 if node.step is None else whole_number(node.step, variables)
    if not step or (size is None and None in (node.start, node.end)):
        raise QasmError("a range needs a start, an end, and a step that is not 0")
    first, last = (0, -1) if step > 0 else (-1, 0)
    start = first if node.start is None else whole_number(node.start, variables)
    end = last if node.end is None else whole_number(node.end, variables)
    if size is not None:
        start, end = _place(start, size), _place(end, size)
    return range(start, end + (1 if step > 0 else -1), step)


def _select(qubits: Operand, index: Any, variables: Variables) -> Operand:
    register = as_list(qubits)
    if isinstance(index, list):
        if len(index) != 1:
            raise QasmError("a register has one index")
        index = index[0]
    if isinstance(index, ast.DiscreteSet | ast.RangeDefinition):
        places = numbers(index, variables, len(register))
        return [register[_place(place, len(register))] for place in places]
    return register[_place(whole_number(index, variables), len(register))]


def _place(index: int, size: int) -> int:
    if not -size <= index < size:
        raise QasmError(f"the index {index} lies outside a register of {size} qubits")
    return index % size
