"""The circuit that an OpenQASM program describes."""

from collections import ChainMap
from collections.abc import Iterable
from typing import Any

import cirq
from openqasm3 import ast

from cirqcool.errors import InputError
from cirqcool.problems.operator import require_size
from cirqcool.problems.readers.gate_lists import GateList, GivenCircuit, not_unitary
from cirqcool.problems.readers.qasm.calls import Calls
from cirqcool.problems.readers.qasm.expressions import (
    QasmError,
    UnknownValue,
    as_type,
    holds,
    require_no_subroutine,
    whole_number,
)
from cirqcool.problems.readers.qasm.registers import Operand, as_list, numbers, operand
from cirqcool.problems.readers.qasm.syntax import parse_syntax

#: These leave the state as it is.
_IDLE = (
    ast.CalibrationDefinition,
    ast.CalibrationGrammarDeclaration,
    ast.DelayInstruction,
    ast.Include,
    ast.Pragma,
    ast.QuantumBarrier,
    ast.SubroutineDefinition,
)
_NUMERIC_TYPES = (ast.AngleType, ast.BoolType, ast.FloatType, ast.IntType, ast.UintType)

_Scope = ChainMap[str, float | None]


def parse_qasm(text: str, source: str) -> GivenCircuit:
    """The circuit. Registers are laid end to end as they are declared, idle qubits included."""
    program = _Program(source)
    program.run(parse_syntax(text, source), ChainMap(program.calls.constants))
    declared = program.width if program.width else None  # Physical qubits are not declared.
    return program.gates.finish(declared, dict.fromkeys(program.calls.notes))


class _Program:
    def __init__(self, source: str) -> None:
        self.gates, self.calls, self.width = GateList(), Calls(), 0
        self._source = source
        self._registers: dict[str, Operand] = {}
        self._types: dict[str, Any] = {}

    def run(self, statements: Iterable[Any], scope: _Scope) -> None:
        for statement in statements:
            where = f"{self._source}, line {statement.span.start_line}"
            try:
                self._carry_out(statement, scope, where)
            except QasmError as error:
                cause = str(error) if str(error).endswith("?") else f"{error}."
                raise InputError(f"{where}: {cause} Correct the file.") from error
            except RecursionError as error:
                raise InputError(f"{where}: a gate calls itself. Correct the file.") from error

    def _carry_out(self, node: Any, scope: _Scope, where: str) -> None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                for operation in self.calls.expand(node, self._registers, scope):
                    if isinstance(operation.gate, cirq.ResetChannel):
                        self.gates.reset(operation.qubits, where)
                    else:
                        self.gates.extend([operation], where)
            case ast.QubitDeclaration():
                self._declare_qubits(node, scope)
            case ast.AliasStatement():
                self._registers[node.target.name] = operand(node.value, self._registers, scope)
            case ast.QuantumGateDefinition():
                self.calls.definitions[node.name.name] = node
            case ast.QuantumMeasurementStatement():
                self._measure(node.measure, scope)
            case ast.QuantumReset():
                self.gates.reset(as_list(operand(node.qubits, self._registers, scope)), where)
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration() | ast.IODeclaration():
                self._declare_variable(node, scope)
            case ast.ClassicalAssignment():
                self._assign(node, scope)
            case ast.ForInLoop():
                self._loop(node, scope)
            case ast.BranchingStatement():
                self._branch(node, scope, where)
            case ast.Box():
                self.run(node.body, scope.new_child())
            case _ if not isinstance(node, _IDLE):
                raise QasmError(
                    f"a statement of this kind ({type(node).__name__}) is not supported, so write "
                    "out the gates that it stands for"
                )

    def _declare_qubits(self, node: ast.QubitDeclaration, scope: _Scope) -> None:
        size = 1 if node.size is None else whole_number(node.size, scope)
        if size < 0 or node.qubit.name in self._registers:
            raise QasmError(f"the register {node.qubit.name} needs a new name and a size")
        require_size(qubits=self.width + size)
        self._registers[node.qubit.name] = [*cirq.LineQubit.range(self.width, self.width + size)]
        self.width += size

    def _measure(self, measurement: Any, scope: _Scope) -> None:
        if not isinstance(measurement, ast.QuantumMeasurement):
            raise QasmError("only measure may give a value from qubits")
        self.gates.measure(as_list(operand(measurement.qubit, self._registers, scope)))

    def _declare_variable(self, node: Any, scope: _Scope) -> None:
        """Only numbers are followed. Bits count as unknown, since measurements set them."""
        name, given = node.identifier.name, getattr(node, "init_expression", None)
        self._types[name], value = node.type, None
        if isinstance(given, ast.QuantumMeasurement):
            self._measure(given, scope)
        elif given is not None:
            value = self._number(node.type, given, scope)
        scope[name] = value

    def _assign(self, node: ast.ClassicalAssignment, scope: _Scope) -> None:
        if isinstance(node.lvalue, ast.Identifier):
            name, kind = node.lvalue.name, self._types.get(node.lvalue.name)
        else:  # Single elements are not followed, so the whole variable becomes unknown.
            name, kind = node.lvalue.name.name, None
        home = next((variables for variables in scope.maps if name in variables), None)
        if home is None:
            raise QasmError(f"{name} is not defined")
        value = node.rvalue
        if node.op.name != "=":  # x += y is x = x + y.
            sign = ast.BinaryOperator[node.op.name.removesuffix("=")]
            value = ast.BinaryExpression(sign, ast.Identifier(name), value)
        home[name] = self._number(kind, value, scope)

    def _number(self, kind: Any, expression: Any, scope: _Scope) -> float | None:
        require_no_subroutine(expression)
        if not isinstance(kind, _NUMERIC_TYPES):
            return None
        try:
            return as_type(kind, expression, scope)
        except UnknownValue:
            return None

    def _loop(self, node: ast.ForInLoop, scope: _Scope) -> None:
        values: Iterable[float]
        if isinstance(node.set_declaration, ast.DiscreteSet):
            values = [as_type(node.type, value, scope) for value in node.set_declaration.values]
        else:
            values = numbers(node.set_declaration, scope)
        for value in values:
            self.calls.count_step()
            self.run(node.block, scope.new_child({node.identifier.name: value}))

    def _branch(self, node: ast.BranchingStatement, scope: _Scope, where: str) -> None:
        try:
            block = node.if_block if holds(node.condition, scope) else node.else_block
        except UnknownValue as error:
            raise not_unitary(where, "a gate depends on a measurement or an input") from error
        self.run(block, scope.new_child())
