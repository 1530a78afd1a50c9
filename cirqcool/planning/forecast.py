"""The error that a choice of τ, steps and shots is expected to give, before any shot is taken."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.compiler import TrotterError, energy_test
from cirqcool.family import Family, Piece
from cirqcool.planning import constants, shares
from cirqcool.planning.knowledge import Knowledge
from cirqcool.planning.run_setup import Setup
from cirqcool.processor import MAX_DURATION_US, duration_us

_QUADRATURE_POINTS = 400
_LEAST_SURVIVAL = 1e-30  # keeps a logarithm finite
_LEAST_TIME = 1e-150  # keeps a quotient finite, even when it is squared


class Extrapolation(NamedTuple):
    """The size of each step's weight in an estimate, and the Trotter bias that is left."""

    weights: list[float]
    bias: float


def richardson(
    trotter: TrotterError, error: Callable[[float], float], steps: tuple[float, ...]
) -> Extrapolation:
    """Richardson's extrapolation from two steps, or one step as it is.

    Steps with the leading errors ε₁ and ε₂ give the estimate (ε₂x₁ − ε₁x₂)/(ε₂ − ε₁). That leaves
    the bias ε₁κ₂, where κ₂ is the longer step's next order relative to its leading one.

    Args:
        trotter: gives κ.
        error: ε for a step.
        steps: one step, or two with the shorter first.
    """
    curvature = trotter.curvature(steps[-1])
    if len(steps) == 1:
        return Extrapolation([1.0], error(steps[0]) * (1 + curvature))
    short, long = map(error, steps)
    return Extrapolation([long / (long - short), short / (long - short)], short * curvature)


class Expected(NamedTuple):
    """The forecast for a level. With N shots its error is √(single²/N + bias²).

    Attributes:
        single: the statistical error for a single shot.
        bias: the part of the error that no number of shots removes.
        shares: the best share of the shots for each step.
    """

    single: float
    bias: float
    shares: list[float]

    def error(self, shots: float) -> float:
        return math.hypot(self.single / math.sqrt(shots), self.bias)


