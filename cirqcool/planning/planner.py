"""The stages of cooling: a pilot if one is needed, the run itself, and perhaps a better try."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cirqcool.estimator import Estimate, Level, Result
from cirqcool.planning.forecast import Forecast, Knowledge
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.tuning import AIM, assumed_gap

if TYPE_CHECKING:
    from cirqcool.planning.levels import LevelsRecipe

DEFAULT_SHOTS = 100_000
_PILOT_SHARE = 0.05
_MOST_STAGES = 3


@dataclass(frozen=True)
class Planner:
    """The order of the stages, which levels and observables share.

    Each attribute makes a stage from a forecast, a budget (None for as many shots as the accuracy
    takes), and a factor by which to aim below the accuracy.

    Attributes:
        series_stage: a stage that measures the series alone, as a pilot does.
        main_stage: the stage that gives the result.
    """

    series_stage: Callable[[Forecast, int | None, float], LevelsRecipe]
    main_stage: Callable[[Forecast, int | None, float], LevelsRecipe]

    def preview(self, setup: Setup) -> LevelsRecipe:
        """The main stage, planned from the user's hints alone."""
        return self._main(setup, hints(setup), setup.options.cooling.shots)

    def first_stage(self, setup: Setup) -> LevelsRecipe:
        """The pilot if one is needed, and otherwise the run itself."""
        if not needs_pilot(setup):
            return self.preview(setup)
        shots = setup.options.cooling.shots
        series = self.series_stage(_forecast(setup, hints(setup)), shots, 1.0)
        whole = shots or series.shots
        size = max(int(_PILOT_SHARE * whole), min(20_000, whole // 5), 2)
        return dataclasses.replace(series, shots=size, pilot=True)

    def next_stage(
        self, setup: Setup, done: list[LevelsRecipe], result: Result
    ) -> LevelsRecipe | None:
        """After a pilot, the run. After a run that missed its accuracy with shots left, another.

        With both hints there is no pilot and no second try, so the cost is what `plan` showed.
        """
        cooling, last = setup.options.cooling, done[-1]
        known = last.known.after(result, setup, last.energy.step, last.shots)
        if last.pilot:
            return self._main(setup, known, cooling.shots and cooling.shots - last.shots)
        if not done[0].pilot or cooling.shots or not result.target or len(done) >= _MOST_STAGES:
            return None
        assert cooling.accuracy
        estimates: list[Level | Estimate] = [result.target, *result.observables.values()]
        worst = max(estimates, key=lambda estimate: estimate.error)
        if 1.96 * worst.error <= cooling.accuracy or worst.budget.dominant in ("noise", "cutoff"):
            return None
        if worst.budget.dominant == "tau":
            known = dataclasses.replace(known, gap=assumed_gap(setup, known) / 2)
        again = self._main(setup, known, None)
        if again.shots > 1.2 * last.shots or again.energy.tau > 1.2 * last.energy.tau:
            return again  # what the stage showed already explains the miss
        strictness = min(worst.error / (AIM * cooling.accuracy), 4)
        return self._main(setup, known, None, strictness)

    def _main(
        self, setup: Setup, known: Knowledge, shots: int | None, strictness: float = 1.0
    ) -> LevelsRecipe:
        if shots is None and setup.options.cooling.accuracy is None:
            shots = DEFAULT_SHOTS
        return self.main_stage(_forecast(setup, known), shots, strictness)


def needs_pilot(setup: Setup) -> bool:
    cooling = setup.options.cooling
    hinted, fixed = cooling.gap and cooling.overlap, cooling.tau and cooling.shots
    return bool(cooling.accuracy and not hinted and not fixed)


def hints(setup: Setup) -> Knowledge:
    cooling = setup.options.cooling
    return Knowledge(cooling.overlap or Knowledge.overlap, cooling.gap)


def _forecast(setup: Setup, known: Knowledge) -> Forecast:
    cooling = setup.options.cooling
    # For the Gaussian, this tail gives the paper's cutoff of 4.4.
    cutoff = cooling.cutoff or min(float(f"{cooling.filter.length_tilde(0.028):.2g}"), 20.0)
    return Forecast(setup, known, cutoff)
