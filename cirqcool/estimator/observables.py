"""⟨O⟩ = N/D on one level: the paper's algorithms 3 to 5, with D as N for O = 1."""

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence

from cirqcool.counts import Record
from cirqcool.estimator.aim import Aim
from cirqcool.estimator.extrapolation import extrapolate
from cirqcool.estimator.ratio import Ratio, TooLittleSignal
from cirqcool.estimator.results import Budget, Estimate

__all__ = ["Aim", "TooLittleSignal", "estimate_observable"]


def estimate_observable(
    terms: Mapping[str, float], records: Sequence[Record], calibrations: Sequence[Record], aim: Aim
) -> Estimate:
    """One observable, extrapolated over whichever steps and folds were run.

    Args:
        terms: the observable's coefficients, by Pauli string. The identity is "".
        records: the observable stage's counts.
        calibrations: the readout records.
        aim: the level.

    Raises:
        TooLittleSignal: if no unfolded circuits give a D that can be divided by.
    """
    varying = {name: c for name, c in terms.items() if name}
    if not varying:
        return Estimate(terms.get("", 0.0), aim.energy, Budget())

    def setting(record: Record) -> tuple[int, float]:
        return record.meaning.fold, record.meaning.step

    points, failures = [], []
    for _, group in itertools.groupby(sorted(records, key=setting), key=setting):
        try:
            points.append(Ratio(list(group), calibrations, aim).point(varying))
        except TooLittleSignal as error:
            failures.append(error)
    if not any(point.fold == 1 for point in points):
        raise failures[0] if failures else TooLittleSignal("no circuit for it was run")
    size = math.hypot(*varying.values())
    value, budget = extrapolate(points, size)
    budget = dataclasses.replace(budget, tau=math.hypot(budget.tau, size * aim.mixture))
    budget = dataclasses.replace(budget, noise=math.hypot(budget.noise, size * aim.coherent_error))
    return Estimate(terms.get("", 0.0) + value, aim.energy, budget)
