"""The stages of cooling: a pilot if one is needed, the run itself, and perhaps better tries."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cirqcool.estimator import Estimate, Level, Result
from cirqcool.planning import constants, neighbour_check
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.knowledge import Knowledge
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import shots_are_free

if TYPE_CHECKING:
    from cirqcool.planning.levels import LevelsRecipe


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
        cooling = setup.options.cooling
        unplanned = cooling.shots is None and cooling.accuracy is None
        shots = constants.DEFAULT_SHOTS if unplanned else cooling.shots
        return self.main_stage(Forecast(setup, Knowledge.hinted(setup)), shots, 1.0)

    def first_stage(self, setup: Setup) -> LevelsRecipe:
        """The pilot if one is needed, and otherwise the run itself."""
        if not needs_pilot(setup):
            return self.preview(setup)
        known, shots = Knowledge.hinted(setup), setup.options.cooling.shots
        whole = self.series_stage(Forecast(setup, known), shots, 1.0).shots
        # The observables' circuits are many, and their τ needs the true gap. So where time is free,
        # their pilot is as long as the run's own series.
        brief = not (setup.problem.observables and shots_are_free(setup))
        series = self.series_stage(Forecast(setup, known, pilot=brief), whole, 1.0)
        return dataclasses.replace(series, shots=_pilot_shots(whole), pilot=True)

    def next_stage(
        self, setup: Setup, done: list[LevelsRecipe], result: Result
    ) -> LevelsRecipe | None:
        """After a pilot, the run. After a run that fell short with shots left, another.

        With both hints there is no pilot and no second try, so the cost is what `plan` showed.
        """
        budget, last = setup.options.cooling.shots, done[-1]
        may_retry = done[0].pilot and budget is None and len(done) < constants.MOST_STAGES
        if not last.pilot and (not may_retry or result.target is None):
            return None  # before anything is compiled, which collecting a run must not need
        known = last.known.after(result, setup, last.energy.step, last.shots)
        if last.pilot:
            rest = None if budget is None else budget - last.shots
            return self.main_stage(Forecast(setup, known), rest, 1.0)
        return self._better_try(setup, known, last, result)

    def _better_try(
        self, setup: Setup, known: Knowledge, last: LevelsRecipe, result: Result
    ) -> LevelsRecipe | None:
        """A stage for what the last one missed, if it missed anything that a plan can mend."""
        accuracy = setup.options.cooling.accuracy
        assert accuracy is not None
        worst = _worst_estimate(result)
        mendable = worst.budget.dominant not in ("noise", "cutoff")
        inaccurate = mendable and constants.CONFIDENCE * worst.error > accuracy
        shortfall = neighbour_check.shortfall(setup, known, result)
        blurred = shortfall > constants.RESOLUTION_TOLERANCE
        lacking = len(result.observables) < len(setup.problem.observables)
        if not (inaccurate or blurred or lacking):
            return None
        if inaccurate and worst.budget.dominant == "tau":
            known = dataclasses.replace(known, gap=known.assumed_gap(setup) / 2)
        again = self.main_stage(Forecast(setup, known), None, 1.0)
        if again.exceeds(last):
            return again  # what the stage showed already explains the miss
        strictness = constants.MOST_STRICTNESS if lacking else 1.0
        if inaccurate:
            strictness = min(worst.error / (constants.AIM * accuracy), constants.MOST_STRICTNESS)
        if blurred:
            blur = known.blur * min(shortfall, constants.MOST_STRICTNESS)
            known = dataclasses.replace(known, blur=blur)
        again = self.main_stage(Forecast(setup, known), None, strictness)
        return again if again.exceeds(last) else None  # it may be at its limits


def needs_pilot(setup: Setup) -> bool:
    """Whether the plan depends on an overlap or a gap that the user has not given."""
    cooling = setup.options.cooling
    hinted = cooling.gap is not None and cooling.overlap is not None
    fixed = cooling.tau is not None and cooling.shots is not None
    return cooling.accuracy is not None and not hinted and not fixed


def _pilot_shots(whole: int) -> int:
    """A small share of the run's shots, and a larger one of a small budget."""
    useful = min(constants.USEFUL_PILOT_SHOTS, int(constants.LARGEST_PILOT_SHARE * whole))
    return max(int(constants.PILOT_SHARE * whole), useful, constants.FEWEST_PILOT_SHOTS)


def _worst_estimate(result: Result) -> Level | Estimate:
    """Among all that `accuracy` is about."""
    estimates: list[Level | Estimate] = [*result.targets, *result.observables.values()]
    for level in result.targets:
        estimates += level.observables.values()
    return max(estimates, key=lambda estimate: estimate.error)
