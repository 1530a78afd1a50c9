"""Fitting Trotter steps to a time grid on which no level aliases."""

import math

from cirqcool.cooling.schedule import filter_reach, max_spacing
from cirqcool.errors import InputError
from cirqcool.planning.run_setup import Setup

_FEWEST_TIMES = 12
_MOST_ALIASED = 0.3


def widest_spacing(setup: Setup, tau: float, cutoff: float) -> float:
    low, high = setup.design.bounds
    safe = max_spacing(setup.options.cooling.filter, tau, high - low)
    return min(safe, tau * cutoff / _FEWEST_TIMES)


def fitted_step(setup: Setup, tau: float, cutoff: float, longest: float) -> float:
    """A step of at most `longest`, such that whole steps and grid points end at τ·cutoff."""
    spacing = tau * cutoff / math.ceil(tau * cutoff / widest_spacing(setup, tau, cutoff))
    return spacing / max(1, math.ceil(spacing / longest))


def steps_per_point(setup: Setup, tau: float, cutoff: float, step: float) -> int:
    """As many as aliasing allows, or slightly fewer if the grid then ends nearer τ·cutoff."""
    most = max(1, int(widest_spacing(setup, tau, cutoff) / step + 1e-9))
    total = int(tau * cutoff / step + 1e-9)
    return min(range(most, int(0.8 * most), -1)[:1000], key=lambda stride: total % stride)


def search_interval(setup: Setup, tau: float, spacing: float) -> tuple[tuple[float, float], float]:
    """Where to look for levels, and the most weight that can alias into there."""
    low, high = setup.design.bounds
    period, reach = 2 * math.pi / spacing, filter_reach(setup.options.cooling.filter, tau)
    if period >= high - low:
        wanted = min(max(2 * reach, (high - low) / 10), 3 * (high - low)) or 2 * reach
        margin = min(period - (high - low), wanted) / 2
        return (low - margin, high + margin), 0.0
    start, weight = aliased(setup, spacing, min(reach / 2, period / 20))
    if weight > _MOST_ALIASED:
        raise InputError(
            f"circuit.step = {setup.options.circuit.step:g} is too long: energies {period:.3g} "
            f"apart would alias, and the spectrum may span {high - low:.3g}. Use a step of at "
            f"most {0.995 * 2 * math.pi / (high - low + reach):.3g}, or leave it out."
        )
    return (start, start + period), weight


def aliased(setup: Setup, spacing: float, margin: float) -> tuple[float, float]:
    """For a grid too wide for the whole spectrum: where the period around the state's mean energy
    starts, and the most weight that Chebyshev's or Cantelli's inequality allows outside it."""
    (low, high), period = setup.design.bounds, 2 * math.pi / spacing
    if setup.moments is None:
        return low, 1.0
    mean, spread = setup.moments
    start = min(max(low - margin, mean - period / 2), high + margin - period)
    edges = ((mean - start, start > low), (start + period - mean, start + period < high))
    exposed = [distance for distance, inside in edges if inside]
    nearest = min(exposed, default=math.inf)
    return start, spread**2 / (nearest**2 + spread**2 * (len(exposed) == 1) + 1e-300)
