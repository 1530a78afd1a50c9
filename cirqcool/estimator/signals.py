"""From histograms to means, and the variance of any weighted sum of those means."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator import constants
from cirqcool.estimator.twirl_groups import by_group, excess, variance_of_means


@dataclass(frozen=True, eq=False)
class Signal:
    """The value of one quantity on each circuit of a record.

    `shots` and `totals` have the shape (batches, circuits); `square` is the mean squared value.
    Where the batches are balanced groups of twirls, `among_twirls` is the variance of each mean
    that their scatter shows.
    """

    record: Record
    shots: np.ndarray
    totals: np.ndarray
    square: np.ndarray
    among_twirls: np.ndarray | None = field(default=None, kw_only=True)

    @functools.cached_property
    def count(self) -> np.ndarray:
        return self.shots.sum(axis=0)

    @functools.cached_property
    def mean(self) -> np.ndarray:
        return self.totals.sum(axis=0) / self.count

    @functools.cached_property
    def gain(self) -> np.ndarray:
        """What makes a sum over the circuits that were run unbiased for a sum over all."""
        expected = self.record.expected
        gain = self.count / expected if self.record.independent else 1 / np.minimum(expected, 1)
        return gain if self.record.chance is None else gain / self.record.chance

    @property
    def quadrature(self) -> np.ndarray:
        """1 for a real part and i for an imaginary one."""
        return np.where(self.record.tails, 1j, 1)

    @functools.cached_property
    def variance(self) -> np.ndarray:
        """Of each mean, from shots and twirls, and for a circuit that ran by chance, from that.

        In a sum with `gain`, a circuit that ran with the chance π adds (1 − π)·mean².
        The fit's errors do not come from here, but from `Data.scatter`.
        """
        variance = self._of_shots
        if self.among_twirls is not None:
            variance = variance + excess(self.among_twirls, variance, self.count)
        if self.record.chance is not None:
            variance = variance + (1 - self.record.chance) * (self.mean**2 - variance).clip(min=0)
        return variance

    @property
    def _of_shots(self) -> np.ndarray:
        exact = self.record.counts.exact
        if self.record.independent:
            return (self.mean**2 if exact else self.square) / self.count
        if exact:
            return np.zeros(len(self.count))
        # One imagined shot of mean zero keeps a run of equal outcomes from looking certain.
        spread = self.square - self.mean**2 * (self.count - 1) / (self.count + 1)
        return spread / self.count


def signal(
    record: Record, terms: Mapping[str, float], calibrations: Sequence[Record] = ()
) -> Signal:
    """The signal of Σ terms[P]·P, as far as this record measures it.

    A shot's value is Σ terms[P]·sign_P·(−1)^(control bit + the bits of P), or 0 if verification
    rejects it.

    Args:
        record: the counts of one family of circuits.
        terms: coefficients by Pauli string. The identity is "".
        calibrations: readout records. The one for the same qubits corrects the values. It is taken
            as exact: its own shot noise is in no variance of the signal.
    """
    meaning = record.meaning
    width = len(meaning.qubits)
    outcomes, control = np.arange(2**width), 1 << (width - 1)
    values = np.zeros(2**width)
    for name in terms.keys() & meaning.parities.keys():
        parity = np.bitwise_count(outcomes & (control | meaning.parities[name])) % 2
        values += terms[name] * meaning.signs[name] * (1 - 2.0 * parity)
    for calibration in calibrations:
        read = calibration.meaning
        if read.qubits == meaning.qubits and read.verified == meaning.verified:
            values = _corrected(values, calibration)
            break
    histogram = record.counts.histogram
    shots, kept = histogram.sum(axis=2), histogram[..., : 2**width]
    totals, square = kept @ values, kept.sum(axis=0) @ values**2 / shots.sum(axis=0)
    if not record.balanced:
        return Signal(record, shots, totals, square)
    among_twirls = variance_of_means(shots, totals)
    return Signal(record, by_group(shots), by_group(totals), square, among_twirls=among_twirls)


def signal_of_means(
    times: np.ndarray,
    tails: np.ndarray,
    means: np.ndarray,
    errors: np.ndarray,
    *,
    step: float,
    spacing: float,
) -> Signal:
    """A series whose means and errors come from elsewhere, such as sums over other circuits.

    Each mean is given the number of shots n that a typical error stands for, and the mean square
    mean² + n·error², so that its variance is error².
    """
    shots = np.full(
        len(means), max(round(1 / np.median(errors) ** 2), constants.LEAST_PSEUDO_SHOTS)
    )
    record = Record(
        Meaning("energy", ("control",), step=step, spacing=spacing),
        times=np.column_stack([times, np.zeros(len(times))]),
        tails=tails,
        expected=shots.astype(float),
        counts=Counts(np.column_stack([shots, 0 * shots])[None]),
    )
    return Signal(record, shots[None], (shots * means)[None], means**2 + shots * errors**2)


def confusions(calibration: Record) -> list[np.ndarray]:
    """For each measured qubit, the probability of each bit read given each bit prepared. Empty if
    the calibration cannot tell 0 from 1."""
    width = len(calibration.meaning.qubits)
    kept = calibration.counts.histogram.sum(axis=0)[np.argsort(calibration.tails), : 2**width]
    if len(kept) < 2 or not kept.sum(axis=1).all():
        return []
    kept = kept / kept.sum(axis=1, keepdims=True)
    matrices = [kept.reshape(2, 2**q, 2, -1).sum(axis=(1, 3)) for q in range(width)]
    return (
        matrices if min(abs(np.linalg.det(matrices))) > constants.LEAST_READOUT_DETERMINANT else []
    )


def _corrected(values: np.ndarray, calibration: Record) -> np.ndarray:
    """Values whose mean over misread outcomes is that of `values` over true ones: each
    qubit's inverse confusion matrix applied, over the share of good shots that are kept."""
    if not (matrices := confusions(calibration)):
        return values
    histogram = calibration.counts.histogram
    survival = histogram[..., : len(values)].sum() / histogram.sum()
    corrected = values.reshape([2] * len(matrices)) / survival
    for q, confusion in enumerate(matrices):
        corrected = np.moveaxis(np.tensordot(np.linalg.inv(confusion), corrected, (1, q)), 0, q)
    return corrected.ravel()


