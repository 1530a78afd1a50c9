"""Operators as Qiskit prints them. In its dense labels, qubit 0 is on the right."""

import re
from collections.abc import Iterator
from dataclasses import replace

from cirqcool.errors import InputError
from cirqcool.problems.operator import Operator, require_size
from cirqcool.problems.readers.labels import Entry, from_entries
from cirqcool.problems.readers.numerals import ENCLOSED, NUMBER
from cirqcool.problems.readers.text import excerpt

_START = re.compile(r"""\s*(SparsePauliOp\b|<SparseObservable\b|\[\s*\(\s*['"])""", re.IGNORECASE)
_PAULI_OP = re.compile(
    r"\s*SparsePauliOp\s*\(\s*\[(?P<labels>[^\]]*+)\]\s*"
    r"(?:[,;]\s*(?:coeffs\s*=\s*)?(?:(?:np\.)?array\()?\[(?P<values>[^\]]*+)\]\)?\s*)?\)\s*",
    re.IGNORECASE,
)
_TUPLE_LIST = re.compile(
    r"\s*(?:SparsePauliOp\.from_(?:sparse_)?list\(\s*)?\[(.*)\]\s*\)?\s*", re.DOTALL | re.IGNORECASE
)
_TUPLE = re.compile(
    r"""\s*+\(\s*+['"](?P<label>\w*+)['"]\s*+,\s*+(?:\[(?P<qubits>[0-9,\s]*+)\]\s*+,\s*+)?"""
    rf"(?P<value>{NUMBER})\s*+\)\s*+(?:,|$)",
    re.IGNORECASE,
)
_OBSERVABLE = re.compile(
    r"\s*<SparseObservable with [0-9]+ terms? on (?P<width>[0-9]{1,9}) qubits?:(?P<sum>.*)>\s*",
    re.DOTALL | re.IGNORECASE,
)
_OBSERVABLE_TERM = re.compile(
    rf"\s*+(?P<value>{ENCLOSED})\((?P<label>[^()]*+)\)\s*+(?:\+|$)", re.IGNORECASE
)


def is_qiskit_text(text: str) -> bool:
    return _START.match(text) is not None


def parse_qiskit(text: str, source: str) -> Operator:
    """A printed SparsePauliOp or SparseObservable, or what to_list or to_sparse_list returns."""
    if "..." in text:
        raise InputError(
            f"{source} holds '...', where printing left out part of a long operator. Write "
            "op.to_list() to the file, which has every term and every digit."
        )
    if match := _OBSERVABLE.fullmatch(text):
        terms = _each(_OBSERVABLE_TERM, match["sum"], source)
        operator = from_entries((Entry(at, t["label"], t["value"]) for at, t in terms), source)
        require_size(qubits=int(match["width"]))
        return replace(operator, width=max(operator.width, int(match["width"])))
    if match := _PAULI_OP.fullmatch(text):
        entries = _paired_entries(match["labels"], match["values"], source)
    elif match := _TUPLE_LIST.fullmatch(text):
        entries = (_tuple_entry(item, where) for where, item in _each(_TUPLE, match[1], source))
    else:
        raise _unreadable(source, text)
    operator = from_entries(entries, source)
    return replace(operator, qiskit_order=operator.dense)


def _paired_entries(labels: str, values: str | None, source: str) -> Iterator[Entry]:
    names = [name.strip("'\"") for name in _items(labels)]
    numbers = ["1"] * len(names) if values is None else _items(values)
    if len(numbers) != len(names):
        raise InputError(
            f"{source} needs one coefficient for each label, and has {len(numbers)} for "
            f"{len(names)}. Check the two lists, and write numbers with a decimal point."
        )
    for place, (name, number) in enumerate(zip(names, numbers, strict=True), start=1):
        yield Entry(f"{source}, term {place}", name, number)


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _tuple_entry(item: re.Match[str], where: str) -> Entry:
    if item["qubits"] is None:
        return Entry(where, item["label"], item["value"])
    qubits = _items(item["qubits"])
    if len(qubits) != len(item["label"]):
        raise _unreadable(where, item[0])
    label = " ".join(map("".join, zip(item["label"], qubits, strict=True)))
    return Entry(where, label, item["value"])


def _each(pattern: re.Pattern[str], text: str, source: str) -> Iterator[tuple[str, re.Match[str]]]:
    """The matches that make up the whole text, each with its place for messages."""
    position, place, end = 0, 1, len(text.rstrip())
    while position < end:
        where = f"{source}, term {place}"
        if not (match := pattern.match(text, position)):
            raise _unreadable(where, text[position:])
        yield where, match
        position, place = match.end(), place + 1


def _unreadable(where: str, text: str) -> InputError:
    return InputError(
        f"{where}: cannot read {excerpt(text)} as Qiskit prints an operator. Write it as in "
        "[('XX', 0.6), ('ZI', 0.8)], and check that the text is not truncated."
    )
