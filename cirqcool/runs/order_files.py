"""An order as a file: its circuits, its shots, and the labels that its counts will get.

With these files, shots that are away on a machine are collected, and lost ones are taken again,
with no help from the planner or the compiler. A later release may change both.
"""

import dataclasses
import json
from pathlib import Path
from typing import Any

import cirq
import numpy as np

from cirqcool import files
from cirqcool.backends import Request
from cirqcool.counts import Meaning
from cirqcool.family import Family, Piece
from cirqcool.planning.stage import Order
from cirqcool.processor import NATIVE_GATES, gateset_of


def write_order(path: Path, order: Order) -> None:
    """Write an order as a NumPy archive, in which the JSON `order` refers to the arrays."""
    request = order.request
    family = _fields(request.family)
    if (middle_at := family.pop("middle_at")) is not None:
        family["middles"] = {int(j): middle_at(int(j)) for j in np.unique(request.rows[:, 0])}
    content = order._asdict() | {
        "request": _fields(request) | {"family": family},
        "meaning": _fields(order.meaning),
    }
    arrays: dict[str, np.ndarray] = {}
    described = json.dumps(_encoded(content, arrays))
    files.write_arrays(path, arrays | {"order": np.array(described)})


def read_order(path: Path) -> Order:
    """The order that `write_order` stored."""
    arrays = files.read_arrays(path)
    try:
        content = _decoded(json.loads(str(arrays["order"])), arrays)
        family = content["request"]["family"]
        if "middles" in family:
            family["middle_at"] = family.pop("middles").__getitem__
        request = Request(**content["request"] | {"family": Family(**family)})
        return Order(**content | {"request": request, "meaning": Meaning(**content["meaning"])})
    except (KeyError, TypeError, ValueError) as error:
        raise files.damaged(path, repr(error)) from error


def _fields(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}


def _encoded(value: Any, arrays: dict[str, np.ndarray]) -> Any:
    """A value as JSON data, with its type as the one key. Arrays are put aside in `arrays`."""
    match value:
        case np.ndarray():
            name = f"array{len(arrays)}"
            arrays[name] = value
            return {"array": name}
        case np.generic():
            return value.item()
        case tuple():
            return [_encoded(item, arrays) for item in value]
        case dict():
            return {"dict": _encoded(tuple(value.items()), arrays)}
        case Piece():
            return {"piece": _encoded((value.singles, value.pairs, value.pulsed), arrays)}
        case cirq.GridQubit():
            return {"grid": [value.row, value.col]}
        case cirq.LineQubit():
            return {"line": value.x}
        case cirq.Gate():
            return {"gate": gateset_of(value)}
    return value


def _decoded(stored: Any, arrays: dict[str, np.ndarray]) -> Any:
    match stored:
        case {"array": name}:
            return arrays[name]
        case list():
            return tuple(_decoded(item, arrays) for item in stored)
        case {"dict": items}:
            return dict(_decoded(items, arrays))
        case {"piece": parts}:
            return Piece(*_decoded(parts, arrays))
        case {"grid": [row, column]}:
            return cirq.GridQubit(row, column)
        case {"line": x}:
            return cirq.LineQubit(x)
        case {"gate": name}:
            return NATIVE_GATES[name]
    return stored
