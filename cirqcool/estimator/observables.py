"""⟨O⟩ = N/D on one level: the paper's algorithms 3 to 5, with D as N for O = 1."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.counts import Record
from cirqcool.estimator.extrapolation import Point, extrapolate
from cirqcool.estimator.filters import Filter
from cirqcool.estimator.levels import initial_signal, twins
from cirqcool.estimator.model import DECAY, WEIGHT, Model
from cirqcool.estimator.results import Budget, Estimate
from cirqcool.estimator.signals import Signal, signal, weighted_sum

_SIGNIFICANCE = 5.0
_LONGER = 1.4  # a filter this much longer shows what still leaks in from unseen levels


class TooLittleSignal(Exception):
    """D cannot be told from zero, so there is nothing to divide by."""


@dataclass(frozen=True, eq=False)
class Aim:
    """Where to centre the filter: on a fitted line, or if `line` is None, at `energy` itself.
    `mixture` is the error of a Pauli string that comes from the line being several levels."""

    model: Model
    line: int | None
    energy: float
    energy_error: float = 0.0
    mixture: float = 0.0

    @functools.cached_property
    def others(self) -> np.ndarray:
        """Which lines belong to other levels, and so should be filtered out."""
        assert self.line is not None
        same = twins(self.model, self.line, self.energy_error)
        return ~same & (np.arange(len(same)) != self.line)


def estimate_observable(
    terms: Mapping[str, float], records: Sequence[Record], calibrations: Sequence[Record], aim: Aim
) -> Estimate:
    """One observable, extrapolated over whichever steps and folds were run."""
    varying = {name: c for name, c in terms.items() if name}

    if not varying:
        return Estimate(terms.get("", 0.0), aim.energy, Budget())

    def setting(record: Record) -> tuple[int, float]:
        return record.meaning.fold, record.meaning.step

    points, failure = [], None
    for _, group in itertools.groupby(sorted(records, key=setting), key=setting):
        try:
            points.append(_Setting(list(group), calibrations, aim).point(varying))
        except TooLittleSignal as error:
            failure = failure or error
    if not any(point.fold == 1 for point in points):
        raise failure or TooLittleSignal("no circuit for it was run")
    size = math.hypot(*varying.values())
    value, budget = extrapolate(points, size)
    budget = dataclasses.replace(budget, tau=math.hypot(budget.tau, size * aim.mixture))
    return Estimate(terms.get("", 0.0) + value, aim.energy, budget)


@dataclass(frozen=True, eq=False)
class _Setting:
    """The records of one step and fold."""

    records: list[Record]
    calibrations: Sequence[Record]
    aim: Aim

    def point(self, terms: Mapping[str, float]) -> Point:
        settings = self.aim.model.data.settings
        if missing := set(terms) - {name for r in self.records for name in r.meaning.parities}:
            raise TooLittleSignal(f"no shot fell on its term {min(missing)}")
        size = math.hypot(*terms.values())
        plain = Filter.cooling(settings.function, self.tau, self.times, self.centre)
        numerators = self._signals(terms)
        notched = self._notched(plain, self.energies)
        chosen = plain if settings.estimator == "peaks" else notched
        denominator, variance = self._denominator(chosen)
        if denominator <= max(_SIGNIFICANCE * variance**0.5, 1e-5):
            raise TooLittleSignal(
                f"D = {denominator:.2g} ± {variance**0.5:.2g} at the energy "
                f"{self.aim.energy:.6g} is too small to divide by"
            )

        def ratio(weights: Filter) -> float:
            return _sum(numerators, weights)[0] / self._denominator(weights)[0]

        value = ratio(chosen)
        # Where N and D share shots, much of their noise cancels in the ratio.
        deviations = self._signals({**terms, "": -value}) if self.identity else numerators
        variance = _sum(deviations, chosen)[1] + (0 if self.identity else value**2 * variance)
        budget = Budget(shots=variance**0.5 / denominator)
        if self.aim.line is not None:
            moved = self.energies + self.aim.energy_error * self.aim.others
            lost = abs(1 - self.weights.sum()) / self.weights[self.aim.line]
            budget = dataclasses.replace(
                budget,
                tau=math.hypot(
                    value - ratio(notched),
                    size * self._leak(notched, self.aim.line),
                    self._unseen(deviations, notched),
                ),
                cutoff=size * lost**0.5 * settings.function.tail(self.times[-1] / self.tau) / 2,
                energy=abs(ratio(self._notched(plain, moved)) - ratio(notched)),
            )
        return self._with_biases(value, budget, plain)

    @property
    def tau(self) -> float:
        settings = self.aim.model.data.settings
        return settings.observable_tau or settings.tau

    @functools.cached_property
    def times(self) -> np.ndarray:
        spacing = self.records[0].meaning.spacing
        last = max(round(abs(record.times).max() / spacing) for record in self.records)
        return spacing * np.arange(-max(last, 1), max(last, 1) + 1)

    @functools.cached_property
    def energies(self) -> np.ndarray:
        """The fitted lines as this step sees them, relative to the offset."""
        model, meaning = self.aim.model, self.records[0].meaning
        return model.energies_at(meaning.step) + model.data.offset - meaning.offset

    @functools.cached_property
    def dampings(self) -> np.ndarray:
        model, meaning = self.aim.model, self.records[0].meaning
        rate = meaning.fold * model.data.series[0].record.meaning.step / meaning.step
        return rate * (model.damping + model.lines[:, DECAY]).clip(min=0)

    @functools.cached_property
    def weights(self) -> np.ndarray:
        return abs(self.aim.model.lines[:, WEIGHT]) / initial_signal(self.aim.model)

    @property
    def centre(self) -> float:
        if self.aim.line is None:
            return self.aim.energy - self.records[0].meaning.offset
        return self.energies[self.aim.line]

    @functools.cached_property
    def identity(self) -> list[Signal]:
        return self._signals({"": 1.0}) if self.aim.model.data.settings.same_circuits else []

    def _denominator(self, weights: Filter) -> tuple[float, float]:
        """D and its variance, from the circuits for N or else from the energy stage."""
        if self.identity:
            return _sum(self.identity, weights)
        model = self.aim.model
        norms = weights.norm(self.energies, self.dampings)
        rows = [model.index(line, WEIGHT) for line in range(len(norms))]
        error = model.scatter(norms @ model.response[0][rows]) if rows else 0.0
        return float(norms @ model.lines[:, WEIGHT]), error**2

    def _signals(self, terms: Mapping[str, float]) -> list[Signal]:
        """Every group of terms that measures the identity gives its share of it."""
        shots: dict[tuple[str, ...], float] = {}
        for record in self.records:
            if "" in (group := tuple(record.meaning.parities)):
                shots[group] = shots.get(group, 0) + record.counts.shots.sum()
        signals = []
        for record in self.records:
            if terms.keys() & (group := tuple(record.meaning.parities)):
                share = shots.get(group, 0) / (sum(shots.values()) or 1)
                own = {**terms, "": terms.get("", 0.0) * share}
                signals.append(signal(record, own, self.calibrations))
        return signals

    def _notched(self, plain: Filter, energies: np.ndarray) -> Filter:
        if (line := self.aim.line) is None:
            return plain
        denominator, variance = self._denominator(plain)
        noise = max(variance**0.5 / max(abs(denominator), 1e-12), 1e-5)
        importance = 4 * np.sqrt(self.weights / self.weights[line]) / noise * self.aim.others
        return plain.notched(energies, self.dampings, importance, line)

    def _leak(self, weights: Filter, line: int) -> float:
        """A level leaks into an observable as its amplitude, not as its weight."""
        passed = abs(weights.response(self.energies, self.dampings)) * np.sqrt(self.weights)
        return float(np.linalg.norm(passed[self.aim.others]) / passed[line])

    def _unseen(self, deviations: list[Signal], used: Filter) -> float:
        """How much a longer filter changes the value, beyond what shot noise explains."""
        function = self.aim.model.data.settings.function
        longer = Filter.cooling(function, _LONGER * self.tau, self.times, self.centre)
        longer = self._notched(longer, self.energies)
        first, second = (self._denominator(f)[0] for f in (longer, used))
        weights = [longer.on(s) / first - used.on(s) / second for s in deviations]
        change, variance = weighted_sum(deviations, weights)
        return 2 * max(change**2 - 3 * variance, 0.0) ** 0.5  # it removes only part of a leak

    def _with_biases(self, value: float, budget: Budget, plain: Filter) -> Point:
        model, meaning = self.aim.model, self.records[0].meaning
        damping = np.average(self.dampings, weights=self.weights) if len(self.weights) else 0.0
        evolving = damping * 2 * np.average(abs(self.times), weights=abs(plain.weights))
        fixed = -meaning.fold * np.log(initial_signal(model))
        exposure = evolving + fixed
        # Verification removes most errors. Without it they scramble N and hardly touch D.
        share = 0.07 if meaning.verified and self.identity else 0.6
        surplus = damping * meaning.step * max(record.meaning.surplus for record in self.records)
        # Each system qubit that is read without correction may lose as much as the control does.
        masks = [mask for record in self.records for mask in record.meaning.parities.values()]
        misread = 0 if self.calibrations else max(map(int.bit_count, masks)) * fixed / 2
        constant = math.hypot(share * fixed, surplus, misread)
        noise = share * evolving, constant, share * exposure**2 / 4
        step = model.data.settings.step_error(meaning.step)
        trotter = step.state, 1.5 * step.state * step.curvature
        return Point(value, budget, meaning.step, meaning.fold, exposure, share, trotter, noise)


def _sum(signals: Sequence[Signal], weights: Filter) -> tuple[float, float]:
    return weighted_sum(signals, [weights.on(source) for source in signals])
