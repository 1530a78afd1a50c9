"""The measured series beside its fit, for a reader to judge. No estimate depends on it."""

import math

import numpy as np

from cirqcool.estimator.levels import absolute_energy
from cirqcool.estimator.model import Model
from cirqcool.estimator.results import Series

# The times at which the fitted curve is drawn.
_POINTS_PER_RADIAN = 3
_FEWEST_POINTS = 400
_MOST_POINTS = 20_000
#: Phases that agree to this many decimals are one, however a file rounded them.
_PHASE_DECIMALS = 3


def fitted_series(model: Model) -> Series:
    """The first series of the fit: that of the finest step and the first initial state."""
    data = model.data
    own = slice(len(data.series[0].count))
    pedestal = model.pedestal * data.kept[own]
    times = data.t[own]
    # Each line is one exponential, so its amplitude at the earliest time gives it at all others.
    earliest = int(np.argmin(times))
    # The grid knows an energy only up to a period, and the curve takes the one that is reported.
    reported = np.array([absolute_energy(model, line) for line in range(len(model.lines))])
    periods = reported - data.offset - model.lines.energy
    rates = 1j * (model.energies_at(data.step) + periods) + model.damping + model.lines.decay
    radians = abs(rates).max(initial=0.0) * np.ptp(times)
    count = min(max(math.ceil(_POINTS_PER_RADIAN * radians), _FEWEST_POINTS), _MOST_POINTS)
    curve_times = np.linspace(times.min(), times.max(), count)
    waves = np.exp(-np.outer(rates, curve_times - times[earliest]))
    turn = _common_turn(data.part[own])
    return Series(
        times=times,
        parts=data.part[own] / turn,
        values=data.y[own] - pedestal,
        errors=data.precision[own] ** -0.5,
        fitted=model.prediction[own] - pedestal,
        curve_times=curve_times,
        curve=turn * model.amplitudes[:, earliest] @ waves,
        offset=data.offset,
    )


def _common_turn(parts: np.ndarray) -> complex:
    """The least phase factor by which most tests miss a real or an imaginary part.

    A series measured elsewhere is turned by its phase error for the fit, and is shown as it was
    measured. The fourth power makes the four quarter turns alike.
    """
    powers, counts = np.unique(np.round(parts**4, _PHASE_DECIMALS), return_counts=True)
    return complex(np.exp(1j * np.angle(powers[np.argmax(counts)]) / 4))
