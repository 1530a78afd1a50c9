"""The question of dynamics: the norm and the observables of ψ(t) = exp(−i(H − iL)t)·ψ.

With ψ(t) = Σ_k w_k·U_k(t)·ψ and U_k = exp(−i(H + kL)t), as in `cooling/non_unitary.py`,

    N(O) = ⟨ψ(t)|O|ψ(t)⟩ = Σ_{k′,k} conj(w_k′)·w_k·⟨ψ|U_k′(t)† O U_k(t)|ψ⟩.

The survival is N(1), and an observable is N(O)/N(1). Only k′ ≤ k is measured, as exchanging the
two conjugates the amplitude.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.counts import Record
from cirqcool.estimator import constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.curves import Quantity, TimePoint
from cirqcool.estimator.quantities import Draft, Part, Stepping, quantity, shot_error
from cirqcool.estimator.reading import Reading, pooled_records
from cirqcool.estimator.results import NO_SPECTRUM, Budget, Result


@dataclass(frozen=True)
class Moment:
    """One of the times asked for.

    Attributes:
        real, imaginary: the parts of each node's weight w_k.
        misfit: the most by which the weighted sum can miss ψ(t), in norm.
    """

    time: float
    real: list[float]
    imaginary: list[float]
    misfit: float
    stepping: Stepping

    def coefficients(self, amplitudes: Amplitudes) -> np.ndarray:
        """conj(w_k′)·w_k for the circuits of this time, twice where k′ ≠ k, and 0 for others."""
        weights = np.array(self.real) + 1j * np.array(self.imaginary)
        pairs = weights[amplitudes.bra].conj() * weights[amplitudes.ket]
        pairs[amplitudes.bra != amplitudes.ket] *= 2
        return np.where(self.of(amplitudes), pairs, 0)

    def of(self, amplitudes: Amplitudes) -> np.ndarray:
        """Which circuits belong to this time."""
        return np.isclose(amplitudes.times[:, 0], self.time, rtol=1e-9, atol=0)


@dataclass(frozen=True)
class DynamicsSettings:
    """The `moments`, each observable's Pauli terms, and whether loss is `corrected`."""

    moments: list[Moment]
    observables: dict[str, dict[str, float]]
    corrected: bool


def answer(readings: Sequence[Reading]) -> Result:
    """The survival and the observables at each time, from all stages with the last one's steps."""
    settings: DynamicsSettings = readings[-1].settings
    records = pooled_records(readings, lambda other: other.moments == settings.moments)
    identity = _identity(records, settings)
    ratios = {
        name: _Ratio(terms, records, settings, identity)
        for name, terms in settings.observables.items()
    }
    points, warnings = [], []
    for moment in settings.moments:
        drafts = [_survival(identity, moment, step) for step in moment.stepping.steps]
        survival = quantity(drafts, moment.stepping, abs(drafts[0].value))
        observables = {}
        noise = max(math.hypot(draft.shots, draft.cutoff) for draft in drafts)
        if min(draft.value for draft in drafts) > constants.PARTITION_SIGNIFICANCE * noise:
            observables = {name: ratio.at(moment) for name, ratio in ratios.items()}
        elif ratios:
            warnings.append(
                f"No observables at t = {moment.time:g}: the survival, {survival.value:.2g} ± "
                f"{survival.error:.2g}, is too small to divide by. Take more shots, or a shorter "
                "time."
            )
        points.append(TimePoint(moment.time, survival, observables))
    return Result(
        levels=[], observables={}, spectrum=NO_SPECTRUM, dynamics=points, warnings=warnings
    )


def _groups(records: Sequence[Record]) -> int:
    """How many groups of terms were measured. Each of them measures the identity too."""
    return len({tuple(r.meaning.parities) for r in records if r.meaning.kind != "readout"})


def _identity(records: Sequence[Record], settings: DynamicsSettings) -> Amplitudes:
    return Amplitudes.of(records, {"": 1 / _groups(records)}, corrected=settings.corrected)


def _survival(identity: Amplitudes, moment: Moment, step: float) -> Draft:
    """N(1). An error δ of the state changes it by at most 2δ·√N(1), which counts as 2σ."""
    parts = [Part(identity, identity.weights(moment.coefficients(identity), step))]
    value = float(parts[0].weights @ identity.mean)
    return Draft(
        value,
        parts,
        shots=shot_error(parts),
        cutoff=moment.misfit * (math.sqrt(abs(value)) + moment.misfit),
        unexplained=abs(value) * _shortfall(identity, moment),
    )


def _shortfall(identity: Amplitudes, moment: Moment) -> float:
    """With the same node on both sides, the amplitude of the identity is 1."""
    ideal = 1 / _groups([s.record for s in identity.signals])
    return identity.shortfall(moment.of(identity) & (identity.bra == identity.ket), ideal)


class _Ratio:
    """N(O)/N(1), with both from the circuits that measure O, so that their noise partly cancels."""

    def __init__(
        self,
        terms: dict[str, float],
        records: Sequence[Record],
        settings: DynamicsSettings,
        identity: Amplitudes,
    ) -> None:
        self.constant = terms.get("", 0.0)
        self.terms = {name: c for name, c in terms.items() if name}
        self.size = math.hypot(*self.terms.values())
        if not self.terms:
            return
        self.records = [
            record
            for record in records
            if record.meaning.kind == "readout" or self.terms.keys() & record.meaning.parities
        ]
        self.denominator = _identity(self.records, settings)
        self.numerator = Amplitudes.of(
            self.records, self.terms, corrected=settings.corrected, prior=identity.loss.as_prior()
        )

    def at(self, moment: Moment) -> Quantity:
        if not self.terms:
            return Quantity(self.constant, Budget())
        drafts = [self._draft(moment, step) for step in moment.stepping.steps]
        found = quantity(drafts, moment.stepping, self.size)
        return Quantity(self.constant + found.value, found.budget)

    def _draft(self, moment: Moment, step: float) -> Draft:
        survival = _survival(self.denominator, moment, step)
        above = self.numerator.weights(moment.coefficients(self.numerator), step) / survival.value
        value = float(above @ self.numerator.mean)
        below = -value * survival.parts[0].weights / survival.value
        # The shot noise is that of N(O − value), which has N(O) and N(1) from the same shots.
        deviation = self.terms | {"": -value / _groups(self.records)}
        shots = Amplitudes.of(self.records, deviation, corrected=False).shot_variance(above)
        longest = max(len(name.split()) for name in self.terms)
        return Draft(
            value,
            [Part(self.numerator, above), Part(self.denominator, below)],
            shots=math.sqrt(shots) * (1 + survival.shots / abs(survival.value)),
            cutoff=self.size * moment.misfit / math.sqrt(abs(survival.value)),
            unexplained=abs(value) * longest * _shortfall(self.denominator, moment),
        )
