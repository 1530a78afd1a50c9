"""How far the lines that are just too faint to be found may move a level, under noise.

A damped series is short, so even distant lines overlap. A line at the distance d with q times the
level's weight moves the fitted energy by q·m(d), and would have been found if q²·I(d) exceeded the
search's threshold x. Here m and I are the move and the information of `Model.match`. A state that
overlaps many levels has lines of every strength, so we take one whose weight is anywhere up to that
limit, at any distance. Its shift has the mean square ⟨x·m²/I⟩/3.
"""

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.model import Model
from cirqcool.estimator.search import threshold

#: In peak widths. A nearer line is a hidden neighbour, and a more distant one moves nothing.
_DISTANCES = np.linspace(1, 12, 23)


def faint_shift(model: Model, line: int) -> float:
    """The root of that mean square, or zero if the state can overlap only a few levels."""
    data, settings = model.data, model.data.settings
    few_levels = settings.most_levels is not None and settings.most_levels <= constants.FEW_LEVELS
    if not settings.noisy or data.foreign or few_levels or settings.spread == 0:
        return 0.0
    if data.series[0].record.counts.exact:  # no shot noise hides a line
        return 0.0
    beats = np.exp(-1j * np.outer(_DISTANCES / data.duration(model.damping), data.t))
    match = model.match(data.seen(model.amplitudes[line] * beats))
    limits = np.sqrt(threshold(data) / match.information).clip(max=1)
    shifts = limits * match.moves[model.index(line, "energy")]
    return float(np.sqrt(np.mean(shifts**2) / 3))
