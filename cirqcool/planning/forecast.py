"""The error that a choice of τ, steps and shots is expected to give, before any shot is taken."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.compiler.trotter_error import TrotterError
from cirqcool.estimator import StepError
from cirqcool.estimator import constants as fitted
from cirqcool.estimator.mirror import mirror_shift
from cirqcool.planning import constants, shares, twirl_scatter
from cirqcool.planning.knowledge import Knowledge
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.step_costs import StepCosts, duration_limit_us

_QUADRATURE_POINTS = 400
_LEAST_TIME = 1e-150  # keeps a quotient finite, even when it is squared


def step_error(setup: Setup, step: float) -> StepError:
    """What the estimator is told of a step's Trotter error."""
    trotter = setup.trotter
    return StepError(
        trotter.energy(step), trotter.state(step), trotter.curvature(step), trotter.others(step)
    )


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
        quieter: a factor by which to divide every error rate, to ask what that would give.
        unlimited: whether to ask the same of circuits that may last any time.
    """

    setup: Setup
    known: Knowledge
    pilot: bool = False
    quieter: float = 1.0
    unlimited: bool = False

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
    def costs(self) -> StepCosts:
        return StepCosts.of(self.setup)

    @functools.cached_property
    def loss(self) -> float:
        """−ln of the signal that one step leaves: as measured, unless that is far too little."""
        loss = self.costs.loss
        if self.known.loss is not None and loss > 0:
            loss = max(self.known.loss, loss / constants.LOSS_DISTRUST)
        return loss / self.quieter

    @property
    def overhead(self) -> float:
        """−ln of the signal that the gates outside the steps leave."""
        return self.costs.overhead / self.quieter

    @property
    def signal_at_start(self) -> float:
        return math.exp(-min(self.overhead, constants.MOST_LOSS))

    @property
    def verified(self) -> bool:
        return self.setup.design.reference is not None and self.setup.mitigation.verification

    @property
    def variance(self) -> float:
        """Of one shot, with its part of the scatter among twirls on hardware."""
        return twirl_scatter.shot_variance(verified=self.verified) * self.twirl_inflation

    @functools.cached_property
    def twirl_inflation(self) -> float:
        """The factor that the scatter among twirls puts on every variance."""
        if not self.setup.on_hardware:
            return 1.0
        return twirl_scatter.inflation(self.setup, self.costs.test.family, self.most_steps())

    def most_steps(self, *, fold: int = 1, observable: bool = False) -> float:
        """How many steps fit into the time that the hardware allows.

        Args:
            fold: how often each gate is repeated, for zero-noise extrapolation.
            observable: whether the circuit is an observable's, which has more fixed gates.
        """
        limit = math.inf if self.unlimited else duration_limit_us(self.setup)
        return self.costs.steps_within(limit / fold, observable=observable)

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
        amplitude = self.known.overlap * self.signal_at_start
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
        bias = math.hypot(bias, self.noise_bias(steps), self.setup.design.fit_shift.lowest)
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

    def noise_bias(self, steps: tuple[float, ...]) -> float:
        """How far noise may move the level, in ways that no fit sees.

        Stochastic errors move it by a small part of the damping γ, and at second order by a part
        of γ²/distance from the levels with which it mixes. Coherent ones add phase/step.
        """
        setup, damping = self.setup, self.loss / steps[0]
        nearness = min(damping / self.known.scale(setup), 1) if setup.spread else 0.0
        if self.verified:
            unseen, mixing = fitted.UNSEEN_SHIFT_VERIFIED, fitted.LEAKAGE_VERIFIED
        else:
            unseen, mixing = fitted.UNSEEN_SHIFT_UNVERIFIED, fitted.LEAKAGE_UNVERIFIED
        stochastic = damping * math.hypot(unseen, mixing * nearness)
        phase = self.costs.phase_error / math.sqrt(self.quieter)  # a rate is a squared angle
        weights = richardson(setup.trotter, setup.trotter.energy, steps).weights
        coherent = sum(w * phase / step for w, step in zip(weights, steps, strict=True))
        mirrored = [w * self._mirror_shift(step) for w, step in zip(weights, steps, strict=True)]
        return math.hypot(stochastic, coherent, *mirrored)

    def _mirror_shift(self, step: float) -> float:
        """The most that a level sought moves in resonance with its mirror image. It takes a pilot
        to know which steps are resonant."""
        if not self.setup.near_reference:
            return 0.0
        offset, trotter = self.costs.test.meaning.offset, self.setup.trotter.energy(step)
        sought = [line for line in self.known.lines if line.sought]
        places = [line.energy + line.shift * trotter - offset for line in sought]
        return max((mirror_shift(place, step, self.loss / step) for place in places), default=0.0)

    @functools.cached_property
    def _density(self) -> tuple[np.ndarray, np.ndarray]:
        """Points y up to the cutoff, and the share of the shots that each gets."""
        y = (np.arange(_QUADRATURE_POINTS) + 0.5) * self.cutoff / _QUADRATURE_POINTS
        density = abs(self.setup.options.cooling.filter.p_tilde(y))
        return y, shares.with_late(density / density.sum(), y / self.cutoff, self.late_share)
