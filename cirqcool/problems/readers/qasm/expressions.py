"""The values of OpenQASM's classical expressions: angles, indices and conditions."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from openqasm3 import ast

#: The variables' values. One that depends on a measurement or an input has None.
Variables = Mapping[str, float | None]

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_CONSTANTS |= {"euler": math.e, "ℇ": math.e}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "asin": math.asin,
    "arccos": math.acos,
    "acos": math.acos,
    "arctan": math.atan,
    "atan": math.atan,
    "exp": math.exp,
    "ln": math.log,
    "log": math.log,
    "sqrt": math.sqrt,
    "floor": math.floor,
    "ceiling": math.ceil,
    "mod": operator.mod,
}
_UNARY: dict[str, Callable[[Any], float]] = {"-": operator.neg, "!": operator.not_}
_BINARY: dict[str, Callable[[Any, Any], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda a, b: all((a, b)),
    "||": lambda a, b: any((a, b)),
}


class QasmError(Exception):
    """A fault in a statement. The reader adds the file and the line."""


class UnknownValue(QasmError):
    """An expression depends on what is known only when the circuit runs."""


def evaluate(node: Any, variables: Variables) -> float:
    """A finite number. Division is exact, as people and exporters mean it: 1/2 is a half."""
    try:
        value = _value(node, variables)
    except (ArithmeticError, ValueError, TypeError) as error:
        raise QasmError(f"a value cannot be computed ({error})") from error
    if not math.isfinite(value):
        raise QasmError("a value is not finite")
    return value


def whole_number(node: Any, variables: Variables) -> int:
    """An index or a count. A quotient is rounded towards zero, as between integers."""
    value = evaluate(node, variables)
    if isinstance(node, ast.FloatLiteral) and not value.is_integer():
        raise QasmError(f"{value} stands where a whole number belongs")
    return int(value)


def as_type(kind: Any, value: float) -> float:
    """What a variable of that type holds when it is given the value."""
    if isinstance(kind, ast.IntType | ast.UintType):
        return float(int(value))
    if isinstance(kind, ast.AngleType):
        return value % math.tau
    return value


def _value(node: Any, variables: Variables) -> float:
    match node:
        case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
            return float(node.value)
        case ast.Identifier(name=name):
            return _named(name, variables)
        case ast.IndexExpression(collection=ast.Identifier(name=name)) if name in variables:
            raise UnknownValue(f"an element of {name} has no value that is known here")
        case ast.UnaryExpression() if node.op.name in _UNARY:
            return float(_UNARY[node.op.name](_value(node.expression, variables)))
        case ast.BinaryExpression() if node.op.name in _BINARY:
            sides = _value(node.lhs, variables), _value(node.rhs, variables)
            return float(_BINARY[node.op.name](*sides))
        case ast.FunctionCall(name=ast.Identifier(name=name)) if name in _FUNCTIONS:
            return float(_FUNCTIONS[name](*(_value(a, variables) for a in node.arguments)))
        case ast.Cast():
            return as_type(node.type, _value(node.argument, variables))
    raise QasmError(f"an expression of this kind ({type(node).__name__}) is not supported")


def _named(name: str, variables: Variables) -> float:
    if name not in variables and name not in _CONSTANTS:
        raise QasmError(f"{name} is not defined")
    value = variables.get(name, _CONSTANTS.get(name))
    if value is None:
        raise UnknownValue(f"{name} has no value in the file")
    return value
