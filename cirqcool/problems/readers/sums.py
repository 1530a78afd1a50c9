"""Sums of terms written out as text, such as "0.5 [X0 X1] - 1.2 Z0" or one term to a line."""

import re
from collections.abc import Iterator, Sequence

from cirqcool.errors import InputError
from cirqcool.problems.operator import Operator
from cirqcool.problems.readers.labels import LABEL, Entry, from_entries
from cirqcool.problems.readers.numerals import ENCLOSED, NUMBER, REAL
from cirqcool.problems.readers.printed_pennylane import (
    is_pennylane_text,
    parse_pennylane,
    with_ladder_labels,
)
from cirqcool.problems.readers.printed_qiskit import is_qiskit_text, parse_qiskit
from cirqcool.problems.readers.text import Line, content_lines, excerpt, rejoin

_TERM = re.compile(
    rf"(?P<signs>[\s+;-]*+)(?:(?P<number>{ENCLOSED}|{REAL}j?)[\s*]*+)?(?P<label>{LABEL})"
    r"(?=\s*+(?:[+;-]|$))",
    re.IGNORECASE,
)
_LABEL_FIRST = re.compile(rf"\s*+({LABEL})[\s:=]++({NUMBER})[\s;]*+", re.IGNORECASE)
_ONLY_SIGNS = re.compile(r"[\s+;-]*+")


def parse_terms(text: str, source: str = "terms") -> Operator:
    """The operator that a piece of text spells. `source` names the text in messages."""
    lines = list(content_lines(with_ladder_labels(text)))
    printed = parse_printed(lines, source)
    return from_entries(sum_entries(lines, source), source) if printed is None else printed


def parse_printed(lines: Sequence[Line], source: str) -> Operator | None:
    """The operator on the lines if Qiskit or PennyLane printed it, and else None."""
    text = rejoin(lines)
    if is_qiskit_text(text):
        return parse_qiskit(text, source)
    return parse_pennylane(text, source) if is_pennylane_text(text) else None


def sum_entries(
    lines: Sequence[Line], source: str, *, label_first: bool = False
) -> Iterator[Entry]:
    """The terms on numbered lines. With `label_first`, a line may also read "X0 X1 -0.5"."""
    signs = where = ""
    for number, line in lines:
        where = f"{source}, line {number}"
        if label_first and "-" not in signs and (pair := _LABEL_FIRST.fullmatch(line)):
            yield Entry(where, pair[1], pair[2])
            signs = ""
            continue
        position = 0
        while term := _TERM.match(line, position):
            factor = (-1) ** (signs + term["signs"]).count("-")
            coefficient = "1" if term["number"] is None else term["number"]
            yield Entry(where, term["label"], coefficient, factor)
            signs, position = "", term.end()
        if not _ONLY_SIGNS.fullmatch(line, position):
            raise InputError(
                f"{where}: cannot read {excerpt(line[position:])} as a term. Write terms as in "
                "0.5 [X0 X1] + -1.2 [Z0] + 3 [], and check that the text is not truncated."
            )
        signs += line[position:]
    if "+" in signs or "-" in signs:
        raise InputError(
            f"{where}: the sum ends with a sign, so it seems to be truncated. "
            "Restore the missing terms, or remove the sign."
        )