def weighted_sum(signals: Sequence[Signal], weights: Sequence[np.ndarray]) -> tuple[float, float]:
    """Σ weights·means, and its variance: Σ weights²·variances, or that among batches if larger."""
    total = sum(w @ s.mean for s, w in zip(signals, weights, strict=True))
    independent = sum(w**2 @ s.variance for s, w in zip(signals, weights, strict=True))
    clustered = sum(batch_variance(s, w) for s, w in zip(signals, weights, strict=True))
    return float(total), float(max(independent, clustered))


def batch_variance(source: Signal, weights: np.ndarray, model: np.ndarray | None = None) -> float:
    """The variance of Σ weights·means from the scatter among batches, which also sees what shots
    that share a twirl or a trajectory have in common. Zero if there is one batch.

    If each of B batches adds x_b to the sum and has the share s_b of its shots, the variance is
    B/(B − 1)·Σ (x_b − s_b·Σx)², with the means taken relative to `model`.

    Balanced groups of twirls hold different circuits, so they compare only relative to a model.
    Without one, their scatter is already in `Signal.variance`.
    """
    if model is None:
        if source.among_twirls is not None:
            return 0.0
        model = np.zeros(len(weights))
    share = source.shots @ (abs(weights) / source.count)
    batches = np.count_nonzero(share)
    if batches < 2:
        return 0.0
    parts = (source.totals - source.shots * model) @ (weights / source.count)
    return float(np.sum((parts - parts.sum() * share / share.sum()) ** 2) * batches / (batches - 1))
