"""The values of OpenQASM's classical expressions: angles, indices and conditions."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from openqasm3 import ast
from openqasm3.visitor import QASMVisitor

#: The variables' values, as `int` for the integer types. One that depends on a measurement or an
#: input has None.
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
    """An angle or another real number. Division is exact, as people mean it: 1/2 is a half."""
    return float(_finite(node, variables, truncating=False))


def whole_number(node: Any, variables: Variables) -> int:
    """An index or a count. Here integers are divided as the specification says: 3/2 is 1."""
    value = _finite(node, variables, truncating=True)
    if isinstance(node, ast.FloatLiteral) and value != int(value):
        raise QasmError(f"{value} stands where a whole number belongs")
    return int(value)


def as_type(kind: Any, node: Any, variables: Variables) -> float:
    """What a variable of that type holds when it is given the expression."""
    if isinstance(kind, ast.IntType | ast.UintType):
        return int(_finite(node, variables, truncating=True))
    if isinstance(kind, ast.BoolType):
        return 1 if holds(node, variables) else 0
    value = evaluate(node, variables)
    return value % math.tau if isinstance(kind, ast.AngleType) else value


def holds(node: Any, variables: Variables) -> bool:
    """Whether a condition is true. Integers are divided as in an index."""
    return bool(_finite(node, variables, truncating=True))


def require_no_subroutine(node: Any) -> None:
    """An expression whose value is not followed could still apply gates, through a subroutine."""
    _CallCheck().visit(node)


class _CallCheck(QASMVisitor):
    def visit_FunctionCall(self, node: ast.FunctionCall) -> None:
        if node.name.name not in _FUNCTIONS:
            raise QasmError(
                f"a call of {node.name.name} is not supported, so write out what it stands for"
            )
        self.generic_visit(node)


def _finite(node: Any, variables: Variables, *, truncating: bool) -> float:
    try:
        value = _value(node, variables, truncating)
        if math.isfinite(value):
            return value
    except (ArithmeticError, ValueError, TypeError) as error:
        raise QasmError(f"a value cannot be computed ({error})") from error
    raise QasmError("a value is not finite")


def _value(node: Any, variables: Variables, truncating: bool) -> float:
    def part(inner: Any) -> float:
        return _value(inner, variables, truncating)

    match node:
        case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
            return node.value
        case ast.Identifier(name=name):
            return _named(name, variables)
        case ast.IndexExpression(collection=ast.Identifier(name=name)) if name in variables:
            raise UnknownValue(f"an element of {name} has no value that is known here")
        case ast.UnaryExpression() if node.op.name in _UNARY:
            return _UNARY[node.op.name](part(node.expression))
        case ast.BinaryExpression() if node.op.name in _BINARY:
            left, right = part(node.lhs), part(node.rhs)
            value = _BINARY[node.op.name](left, right)
            of_integers = isinstance(left, int) and isinstance(right, int)
            return int(value) if truncating and of_integers else value
        case ast.FunctionCall(name=ast.Identifier(name=name)) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*map(part, node.arguments))
        case ast.Cast():
            return as_type(node.type, node.argument, variables)
    raise QasmError(f"an expression of this kind ({type(node).__name__}) is not supported")


def _named(name: str, variables: Variables) -> float:
    if name not in variables and name not in _CONSTANTS:
        raise QasmError(f"{name} is not defined")
    value = variables.get(name, _CONSTANTS.get(name))
    if value is None:
        raise UnknownValue(f"{name} has no value in the file")
    return value
