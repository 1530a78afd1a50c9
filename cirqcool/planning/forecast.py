"""The error that a choice of τ, steps and shots is expected to give, before any shot is taken."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler import energy_test
from cirqcool.estimator import Result
from cirqcool.family import Family, Piece
from cirqcool.planning.run_setup import Setup
from cirqcool.processor import MAX_DURATION_US, duration_us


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
    def _family(self) -> Family:
        """The energy test at a typical step. Its gates hardly depend on the step's length."""
        step = 0.5 / (self.setup.design.trotter.frequency or 1.0)
        return energy_test(self.setup.design, step, self.setup.protection()).family

    def _loss_in(self, piece: Piece | None) -> float:
        return -math.log(max(self.setup.survival(self._family, piece), 1e-30))

    @functools.cached_property
    def loss(self) -> float:
        """The signal lost in one step: as measured, unless that is far from what is expected."""
        expected = self._loss_in(self._family.step) if self.setup.noisy else 0.0
        return (
            expected
            if self.known.loss is None
            else max(self.known.loss, expected / 3) * (expected > 0)
        )

    @functools.cached_property
    def overhead(self) -> float:
        """The signal lost outside the steps."""
        if not self.setup.noisy:
            return 0.0
        return self._loss_in(self._family.head) + self._loss_in(self._family.tails[0])

    def most_steps(self, *, fold: int = 1, observable: bool = False) -> float:
        """How many steps fit into the time that the hardware allows."""
        if not (self.setup.noisy and self.setup.processor):
            return math.inf
        cycles = self._family.cycles(np.array([[0, 0, 0], [1, 0, 0]]))
        fixed, once = duration_us(self.setup.processor, self._family.gate, cycles)
        room = MAX_DURATION_US / fold - fixed * (2.5 if observable else 1)
        return max(room / (once - fixed), 4) if once > fixed else math.inf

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
        spread = self.setup.spread or math.inf
        mixing = 0.02 if self.variance < 1 else 0.15
        drift = mixing * damping * min(damping / spread + 0.25, 1)
        return sum(parts), math.hypot(bias, drift), [part / sum(parts) for part in parts]
