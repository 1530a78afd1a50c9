"""A result as a pandas table, in which every estimate has its error beside it."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from cirqcool.errors import InputError, suggestion
from cirqcool.estimator import Estimate, Result
from cirqcool.estimator.curves import Quantity

Row = dict[str, Any]


def result_frame(result: Result, table: str | None = None) -> pd.DataFrame:
    """One of a result's tables. Without a name, the one that answers the run's question."""
    if table is None:
        asked = [name for name in ("thermal", "dynamics", "response") if getattr(result, name)]
        table = asked[0] if asked else "levels"
    if table not in _TABLES:
        raise InputError(f"A result has no table {table!r}. {suggestion(str(table), _TABLES)}")
    return _TABLES[table](result)


def _levels(result: Result) -> pd.DataFrame:
    columns = ["energy", "error", "weight", "weight_error", "multiplicity", "resolved"]
    rows = [{name: getattr(level, name) for name in columns} for level in result.levels]
    for row, gap in zip(rows[1:], result.gaps, strict=False):
        row |= _cells("gap", gap)
    columns += ["gap", "gap_error"]
    if result.exact and result.exact["nearest"]:
        columns.append("exact")
        for row, place in zip(rows, result.exact["nearest"], strict=True):
            row["exact"] = result.exact["levels"][place]["energy"]
    return _with_observables(rows, columns, [level.observables for level in result.levels])


def _observables(result: Result) -> pd.DataFrame:
    on_levels = [result.observables, *(level.observables for level in result.targets[1:])]
    rows = [
        (name, found.value, found.error, found.energy, found.mixture)
        for estimates in on_levels
        for name, found in estimates.items()
    ]
    return pd.DataFrame(rows, columns=["observable", "value", "error", "energy", "mixture"])


def _gaps(result: Result) -> pd.DataFrame:
    rows = [(gap.value, gap.error, gap.energy) for gap in result.gaps]
    return pd.DataFrame(rows, columns=["value", "error", "energy"])


def _thermal(result: Result) -> pd.DataFrame:
    return _curve(result.thermal, "beta", ["energy", "energy_per_qubit", "specific_heat"])


def _dynamics(result: Result) -> pd.DataFrame:
    return _curve(result.dynamics, "time", ["survival"])


def _curve(points: list[Any], position: str, quantities: list[str]) -> pd.DataFrame:
    rows = [{position: point.position} for point in points]
    for row, point in zip(rows, points, strict=True):
        for name in quantities:
            row |= _cells(name, getattr(point, name))
    columns = [position, *(name + suffix for name in quantities for suffix in ("", "_error"))]
    return _with_observables(rows, columns, [point.observables for point in points])


def _response(result: Result) -> pd.DataFrame:
    columns = ["frequency", "error", "weight", "weight_error", "resolved"]
    rows = [
        (name, *(getattr(line, column) for column in columns))
        for name, lines in result.response.items()
        for line in lines
    ]
    return pd.DataFrame(rows, columns=["operator", *columns])


def _with_observables(
    rows: list[Row], columns: list[str], observables: list[Mapping[str, Estimate | Quantity]]
) -> pd.DataFrame:
    """Two more columns for each observable. A name that is taken gets "observable_" in front."""
    columns = list(columns)
    for name in dict.fromkeys(name for estimates in observables for name in estimates):
        column = name
        while column in columns or f"{column}_error" in columns:
            column = f"observable_{column}"
        columns += [column, f"{column}_error"]
        for row, estimates in zip(rows, observables, strict=True):
            if name in estimates:
                row |= _cells(column, estimates[name])
    return pd.DataFrame(rows, columns=columns)


def _cells(name: str, found: Estimate | Quantity) -> Row:
    return {name: found.value, f"{name}_error": found.error}


_TABLES: dict[str, Callable[[Result], pd.DataFrame]] = {
    "levels": _levels,
    "observables": _observables,
    "gaps": _gaps,
    "thermal": _thermal,
    "dynamics": _dynamics,
    "response": _response,
}
