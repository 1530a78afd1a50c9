"""Cirq JSON, read as plain gate data.

`cirq.read_json` hands strings to SymPy, which evaluates them as Python. So only the classes that
make up circuits and Pauli sums are built here, and text is allowed only where it is a name.
"""

import json
import math
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.readers.text import excerpt

_CLASSES = (
    cirq.AbstractCircuit,
    cirq.CliffordTableau,
    cirq.Duration,
    cirq.Gate,
    cirq.MeasurementKey,
    cirq.Moment,
    cirq.Operation,
    cirq.ParamResolver,
    cirq.PauliSum,
    cirq.ProductOfSums,
    cirq.Qid,
    cirq.SumOfProducts,
    complex,
)
_NAME_FIELDS = ("cirq_type", "name", "key", "repetition_ids")


def parse_cirq_json(text: str, source: str) -> Any:
    """The circuit, gate or Pauli sum that the JSON describes, without its tags."""
    try:
        plain = json.dumps(_plain(json.loads(text), "the top level"))
        return cirq.read_json(json_text=plain, resolvers=[_resolve])
    except json.JSONDecodeError as error:
        raise invalid_json(error, source) from error
    except Exception as error:  # Cirq's constructors raise all kinds on malformed data.
        raise InputError(
            f"{source} must be Cirq JSON with plain gate data only: {error}. "
            "Resolve any symbols, and write the file again with cirq.to_json."
        ) from error


def invalid_json(error: json.JSONDecodeError, source: str) -> InputError:
    return InputError(
        f"{source}, line {error.lineno}: this is not valid JSON ({error.msg}). "
        "Correct the line, or check that the file is not truncated."
    )


def _plain(value: Any, field: str) -> Any:
    if isinstance(value, dict):
        return {key: [] if key == "tags" else _plain(item, key) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, field) for item in value]
    if isinstance(value, str) and field not in _NAME_FIELDS:
        raise ValueError(f"it has the text {excerpt(value)} in {field}")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"it has {value} in {field}, where a finite number belongs")
    return value


def _resolve(cirq_type: str) -> Any:
    if cirq_type.startswith("Sycamore"):
        import cirq_google  # noqa: F401  (importing it registers its gates)
    for resolver in cirq.DEFAULT_RESOLVERS:
        found = resolver(cirq_type)
        if isinstance(found, type) and issubclass(found, _CLASSES):
            return found
    raise ValueError(f"it has an object of type {excerpt(cirq_type)}")
