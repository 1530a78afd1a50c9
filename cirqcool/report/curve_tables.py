"""The rows of the tables for temperature, dynamics and response."""

from typing import Any

from cirqcool.estimator import Result
from cirqcool.estimator.curves import with_observables
from cirqcool.rounding import as_reference, with_error

Rows = tuple[list[str], list[list[str]]]

#: What the points of a curve show besides the observables.
OWN_QUANTITIES = {"thermal": ("energy", "specific_heat"), "dynamics": ("survival",)}


def exact_curve(result: Result) -> dict[float, dict[str, float]]:
    """The exact quantities by β or time, and then by name. Empty if there is no comparison."""
    if result.exact is None:
        return {}
    curve = {}
    for question, position in (("thermal", "beta"), ("dynamics", "time")):
        for point in result.exact.get(question, ()):
            own = {name: point[name] for name in OWN_QUANTITIES[question]}
            curve[point[position]] = with_observables(own, point["observables"])
    return curve


def exact_lines(result: Result, name: str) -> list[dict[str, Any]]:
    """An operator's exact lines. Empty if there is no comparison."""
    if result.exact is None:
        return []
    return list(result.exact.get("response", {}).get(name, ()))


def curve_rows(result: Result) -> Rows:
    """The columns, and a row for each quantity at each β or time."""
    exact = exact_curve(result)
    columns = ["β" if result.thermal else "Time", "Quantity", "Value", "Largest error"]
    rows = []
    for point in result.curve:
        for name, found in point.shown.items():
            row = [f"{point.position:g}", name, with_error(found.value, found.error)]
            row.append(found.budget.dominant)
            if exact:
                row.append(as_reference(exact[point.position][name], found.error))
            rows.append(row)
    return [*columns, "Exact"] if exact else columns, rows


def response_rows(result: Result) -> Rows:
    """The columns, and a row for each line of each operator."""
    compared = result.exact is not None and "response" in result.exact
    columns = ["Operator", "Frequency", "Weight", "Largest error"]
    if compared:
        columns += ["Exact frequency", "Exact weight"]
    rows = []
    for name, lines in result.response.items():
        if not lines:
            rows.append([name, "no line", *[""] * (len(columns) - 2)])
        for line in lines:
            row = [
                name,
                with_error(line.frequency, line.error),
                with_error(line.weight, line.weight_error),
                line.budget.dominant + ("" if line.resolved else " (not resolved)"),
            ]
            if exact := exact_lines(result, name):
                true = min(exact, key=lambda true: abs(true["frequency"] - line.frequency))
                row += [as_reference(true["frequency"], line.error), f"{true['weight']:.4f}"]
            rows.append(row)
    return columns, rows
