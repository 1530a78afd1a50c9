"""A study's columns for temperature, dynamics and response.

Where every point has one β or one time, a quantity's column has its plain name. Otherwise there is
a column for each, such as `energy@0.5`. A response gives each operator's strongest line.
"""

from collections.abc import Sequence
from typing import Any

from cirqcool.estimator import Result
from cirqcool.estimator.curves import with_observables
from cirqcool.experiment.definition import Experiment, posed_problem
from cirqcool.report.curve_tables import OWN_QUANTITIES, exact_curve, exact_lines
from cirqcool.report.summary import ENERGY, Quantity


def curve_columns(experiment: Experiment, observables: Sequence[str]) -> tuple[str, ...]:
    """The quantities that an experiment's curve or lines give. Levels give none."""
    if experiment.response:
        operators = posed_problem(experiment).probes
        return tuple(f"{name}_{part}" for name in operators for part in ("frequency", "weight"))
    own = OWN_QUANTITIES["thermal" if experiment.thermal.beta else "dynamics"]
    positions = _positions(experiment)
    names = with_observables(dict.fromkeys(own), dict.fromkeys(observables))
    return tuple(_column(name, place, len(positions)) for name in names for place in positions)


def curve_cells(result: Result, experiment: Experiment) -> dict[str, Any]:
    """A run's values and errors, with the exact values if its result has them."""
    row: dict[str, Any] = {}

    def add(name: str, value: float, error: float, exact: float | None) -> None:
        quantity = curve_quantity(name)
        row.update(quantity.cells(value, error))
        if exact is not None:
            row.update({quantity.exact: exact, quantity.deviation: value - exact})

    exact, count = exact_curve(result), len(_positions(experiment))
    for point in result.curve:
        for name, found in point.shown.items():
            true = exact.get(point.position, {}).get(name)
            add(_column(name, point.position, count), found.value, found.error, true)
    for name, lines in result.response.items():
        if lines:
            line = max(lines, key=lambda line: line.weight)
            strongest = max(exact_lines(result, name), key=lambda e: e["weight"], default={})
            add(f"{name}_frequency", line.frequency, line.error, strongest.get("frequency"))
            add(f"{name}_weight", line.weight, line.weight_error, strongest.get("weight"))
    return row


def curve_quantity(name: str) -> Quantity:
    """The columns of one of `curve_columns`. A lone energy has the same as a level's."""
    return ENERGY if name == ENERGY.value else Quantity.named(name)


def _positions(experiment: Experiment) -> tuple[float, ...]:
    return (*experiment.thermal.beta, *experiment.dynamics.times)


def _column(name: str, position: float, count: int) -> str:
    return name if count == 1 else f"{name}@{position:g}"
