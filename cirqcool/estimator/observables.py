"""⟨O⟩ = N/D on one level: the paper's algorithms 3 to 5, with D as N for O = 1."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

from cirqcool.counts import Record
from cirqcool.estimator.aim import Aim
from cirqcool.estimator.estimates import Budget, Estimate
from cirqcool.estimator.extrapolation import extrapolate
from cirqcool.estimator.ratio import Ratio, TooLittleSignal

__all__ = ["Aim", "TooLittleSignal", "estimate_observable"]


def estimate_observable(
    name: str, records: Sequence[Record], calibrations: Sequence[Record], aim: Aim
) -> Estimate:
    """One observable, extrapolated over whichever steps and folds were run.

    Args:
        name: the observable's name in the settings.
        records: the observable stage's counts.
        calibrations: the readout records.
        aim: the level.

    Raises:
        TooLittleSignal: if no unfolded circuits give a D that can be divided by.
    """
    settings = aim.model.data.settings
    terms = settings.observables[name]
    varying = {string: c for string, c in terms.items() if string}
    if not varying:
        return Estimate(terms.get("", 0.0), aim.energy, Budget())

    def setting(record: Record) -> tuple[int, float]:
        return record.meaning.fold, record.meaning.step

    points, failures, finest = [], [], None
    for _, group in itertools.groupby(sorted(records, key=setting), key=setting):
        ratio = Ratio(list(group), calibrations, aim)
        try:
            points.append(ratio.point(varying))
        except TooLittleSignal as error:
            failures.append(error)
        else:
            finest = ratio if finest is None else finest
    if finest is None or points[0].fold > 1:
        raise failures[0] if failures else TooLittleSignal("no circuit for it was run")
    size = math.hypot(*varying.values())
    value, budget = extrapolate(points, size)
    # These two errors are the same at every step and fold, so extrapolation does not lessen them.
    odd_part = settings.odd_parts.get(name, size)
    mixing = aim.mixture_error(size, odd_part, finest.notched, finest.modes)
    budget = dataclasses.replace(
        budget,
        tau=math.hypot(budget.tau, mixing),
        noise=math.hypot(budget.noise, size * aim.coherent_error),
    )
    return Estimate(terms.get("", 0.0) + value, aim.energy, budget, mixture=aim.mixture)
