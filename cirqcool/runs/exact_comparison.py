"""Exact values beside a result, for comparison only. No estimate depends on them."""

import dataclasses
from collections.abc import Callable
from typing import Any

from cirqcool.estimator import Result
from cirqcool.problems import ExactLevel, exact_curves, exact_levels
from cirqcool.problems.problem import Problem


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
        return lambda result: with_exact(result, levels)
    return lambda result: dataclasses.replace(result, exact=exact)


def with_exact(result: Result, levels: list[ExactLevel]) -> Result:
    """Put the exact levels beside a result, for comparison only.

    `nearest` has the place of the exact level for each one found, and `missed` the places of all
    exact levels under those.
    """
    # Among levels that the error cannot tell apart, the estimate stands for the heaviest.
    nearest = [
        min(levels, key=lambda e: max(abs(e.energy - found.energy), found.error) / e.weight**0.25)
        for found in result.levels
        if levels
    ]
    target = nearest[result.levels.index(result.target)] if result.target and levels else None
    exact: dict[str, Any] = {
        "levels": [dataclasses.asdict(level) for level in levels],
        "nearest": [levels.index(level) for level in nearest],
        "missed": list(range(min(map(levels.index, nearest), default=0))),
        "observables": target.observables if target else {},
    }
    return dataclasses.replace(result, exact=exact)


def _with_lines(result: Result, problem: Problem) -> Result:
    result = with_exact(result, exact_levels(problem))
    if result.target is None or result.exact is None:
        return result
    lines = exact_curves.exact_response(problem, result.target.energy)
    return dataclasses.replace(result, exact=result.exact | {"response": lines})
