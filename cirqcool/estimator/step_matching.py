"""Which peak of one Trotter step belongs to which peak of another.

A fit only moves its lines a little, so it never mends a line that joins two different levels. Each
function here offers the search another way to join them. The search keeps it if it fits better.
"""

import dataclasses

import numpy as np
from scipy import optimize

from cirqcool.estimator import constants, priors
from cirqcool.estimator.model import Model


def aligned(start: Model, settled: int) -> Model | None:
    """The start with each new line given the Trotter shift of an older line close by, if any has
    another. The first `settled` lines are the older ones.

    An older line's Trotter parameters absorb its neighbour most at the longest step. The residuals
    then show the neighbour only at the finest, and say nothing true about its shift.
    """
    data, shifts = start.data, start.lines.shift
    if not settled or not data.extrapolating:
        return None
    width, places = 1 / data.duration(start.damping), start.energies_at(data.step)
    distances = abs(places[:, None] - places[:settled])
    near = distances.min(axis=1) < constants.ABSORBING_WIDTHS * width
    changes = np.where(near, shifts[distances.argmin(axis=1)] - shifts, 0)
    if abs(changes).max() * np.ptp(data.trotter.energy) <= constants.SCAN_PITCH * width:
        return None
    return _shifted(start, changes)


def uncrossed(model: Model) -> Model | None:
    """The model with the peaks of the longest step dealt out anew, if another way is more likely.

    Two lines of like weight fit as well if each takes the other's peak there. Joining the peak j
    of the finest step to the peak k of the longest takes the shift b_jk, and costs

        (b_jk/prior)² + (ln(a_j/a_k)/WEIGHT_LIKENESS)²,

    for the weights a. Lines of unlike directions are not joined.
    """
    data, lines = model.data, model.lines
    if not data.extrapolating or len(lines) < 2:
        return None
    longest = model.energies_at(max(series.record.meaning.step for series in data.series))
    changes = (longest - longest[:, None]) / np.ptp(data.trotter.energy)
    widths = priors.prior_widths(data, lines, model.damping).shift
    logarithms = np.log(abs(lines.weight) + 1e-300)
    costs = ((lines.shift[:, None] + changes) / widths[:, None]) ** 2
    costs += ((logarithms - logarithms[:, None]) / constants.WEIGHT_LIKENESS) ** 2
    own, partners = optimize.linear_sum_assignment(np.where(model.alike, costs, np.inf))
    if np.array_equal(own, partners):
        return None
    return _shifted(model, changes[own, partners])


def reined_in(model: Model) -> Model | None:
    """The model with each shift that exceeds its prior's width, if any does, replaced by that of
    the nearest line with an ordinary one.

    Such a line may have taken a part of a stronger line's peak at the longest step, while the
    Trotter parameters of its neighbours absorb its own.
    """
    data, lines = model.data, model.lines
    wild = abs(lines.shift) > priors.prior_widths(data, lines, model.damping).shift
    if wild.all() or not wild.any():
        return None
    places = model.energies_at(data.step)
    nearest = np.where(wild, np.inf, abs(places[:, None] - places)).argmin(axis=1)
    changes = np.where(wild, lines.shift[nearest] - lines.shift, 0)
    return _shifted(model.with_lines(lines.relaxed()), changes)


def _shifted(model: Model, changes: np.ndarray) -> Model:
    """With each line's Trotter shift changed, and its place at the finest step kept."""
    data, lines = model.data, model.lines
    energy = lines.energy - changes * data.settings.step_error(data.step).energy
    return model.with_lines(dataclasses.replace(lines, energy=energy, shift=lines.shift + changes))
