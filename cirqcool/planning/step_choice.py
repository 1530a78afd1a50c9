"""Which Trotter steps to run, alone or as a pair from which to extrapolate."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from cirqcool.planning import constants, grids
from cirqcool.planning.forecast import Forecast, richardson
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.tameness import has_tame_error


class Steps(NamedTuple):
    """One step or two, the shorter first, and the spacing of their time grid if it is fixed."""

    lengths: tuple[float, ...]
    spacing: float | None = None


@dataclass(frozen=True)
class Demand:
    """What the steps of a noiseless stage must achieve.

    Attributes:
        error: the leading Trotter error at a step.
        allowed: the most that may be left of it.
        widest: the widest spacing of the time grid.
        shots: the stage's shots.
        slack: the factor by which the shots' error may grow at no cost.
        pair_cost: the factor by which a second step is dearer than its gates.
    """

    error: Callable[[float], float]
    allowed: float
    widest: float
    shots: int
    slack: float = 1.0
    pair_cost: float = 1.0


def pairings(forecast: Forecast, step: float) -> list[tuple[float, ...]]:
    """A step alone, or the pairs from which to extrapolate. A longer partner costs fewer gates."""
    setup, step = forecast.setup, float(step)
    if not setup.mitigation.trotter or setup.trotter.energy(step) == 0:
        return [(step,)]
    longer = [ratio * step for ratio in constants.NOISY_RATIOS if is_tame(forecast, ratio * step)]
    if not longer:
        return [(step / constants.SHORTER_RATIO, step)]
    return [(step, partner) for partner in longer]


def is_tame(forecast: Forecast, step: float) -> bool:
    """Whether a step's error follows its leading order, and neither that nor aliasing is large
    enough for the fit to mistake one level for another."""
    setup, scale = forecast.setup, forecast.known.scale(forecast.setup)
    low, high = setup.design.bounds
    if not has_tame_error(setup.trotter, step, scale):
        return False
    if step * (high - low) < 2 * math.pi:
        return True
    return grids.aliased(setup, step, margin=0).outside < constants.TAME_ALIASED


def fewest_gates(forecast: Forecast, tau: float, demand: Demand) -> Steps:
    """The user's step, or the steps that meet a demand with the fewest gates.

    A run at step s has gates in proportion to 1/s. Two steps amplify the shots' error by a factor
    A, which takes A² times the shots to make good. So steps cost Σ(1/s)·A², where A counts only
    beyond the slack.
    """
    setup = forecast.setup
    if (given := setup.options.circuit.step) is not None:
        return Steps(pairings(forecast, given)[0])

    def cost(steps: Steps) -> float:
        gates = sum(1 / step for step in steps.lengths)
        if len(steps.lengths) == 1:
            return gates
        amplification = sum(richardson(setup.trotter, demand.error, steps.lengths).weights)
        return demand.pair_cost * gates * max(amplification / demand.slack, 1) ** 2

    return min((_longest(forecast, tau, demand, ratio) for ratio in _ratios(forecast)), key=cost)


def _ratios(forecast: Forecast) -> tuple[int, ...]:
    """The ratios of two steps that may be run. 1 stands for a single step."""
    setup = forecast.setup
    table, cooling = setup.options.mitigation, setup.options.cooling
    if setup.trotter.frequency == 0:
        return (1,)
    if setup.mitigation.trotter:
        return constants.NOISELESS_RATIOS
    switched_off = table.trotter is False or table.enabled is False
    reads_filter = cooling.estimator == "peaks" or not cooling.filter.single_peak
    if switched_off or reads_filter or forecast.pilot:
        return (1,)
    return (1, *constants.NOISELESS_RATIOS)


def _longest(forecast: Forecast, tau: float, demand: Demand, ratio: int) -> Steps:
    """The longest steps of this ratio that meet the demand, on a grid that ends at τ·cutoff."""
    setup, duration = forecast.setup, tau * forecast.cutoff

    def lengths(long: float) -> tuple[float, ...]:
        return (long,) if ratio == 1 else (long / ratio, long)

    def will_do(long: float) -> bool:
        if richardson(setup.trotter, demand.error, lengths(long)).bias > demand.allowed:
            return False
        if ratio > 1 and not _series_agree(setup, long, duration, demand.shots):
            return False
        return is_tame(forecast, long)

    long, shortest = demand.widest, ratio * duration / constants.MOST_STEPS
    while not will_do(long) and long > shortest:
        long *= constants.STEP_SHRINKAGE
    long, spacing = grids.fitted_grid(duration, demand.widest, long)
    return Steps(lengths(long), spacing)


def _series_agree(setup: Setup, long: float, duration: float, shots: int) -> bool:
    """Whether the fit can match the lines of a long step with those of a short one.

    No line may move by more than about its width. And a step that breaks a symmetry of H lights
    up levels that the state does not overlap, with a weight of about the square of its error in
    the state. That must stay under the shot noise.
    """
    drift = setup.trotter.any_energy(long) * duration
    false_weight = setup.trotter.state(long) ** 2
    unseen = false_weight * math.sqrt(shots) <= constants.UNSEEN_WEIGHT
    return drift <= constants.MOST_DRIFT and unseen
