"""The error that a choice of τ, steps and shots is expected to give, before any shot is taken."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler import energy_test
from cirqcool.estimator import Result
from cirqcool.processor import MAX_DURATION_US, duration_us
from cirqcool.workflow.setup import Setup


@dataclass(frozen=True)
class Knowledge:
    """What is known of the target level: from hints, from an earlier stage, or assumed."""

    overlap: float = 0.5
    gap: float | None = None
    loss: float | None = None  # the measured damping in one step

    def after(self, result: Result, setup: Setup, step: float, shots: int) -> "Knowledge":
        """What a stage has shown. Hints that the user gave stand."""
        hints, target = setup.options.cooling, result.target
        if target is None:  # any level there was too weak to see
            return Knowledge(hints.overlap or min(self.overlap, 3 / shots**0.5), self.gap)
        others = [abs(level.energy - target.energy) for level in result.levels if level != target]
        gap = min(others + [target.budget.tau] * (not target.resolved), default=None)
        return Knowledge(
            overlap=hints.overlap or float(np.clip(target.weight, 1e-4, 1)),
            gap=hints.gap or gap or None,
            loss=target.damping * step if setup.noisy else None,
        )


@dataclass(frozen=True, eq=False)
class Forecast:
    """A model of the fit: one damped line, with a neighbour at the gap."""

    setup: Setup
    known: Knowledge
    cutoff: float

    @functools.cached_property
    def _costs(self) -> tuple[float, float, float]:
        """The signal lost in one step and outside the steps, and how many steps hardware allows."""
        setup = self.setup
        if not setup.noisy:
            return 0.0, 0.0, math.inf
        step = 0.5 / (setup.design.trotter.frequency or 1.0)
        family = energy_test(setup.design, step, setup.protection()).family
        per_step, head, tail = (
            -math.log(max(setup.survival(family, piece), 1e-30))
            for piece in (family.step, family.head, family.tails[0])
        )
        fixed, once = duration_us(setup.processor, family.gate, family.cycles(np.eye(2, 3, -1, int)))
        limited = setup.processor is not None and once > fixed
        room = (MAX_DURATION_US - 2 * fixed) / (once - fixed) if limited else math.inf
        return per_step if self.known.loss is None else self.known.loss, head + tail, max(room, 4)

    @property
    def loss(self) -> float:
        return self._costs[0]

    @property
    def overhead(self) -> float:
        return self._costs[1]

    @property
    def most_steps(self) -> float:
        return self._costs[2]

    @property
    def variance(self) -> float:
        """Of one shot. Verification halves it, as a rejected shot counts as zero."""
        return 0.5 if self.setup.design.reference and self.setup.mitigation.verification else 1.0

    @functools.cached_property
    def _density(self) -> tuple[np.ndarray, np.ndarray]:
        y = (np.arange(400) + 0.5) * self.cutoff / 400
        density = abs(self.setup.options.cooling.filter.p_tilde(y))
        return y, density / density.sum()

    def lever(self, tau: float, step: float) -> float:
        """The root-mean-square time of a shot, weighted by the signal that is left."""
        y, density = self._density
        return tau * math.sqrt(density @ (y**2 * np.exp(-2 * self.loss * tau * y / step))) + 1e-150

    def shot_error(self, tau: float, step: float) -> float:
        """The error of the level for a single shot."""
        amplitude = self.known.overlap * math.exp(-min(self.overhead, 30))
        error = math.sqrt(2 * self.variance) / (amplitude * self.lever(tau, step))
        if self.setup.noisy and self.known.gap:  # lines that overlap share their information
            width = max(self.loss / step, 1 / (tau * self.cutoff))
            error *= 1 + 2 * (width / self.known.gap) ** 2
        return error

    def energy(self, tau: float, steps: tuple[float, ...]) -> tuple[float, float, list[float]]:
        """The error for a single shot, the bias, and the best share of shots for each step."""
        trotter = self.setup.design.trotter
        biases = [trotter.energy(step) for step in steps]
        amplification, bias = [1.0], biases[0]
        if len(steps) > 1:
            amplification = [b / (biases[1] - biases[0]) for b in reversed(biases)]
            bias *= trotter.curvature(steps[1])
        parts = [a * self.shot_error(tau, s) for a, s in zip(amplification, steps, strict=True)]
        damping = self.loss / steps[0]
        spread = self.setup.moments[1] if self.setup.moments else math.inf
        mixing = 0.02 if self.variance < 1 else 0.15
        drift = mixing * damping * min(damping / (spread + 1e-300), 1)
        return sum(parts), math.hypot(bias, drift), [part / sum(parts) for part in parts]
