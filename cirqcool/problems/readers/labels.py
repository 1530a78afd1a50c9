"""Labelled coefficients → an operator. The text, table and JSON readers all end here.

A label is sparse ("X0 Z3"), dense ("XIIZ", qubit 0 on the left) or fermionic ("3^ 0").
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from cirqcool.errors import InputError
from cirqcool.problems.operator import MAX_QUBITS, Operator, collect, from_terms, require_size
from cirqcool.problems.readers.numerals import parse_number, require_clear_commas
from cirqcool.problems.readers.text import excerpt

#: Patterns, to be matched without regard to case.
SPARSE = r"[IXYZ]_?[0-9]++(?:[\s*]*+[IXYZ]_?[0-9]++)*+"
DENSE = r"[IXYZ]++"
LABEL = rf"(?:\[[^\[\]]*+\]|{SPARSE}|{DENSE})"

#: An index is checked by its length first, as Python refuses to convert very long ones.
_MAX_DIGITS = 9

_KINDS = {
    "sparse": re.compile(SPARSE, re.IGNORECASE),
    # One case throughout: in "iXY" the first letter is a phase.
    "dense": re.compile("[IXYZ]+|[ixyz]+"),
    "fermionic": re.compile(r"[0-9]++\^?(?:\s++[0-9]++\^?)*+"),
}


class Entry(NamedTuple):
    """One term as written, and its place for messages. Its value is `factor` × `coefficient`."""

    where: str
    label: str
    coefficient: str
    factor: complex = 1


def from_entries(entries: Iterable[Entry], source: str) -> Operator:
    """The sum of the entries, whose labels must all be of one kind."""
    terms, numbers = [], []
    kinds: dict[str, Entry] = {}
    dense_lengths: dict[int, Entry] = {}
    for entry in entries:
        text = entry.label.strip().removeprefix("[").removesuffix("]").strip()
        kind = _kind(text, entry.where)
        if text not in ("", "I", "i"):
            kinds.setdefault(kind, entry)
        if kind == "dense":
            dense_lengths.setdefault(len(text), entry)
        value = entry.factor * parse_number(entry.coefficient, entry.where)
        terms.append((_factors(text.upper(), kind, entry.where), value))
        numbers.append((entry.coefficient, entry.where))
        require_size(terms=len(terms))
    if not terms:
        raise InputError(f"{source} holds no terms. Write them as in 0.5 [X0 X1] + -1.2 [Z0].")
    _require_alike(kinds.values(), "labels must be all sparse, all dense or all fermionic")
    _require_alike(dense_lengths.values(), "dense labels must all have the same length")
    require_clear_commas(numbers)
    dense = "dense" in kinds
    width = max(dense_lengths) if dense else 0
    operator = from_terms(collect(terms), fermionic="fermionic" in kinds, width=width)
    return replace(operator, dense=dense)


def _kind(text: str, where: str) -> str:
    for kind, pattern in _KINDS.items():
        if pattern.fullmatch(text):
            return kind
    if text:
        raise InputError(
            f"{where}: {excerpt(text)} is not the label of a term. Write Pauli operators as in "
            "[X0 Z3] or XIIZ, and ladder operators as in [3^ 0]."
        )
    return "identity"


def _factors(text: str, kind: str, where: str) -> tuple:
    if kind == "dense":
        return tuple((qubit, letter) for qubit, letter in enumerate(text) if letter != "I")
    if kind == "fermionic":
        ladders = re.findall(r"([0-9]+)(\^?)", text)
        return tuple((_index(mode, where), 1 if dagger else 0) for mode, dagger in ladders)
    pairs = [(_index(n, where), letter) for letter, n in re.findall(r"([IXYZ])_?([0-9]+)", text)]
    if len(dict(pairs)) < len(pairs):
        raise InputError(
            f"{where}: a term may name each qubit once, and {excerpt(text)} repeats one. "
            "Correct the index, or multiply the factors out."
        )
    return tuple(sorted(pair for pair in pairs if pair[1] != "I"))


def _index(digits: str, where: str) -> int:
    if len(digits) > _MAX_DIGITS or int(digits) >= MAX_QUBITS:
        raise InputError(
            f"{where}: a qubit index must be below the limit of {MAX_QUBITS}, and this one is "
            f"{excerpt(digits)}. Number the qubits from 0 without gaps."
        )
    return int(digits)


def _require_alike(examples: Iterable[Entry], rule: str) -> None:
    match list(examples):
        case [first, other, *_]:
            raise InputError(
                f"{other.where}: {rule}, and {excerpt(other.label)} follows "
                f"{excerpt(first.label)}. Correct the label, or check that the input is whole."
            )
