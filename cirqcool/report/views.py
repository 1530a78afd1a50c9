"""How a result, a plan and an experiment show themselves in Python.

Their own methods call these functions, and import them only then. That is the one place where a
lower floor reaches up, so that `result.plot()` can be a method.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cirqcool.estimator import Result
from cirqcool.planning.preview import Plan
from cirqcool.report import figures, frames, plots, tables
from cirqcool.report.html_tables import as_html
from cirqcool.report.plan_tables import plan_tables
from cirqcool.report.text import printable, table
from cirqcool.rounding import with_error

#: A `repr` lists this many items of a kind, and counts the rest.
_MOST_LISTED = 3
_MOST_KEYS_LISTED = 6
_LONGEST_VALUE_IN_REPR = 40
_LONGEST_VALUE_IN_HTML = 300


def result_figure(result: Result, path: str | os.PathLike | None) -> Figure:
    figure = plots.result_figure(result)
    if path is not None:
        figures.save(figure, Path(path))
    return figure


def result_frame(result: Result, name: str | None) -> pd.DataFrame:
    return frames.result_frame(result, name)


def result_repr(result: Result) -> str:
    parts = [f"{name}: {_listed(items)}" for name, items in _headlines(result) if items]
    if not parts:
        parts.append("no levels")
    if result.warnings:
        parts.append(f"warnings: {len(result.warnings)}")
    return f"<Result {'; '.join(parts)}>"


def result_html(result: Result) -> str:
    return as_html(tables.result_tables(result), result.warnings)


def plan_repr(plan: Plan) -> str:
    data = plan.to_dict()
    cost = data["resources"]
    warnings = f"; warnings: {len(data['warnings'])}" if data["warnings"] else ""
    return (
        f"<Plan {cost['shots']:,} shots of {cost['circuits']:,} circuits on {cost['qubits']} "
        f"qubits, up to {cost['max_two_qubit_gates']:,} two-qubit gates; expected error "
        f"{data['expected_error']:.2g}{warnings}>"
    )


def plan_html(plan: Plan) -> str:
    data = plan.to_dict()
    return as_html(plan_tables(data, plan.chip(), plan.step()), data["warnings"])


def experiment_repr(given: Mapping[str, Mapping[str, Any]]) -> str:
    """The tables that an experiment was given, with long values cut short."""

    def listed(keys: Mapping[str, Any]) -> str:
        pairs = [f"{key}={_brief(value, _LONGEST_VALUE_IN_REPR)}" for key, value in keys.items()]
        return _listed(pairs, _MOST_KEYS_LISTED)

    parts = (f"{name}: {listed(keys)}" for name, keys in given.items())
    return printable(f"<Experiment {'; '.join(parts)}>")


def experiment_html(given: Mapping[str, Mapping[str, Any]]) -> str:
    rows = [
        ("" if place else name, key, _brief(value, _LONGEST_VALUE_IN_HTML))
        for name, keys in given.items()
        for place, (key, value) in enumerate(keys.items())
    ]
    return as_html(table(["Table", "Key", "Value"], rows))


def _headlines(result: Result) -> Iterator[tuple[str, list[str]]]:
    """Each kind of estimate that a result may have, with its values as text."""
    yield "levels", [with_error(level.energy, level.error) for level in result.levels]
    if result.levels_wanted > 1:
        yield "gaps", [with_error(gap.value, gap.error) for gap in result.gaps]
    observables = [
        f"{_brief(name, _LONGEST_VALUE_IN_REPR)} = {with_error(found.value, found.error)}"
        for name, found in result.observables.items()
    ]
    yield "observables", observables
    energies = [
        f"{with_error(point.energy.value, point.energy.error)} at β = {point.beta:g}"
        for point in result.thermal
    ]
    yield "thermal energy", energies
    survivals = [
        f"{with_error(point.survival.value, point.survival.error)} at t = {point.time:g}"
        for point in result.dynamics
    ]
    yield "survival", survivals
    lines = [
        f"{_brief(name, _LONGEST_VALUE_IN_REPR)} at {with_error(line.frequency, line.error)}"
        for name, found in result.response.items()
        for line in found
    ]
    yield "response", lines


def _listed(items: Iterable[str], most: int = _MOST_LISTED) -> str:
    items = list(items)
    further = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + further


def _brief(value: Any, length: int) -> str:
    """Text and numbers as they are written, up to a length. Other objects by their type."""
    if not isinstance(value, str | int | float | tuple | list | dict):
        return f"<{type(value).__name__}>"
    text = " ".join(repr(value).split())
    return text if len(text) <= length else f"{text[: length - 1]}…"
