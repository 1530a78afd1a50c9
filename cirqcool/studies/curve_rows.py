"""A study's columns for temperature, dynamics and response.

Where every point has one β or one time, a quantity's column has its plain name. Otherwise there is
a column for each, such as `energy@0.5`. A response gives each operator's strongest line.
"""

from collections.abc import Sequence
from typing import Any

from cirqcool.estimator import Result
from cirqcool.experiment.definition import Experiment
from cirqcool.report.curve_tables import exact_curve, exact_lines
from cirqcool.report.summary import Quantity


def curve_quantities(
    experiments: Sequence[Experiment], observables: list[str], operators: list[str]
) -> list[Quantity]:
    """The quantities of these experiments, or none if they all ask for levels."""
    names: list[str] = []
    for experiment in experiments:
        if positions := experiment.thermal.beta:
            own = ["energy", "specific_heat", *observables]
        else:
            own, positions = ["survival", *observables], experiment.dynamics.times
        names += [_column(name, place, len(positions)) for name in own for place in positions]
    names += [f"{name}_{part}" for name in operators for part in ("frequency", "weight")]
    return [Quantity.named(name) for name in dict.fromkeys(names)]


def curve_cells(result: Result, experiment: Experiment) -> dict[str, Any]:
    """A run's values and errors, with the exact values if its result has them."""
    row: dict[str, Any] = {}

    def add(name: str, value: float, error: float, exact: float | None) -> None:
        quantity = Quantity.named(name)
        row.update(quantity.cells(value, error))
        if exact is not None:
            row.update({quantity.exact: exact, quantity.deviation: value - exact})

    exact, count = exact_curve(result), len(experiment.thermal.beta or experiment.dynamics.times)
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


def _column(name: str, position: float, count: int) -> str:
    return name if count == 1 else f"{name}@{position:g}"
