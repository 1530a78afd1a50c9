"""Fitting Trotter steps to a time grid on which no level aliases.

A series at the times j·spacing cannot tell energies apart that differ by its period, 2π/spacing.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cirqcool.cooling.schedule import Schedule, filter_reach, max_spacing
from cirqcool.errors import InputError
from cirqcool.planning import constants
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling

_ROUNDING = 1e-9  # keeps a quotient that should be whole from being rounded down
_TINY = 1e-300


class Period(NamedTuple):
    """Where one period of a grid starts, and the most weight that can lie outside it."""

    start: float
    outside: float


def occupied_width(setup: Setup, outside: float) -> float:
    """The width of an interval of energies that holds all the state but this weight.

    By Chebyshev's inequality, σ/√outside on each side of the mean will do. For a molecule that is
    far less than the bounds of its spectrum.
    """
    low, high = setup.design.bounds
    if outside == 0 or not setup.spread:
        return high - low
    return min(high - low, 2 * setup.spread / math.sqrt(outside))


def widest_spacing(setup: Setup, tau: float, cutoff: float, outside: float = 0.0) -> float:
    """The widest grid that has enough times, and on which at most the weight `outside` aliases
    into the filter."""
    safe = max_spacing(setup.options.cooling.filter, tau, occupied_width(setup, outside))
    return min(safe, tau * cutoff / constants.FEWEST_TIMES)


def fitted_grid(duration: float, widest: float, longest: float) -> tuple[float, float]:
    """A step just under `longest` and a spacing of at most `widest`, such that whole steps make
    a spacing and whole spacings make the duration."""
    longest = min(longest, widest)
    stride = int(widest / longest)
    spacing = duration / math.ceil(duration / (stride * longest))
    return spacing / stride, spacing


def sampled_grid(
    setup: Setup, build: Callable[..., Schedule], sampling: Sampling, step: float
) -> tuple[Schedule, int]:
    """A schedule on multiples of the step, and how many steps apart its times are."""
    tau, cutoff = sampling.tau, sampling.cutoff
    if sampling.widest is not None:
        stride = max(1, int(sampling.widest / step + _ROUNDING))
    elif sampling.spacing is None:
        stride = steps_per_point(setup, tau, cutoff, step)
    else:
        stride = round(sampling.spacing / step)
    function = setup.options.cooling.filter
    return build(function, tau=tau, cutoff=cutoff, spacing=stride * step), stride


def steps_per_point(setup: Setup, tau: float, cutoff: float, step: float) -> int:
    """As many as aliasing allows, or slightly fewer if the grid then ends nearer τ·cutoff."""
    most = max(1, int(widest_spacing(setup, tau, cutoff) / step + _ROUNDING))
    total = int(tau * cutoff / step + _ROUNDING)
    strides = range(most, int(constants.FINEST_STRIDE * most), -1)
    return min(strides[: constants.STRIDES_TRIED], key=lambda stride: total % stride)


def search_interval(setup: Setup, tau: float, spacing: float) -> tuple[tuple[float, float], float]:
    """Where to look for levels, and the most weight that can alias into there.

    Raises:
        InputError: if the user's step lets so much alias that no level could be trusted.
    """
    low, high = setup.design.bounds
    width, period = high - low, 2 * math.pi / spacing
    reach = filter_reach(setup.options.cooling.filter, tau)
    if period >= width:
        margin = min(period - width, _wanted_margins(width, reach)) / 2
        return (low - margin, high + margin), 0.0
    start, weight = aliased(setup, spacing, min(reach / 2, constants.ALIASED_MARGIN * period))
    if weight > constants.MOST_ALIASED:
        longest = constants.ROUNDING_ROOM * 2 * math.pi / (width + reach)
        raise InputError(
            f"circuit.step = {setup.options.circuit.step:g} is too long: energies {period:.3g} "
            f"apart would alias, and the spectrum may span {width:.3g}. Use a step of at "
            f"most {longest:.3g}, or leave it out."
        )
    return (start, start + period), weight


def _wanted_margins(width: float, reach: float) -> float:
    """Room on both sides of the spectrum together, for the filter's flanks and for shifts."""
    if width == 0:
        return 2 * reach
    least, most = constants.SEARCH_MARGINS
    return min(max(2 * reach, least * width), most * width)


def aliased(setup: Setup, spacing: float, margin: float) -> Period:
    """The period around the state's mean energy, for a grid too wide for the whole spectrum.

    With the spread σ and the distance d from the mean to the nearer open end, the weight outside
    is at most σ²/d² (Chebyshev's inequality), or σ²/(d² + σ²) if only one end is open (Cantelli's).

    Args:
        setup: the run.
        spacing: the distance between the grid's times.
        margin: how far the period may reach beyond the spectrum's bounds.
    """
    (low, high), period = setup.design.bounds, 2 * math.pi / spacing
    if setup.moments is None:
        return Period(low, 1.0)
    mean, spread = setup.moments
    start = min(max(low - margin, mean - period / 2), high + margin - period)
    open_ends = []
    if start > low:
        open_ends.append(mean - start)
    if start + period < high:
        open_ends.append(start + period - mean)
    denominator = min(open_ends, default=math.inf) ** 2
    if len(open_ends) == 1:
        denominator += spread**2
    return Period(start, spread**2 / (denominator + _TINY))
