"""The [sweep] table: a grid of keys, crossed with cases that each set several keys together."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cirqcool.errors import InputError, suggestion
from cirqcool.experiment.definition import Experiment
from cirqcool.problems.readers.text import excerpt

#: Every point is checked and listed in memory before the first runs, which this keeps brief.
MAX_POINTS = 100_000
_OPTIONS = ("repeats", "cases", "exact", "plot")
_KEYS = [
    f"{table}.{key}"
    for table, field in Experiment.model_fields.items()
    for key in getattr(field.annotation, "model_fields", ())
]


@dataclass(frozen=True)
class Setting:
    """Keys of the experiment set anew, and the labels that name them in tables and figures."""

    changes: dict[str, Any]
    labels: dict[str, Any]


@dataclass(frozen=True)
class Sweep:
    """The points to run: each case, with each combination of the grid's values, so many times.

    Attributes:
        grid: the values of each swept key.
        cases: keys that change together. A sweep that lists none has one, which changes nothing.
        repeats: the runs of each setting, which differ only in their seeds.
        exact: whether to put exact values beside the estimates.
        plot: the [sweep.plot] table as it was given, which `plot.py` checks.
    """

    grid: dict[str, list[Any]]
    cases: list[Setting]
    repeats: int
    exact: bool
    plot: dict[str, Any]

    @property
    def labels(self) -> list[str]:
        return list(self.cases[0].labels)

    @property
    def case_keys(self) -> list[str]:
        return list(dict.fromkeys(key for case in self.cases for key in case.changes))

    @property
    def axes(self) -> list[str]:
        """The columns that tell settings apart."""
        of_cases = self.labels if self.labels else self.case_keys
        return [*of_cases, *self.grid]

    def settings(self) -> Iterator[Setting]:
        for case, *values in itertools.product(self.cases, *self.grid.values()):
            yield Setting(case.changes | dict(zip(self.grid, values, strict=True)), case.labels)


def parse_sweep(table: Any) -> Sweep:
    """Check the form of a sweep. Whether its values make experiments is not asked here."""
    if not isinstance(table, dict):
        raise _malformed("sweep", "a table", table, "[sweep], with its keys below")
    grid = _flattened({name: value for name, value in table.items() if name not in _OPTIONS})
    for key, values in grid.items():
        _require_key(key)
        if not isinstance(values, list) or not values:
            raise _malformed(f"The sweep of {key}", "a list of values", values, "[0.0, 0.02]")
        _require_distinct(values, f"The sweep of {key} has the value")

    repeats, exact, plot = table.get("repeats", 1), table.get("exact", False), table.get("plot", {})
    if type(repeats) is not int or repeats < 1:
        raise _malformed("sweep.repeats", "a whole number from 1 up", repeats, "repeats = 10")
    if not isinstance(exact, bool):
        raise _malformed("sweep.exact", "true or false", exact, "exact = true")
    if not isinstance(plot, dict):
        raise _malformed("sweep.plot", "a table", plot, 'plot = { x = "cooling.tau" }')
    cases = _cases(table["cases"]) if "cases" in table else [Setting({}, {})]

    sweep = Sweep(grid, cases, repeats, exact, plot)
    if both := [key for key in sweep.case_keys if key in grid]:
        raise InputError(f"{both[0]} is both swept and set by a case. Keep one of the two.")
    if (size := math.prod(map(len, [cases, *grid.values()])) * repeats) > MAX_POINTS:
        raise InputError(
            f"A study has at most {MAX_POINTS:,} points, and this one has {size:,}. Sweep fewer "
            "values, or split it."
        )
    return sweep


def digest(value: Any) -> str:
    """A hash of plain data, to which the order of keys does not matter, nor 1.0 against 1."""

    def number(text: str) -> float:
        return int(float(text)) if float(text).is_integer() else float(text)

    canonical = json.loads(json.dumps(value), parse_float=number)
    return hashlib.sha256(json.dumps(canonical, sort_keys=True).encode()).hexdigest()


def _cases(entries: Any) -> list[Setting]:
    if not (isinstance(entries, list) and entries and all(isinstance(e, dict) for e in entries)):
        example = 'cases = [{ name = "slow", cooling.tau = 2.0 }]'
        raise _malformed("sweep.cases", "a list of tables", entries, example)
    cases = [_case(_flattened(entry)) for entry in entries]
    for case in cases:
        if odd := sorted(case.labels.keys() ^ cases[0].labels.keys()):
            raise InputError(
                f"All cases need the same labels, but only some have {odd[0]!r}. Add it to the "
                'others; or, if it is a key, name it with its table, as in "cooling.tau".'
            )
    _require_distinct([case.changes for case in cases], "sweep.cases sets the keys")
    if cases[0].labels:
        _require_distinct([case.labels for case in cases], "sweep.cases has the labels")
    return cases


def _case(entry: dict[str, Any]) -> Setting:
    """A name with no dot is a label, unless it would pass for a key that lacks its table."""
    changes = {name: value for name, value in entry.items() if "." in name or _homes(name)}
    for key in changes:
        _require_key(key)
    labels = {name: value for name, value in entry.items() if name not in changes}
    for name, value in labels.items():
        if not isinstance(value, str | int | float):
            raise _malformed(f"The label {name!r}", "text or a number", value, 'name = "slow"')
    return Setting(changes, labels)


def _flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads an unquoted noise.readout as a table within a table. This joins the names."""
    flat: dict[str, Any] = {}
    for name, entry in table.items():
        nested = isinstance(entry, dict) and "." not in name
        pairs = {f"{name}.{key}": v for key, v in entry.items()} if nested else {name: entry}
        if twice := pairs.keys() & flat.keys():
            raise InputError(f"[sweep] gives {min(twice)} twice. Remove one.")
        flat |= pairs
    return flat


def _homes(name: str) -> list[str]:
    """The keys that have this name, each with its table."""
    return [key for key in _KEYS if key.endswith(f".{name}")]


def _require_key(name: str) -> None:
    table, _, key = name.partition(".")
    if name in _KEYS or (table in ("observables", "response") and key):
        return
    if homes := _homes(name):
        raise InputError(
            f'In [sweep], a key is named with its table. Write "{homes[0]}" for {name!r}; or, if '
            "it is meant as a label, choose another word."
        )
    in_table = [known for known in _KEYS if known.startswith(f"{table}.")]
    near = in_table if in_table else [*_OPTIONS, *_KEYS]
    raise InputError(f"There is no key {name!r} to sweep. {suggestion(name, near)}")


def _require_distinct(values: list[Any], what: str) -> None:
    seen = set()
    for value in values:
        if (mark := digest(value)) in seen:
            raise InputError(f"{what} {excerpt(value)} twice. Remove one; `repeats` runs it again.")
        seen.add(mark)


def _malformed(what: str, rule: str, value: Any, example: str) -> InputError:
    return InputError(f"{what} must be {rule}, and is {excerpt(value)}. Write it as in {example}.")
