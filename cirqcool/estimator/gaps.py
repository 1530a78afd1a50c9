"""Distances between levels, whose errors allow for what the levels' errors have in common."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Estimate
from cirqcool.estimator.level_errors import energy_budget
from cirqcool.estimator.model import Model
from cirqcool.estimator.multiplets import Multiplet
from cirqcool.estimator.sum_rules import SumRules


def gaps(model: Model, found: Sequence[Multiplet], rules: SumRules | None = None) -> list[Estimate]:
    """E_i − E_0 for each level above the lowest.

    A gap is linear in the lines' energies, so it has their response to shots and priors. Blur is
    each level's own, and so is the shot noise of a maximum of D(E): those add in quadrature.
    """
    estimates = []
    for upper in found[1:]:
        shares = upper.shares(model) - found[0].shares(model)
        factors = {int(k): shares[k] for k in np.flatnonzero(shares)}
        budget = energy_budget(model, factors) if rules is None else rules.budget(factors)
        independent = ["tau", "cutoff"]
        if model.data.settings.estimator == "peaks":
            independent += ["shots", "noise"]
        low, high = found[0].level, upper.level
        parts = {
            part: math.hypot(getattr(low.budget, part), getattr(high.budget, part))
            for part in independent
        }
        budget = dataclasses.replace(budget, **parts)
        estimates.append(Estimate(high.energy - low.energy, high.energy, budget))
    return estimates


def separation(model: Model, own: Multiplet, found: Sequence[Multiplet]) -> float | None:
    """The distance to the nearest level that only time can tell from this one, as no combination
    of the states does. None if no such level was seen."""
    u = model.directions
    distances = []
    for other in found:
        shared = np.sum(abs(u[own.lines].conj() @ u[other.lines].T) ** 2)
        if other is not own and shared > constants.ALIKE:
            distances.append(abs(other.level.energy - own.level.energy))
    return min(distances, default=None)
