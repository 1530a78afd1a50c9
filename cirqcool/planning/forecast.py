"""The error that a choice of τ, steps and shots is expected to give, before any shot is taken."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.compiler import energy_test
from cirqcool.estimator import Result
from cirqcool.family import Family, Piece
from cirqcool.planning import constants
from cirqcool.planning.run_setup import Setup
from cirqcool.processor import MAX_DURATION_US, duration_us

_QUADRATURE_POINTS = 400
_LEAST_SURVIVAL = 1e-30  # keeps a logarithm finite
_LEAST_TIME = 1e-150  # keeps a quotient finite, even when it is squared


@dataclass(frozen=True)
class Knowledge:
    """What is known of the level sought: from hints, from an earlier stage, or assumed.

    Attributes:
        overlap: the initial state's weight on the level.
        gap: the distance to the nearest other level.
        loss: the measured damping in one step.
    """

    overlap: float = constants.ASSUMED_OVERLAP
    gap: float | None = None
    loss: float | None = None

    def after(self, result: Result, setup: Setup, step: float, shots: int) -> "Knowledge":
        """What a stage has shown. Hints that the user gave stand.

        Args:
            result: the stage's result.
            setup: the run.
            step: the stage's shortest step, to which the result's damping refers.
            shots: the stage's shots.
        """
        hints, target = setup.options.cooling, result.target
        if target is None:
            seen = Knowledge(min(self.overlap, constants.UNSEEN_WEIGHT / shots**0.5), self.gap)
        else:
            seen = Knowledge(
                overlap=float(np.clip(target.weight, constants.LEAST_OVERLAP, 1)),
                gap=_nearest_distance(result) if hints.gap is None else hints.gap,
                loss=target.damping * step if setup.noisy else None,
            )
        overlap = seen.overlap if hints.overlap is None else hints.overlap
        return Knowledge(overlap, seen.gap, seen.loss)


def _nearest_distance(result: Result) -> float | None:
    """From the target to the nearest level seen, or to those that it may hide."""
    target = result.target
    assert target is not None
    distances = [abs(level.energy - target.energy) for level in result.levels if level != target]
    if not target.resolved:
        distances.append(target.budget.tau)
    nearest = min(distances, default=0.0)
    return nearest if nearest > 0 else None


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
    """A model of the fit: one damped line w·exp(−iEt − γt), with a neighbour at the gap."""

    setup: Setup
    known: Knowledge
    cutoff: float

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

        With y drawn from |p̃| and γ = loss/step, it is τ·√⟨y²·exp(−2γτy)⟩.
        """
        y, density = self._density
        left = np.exp(-2 * self.loss * tau * y / step)
        return tau * math.sqrt(density @ (y**2 * left)) + _LEAST_TIME

    def shot_error(self, tau: float, step: float) -> float:
        """The error of the level for a single shot at one step: the Cramér-Rao bound.

        A shot at time t has the slope a·t·exp(−γt)·sin(Et + φ) in E, where a is the line's
        amplitude. The square of the sine averages to a half, so the error is √(2v)/(a·lever) for
        a shot of variance v. Lines that damping makes overlap share their information.
        """
        amplitude = self.known.overlap * math.exp(-min(self.overhead, constants.MOST_LOSS))
        error = math.sqrt(2 * self.variance) / (amplitude * self.lever(tau, step))
        if self.setup.noisy and self.known.gap:
            width = max(self.loss / step, 1 / (tau * self.cutoff))
            error *= 1 + constants.OVERLAP_PENALTY * (width / self.known.gap) ** 2
        return error

    def energy(self, tau: float, steps: tuple[float, ...]) -> Expected:
        """The forecast for one step, or for Richardson's extrapolation from two.

        Steps that shift the level by ε₁ and ε₂ give E = (ε₂E₁ − ε₁E₂)/(ε₂ − ε₁). That leaves the
        bias ε₁κ₂, where κ₂ is the longer step's next order relative to its leading one. Shots
        are best shared in proportion to each step's part of the error, and the parts then add.

        Args:
            tau: the filter's τ.
            steps: one step, or two with the shorter first.
        """
        trotter = self.setup.trotter
        if len(steps) == 1:
            amplifications, bias = [1.0], trotter.energy(steps[0])
        else:
            short, long = map(trotter.energy, steps)
            amplifications = [long / (long - short), short / (long - short)]
            bias = short * trotter.curvature(steps[1])
        parts = [
            amplification * self.shot_error(tau, step)
            for amplification, step in zip(amplifications, steps, strict=True)
        ]
        single = sum(parts)
        bias = math.hypot(bias, self.noise_shift(steps[0]))
        return Expected(single, bias, [part / single for part in parts])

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
        """Points y up to the cutoff, and the share of the shots that the paper gives each."""
        y = (np.arange(_QUADRATURE_POINTS) + 0.5) * self.cutoff / _QUADRATURE_POINTS
        density = abs(self.setup.options.cooling.filter.p_tilde(y))
        return y, density / density.sum()
