"""The paper's algorithm 2: levels as the maxima of D(E).

The fit says which maxima are levels and not ripples or shot noise. Its lines also show how far
finite τ, the cutoff and damping move each maximum, and give the weights, which a damped or
truncated peak's height would understate.
"""

import dataclasses
from collections.abc import Callable

import numpy as np
from scipy import optimize

from cirqcool.estimator.estimates import Budget, Level
from cirqcool.estimator.model import Model
from cirqcool.estimator.signals import weighted_sum
from cirqcool.estimator.spectrum import filter_weights

_AT_THE_EDGE = 0.99  # a highest point this near the end of its interval is no maximum


def peak_levels(model: Model, fitted: dict[int, Level]) -> dict[int, Level]:
    """The fitted levels that have a maximum of their own, moved to it.

    Four versions of D(E) have a maximum near each line: the measured one, that of the fitted
    lines, the same without damping, and the same without the cutoff. The first gives the energy.
    The steps from the second to the third, to the fourth and to the line itself are the errors
    from noise, the cutoff and τ. Shot noise moves a maximum by δD′/|D″|. The fit's own errors from
    noise, τ and the Trotter step are kept.
    """
    data, settings, series = model.data, model.data.settings, model.data.series[0]
    t, weights = series.record.times[:, 0], filter_weights(series, settings)
    centres, heights = model.energies_at(series.record.meaning.step), model.lines.weight
    undamped = (series.quadrature.conj() * (heights @ np.exp(-1j * np.outer(centres, t)))).real

    def curve(means: np.ndarray) -> Callable[[float], float]:
        return lambda energy: (weights * np.exp(1j * energy * t)).real @ means

    def uncut(energy: float) -> float:
        return heights @ abs(settings.function.g(settings.tau * (centres - energy))) ** 2

    curves = [curve(series.mean), curve(data.split(model.prediction)[0]), curve(undamped), uncut]
    reach = 1 / data.duration(model.damping)
    levels = {}
    for line, level in fitted.items():
        peak, damped, cut, ideal = (_climb(c, centres[line], reach) for c in curves)
        nearest = min(fitted, key=lambda other: abs(centres[other] - peak))
        if abs(peak - centres[line]) > _AT_THE_EDGE * reach or line != nearest:
            continue  # only a shoulder of a higher peak
        phases = weights * np.exp(1j * peak * t)
        slope_error = weighted_sum([series], [(1j * t * phases).real])[1] ** 0.5
        # With several steps, the fit's extrapolation is applied, and brings its shot noise.
        # That counts as Trotter error here.
        extrapolation = level.budget.shots if data.several_steps else 0.0
        budget = Budget(
            shots=slope_error / abs((t**2 * phases).real @ series.mean),
            tau=np.hypot(ideal - centres[line], level.budget.tau),
            cutoff=abs(cut - ideal),
            trotter=np.hypot(level.budget.trotter, extrapolation),
            noise=np.hypot(damped - cut, level.budget.noise),
        )
        levels[line] = dataclasses.replace(
            level,
            energy=level.energy + peak - centres[line],
            budget=budget,
        )
    if not levels:
        return levels
    for line in fitted.keys() - levels.keys():
        host = min(levels, key=lambda other: abs(centres[other] - centres[line]))
        levels[host] = dataclasses.replace(levels[host], resolved=False)
    return levels


def _climb(curve: Callable[[float], float], start: float, reach: float) -> float:
    """The highest point of a curve within reach of the start."""
    grid = np.linspace(start - reach, start + reach, 21)
    best = int(np.argmax([curve(energy) for energy in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    options = {"xatol": 1e-7 * reach}
    return float(optimize.minimize_scalar(lambda e: -curve(e), bounds=bounds, options=options).x)
