"""Exact values beside a result, for comparison only. No estimate depends on them."""

import dataclasses
from collections.abc import Callable
from typing import Any

from cirqcool.estimator import Level, Result
from cirqcool.problems import ExactLevel, exact_curves, exact_levels
from cirqcool.problems.problem import Problem
from cirqcool.runs import constants


def comparison(problem: Problem, options: dict[str, Any]) -> Callable[[Result], Result]:
    """What adds the exact values to a result. A problem that is too large is refused at once.

    Args:
        problem: the run's problem.
        options: the run's options, as its manifest stores them.
    """
    exact: dict[str, Any] = {"levels": [], "nearest": [], "observables": {}}
    if options.get("thermal"):
        exact["thermal"] = exact_curves.exact_thermal(problem, options["thermal"]["beta"])
    elif options.get("dynamics"):
        exact["dynamics"] = exact_curves.exact_dynamics(problem, options["dynamics"]["times"])
    elif problem.probes:
        exact_curves.require_small(problem)
        return lambda result: _with_lines(result, problem.from_state(problem.state))
    else:
        levels = exact_levels(problem)
        return lambda result: _with_levels(result, levels)
    return lambda result: dataclasses.replace(result, exact=exact)


def _with_levels(result: Result, levels: list[ExactLevel]) -> Result:
    """Put the exact levels beside a result, for comparison only.

    `nearest` has the place of the exact level for each one found, and `missed` the places of all
    exact levels under those.
    """
    nearest = [_nearest(found, levels) for found in result.levels] if levels else []
    target = nearest[result.levels.index(result.target)] if result.target and levels else None
    exact: dict[str, Any] = {
        "levels": [dataclasses.asdict(level) for level in levels],
        "nearest": [levels.index(level) for level in nearest],
        "missed": list(range(min(map(levels.index, nearest), default=0))),
        "observables": target.observables if target else {},
    }
    return dataclasses.replace(result, exact=exact)


def _nearest(found: Level, levels: list[ExactLevel]) -> ExactLevel:
    """Among levels that the error cannot tell apart, an estimate stands for the heaviest."""

    def remoteness(exact: ExactLevel) -> float:
        distance = max(abs(exact.energy - found.energy), found.error)
        return distance / exact.weight**constants.MATCH_WEIGHT_POWER

    return min(levels, key=remoteness)


def _with_lines(result: Result, problem: Problem) -> Result:
    """Put the exact levels beside a response, and the exact lines from the one that was cooled."""
    result = _with_levels(result, exact_levels(problem))
    if result.target is None or result.exact is None:
        return result
    lines = exact_curves.exact_response(problem, result.target.energy)
    return dataclasses.replace(result, exact=result.exact | {"response": lines})
