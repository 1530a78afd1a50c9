"""Sharpening noisy levels with the mean μ and the spread σ of the state's energy, known exactly.

With x = E − μ, the true weights a and energies obey two sum rules:

    Σ a·x = 0   and   Σ a·(x² − σ²) = 0.

The fitted lines miss them by c. To first order c = G·δ + slack, for the errors δ of the fitted
weights and energies. The slack is what lines that were not seen, and biases of the weights, add.
Conditioning the fit on c (a Kalman update) moves the energies by −K·c, with K = C·Gᵀ·S⁻¹, where C
is the covariance of δ and S that of c. This tells most where few levels hold all of the state, as
for a small molecule. Elsewhere the slack is large, and nothing changes.
"""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Budget, Level
from cirqcool.estimator.faint_lines import faint_shift
from cirqcool.estimator.level_errors import (
    energy_budget,
    single_step_shifts,
    unseen_shift,
    weight_biases,
)
from cirqcool.estimator.levels import weight_limit
from cirqcool.estimator.model import Model

_PLACES = 100  # at which an unseen line is tried


@dataclass(frozen=True, eq=False)
class SumRules:
    """The update of a fit by the two rules.

    Attributes:
        misses: c.
        by_weight, by_energy: G, with a row for each rule and a column for each line.
        slack: the covariance of the slack.
        gains: K, with a row for each line. It is zero where the rules would tell too little.
    """

    model: Model
    misses: np.ndarray
    by_weight: np.ndarray
    by_energy: np.ndarray
    slack: np.ndarray
    gains: np.ndarray

    @staticmethod
    def of(model: Model, levels: Mapping[int, Level]) -> "SumRules | None":
        """The update for these levels, by line. None if the rules are not to be used, or if the
        lines miss them by more than their errors explain."""
        data, settings = model.data, model.data.settings
        if settings.mean is None or not settings.spread or len(data.space) > 1 or not levels:
            return None
        weights = model.lines.weight
        energies = model.lines.energy + data.offset
        for line, level in levels.items():  # a single grid leaves a line's period open
            energies[line] = level.energy
        x = energies - settings.mean
        by_weight, by_energy = _terms(x, settings.spread), np.array([weights, 2 * weights * x])
        misses = by_weight @ weights

        count, covariance = len(weights), _covariance(model)
        slack = (by_weight * weight_biases(model) ** 2) @ by_weight.T + _unseen(model, len(levels))
        slack[1, 1] += (abs(weights) @ np.diag(covariance)[count:]) ** 2  # the second order
        gradient = np.hstack([by_weight, by_energy])
        inverse = np.linalg.pinv(gradient @ covariance @ gradient.T + slack, hermitian=True)
        if misses @ inverse @ misses > constants.SUM_RULE_MISFIT:
            return None
        gains = covariance[count:] @ gradient.T @ inverse
        rules = SumRules(model, misses, by_weight, by_energy, slack, gains)
        useful = np.zeros(count, dtype=bool)
        for line, level in levels.items():
            sharpened = rules.sharpened(line, level)
            useful[line] = level.resolved and sharpened.error < constants.SUM_RULE_USE * level.error
        if not useful.any():
            return None
        return dataclasses.replace(rules, gains=np.where(useful[:, None], gains, 0))

    def budget(self, factors: Mapping[int, float]) -> Budget:
        """The error of Σ factors[k]·E_k after the update.

        The updated sum is linear in the weights and energies of all lines, so `energy_budget`
        gives its error. All of the slack counts as noise, even that from the Trotter step.
        """
        gain = np.array(list(factors.values())) @ self.gains[list(factors)]
        if not gain.any():
            return energy_budget(self.model, factors)
        of_energies = -gain @ self.by_energy
        of_energies[list(factors)] += list(factors.values())
        budget = energy_budget(self.model, dict(enumerate(of_energies)), -gain @ self.by_weight)
        slack = math.sqrt(gain @ self.slack @ gain)
        return dataclasses.replace(budget, noise=math.hypot(budget.noise, slack))

    def sharpened(self, line: int, level: Level) -> Level:
        """A level after the update. What a hidden neighbour or a faint line may add to its error
        stays."""
        budget = self.budget({line: 1.0})
        shots = math.hypot(budget.shots, faint_shift(self.model, line))
        budget = dataclasses.replace(budget, shots=shots, tau=level.budget.tau)
        energy = level.energy - float(self.gains[line] @ self.misses)
        return dataclasses.replace(level, energy=energy, budget=budget)


def _terms(x: np.ndarray, spread: float) -> np.ndarray:
    """What a line of unit weight at each x adds to the two sums (rows)."""
    return np.array([x, x**2 - spread**2])


def _covariance(model: Model) -> np.ndarray:
    """C, for the weights and then the energies: from shots, priors and the shifts no fit sees.

    It takes the precisions as they are and the lines' shifts as independent. The reported error
    is not read from it, but made by `SumRules.budget`.
    """
    data, lines = model.data, range(len(model.lines))
    rows = [model.index(k, "weight") for k in lines] + [model.index(k, "energy") for k in lines]
    by_mean, by_prior = model.response.by_mean[rows], model.response.by_prior[rows]
    shifts = np.array([unseen_shift(model, line) for line in lines])
    if not data.several_steps:
        shifts = np.hypot(shifts, single_step_shifts(model))
    unseen = np.diag(np.append(np.zeros(len(lines)), shifts**2))
    return (by_mean / data.precision) @ by_mean.T + by_prior @ by_prior.T + unseen


def _unseen(model: Model, seen: int) -> np.ndarray:
    """The mean square of what a few unseen lines add to the sums.

    Each may lie anywhere, with any weight up to the least that would have been found, and up to
    σ²/x², which is all that the state's variance allows there.
    """
    settings = model.data.settings
    assert settings.mean is not None
    assert settings.spread is not None
    count = constants.UNSEEN_LINES
    if settings.most_levels is not None:
        count = min(count, max(settings.most_levels - seen, 0))
    x = np.linspace(*settings.search, _PLACES) - settings.mean
    heaviest = np.minimum(weight_limit(model), settings.spread**2 / (x**2 + 1e-300))
    terms = heaviest * _terms(x, settings.spread)
    mean = count * terms.mean(axis=1) / 2
    return count * terms @ terms.T / (3 * _PLACES) + np.outer(mean, mean)
