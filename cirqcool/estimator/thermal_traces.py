"""The measured Tr U(t) = Σ_s u_s·⟨s|U(t)|s⟩: its errors, and where its spectrum ends."""

import dataclasses

import numpy as np

from cirqcool.cooling.boltzmann import TraceModel
from cirqcool.estimator import constants
from cirqcool.estimator.amplitudes import Amplitudes
from cirqcool.estimator.thermal_settings import ThermalSettings


def time_index(amplitudes: Amplitudes, settings: ThermalSettings) -> np.ndarray:
    """Each circuit's place j among the times of the series."""
    return np.round(amplitudes.elapsed / settings.spacing).astype(int)


def trace_model(identity: Amplitudes, settings: ThermalSettings, step: float) -> TraceModel:
    """The times and the errors of the trace at one Trotter step."""
    index, weight = time_index(identity, settings), abs(_factors(identity, settings, step))
    of_shots = np.bincount(index, weight**2 * identity.variance) / 2  # real and imaginary
    harm = constants.CORRECTION_DOUBT * identity.exposure * identity.mean
    of_noise = np.bincount(index, (weight * harm) ** 2)
    noise = np.sqrt(of_shots + of_noise) + settings.density.dimension / constants.EXACT_SHOTS
    noise[np.bincount(index, weight) == 0] = constants.EXACT_SHOTS * noise.max()  # not run
    times = settings.spacing * np.arange(len(noise))
    moments = len(settings.moments[0]) if settings.moments else 0
    return TraceModel((settings.low, settings.bounds[1]), settings.density, times, noise, moments)


def lower_end(identity: Amplitudes, settings: ThermalSettings) -> float:
    """The planned lower end, or one under the levels that the trace shows below it.

    The Fourier series is wrong below its lower end, so a level that cooling and the trial states
    have missed would get too little weight. But the trace holds every level, whatever its sector.
    The most significant one outside the interval is taken in, until none is left. After such a
    find, nothing vouches for the lower end but the trace, so it goes on down to where that rules
    out a level.
    """
    low = settings.low
    for step in settings.stepping.steps:
        low = _lower_end_at(identity, dataclasses.replace(settings, low=low), step)
    return low


def _lower_end_at(identity: Amplitudes, settings: ThermalSettings, step: float) -> float:
    model, (floor, high) = trace_model(identity, settings, step), settings.bounds
    traces = np.zeros(len(model.times), dtype=complex)
    terms = _factors(identity, settings, step) * identity.mean
    np.add.at(traces, time_index(identity, settings), terms)
    resolution = 1 / (constants.LEVEL_TRIALS * max(model.times[-1], settings.spacing))

    low = settings.low
    while len(energies := np.arange(low - resolution, floor, -resolution)):
        model = dataclasses.replace(model, interval=(low, high))
        weights, errors = model.further_level(energies, traces)
        if (weights / errors).max() > constants.MISSED_LEVEL_SIGNIFICANCE:
            low = max(float(energies[(weights / errors).argmax()] - resolution), floor)
        elif low == settings.low:
            return low
        else:
            ruled_out = weights + constants.RULED_OUT * errors < 1
            return float(energies[ruled_out].max(initial=floor))
    return floor if low < settings.low else low


def _factors(identity: Amplitudes, settings: ThermalSettings, step: float) -> np.ndarray:
    """What takes each mean to its part of the trace at this step."""
    states = np.array(settings.weights)[identity.ket]
    return np.where(identity.at(step), identity.factor * states, 0)
