"""Which Trotter steps can be run, alone or as a pair from which to extrapolate."""

import math
from collections.abc import Callable

from cirqcool.planning import constants, grids
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import assumed_spread

_NO_SHIFT = 1e-12


def pairings(setup: Setup, step: float) -> list[tuple[float, ...]]:
    """A step alone, or the pairs from which to extrapolate. A longer partner costs fewer gates."""
    step = float(step)
    if not setup.mitigation.trotter or setup.trotter.energy(step) == 0:
        return [(step,)]
    longer = [ratio * step for ratio in constants.NOISY_RATIOS if is_tame(setup, ratio * step)]
    if not longer:
        return [(step / constants.SHORTER_RATIO, step)]
    return [(step, partner) for partner in longer]


def is_tame(setup: Setup, step: float) -> bool:
    """Whether a step's error follows its leading order, and neither that nor aliasing is large
    enough for the fit to mistake one level for another."""
    trotter, (low, high) = setup.trotter, setup.design.bounds
    if trotter.curvature(step) >= constants.TAME_CURVATURE:
        return False
    if trotter.energy(step) > constants.TAME_SHIFT * assumed_spread(setup) + _NO_SHIFT:
        return False
    if step * (high - low) < 2 * math.pi:
        return True
    return grids.aliased(setup, step, margin=0).outside < constants.TAME_ALIASED


def accurate_step(forecast: Forecast, tau: float, accurate: Callable[[float], bool]) -> float:
    """The user's step, or the longest that is accurate and fits the grid."""
    setup, cutoff = forecast.setup, forecast.cutoff
    if setup.options.circuit.step is not None:
        return setup.options.circuit.step
    shortest = tau * cutoff / constants.MOST_STEPS
    step = grids.widest_spacing(setup, tau, cutoff)
    while not accurate(step) and step > shortest:
        step *= constants.STEP_SHRINKAGE
    return grids.fitted_step(setup, tau, cutoff, step)
