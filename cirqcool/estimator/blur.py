"""Lines that may stand for several levels, and what that adds to their errors."""

import dataclasses

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.model import Model
from cirqcool.estimator.results import Level


def twins(model: Model, line: int, error: float) -> np.ndarray:
    """Which other lines may be the same level: a Trotter step can split a degenerate one.

    Lines that several states tell apart are no twins, but eigenstates of their own.
    """
    distances = abs(model.lines.energy - model.lines.energy[line])
    near = distances < error
    if model.data.several_steps:
        by_mean = model.response.by_mean[[model.index(k, "energy") for k in range(len(near))]]
        errors = np.array([model.scatter(row - by_mean[line]) for row in by_mean])
        near |= distances < constants.TWIN_ERRORS * errors
    alike = abs(model.directions @ model.directions[line].conj()) ** 2 > constants.ALIKE
    return near & alike & (np.arange(len(near)) != line)


def with_blur(level: Level, model: Model, line: int, runner_up: Model | None) -> tuple[Level, bool]:
    """Add to a level's error how far levels that the fit could not separate may have moved it.

    That is the largest of the line's spread √v, the shift that one more line would give it, and
    the part of its damping that noise does not explain.

    Returns:
        The level, and whether there are signs of such levels and not merely room for them.
    """
    settings, weights = model.data.settings, model.lines.weight
    variance, uncertainty = model.broadening(line)
    uncertainty *= model.inflation**0.5
    shift = abs(runner_up.lines.energy[line] - model.lines.energy[line]) if runner_up else 0.0
    twin_weights = weights[twins(model, line, level.error)]
    several = (
        variance > constants.BROAD_SIGNIFICANCE * uncertainty
        or shift > constants.MOVED_ERRORS * level.error
        or (twin_weights > constants.TWIN_WEIGHT * weights[line]).any()
    )
    share = 2 * constants.VISIBLE_SPREAD if settings.noisy else constants.VISIBLE_SPREAD
    visible = max(share * settings.scale, settings.gap / constants.GAP_OVER_SPREAD)
    excess = 0.0
    if settings.noise_known and settings.damping:
        expected = settings.damping / model.data.step
        excess = max(level.damping - constants.DAMPING_MARGIN * expected, 0)
    blurred = several or uncertainty > visible**2 or excess > visible / 2
    hidden = max(variance, 0) + uncertainty / 4 if blurred else max(variance - 2 * uncertainty, 0)
    blur = max(shift, np.sqrt(hidden), excess)
    if settings.spread is not None:  # no line is wider than the whole state
        blur = min(blur, settings.spread / np.sqrt(level.weight))
    budget = dataclasses.replace(level.budget, tau=float(np.hypot(level.budget.tau, blur)))
    resolved = not blurred or settings.spread == 0
    return dataclasses.replace(level, budget=budget, resolved=bool(resolved)), bool(several)
