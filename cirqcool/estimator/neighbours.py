"""The level that may hide beside a line, as a probability for each distance and weight.

Two levels nearer than about 1/T pass for one line at their weighted mean, where T is the duration
of the series. No fit can rule that out, so we weigh it by Bayes' rule. A neighbour at the distance
d, with q times the line's weight, adds q·u(d) to the means. Most of that is absorbed by a refit,
which moves the line's energy. What is left gives the likelihood

    L(d, q) = exp(q·b(d) − q²·I(d)/2),

with the match b and the information I of `Model.match`. The prior has two parts:

- A level may lie anywhere by chance, at the density of the levels that were seen, and with any
  amplitude √q up to 1. At the bottom of the spectrum that density is taken lower.
- If the state breaks a symmetry and the line's partner was not seen, it hides in the line. Its
  distance comes from tunnelling, so every order of magnitude is equally likely.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Level
from cirqcool.estimator.model import Model

# The cells of the distribution: distances in units of 1/T, and amplitudes √q. The smallest distance
# is under the resolution of 10¹¹ shots. The largest move no line, but can leak into an observable.
_NEAR = 2.0
_DISTANCES = np.append(np.geomspace(1e-3, _NEAR, 25), np.arange(2.7, 12, 0.7))
_WIDTHS = np.tile(np.gradient(_DISTANCES), 2)
_STRONG = np.array([0.42, 0.65, 1.0])  # for these, the first order in q is not enough
_AMPLITUDES = np.append(np.geomspace(3e-3, 0.32, 36), _STRONG)
_IN_DOUBT = (0.1, 6.0)  # resolutions between which the likelihood of such a neighbour is not 0 or 1


@dataclass(frozen=True, eq=False)
class Neighbour:
    """Where a line's hidden neighbour is, if it has one.

    Attributes:
        distances: d, for each row.
        amplitudes: √q, for each column.
        shifts: how far from its level the neighbour of each cell would have moved the line.
        by_chance, by_symmetry: the probability of each cell, from each part of the prior.
    """

    distances: np.ndarray
    amplitudes: np.ndarray
    shifts: np.ndarray
    by_chance: np.ndarray
    by_symmetry: np.ndarray

    @property
    def energy_error(self) -> float:
        """The error that covers how far the line may be from its level."""
        return covering_error(abs(self.shifts), self.by_chance + self.by_symmetry)

    @property
    def is_partner(self) -> bool:
        """Whether the line is more likely than not a pair of levels that a symmetry relates."""
        return bool(self.by_symmetry.sum() > 0.5)

    def chance_within(self, distance: float) -> float:
        """The probability of a neighbour this near that is not faint."""
        cells = np.outer(abs(self.distances) < distance, self.amplitudes**2 > constants.TWIN_WEIGHT)
        return float((self.by_chance + self.by_symmetry)[cells].sum())


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The levels that were seen, from which we judge what was not."""

    model: Model
    levels: Sequence[Level]

    @property
    def room(self) -> float:
        """How many more levels the state can overlap."""
        settings = self.model.data.settings
        if settings.spread == 0:
            return 0
        if settings.most_levels is None:
            return np.inf
        return max(settings.most_levels - len(self.levels), 0)

    @property
    def paired(self) -> bool:
        """Whether the lines may each hold a level of both sectors of a broken symmetry.

        The lesser sector holds the weight `asymmetry`. So no single level has more than the rest,
        and if the strongest line is one, its partner in the other sector should be in sight.
        """
        asymmetry = self.model.data.settings.asymmetry
        if asymmetry < constants.LEAST_ASYMMETRY or not self.room or not self.levels:
            return False
        strongest, *others = sorted(self.levels, key=lambda level: -level.weight)
        least = strongest.weight - constants.EDGE_ERRORS * strongest.weight_error
        if least > 1 - asymmetry + constants.WEIGHT_BIAS:
            return True
        expected = strongest.weight * asymmetry / (1 - asymmetry)
        return not others or others[0].weight < constants.PARTNER_WEIGHT * expected

    def typical_distance(self, level: Level) -> float:
        """About how far the rest of the state lies from a level of weight a: spread/√(1 − a)."""
        rest = max(1 - level.weight, level.weight_error, constants.LEAST_REST)
        return self.model.data.settings.scale / rest**0.5

    def neighbour(self, line: int, level: Level) -> Neighbour:
        """The posterior for the neighbour of a line, which is reported as `level`."""
        distances = self._distances
        exponents, shifts = self._effects(line, level.resolution)
        possible = self._possible(level, distances)
        # A distant level or a partner does not exclude a near one, so each is weighed on its own.
        near = np.tile(_DISTANCES <= _NEAR, 2)[:, None]
        prior = np.where(possible, self._by_chance(level), 0)
        by_chance = _posterior(np.where(near, prior, 0), exponents, absent=1.0)
        by_chance += _posterior(np.where(near, 0, prior), exponents, absent=1.0)
        prior = np.where(possible, self._by_symmetry(), 0)
        by_symmetry = _posterior(prior, exponents, absent=max(1 - prior.sum(), constants.EXCEPTION))
        if self.paired and self.model.data.settings.noisy:  # the pair looks closer than it is
            shifts = shifts * constants.NARROWING
        return Neighbour(distances, _AMPLITUDES, shifts, by_chance, by_symmetry)

    def _effects(self, line: int, resolution: float) -> tuple[np.ndarray, np.ndarray]:
        """The logarithm of the likelihood, and the shift of the line, for each cell.

        A weak neighbour multiplies the line by 1 + q·(exp(−idt) − 1). A strong one has the share
        p = q/(1 + q), and the line lies at the mean of the two, which is p·d from its level.
        """
        model, t, q = self.model, self.model.data.t, _AMPLITUDES**2
        row, amplitude = model.index(line, "energy"), model.amplitudes[line]
        weak = model.match(model.data.seen(amplitude * self._beats))
        exponents = np.outer(weak.overlap, q) - np.outer(weak.information, q**2) / 2
        shifts = np.outer(weak.moves[row], q)
        nearest, farthest = np.multiply(_IN_DOUBT, resolution)
        for column in range(-len(_STRONG), 0):
            p = q[column] / (1 + q[column])
            rows = (nearest < abs(self._distances)) & (abs(self._distances) < farthest)
            d = self._distances[rows]
            pair = np.exp(1j * p * np.outer(d, t)) * (1 + p * self._beats[rows])
            strong = model.match(model.data.seen(amplitude * (pair - 1)))
            exponents[rows, column] = strong.overlap - strong.information / 2
            shifts[rows, column] = p * d + strong.moves[row]
        return exponents / model.inflation_of(model.response.by_mean[row]), shifts

    @functools.cached_property
    def _distances(self) -> np.ndarray:
        return np.append(-_DISTANCES, _DISTANCES) / self.model.data.duration(self.model.damping)

    @functools.cached_property
    def _beats(self) -> np.ndarray:
        """exp(−idt) − 1, for each distance (rows) and mean (columns)."""
        return np.expm1(-1j * np.outer(self._distances, self.model.data.t))

    def _by_chance(self, level: Level) -> np.ndarray:
        """The expected number of levels in each cell."""
        reach = self.typical_distance(level)
        seen = sum(abs(other.energy - level.energy) < reach for other in self.levels)
        expected = min(seen, max(self.room, constants.EXCEPTION))
        peak_width = 1 / self.model.data.duration(self.model.damping)
        if level.energy - peak_width < min(other.energy for other in self.levels):
            expected *= constants.UNSEEN_SHARE_AT_BOTTOM
        in_each_row = expected * _WIDTHS * peak_width / (2 * reach)
        return np.outer(in_each_row, np.diff(_AMPLITUDES, prepend=0))

    def _by_symmetry(self) -> np.ndarray:
        """The chance that the partner is in each cell. Its weight follows from the asymmetry."""
        prior = np.zeros((2 * len(_DISTANCES), len(_AMPLITUDES)))
        if self.paired:
            asymmetry = self.model.data.settings.asymmetry
            column = abs(_AMPLITUDES**2 - asymmetry / (1 - asymmetry)).argmin()
            logarithmic = _WIDTHS / np.tile(_DISTANCES, 2)
            prior[:, column] = logarithmic / logarithmic.sum()
        return prior

    def _possible(self, level: Level, distances: np.ndarray) -> np.ndarray:
        """Which cells the user's gap leaves open, and the state's variance can pay for."""
        settings, q = self.model.data.settings, _AMPLITUDES**2
        beyond_gap = abs(distances)[:, None] >= constants.GAP_TRUST * settings.gap
        variances = level.weight * np.outer(distances**2, q / (1 + q) ** 2)
        spread = np.inf if settings.spread is None else settings.spread
        return beyond_gap & (variances <= spread**2)


def _posterior(prior: np.ndarray, exponents: np.ndarray, absent: float) -> np.ndarray:
    """Bayes' rule for each cell, beside the odds `absent` that there is no such neighbour."""
    with np.errstate(divide="ignore"):
        logs = np.append(np.log(prior) + exponents, np.log(absent))
    return special.softmax(logs)[:-1].reshape(prior.shape)


def covering_error(sizes: np.ndarray, probabilities: np.ndarray) -> float:
    """The least error σ that covers a bias with these possible sizes, which is otherwise zero.

    Such a bias is far from Gaussian, and its root mean square would be too wide for most runs and
    too narrow for the rest. Instead, it exceeds 2σ and 4σ with no more than the chances in `TAILS`.
    """
    order = np.argsort(-sizes, axis=None)
    descending = np.append(sizes.ravel()[order], 0.0)
    beyond = np.cumsum(probabilities.ravel()[order])
    return max(
        float(descending[np.searchsorted(beyond, chance)]) / multiple
        for multiple, chance in constants.TAILS.items()
    )
