"""From a weighted sum of amplitudes at each Trotter step to one number with its error budget.

Temperature and response end here. A question gives a `Draft` for each step: its value, and
the weights by which a small change of each mean would change that value.
"""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.curves import Quantity
from cirqcool.estimator.loss import gradient
from cirqcool.estimator.results import Budget

#: The least variance, over the largest square in a covariance: some fifty roundings.
_CONDITION = 1e-14


@dataclass(frozen=True)
class Stepping:
    """The Trotter steps of a measurement, and the size of bias that is expected of them.

    Attributes:
        steps: one step, or a step and its double.
        frequency: ω, the energy that flipping one qubit typically costs.
        order: p, the order of the product formula.
        growth: by how much the bias builds up, as it does over a long time.
        phase_error: the phase that coherent gate errors may add in one step, at one σ.
    """

    steps: tuple[float, ...]
    frequency: float
    order: int
    growth: float = 1.0
    phase_error: float = 0.0

    @property
    def coherent_shift(self) -> float:
        """By how much coherent errors may change H, and so a level: the phase over the step."""
        return self.phase_error / self.steps[0]

    @property
    def coherent_bias(self) -> float:
        """What that does to a Pauli string's value. It builds up as the Trotter bias does."""
        if self.frequency == 0:
            return 0.0
        return constants.COHERENT_BIAS * self.growth * self.coherent_shift / self.frequency

    @property
    def leading(self) -> np.ndarray:
        """The expected bias of a Pauli string's value at each step h: c·(ωh)^p·growth."""
        angles = self.frequency * np.array(self.steps)
        return constants.STEP_BIAS * angles**self.order * self.growth

    @property
    def following(self) -> np.ndarray:
        """The next order of that bias: from the formula's next term, or from the bias squared."""
        angles = self.frequency * np.array(self.steps)
        next_term = constants.STEP_CURVATURE * angles ** min(self.order, 2)
        return self.leading * np.maximum(next_term, self.leading)

    def halved(self) -> "Stepping":
        """The same with steps of half the length."""
        return dataclasses.replace(self, steps=tuple(step / 2 for step in self.steps))

    def combination(self, errors: np.ndarray, size: float) -> tuple[np.ndarray, float]:
        """The best weights for the values at the steps, and the Trotter error that they leave.

        With C = diag(errors²) + size²·(b·bᵀ + b′·b′ᵀ) for the two orders of bias, the weights are
        C⁻¹·1/(1ᵀ·C⁻¹·1). They pool the steps where the bias is small beside the errors, and tend
        to Richardson's (4/3, −1/3) where it is large.
        """
        biases = size * np.array([self.leading, self.following])
        # The floor keeps C invertible where a hopeless step's bias would round the errors away.
        floor = _CONDITION * max(size, biases.max()) ** 2 + np.finfo(float).tiny
        covariance = np.diag(errors**2 + floor) + biases.T @ biases
        weights = np.linalg.solve(covariance, np.ones(len(errors)))
        weights /= weights.sum()
        return weights, float(np.linalg.norm(biases @ weights))


class Part(NamedTuple):
    """Some amplitudes, and the change of a value for a unit change of each of their means."""

    amplitudes: Amplitudes
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Draft:
    """A value at one Trotter step.

    Attributes:
        parts: how it depends on the means.
        shots: its error from shot noise.
        cutoff: its error from the truncation of the sum over times, which all steps share.
        unexplained: its error from noise that folding cannot see.
        sampling: for each sampled state, the error that the luck of drawing it causes.
        reliance: the factor on the biases that faulty circuits cause, where a part of the value is
            known without them.
    """

    value: float
    parts: Sequence[Part]
    shots: float
    cutoff: float = 0.0
    unexplained: float = 0.0
    sampling: np.ndarray = field(default_factory=lambda: np.zeros(1))
    reliance: float = 1.0


def shot_error(parts: Sequence[Part]) -> float:
    """The shot noise of a value whose parts come from different circuits."""
    return math.sqrt(sum(part.amplitudes.shot_variance(part.weights) for part in parts))


def quantity(drafts: Sequence[Draft], stepping: Stepping, size: float) -> Quantity:
    """One number from its drafts at the steps.

    Args:
        drafts: one for each of `stepping.steps`.
        stepping: the steps, with their expected bias.
        size: the scale of the number, such as the 2-norm of an observable's coefficients.
    """
    size *= drafts[0].reliance
    values = np.array([draft.value for draft in drafts])
    shots = np.array([draft.shots for draft in drafts])
    noise = np.array([_noise_error(draft, size) for draft in drafts])
    cutoff = np.array([draft.cutoff for draft in drafts])

    # A bias that the steps show to be larger than expected is believed.
    trotter_size = size
    if len(drafts) > 1 and (expected := np.ptp(stepping.leading)) > 0:
        shown = np.ptp(values) ** 2 - np.sum(shots**2 + noise**2 + cutoff**2)
        trotter_size = max(size, math.sqrt(max(shown, 0.0)) / expected)
    weights, trotter = stepping.combination(np.hypot(shots, noise), trotter_size)

    budget = Budget(
        shots=float(np.linalg.norm(weights * shots)),
        cutoff=float(abs(weights @ cutoff)),
        trotter=trotter,
        noise=math.hypot(np.linalg.norm(weights * noise), size * stepping.coherent_bias),
        sampling=float(np.linalg.norm(weights @ [draft.sampling for draft in drafts])),
    )
    return Quantity(float(weights @ values), budget)


def _noise_error(draft: Draft, size: float) -> float:
    """What noise may leave in a value, as four errors in quadrature for each of its parts.

    They are: the error of the fitted loss; a share of the correction, or all of it if it was not
    applied; errors that scramble the state and do not damp the signal, in proportion to the mean
    exposure; and the draft's own `unexplained`.
    """
    variance, exposures = draft.unexplained**2, []
    for amplitudes, weights in draft.parts:
        terms = weights * amplitudes.mean
        slope = terms @ gradient(amplitudes.steps)
        variance += slope @ amplitudes.loss.covariance @ slope
        if amplitudes.corrected:
            variance += (constants.CORRECTION_DOUBT * terms @ amplitudes.exposure) ** 2
        else:
            variance += (terms @ np.expm1(amplitudes.exposure)) ** 2
        if weights.any():
            exposures.append(np.average(abs(amplitudes.exposure), weights=abs(weights)))
    scrambling = constants.SCRAMBLING * size * max(exposures, default=0.0)
    return math.sqrt(variance + scrambling**2)
