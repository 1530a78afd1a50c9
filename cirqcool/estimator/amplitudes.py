"""Measured amplitudes ⟨φ_bra|U(t′)† O U(t)|φ_ket⟩, ready to be summed with any weights."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.counts import Record
from cirqcool.estimator import constants
from cirqcool.estimator.loss import NO_LOSS, UNKNOWN_LOSS, FoldedPairs, Loss, fit_loss
from cirqcool.estimator.signals import Signal, signal, weighted_sum


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """The means of one Pauli sum O on all circuits that measure a part of it, as flat arrays.

    A circuit that ran in several stages counts once, with its means weighted by their shots.

    Attributes:
        signals: one for each record.
        corrected: whether the loss to noise is divided out, or only allowed for in the error.
        prior: what is known of that loss beforehand.
    """

    signals: Sequence[Signal]
    corrected: bool
    prior: Loss

    @staticmethod
    def of(
        records: Sequence[Record],
        terms: Mapping[str, float],
        *,
        corrected: bool,
        prior: Loss = UNKNOWN_LOSS,
    ) -> "Amplitudes":
        """The amplitudes of Σ terms[P]·P in these records, which include the calibrations."""
        calibrations = [record for record in records if record.meaning.kind == "readout"]
        signals = [
            signal(record, terms, calibrations)
            for record in records
            if record.meaning.kind != "readout" and terms.keys() & record.meaning.parities.keys()
        ]
        return Amplitudes(signals, corrected, prior)

    @functools.cached_property
    def bra(self) -> np.ndarray:
        return self._of_records([s.record.meaning.bra for s in self.signals])

    @functools.cached_property
    def ket(self) -> np.ndarray:
        return self._of_records([s.record.meaning.ket for s in self.signals])

    @functools.cached_property
    def step(self) -> np.ndarray:
        return self._of_records([s.record.meaning.step for s in self.signals])

    @functools.cached_property
    def group(self) -> np.ndarray:
        """A number for each set of terms that are read together."""
        groups = [tuple(s.record.meaning.parities) for s in self.signals]
        numbers = {group: i for i, group in enumerate(dict.fromkeys(groups))}
        return self._of_records([numbers[group] for group in groups])

    @functools.cached_property
    def times(self) -> np.ndarray:
        """The columns t, t′ and, for a response, t″."""
        return np.concatenate([s.record.times for s in self.signals])

    @functools.cached_property
    def elapsed(self) -> np.ndarray:
        """The time for which the ket evolves beyond the bra: t − t′ + t″."""
        return self.times.sum(axis=1) - 2 * self.times[:, 1]

    @functools.cached_property
    def steps(self) -> np.ndarray:
        """The length of each circuit, in Trotter steps."""
        return abs(self.times).sum(axis=1) / self.step

    @functools.cached_property
    def mean(self) -> np.ndarray:
        return np.concatenate([s.mean for s in self.signals])

    @functools.cached_property
    def variance(self) -> np.ndarray:
        return np.concatenate([s.variance for s in self.signals])

    @functools.cached_property
    def loss(self) -> Loss:
        """The loss that the folded circuits show. There is none where nothing was folded."""
        folded = self._fold > 1
        if not folded.any():
            return NO_LOSS
        plain = self._pooled(~folded)
        other = self._pooled(folded)
        both = plain.ran & other.ran
        if not both.any():
            return self.prior
        steps = np.zeros(len(both))
        steps[self._circuit] = self.steps
        pairs = FoldedPairs(
            fold=int(self._fold.max()),
            steps=steps[both],
            plain=plain.mean[both],
            plain_variance=plain.variance[both],
            folded=other.mean[both],
            folded_variance=other.variance[both],
        )
        return fit_loss(pairs, self.prior)

    @functools.cached_property
    def exposure(self) -> np.ndarray:
        """−ln of the signal that noise leaves in each circuit."""
        return self.loss.exposure(self.steps)

    @functools.cached_property
    def factor(self) -> np.ndarray:
        """What takes each mean to its part of the amplitude: Σ factor·mean over a pair of times.

        It holds 1 or i for the real or the imaginary part, the phase of the energy that circuits
        leave out, the mean's share among stages, and the correction for loss.
        """
        offset = self._of_records([s.record.meaning.offset for s in self.signals])
        part = np.concatenate([s.quadrature for s in self.signals])
        gain = np.concatenate([s.gain for s in self.signals])
        share = np.where(self._share < 1, self._share, gain)
        factor = part * np.exp(-1j * offset * self.elapsed) * share
        if self.corrected:
            factor = factor * np.exp(self.exposure)
        return factor

    def at(self, step: float, fold: int = 1) -> np.ndarray:
        """Which circuits have this Trotter step and fold."""
        return (self.step == step) & (self._fold == fold)

    def shots_at(self, step: float) -> int:
        """The shots of the plain circuits with this Trotter step."""
        return int(self._count[self.at(step)].sum()) if self.signals else 0

    def weights(self, coefficients: np.ndarray, step: float, fold: int = 1) -> np.ndarray:
        """The weights of the means in Re Σ coefficients·amplitude, at one Trotter step."""
        return np.where(self.at(step, fold), (coefficients * self.factor).real, 0.0)

    def shot_variance(self, weights: np.ndarray) -> float:
        """The variance of Σ weights·means, with what shots of one twirl or trajectory share."""
        if all(len(s.shots) == 1 for s in self.signals):
            return float(weights**2 @ self.variance)
        edges = np.cumsum([len(s.count) for s in self.signals])[:-1]
        return weighted_sum(self.signals, np.split(weights, edges))[1]

    def shortfall(self, known: np.ndarray) -> float:
        """How far the `known` circuits, whose ideal value is 1, miss it beyond their shot noise.

        This is loss that folding cannot see, such as a readout that was not calibrated.
        """
        real = known & (self._fold == 1) & (self._tail == 0)
        if not real.any():
            return 0.0
        weights = self._count * real / self._count[real].sum() * np.exp(self.exposure)
        missed = 1 - weights @ self.mean
        explained = constants.SHORTFALL_SIGNIFICANCE**2 * weights**2 @ self.variance
        return float(np.sqrt(max(missed**2 - explained, 0.0)))

    @functools.cached_property
    def _fold(self) -> np.ndarray:
        return self._of_records([s.record.meaning.fold for s in self.signals])

    @functools.cached_property
    def _tail(self) -> np.ndarray:
        return np.concatenate([s.record.tails for s in self.signals])

    @functools.cached_property
    def _count(self) -> np.ndarray:
        return np.concatenate([s.count for s in self.signals])

    @functools.cached_property
    def _circuit(self) -> np.ndarray:
        """A number for each circuit, which is the same in every stage and for every fold."""
        half_steps = np.round(2 * self.times / self.step[:, None])
        return _row_numbers([self.group, self.bra, self.ket, self.step, *half_steps.T, self._tail])

    @functools.cached_property
    def _share(self) -> np.ndarray:
        """Each mean's part of all the shots that its circuit had at its fold."""
        place = 2 * self._circuit + np.where(self._fold > 1, 1, 0)
        return self._count / np.bincount(place, self._count)[place]

    def _pooled(self, chosen: np.ndarray) -> "_Pooled":
        share = np.where(chosen, self._share, 0.0)
        return _Pooled(
            ran=np.bincount(self._circuit, share) > 0,
            mean=np.bincount(self._circuit, share * self.mean),
            variance=np.bincount(self._circuit, share**2 * self.variance),
        )

    def _of_records(self, values: Sequence[float]) -> np.ndarray:
        """A value for each record, repeated for each of its circuits."""
        return np.repeat(values, [len(s.count) for s in self.signals])


@dataclass(frozen=True, eq=False)
class _Pooled:
    """For each distinct circuit: whether it ran, and its mean over all stages with the variance."""

    ran: np.ndarray
    mean: np.ndarray
    variance: np.ndarray


def _row_numbers(columns: Sequence[np.ndarray]) -> np.ndarray:
    """Each row's place among the distinct rows, as `np.unique` gives it but far sooner."""
    order = np.lexsort(columns[::-1])
    changes = np.any([np.diff(column[order]) != 0 for column in columns], axis=0)
    numbers = np.zeros(len(order), dtype=int)
    numbers[order[1:]] = np.cumsum(changes)
    return numbers
