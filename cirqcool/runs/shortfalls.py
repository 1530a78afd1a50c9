"""The warnings that a result has missed the accuracy that was asked for."""

from typing import Any

from cirqcool.estimator import Estimate, Level, Result
from cirqcool.estimator.curves import Quantity, strong_lines
from cirqcool.planning.constants import CONFIDENCE
from cirqcool.runs import constants
from cirqcool.runs.manifest import Manifest, StageEntry


def shortfall_warnings(result: Result, manifest: Manifest, entry: StageEntry) -> list[str]:
    """A warning for each number that misses the accuracy. `entry` is the result's last stage."""
    if (accuracy := entry.parameters["accuracy"]) is None:
        return []
    missed = {
        name: found
        for name, found in _judged(result, accuracy).items()
        if CONFIDENCE * found.error > accuracy
    }
    shortfalls = [
        f"The accuracy {accuracy:g} was not reached for {name}: it is within "
        f"{2 * found.error:.2g} at 95% confidence. The largest part is {found.budget.dominant}; "
        f"{found.budget.advice}."
        for name, found in missed.items()
    ]
    further = len(shortfalls) - constants.MOST_SHORTFALLS
    if further > 1 and (result.curve or result.response):
        shortfalls = shortfalls[: constants.MOST_SHORTFALLS]
        shortfalls.append(f"Nor was it reached for {further} further values.")
    by_shots = any(found.budget.dominant == "shots" for found in missed.values())
    if by_shots and _limited_by_time(manifest.options["backend"], entry):
        shortfalls.append(
            "On a processor, the error from shots includes that from few twirls and from circuits "
            "left out. More backend.processor_minutes lower those, and more shots do not."
        )
    return shortfalls


def _judged(result: Result, accuracy: float) -> dict[str, Level | Estimate | Quantity]:
    """The numbers that the accuracy applies to, each under words for a message."""
    named: dict[str, Level | Estimate | Quantity] = {}
    if result.target is not None:
        named["the level"] = result.target
    named |= {repr(name): found for name, found in result.observables.items()}
    for level in result.targets[1:]:
        where = f"the level at {level.energy:.5g}"
        named[where] = level
        named |= {f"{name!r} on {where}": found for name, found in level.observables.items()}
    for point in result.curve:
        named |= point.judged
    for name, lines in result.response.items():
        for line in strong_lines(lines, accuracy):
            where = f"the line of {name!r} at {line.frequency:.4g}"
            named[where] = Quantity(line.frequency, line.budget)
            named[f"the weight of {where}"] = Quantity(line.weight, line.weight_budget)
    return named


def _limited_by_time(backend: dict[str, Any], entry: StageEntry) -> bool:
    twirled_on_machine = "kind" in backend and "twirling" in entry.parameters["mitigation"]
    return twirled_on_machine or "processor_minutes" in backend
