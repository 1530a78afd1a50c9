"""Pauli sums in JSON: an object from labels to coefficients, or a list of terms."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cirqcool.errors import InputError
from cirqcool.problems.readers.cirq_json import invalid_json
from cirqcool.problems.readers.labels import Entry
from cirqcool.problems.readers.numerals import NUMBER, is_number
from cirqcool.problems.readers.text import Line, excerpt, rejoin

_LIST_KEYS = ("terms", "paulis", "labels", "hamiltonian", "operator")
_LABEL_KEYS = ("label", "pauli", "pauli_string", "string", "term", "operator")
_VALUE_KEYS = ("coefficient", "coeff", "coef", "weight", "value", "coefficients", "coeffs")
_SIZE_KEYS = ("n_qubits", "num_qubits")

# A comma within a number is a decimal comma only after a colon: in a list it separates items.
_TOKEN = re.compile(
    r"""(?P<string>"(?:[^"\\\n]|\\.)*+"?)|'(?P<quoted>[^'"\n]*+)'|(?P<spare>[,;](?=\s*+[\]}]))|;"""
    rf"|(?P<colon>:\s*+)(?P<value>{NUMBER})|(?P<item>{NUMBER.replace(',[0-9]++|', '')})",
    re.IGNORECASE,
)


def json_entries(lines: Sequence[Line], source: str) -> Iterator[Entry]:
    """The terms in numbered lines of JSON. Numbers may be spelt as in any other file."""
    content = parse_json(lines, source, lambda pairs: _object(pairs, source))
    for place, item in enumerate(_items(content, source), start=1):
        yield from _entries(item, f"{source}, term {place}")


def parse_json(
    lines: Sequence[Line], source: str, make_object: Callable[[list[tuple[str, Any]]], Any]
) -> Any:
    """JSON as people type it, with every number as text. `make_object` gets each object's pairs."""
    text = rejoin(lines)
    try:
        return json.loads(_TOKEN.sub(_as_strict_json, text), object_pairs_hook=make_object)
    except json.JSONDecodeError as error:
        raise invalid_json(error, source) from error
    except RecursionError as error:
        raise InputError(
            f"{source} is JSON that is nested too deeply. Check that it is the right file."
        ) from error


def _as_strict_json(token: re.Match[str]) -> str:
    """Numbers become strings, which keeps their spelling for the parser of numbers."""
    if token["string"]:
        return token["string"]
    if token["value"]:
        return f'{token["colon"]}"{token["value"]}"'
    if token["item"]:
        return f'"{token["item"]}"'
    if token["quoted"] is not None:
        return f'"{token["quoted"]}"'
    return "" if token["spare"] else ","


def _object(pairs: list[tuple[str, Any]], source: str) -> dict[str, Any]:
    content = {}
    for key, value in pairs:
        if key in content:
            raise InputError(
                f"{source} has the key {excerpt(key)} twice, which is ambiguous: the values may "
                "add up or replace each other. Keep one."
            )
        content[key] = value
    return content


def _items(content: Any, source: str) -> list[Any]:
    if isinstance(content, list):
        return content
    fields = {key.strip().lower(): value for key, value in content.items()}
    terms, values = _take(fields, _LIST_KEYS), _take(fields, _VALUE_KEYS)
    if not isinstance(terms, list | dict):
        return [list(pair) for pair in content.items()]
    for key, value in fields.items():
        is_remark = value is None or (isinstance(value, str) and not is_number(value))
        if not is_remark and key not in (*_SIZE_KEYS, "metadata"):
            raise InputError(
                f"{source} has {excerpt(key)} beside its terms, and it is ambiguous whether that "
                "is part of the Hamiltonian. Make it a term, or move it under metadata."
            )
    if values is None:
        return _items(terms, source)
    if not isinstance(values, list) or len(values) != len(terms):
        raise InputError(f"{source} needs one coefficient for each label. Check the two lists.")
    return [list(pair) for pair in zip(terms, values, strict=True)]


def _entries(item: Any, where: str) -> Iterator[Entry]:
    label, value = _label_and_value(item, where)
    match value:
        case str():
            yield Entry(where, label, value.strip())
        case [str(real), str(imag)] | {"real": str(real), "imag": str(imag)}:
            yield Entry(where, label, real)
            yield Entry(where, label, imag, 1j)
        case _:
            raise _unknown_shape(where, item)


def _label_and_value(item: Any, where: str) -> tuple[str, Any]:
    match item:
        case [str(label), value] if not is_number(label):
            return label, value
        case [value, str(label)] if not is_number(label):
            return label, value
        case [str(letters), list(qubits), value] if len(letters) == len(qubits):
            return " ".join(f"{a}{b}" for a, b in zip(letters, qubits, strict=True)), value
        case dict():
            fields = {key.strip().lower(): value for key, value in item.items()}
            name, value = _take(fields, _LABEL_KEYS), _take(fields, _VALUE_KEYS)
            if value is None and fields.keys() == {"real", "imag"}:
                value, fields = fields, {}
            if isinstance(name, str) and not fields:
                return name, value
    raise _unknown_shape(where, item)


def _take(fields: dict[str, Any], keys: Sequence[str]) -> Any:
    """Remove and return the value of the first of the keys that is there."""
    return next((fields.pop(key) for key in keys if key in fields), None)


def _unknown_shape(where: str, value: Any) -> InputError:
    return InputError(
        f"{where}: cannot read {excerpt(value)} as a label and a coefficient. Write the sum as in "
        '{"XX": 0.5, "ZI": -1.2} or [["X0 X1", 0.5], ["Z0", -1.2]].'
    )
