"""From the text of either version to the syntax tree of OpenQASM 3."""

import contextlib
import io
import re

import antlr4
import openqasm3
from antlr4.error.ErrorListener import ErrorListener
from openqasm3 import ast

from cirqcool.errors import InputError
from cirqcool.problems.readers.gate_lists import require_gate_count
from cirqcool.problems.readers.text import excerpt, with_plain_signs

#: What a reset is called in version 2, where Qiskit writes it inside gates and 3 would refuse it.
RESET = "reset_"

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_VERSION = re.compile(r"\bOPENQASM\s+([0-9]+)[0-9.]*\s*;?", re.IGNORECASE)
#: Free names in version 2 that version 3 has made keywords.
_NEW_KEYWORDS = re.compile(
    r"\b(angle|array|bit|bool|box|break|cal|case|complex|const|continue|ctrl|def|default|defcal"
    r"|delay|duration|durationof|else|end|extern|false|float|for|im|in|input|int|inv|let|mutable"
    r"|negctrl|nop|output|pow|pragma|qubit|readonly|reset|return|stretch|switch|true|uint|void"
    r"|while)\b"
)
#: Only version 3 has these, though some files that use them say that they are version 2.
_NEW_SYNTAX = re.compile(r"@|=\s*measure\b|(?:^|;)\s*(?:qubit|bit)\b", re.MULTILINE)


def parse_syntax(text: str, source: str) -> list[ast.Statement | ast.Pragma]:
    """The statements, with the lines of the text. Without a version, the keywords tell it."""
    code = _COMMENT.sub(_line_breaks, with_plain_signs(text))
    require_gate_count(code.count(";") // 2)  # Half may be measurements or barriers.
    declared = _VERSION.search(code)
    old = int(declared[1]) < 3 if declared else re.search(r"\bqreg\b", code) is not None
    code = _VERSION.sub(_line_breaks, code, count=1)
    if old and not _NEW_SYNTAX.search(code):
        code = re.sub(r"\bopaque\b[^;]*;", _line_breaks, code)
        code = _NEW_KEYWORDS.sub(r"\1_", code).replace("^", "**")
        code = re.sub(r"(?<=[(,])(\s*)\+", r"\1", code)  # Version 3 has no unary plus.
    if not code.strip():
        return []
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # ANTLR also prints what it raises.
            program = _parse_quickly(code)
            return (openqasm3.parse(code) if program is None else program).statements
    except (openqasm3.parser.QASM3ParsingError, RecursionError, ValueError) as error:
        raise _syntax_error(error, text, source) from error


def _parse_quickly(code: str) -> ast.Program | None:
    """The tree by ANTLR's SLL prediction, which is ten times faster and may fail on valid text.

    `openqasm3.parse` cannot be asked for it. Where it succeeds, it gives the same tree.
    """
    lexer = openqasm3.parser.qasm3Lexer(antlr4.InputStream(code))
    lexer.addErrorListener(_GiveUp())
    parser = openqasm3.parser.qasm3Parser(antlr4.CommonTokenStream(lexer))
    parser.addErrorListener(_GiveUp())
    parser._interp.predictionMode = antlr4.PredictionMode.SLL  # Python's runtime has no setter.
    try:
        return openqasm3.parser.QASMNodeVisitor().visitProgram(parser.program())
    except SyntaxError:
        return None


class _GiveUp(ErrorListener):
    def syntaxError(self, *details: object) -> None:
        raise SyntaxError


def _line_breaks(match: re.Match[str]) -> str:
    """What is removed leaves its line breaks, for the line numbers in messages."""
    return " " + "\n" * match[0].count("\n")


def _syntax_error(error: Exception, text: str, source: str) -> InputError:
    lines = text.rstrip().split("\n")
    number = min(_line_of(error, default=len(lines)), len(lines))
    return InputError(
        f"{source}, line {number}: {excerpt(lines[number - 1])} cannot be read as OpenQASM. "
        "Correct the line or the one before, or check that the file is not truncated."
    )


def _line_of(error: Exception, default: int) -> int:
    """The lexer puts the line in its message, and the parser leaves it on the token at fault."""
    if place := re.match(r"L([0-9]+)", str(error)):
        return int(place[1])
    for reason in getattr(error.__cause__, "args", ()):
        if token := getattr(reason, "offendingToken", None):
            return int(token.line)
    return default
