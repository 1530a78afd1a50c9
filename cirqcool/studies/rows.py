"""The tidy table of a study: one row for each point."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.experiment.cooling_table import CoolingTable
from cirqcool.problems import ExactLevel
from cirqcool.report.summary import ENERGY, SEPARATOR, WEIGHT, Quantity
from cirqcool.studies.curve_rows import curve_quantity
from cirqcool.studies.study import Point, Study

Row = dict[str, Any]

_PARAMETERS = ("tau", "cutoff", "step")
_COUNTS = ("qubits", "circuits", "shots", "max_two_qubit_gates", "two_qubit_gates_per_step")
_RESOURCES = (*_COUNTS, "max_time", "max_duration_us")
_REMARKS = ("energy_unit", "warnings", "message", "folder")


def quantities(study: Study) -> list[Quantity]:
    """All that a row has numbers for."""
    estimates = [ENERGY, WEIGHT, *map(Quantity.named, study.observables)]
    if study.curves:
        of_levels = estimates if study.base.get("response") else []
        estimates = list(dict.fromkeys([*of_levels, *map(curve_quantity, study.curves)]))
    counts = []
    if (levels := study.levels) > 1:
        names = ("energy", "gap", *study.observables)
        estimates += [_above(place, name) for place in range(1, levels) for name in names]
        counts = [_multiplicity(place) for place in range(levels)]
    if not study.sweep.exact:
        estimates = [Quantity(quantity.value, quantity.error) for quantity in estimates]
    return [*estimates, *map(Quantity, (*counts, *_PARAMETERS, *_RESOURCES))]


def _above(place: int, name: str) -> Quantity:
    """A quantity of the level that is so many above the target."""
    return Quantity.named(f"level{place}_{name}")


def _multiplicity(place: int) -> str:
    return f"level{place}_multiplicity"


def columns(study: Study) -> list[str]:
    """The columns of results.csv, in order."""
    sweep = study.sweep
    names = [*sweep.labels, *sweep.case_keys, *sweep.grid, "repeat", "seed", "status"]
    names += [*(name for quantity in quantities(study) for name in quantity.columns), *_REMARKS]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"results.csv would have two columns {name!r}. Rename that observable or label."
        )
    return names


def measured(result: Result) -> Row:
    """What a run found, on the level that it aimed at."""
    row = {name: result.parameters[name] for name in (*_PARAMETERS, "energy_unit")}
    row |= {name: result.resources[name] for name in _RESOURCES}
    row["status"] = "ok" if result.target or result.curve else "no level"
    row["warnings"] = SEPARATOR.join(result.warnings)
    if level := result.target:
        row |= ENERGY.cells(level.energy, level.error)
        row |= WEIGHT.cells(level.weight, level.weight_error)
    for name, found in result.observables.items():
        row |= Quantity.named(name).cells(found.value, found.error)
    if result.levels_wanted > 1:
        row |= _several_levels(result)
    return row


def _several_levels(result: Result) -> Row:
    """The multiplicity of each target, and the estimates on those above the first."""
    row: Row = {_multiplicity(i): level.multiplicity for i, level in enumerate(result.targets)}
    for place, level in enumerate(result.targets[1:], start=1):
        row |= _above(place, "energy").cells(level.energy, level.error)
        gap = result.gaps[result.levels.index(level) - 1]
        for name, found in (("gap", gap), *level.observables.items()):
            row |= _above(place, name).cells(found.value, found.error)
    return row


def compared(row: Row, levels: list[ExactLevel], cooling: CoolingTable) -> Row:
    """Add the exact level that the experiment asks for. It is chosen without a look at the
    estimate, so a run that lands on another level shows a large deviation."""
    if cooling.window:
        low, high = cooling.window
        levels = [level for level in levels if low <= level.energy <= high]
    if cooling.window and cooling.levels == 1:
        level = max(levels, key=lambda level: level.weight, default=None)
    elif (known := cooling.energy) is not None:
        level = min(levels, key=lambda level: abs(level.energy - known), default=None)
    else:
        level = levels[0] if levels else None
    if level is None:
        return row
    exact = {ENERGY: level.energy, WEIGHT: level.weight}
    exact |= {Quantity.named(name): value for name, value in level.observables.items()}
    first = levels.index(level)
    for place, upper in enumerate(levels[first + 1 : first + cooling.levels], start=1):
        values = {"energy": upper.energy, "gap": upper.energy - levels[0].energy}
        exact |= {
            _above(place, name): value for name, value in (values | upper.observables).items()
        }
    added = {quantity.exact: value for quantity, value in exact.items()}
    added |= {q.deviation: row[q.value] - value for q, value in exact.items() if q.value in row}
    return row | added


def unfinished(status: str, message: str) -> Row:
    """The row of a point that was refused or has failed."""
    return {"status": status, "message": message}


def table(study: Study, rows: Mapping[str, Row]) -> pd.DataFrame:
    """The rows in the order of the sweep, each after the values of its point."""
    records = [_described(study, point) | rows[point.name] for point in study.points]
    frame = pd.DataFrame(records, columns=columns(study))
    types = {name: "float64" for quantity in quantities(study) for name in quantity.columns}
    types |= dict.fromkeys(_COUNTS, "Int64") | dict.fromkeys(_REMARKS, "str")
    frame[list(_REMARKS)] = frame[list(_REMARKS)].astype(object).fillna("")
    return frame.astype(types)


def _described(study: Study, point: Point) -> Row:
    """A key that only other cases set shows the value that it has in the base experiment."""
    values = {}
    for name in study.sweep.case_keys:
        section, _, key = name.partition(".")
        values[name] = study.base.get(section, {}).get(key)
    values |= point.setting.labels | point.setting.changes
    cells = {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in values.items()}
    return cells | {"repeat": point.repeat, "seed": point.seed}
