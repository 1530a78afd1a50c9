"""A result's estimates, as tables for the terminal."""

from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from cirqcool.estimator import Result
from cirqcool.report.curve_tables import curve_rows, response_rows
from cirqcool.report.facts import result_facts
from cirqcool.report.text import fact_grid, spaced, table
from cirqcool.rounding import as_reference, with_error

#: The most exact levels to list under those that were found.
_MISSED_ROWS = 10


def result_tables(result: Result) -> RenderableType:
    """The estimates, with exact values if the result has them, and then the facts of the run."""
    if result.curve:  # temperature and dynamics have no levels
        return spaced([table(*curve_rows(result)), fact_grid(result_facts(result))])
    parts: list[RenderableType] = [_levels(result) if result.levels else Text("No levels found.")]
    if result.exact and result.exact.get("missed"):
        missed = [result.exact["levels"][place] for place in result.exact["missed"]]
        parts.append(_missed(missed, result.levels[0].error))
    if result.levels_wanted > 1 and result.gaps:
        parts.append(_gaps(result))
    if result.observables or any(level.observables for level in result.targets):
        parts.append(_observables(result))
    if result.response:
        parts.append(table(*response_rows(result)))
    return spaced([*parts, fact_grid(result_facts(result))])


def _levels(result: Result) -> Table:
    degenerate = any(level.multiplicity > 1 for level in result.levels)
    columns = [_in_unit("Energy", result), "Weight", "Largest error"]
    if degenerate:
        columns.append("Multiplicity")
    if _exact_level(result, 0):
        columns += ["Exact energy", "Exact weight"]
    rows = []
    for place, level in enumerate(result.levels):
        row = [
            with_error(level.energy, level.error),
            with_error(level.weight, level.weight_error),
            level.budget.dominant + ("" if level.resolved else " (not resolved)"),
        ]
        if degenerate:
            row.append(str(level.multiplicity))
        if true := _exact_level(result, place):
            row += [as_reference(true["energy"], level.error), f"{true['weight']:.4f}"]
        rows.append(row)
    return table(columns, rows)


def _missed(levels: list[dict[str, Any]], error: float) -> Table:
    """The exact levels that lie under all those found, of which the lowest has this error."""
    rows = [
        [as_reference(level["energy"], error), f"{level['weight']:.2g}"]
        for level in levels[:_MISSED_ROWS]
    ]
    if len(levels) > _MISSED_ROWS:
        rows.append([f"and {len(levels) - _MISSED_ROWS} more", ""])
    return table(["Lower exact levels, not found", "Exact weight"], rows)


def _gaps(result: Result) -> Table:
    """The gaps up to the highest level that was asked for."""
    count = result.levels.index(result.targets[-1]) if result.targets else len(result.gaps)
    lowest = _exact_level(result, 0)
    columns = [_in_unit("Gap", result), "Up to energy", "Largest error"]
    rows = []
    for place, gap in enumerate(result.gaps[: max(count, 1)], start=1):
        row = [with_error(gap.value, gap.error), f"{gap.energy:.6g}", gap.budget.dominant]
        if lowest:
            exact = _exact_level(result, place)["energy"] - lowest["energy"]
            row.append(as_reference(exact, gap.error))
        rows.append(row)
    return table([*columns, "Exact"] if lowest else columns, rows)


def _observables(result: Result) -> Table:
    on_levels = [(result.observables, result.exact["observables"] if result.exact else {})]
    for level in result.targets[1:]:
        true = _exact_level(result, result.levels.index(level))
        on_levels.append((level.observables, true.get("observables", {})))
    compared = any(exact for _, exact in on_levels)
    columns = ["Observable", "Value", "At energy", "Largest error"]
    rows = []
    for estimates, exact in on_levels:
        for name, found in estimates.items():
            value = with_error(found.value, found.error)
            largest = found.budget.dominant + (" (mixture)" if found.mixture else "")
            row = [name, value, f"{found.energy:.6g}", largest]
            rows.append([*row, as_reference(exact[name], found.error)] if compared else row)
    return table([*columns, "Exact"] if compared else columns, rows)


def _in_unit(name: str, result: Result) -> str:
    unit = result.parameters.get("energy_unit")
    return f"{name} ({unit})" if unit else name


def _exact_level(result: Result, place: int) -> dict[str, Any]:
    """The exact level that is nearest to one of the result's. Empty if there is no comparison."""
    if not (result.exact and result.exact["nearest"]):
        return {}
    return result.exact["levels"][result.exact["nearest"][place]]