@dataclass(frozen=True, eq=False)
class Forecast:
    """A model of the fit: one damped line w·exp(−iEt − γt), with a neighbour at the gap.

    Attributes:
        setup: the run.
        known: what is known of the level.
        pilot: whether the stage only has to find the levels for a later one.
    """

    setup: Setup
    known: Knowledge
    pilot: bool = False

    @functools.cached_property
    def cutoff(self) -> float:
        """The user's, or one that leaves a small tail of p̃, to two digits."""
        cooling = self.setup.options.cooling
        if cooling.cutoff is not None:
            return cooling.cutoff
        length = cooling.filter.length_tilde(constants.CUTOFF_TAIL)
        return min(float(f"{length:.2g}"), constants.LONGEST_CUTOFF)

    @property
    def late_share(self) -> float:
        """The part of the shots that goes to late times. Under noise a design does better."""
        chosen = shares.may_leave_paper(self.setup) and not self.pilot and self.loss == 0
        return constants.LATE_SHARE if chosen else 0.0

    @functools.cached_property
    def loss(self) -> float:
        """−ln of the signal that one step leaves: as measured, unless that is far too little."""
        if not self.setup.noisy:
            return 0.0
        expected = self._loss_in(self._family.step)
        if self.known.loss is None or expected <= 0:
            return expected
        return max(self.known.loss, expected / constants.LOSS_DISTRUST)

    @functools.cached_property
    def overhead(self) -> float:
        """−ln of the signal that the gates outside the steps leave."""
        if not self.setup.noisy:
            return 0.0
        return self._loss_in(self._family.head) + self._loss_in(self._family.tails[0])

    @functools.cached_property
    def phase_error(self) -> float:
        """The phase that coherent errors may add in one step, which moves a level by phase/step."""
        if not self.setup.noisy or self._family.step is None:
            return 0.0
        twirled = self.setup.mitigation.twirling
        return self.setup.design.synthesis.phase_error(self._family.step, twirled=twirled)

    @property
    def verified(self) -> bool:
        return self.setup.design.reference is not None and self.setup.mitigation.verification

    @property
    def variance(self) -> float:
        """Of one shot. Verification halves it, as a rejected shot counts as zero."""
        return 0.5 if self.verified else 1.0

    def most_steps(self, *, fold: int = 1, observable: bool = False) -> float:
        """How many steps fit into the time that the hardware allows.

        Args:
            fold: how often each gate is repeated, for zero-noise extrapolation.
            observable: whether the circuit is an observable's, which has more fixed gates.
        """
        if not self.setup.noisy or self.setup.processor is None:
            return math.inf
        no_step, one_step = [0, 0, 0], [1, 0, 0]
        cycles = self._family.cycles(np.array([no_step, one_step]))
        fixed, with_step = duration_us(self.setup.processor, self._family.gate, cycles)
        per_step = with_step - fixed
        if per_step <= 0:
            return math.inf
        if observable:
            fixed *= constants.OBSERVABLE_OVERHEAD
        room = MAX_DURATION_US / fold - fixed
        return max(room / per_step, constants.FEWEST_ALLOWED_STEPS)

    def lever(self, tau: float, step: float) -> float:
        """The root-mean-square time of a shot, weighted by the signal that is left.

        With y drawn from the shares and γ = loss/step, it is τ·√⟨y²·exp(−2γτy)⟩.
        """
        y, density = self._density
        left = np.exp(-2 * self.loss * tau * y / step)
        return tau * math.sqrt(density @ (y**2 * left)) + _LEAST_TIME

    def shot_error(self, tau: float, step: float = math.inf) -> float:
        """The error of the level for a single shot at one step: the Cramér-Rao bound.

        A shot at time t has the slope a·t·exp(−γt)·sin(Et + φ) in E, where a is the line's
        amplitude. The square of the sine averages to a half, so the error is √(2v)/(a·lever) for
        a shot of variance v. Lines that damping makes overlap share their information. The step
        matters only under noise.
        """
        amplitude = self.known.overlap * math.exp(-min(self.overhead, constants.MOST_LOSS))
        error = math.sqrt(2 * self.variance) / (amplitude * self.lever(tau, step))
        if self.loss > 0 and self.known.gap:
            width = max(self.loss / step, 1 / (tau * self.cutoff))
            error *= 1 + constants.OVERLAP_PENALTY * (width / self.known.gap) ** 2
        return error

    def energy(self, tau: float, steps: tuple[float, ...]) -> Expected:
        """The forecast for one step, or for two with the shorter first.

        Shots are best shared in proportion to each step's part of the error.
        """
        trotter = self.setup.trotter
        weights, bias = richardson(trotter, trotter.energy, steps)
        parts = [w * self.shot_error(tau, step) for w, step in zip(weights, steps, strict=True)]
        step_shares = np.maximum(np.divide(parts, sum(parts)), constants.LEAST_STEP_SHARE)
        step_shares /= step_shares.sum()
        single = math.hypot(*(parts / np.sqrt(step_shares)))
        coherent = sum(w * self.phase_error / step for w, step in zip(weights, steps, strict=True))
        bias = math.hypot(bias, self.noise_shift(steps[0]), coherent)
        return Expected(single, bias, step_shares.tolist())

    def resolution(self, tau: float, shots: float) -> float:
        """The distance at which two equal levels would show as a broad line, without noise.

        Levels whose energies have the variance u multiply a line by 1 − u·t²/2. The line's weight
        takes up the mean of that, so u has the error 2√(2v)/(w·√shots·std(t²)). The resolution is
        four times its root, as in the estimator.
        """
        y, density = self._density
        spread = tau**2 * math.sqrt(density @ (y**2 - density @ y**2) ** 2)
        error = 2 * math.sqrt(2 * self.variance / shots) / (self.known.overlap * spread)
        return 4 * math.sqrt(error) * self.known.blur

    def noise_shift(self, step: float) -> float:
        """How far noise may move the level: a small part of the damping γ, and at second order
        a part of γ²/spread from the levels with which it mixes."""
        damping = self.loss / step
        mixing = constants.VERIFIED_MIXING if self.verified else constants.UNVERIFIED_MIXING
        nearness = damping / self.setup.spread if self.setup.spread else 0.0
        return mixing * damping * min(nearness + constants.DISTANT_MIXING, 1)

    @functools.cached_property
    def _family(self) -> Family:
        """The energy test at a typical step. Its gates hardly depend on the step's length."""
        frequency = self.setup.trotter.frequency
        step = constants.TYPICAL_STEP / frequency if frequency else constants.TYPICAL_STEP
        return energy_test(self.setup.design, step, self.setup.protection()).family

    def _loss_in(self, piece: Piece | None) -> float:
        return -math.log(max(self.setup.survival(self._family, piece), _LEAST_SURVIVAL))

    @functools.cached_property
    def _density(self) -> tuple[np.ndarray, np.ndarray]:
        """Points y up to the cutoff, and the share of the shots that each gets."""
        y = (np.arange(_QUADRATURE_POINTS) + 0.5) * self.cutoff / _QUADRATURE_POINTS
        density = abs(self.setup.options.cooling.filter.p_tilde(y))
        return y, shares.with_late(density / density.sum(), y / self.cutoff, self.late_share)
