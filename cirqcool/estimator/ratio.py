"""N/D at one Trotter step and one noise fold, with its errors and expected biases."""

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.counts import Record
from cirqcool.estimator import constants
from cirqcool.estimator.aim import Aim, TooLittleSignal
from cirqcool.estimator.estimates import Budget
from cirqcool.estimator.extrapolation import Point
from cirqcool.estimator.filters import Filter, Modes
from cirqcool.estimator.levels import initial_signal
from cirqcool.estimator.signals import Signal, signal, weighted_sum


@dataclass(frozen=True, eq=False)
class Ratio:
    """The records of one step and fold."""

    records: list[Record]
    calibrations: Sequence[Record]
    aim: Aim

    def point(self, terms: Mapping[str, float]) -> Point:
        """N/D, with N = ⟨cooled|O|cooled⟩ and D = ⟨cooled|cooled⟩. The parts of its error are:

        - shots: the scatter of N − value·D, over D.
        - tau: what other lines leak through the filter, and what a longer filter changes.
        - cutoff: the filter's tail, times the amplitude that no line explains.
        - energy: the change if the notches miss the other lines by the level's error, and what
          passes as the lines' directions among several states are not exact.
        """
        settings = self.aim.model.data.settings
        if missing := set(terms) - {name for r in self.records for name in r.meaning.parities}:
            raise TooLittleSignal(f"no shot fell on its term {min(missing)}")
        size = math.hypot(*terms.values())
        plain = self._plain(self.tau)
        numerators = self._signals(terms)
        notched = self.notched
        chosen = plain if settings.estimator == "peaks" else notched
        denominator, variance = self._denominator(chosen)
        least = constants.DENOMINATOR_SIGNIFICANCE * variance**0.5
        if denominator <= max(least, constants.LEAST_DENOMINATOR):
            raise TooLittleSignal(
                f"D = {denominator:.2g} ± {variance**0.5:.2g} at the energy "
                f"{self.aim.energy:.6g} is too small to divide by"
            )

        def ratio(weights: Filter) -> float:
            return self._sum(numerators, weights)[0] / self._denominator(weights)[0]

        value = ratio(chosen)
        if self.identity:  # N and D share shots, so much of their noise cancels in the ratio
            deviations = self._signals({**terms, "": -value})
            variance = self._sum(deviations, chosen)[1]
        else:
            deviations = numerators
            variance = self._sum(numerators, chosen)[1] + value**2 * variance
        budget = Budget(shots=variance**0.5 / denominator)
        if self.aim.lines:
            moved = self.energies + np.where(self.aim.outside, self.aim.energy_error, 0)
            lost = abs(1 - self.weights.sum()) / self.weights[self.aim.lines].mean()
            budget = dataclasses.replace(
                budget,
                tau=math.hypot(
                    value - ratio(notched),
                    size * self.aim.leak(notched, self.modes),
                    self._unseen(deviations, notched),
                ),
                cutoff=size * lost**0.5 * settings.function.tail(self.times[-1] / self.tau) / 2,
                energy=math.hypot(
                    ratio(self._notched(plain, moved)) - ratio(notched),
                    size * self.aim.misdirection(notched, self.modes),
                ),
            )
        return self._with_biases(value, budget, plain)

    @functools.cached_property
    def notched(self) -> Filter:
        """The filter for the level."""
        return self._notched(self._plain(self.tau), self.energies)

    @property
    def tau(self) -> float:
        settings = self.aim.model.data.settings
        return settings.tau if settings.observable_tau is None else settings.observable_tau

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
        rate = meaning.fold * model.data.settings.noise_ratio(meaning.step, model.data.step)
        return rate * (model.damping + model.lines.decay).clip(min=0)

    @functools.cached_property
    def weights(self) -> np.ndarray:
        return abs(self.aim.model.lines.weight) / initial_signal(self.aim.model)

    @functools.cached_property
    def usable(self) -> np.ndarray:
        """For each initial state, whether these records start from it."""
        kets = [record.meaning.ket for record in self.records]
        return np.isin(np.arange(len(self.aim.model.data.space)), kets)

    @functools.cached_property
    def modes(self) -> Modes:
        directions = self.aim.model.directions
        return Modes(self.energies, self.dampings, directions.conj() * directions.shape[1] ** 0.5)

    @property
    def centre(self) -> float:
        if not self.aim.lines:
            return self.aim.energy - self.records[0].meaning.offset
        return self.energies[self.aim.lines].mean()

    @functools.cached_property
    def identity(self) -> list[Signal]:
        return self._signals({"": 1.0}) if self.aim.model.data.settings.same_circuits else []

    def _plain(self, tau: float) -> Filter:
        """The paper's filter, on the combinations of states that overlap the level most."""
        cooling = Filter.cooling(
            self.aim.model.data.settings.function, tau, self.times, self.centre
        )
        return cooling.on_combinations(self.aim.combinations(self.usable))

    def _circuit_weights(self, weights: Filter, source: Signal) -> np.ndarray:
        """A filter's weight for each circuit, making up for what its pair of states loses."""
        meaning = source.record.meaning
        return weights.on(source) / self.aim.model.gain(meaning.bra, meaning.ket) ** meaning.fold

    def _sum(self, signals: Sequence[Signal], weights: Filter) -> tuple[float, float]:
        return weighted_sum(signals, [self._circuit_weights(weights, source) for source in signals])

    def _denominator(self, weights: Filter) -> tuple[float, float]:
        """D and its variance, from the circuits for N or else from the energy stage."""
        if self.identity:
            return self._sum(self.identity, weights)
        model = self.aim.model
        norms = weights.norm(self.modes)
        rows = [model.index(line, "weight") for line in range(len(norms))]
        error = model.scatter(norms @ model.response.by_mean[rows]) if rows else 0.0
        return float(norms @ model.lines.weight), error**2

    def _signals(self, terms: Mapping[str, float]) -> list[Signal]:
        """Every group of terms that measures the identity gives its share of it."""
        shots: dict[tuple[str, ...], float] = {}
        for record in self.records:
            if "" in (group := tuple(record.meaning.parities)):
                shots[group] = shots.get(group, 0) + record.counts.shots.sum()
        signals = []
        for record in self.records:
            if terms.keys() & (group := tuple(record.meaning.parities)):
                share = shots.get(group, 0) / max(sum(shots.values()), 1e-300)
                own = {**terms, "": terms.get("", 0.0) * share}
                signals.append(signal(record, own, self.calibrations))
        return signals

    def _notched(self, plain: Filter, energies: np.ndarray) -> Filter:
        """The filter with a notch at each other line, as deep as is worth its shot noise."""
        if not (lines := self.aim.lines):
            return plain
        denominator, variance = self._denominator(plain)
        noise = max(variance**0.5 / max(abs(denominator), 1e-12), constants.LEAST_DENOMINATOR)
        amplitudes = np.sqrt(self.weights / self.weights[lines][:, None])
        importance = np.where(self.aim.others, constants.NOTCH_DEPTH * amplitudes / noise, 0)
        return plain.notched(self.modes._replace(energies=energies), importance, lines, self.usable)

    def _unseen(self, deviations: list[Signal], used: Filter) -> float:
        """How much a longer filter changes the value, beyond what shot noise explains.

        Without noise, a fit that has found every level in the state's reach leaves none to leak.
        """
        model = self.aim.model
        settings = model.data.settings
        all_seen = settings.most_levels is not None and settings.most_levels <= len(model.lines)
        if all_seen and not settings.noisy:
            return 0.0
        longer = self._notched(self._plain(constants.LONGER_FILTER * self.tau), self.energies)
        first, second = (self._denominator(f)[0] for f in (longer, used))
        weights = [
            self._circuit_weights(longer, s) / first - self._circuit_weights(used, s) / second
            for s in deviations
        ]
        change, variance = weighted_sum(deviations, weights)
        excess = max(change**2 - constants.UNSEEN_VARIANCES * variance, 0.0)
        return constants.UNSEEN_FACTOR * excess**0.5

    def _with_biases(self, value: float, budget: Budget, plain: Filter) -> Point:
        """Add the expected biases of a Pauli string, one for each way in which a bias scales.

        A circuit has on average x errors: γ·(|t| + |t′|) in its steps, and −ln G(0) outside them.
        Each costs the share `harm` of the value, and the second order is harm·x²/4. Notches close
        to the level make the filter a difference of larger terms, which magnifies that share.
        """
        model, meaning = self.aim.model, self.records[0].meaning
        damping = np.average(self.dampings, weights=self.weights) if len(self.weights) else 0.0
        evolving = (
            damping * 2 * np.average(abs(self.times), weights=abs(plain.weights).sum(axis=(0, 1)))
        )
        fixed = -meaning.fold * np.log(initial_signal(model))
        exposure = evolving + fixed
        protected = meaning.verified and len(self.identity) > 0
        harm = constants.HARM_VERIFIED if protected else constants.HARM_UNVERIFIED
        harm *= abs(self.notched.weights).sum() / abs(plain.weights).sum()
        surplus = damping * meaning.step * max(record.meaning.surplus for record in self.records)
        # Each system qubit that is read without correction may lose as much as the control does.
        masks = [mask for record in self.records for mask in record.meaning.parities.values()]
        misread = 0 if self.calibrations else max(map(int.bit_count, masks)) * fixed / 2
        constant = math.hypot(harm * fixed, surplus, misread)
        noise = harm * evolving, constant, harm * exposure**2 / 4
        step = model.data.settings.step_error(meaning.step)
        trotter = step.state, constants.OBSERVABLE_BEND_PRIOR * step.state * step.curvature
        return Point(value, budget, meaning.step, meaning.fold, exposure, harm, trotter, noise)
