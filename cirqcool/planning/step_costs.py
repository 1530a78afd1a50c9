"""What a step of the series costs in signal and in time, by the noise that the plan assumes."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler import HadamardTest, energy_test
from cirqcool.compiler.hadamard import energy_tests
from cirqcool.family import Piece
from cirqcool.planning import constants
from cirqcool.planning.entries import state_space
from cirqcool.planning.run_setup import Setup
from cirqcool.processor import MAX_DURATION_US, duration_us


def duration_limit_us(setup: Setup) -> float:
    """The user's limit on a circuit, or that of Google's hardware for a noisy processor."""
    if (limit := setup.options.backend.max_duration_us) is not None:
        return limit
    return MAX_DURATION_US if setup.noisy and setup.processor is not None else math.inf


@dataclass(frozen=True, eq=False)
class StepCosts:
    """Measured on one typical step, as its gates hardly depend on its length."""

    setup: Setup

    @staticmethod
    @functools.lru_cache(maxsize=1)
    def of(setup: Setup) -> "StepCosts":
        """One for all the forecasts of a run, so that the step is compiled once."""
        return StepCosts(setup)

    @functools.cached_property
    def test(self) -> HadamardTest:
        frequency = self.setup.trotter.frequency
        step = constants.TYPICAL_STEP / frequency if frequency else constants.TYPICAL_STEP
        return energy_test(self.setup.design, step, self.setup.protection())

    @functools.cached_property
    def loss(self) -> float:
        """−ln of the signal that one step leaves."""
        return self._loss_in(self.test.family.step) if self.setup.noisy else 0.0

    @functools.cached_property
    def overhead(self) -> float:
        """−ln of the signal that the gates outside the steps leave."""
        if not self.setup.noisy:
            return 0.0
        return self._loss_in(self.test.family.head) + self._loss_in(self.test.family.tails[0])

    @functools.cached_property
    def phase_error(self) -> float:
        """The phase that coherent errors may add in one step, which moves a level by phase/step."""
        if not self.setup.noisy:
            return 0.0
        twirled = self.setup.mitigation.twirling
        return self.setup.design.phase_error(self.test.meaning.step, twirled=twirled)

    def steps_within(self, limit_us: float, *, observable: bool) -> float:
        """How many steps fit into a circuit of this duration.

        An observable's circuit has more gates outside the steps than one of the series.
        """
        if limit_us == math.inf:
            return math.inf
        fixed, with_step = self._durations_us
        per_step = with_step - fixed
        if per_step <= 0:
            return math.inf
        if observable:
            fixed *= constants.OBSERVABLE_OVERHEAD
        return max((limit_us - fixed) / per_step, constants.FEWEST_ALLOWED_STEPS)

    @functools.cached_property
    def _durations_us(self) -> np.ndarray:
        """With no step and with one, for the longest of the series between the initial states."""
        setup, tests = self.setup, [self.test]
        if setup.asks_for_levels and setup.problem.further_states:
            entries = list(state_space(setup.problem).classes)
            tests = energy_tests(setup.design, self.test.meaning.step, setup.protection(), entries)
        no_step, one_step = [0, 0, 0], [1, 0, 0]
        cycles = np.max(
            [test.family.cycles(np.array([no_step, one_step])) for test in tests], axis=0
        )
        return duration_us(setup.processor, self.test.family.gate, cycles)

    def _loss_in(self, piece: Piece | None) -> float:
        return self.setup.loss(self.test.family, piece)
