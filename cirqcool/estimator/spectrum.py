"""D(E) = ⟨ψ|g(τ(H − E))²|ψ⟩ from the energy stage: the paper's algorithm 1."""

import math

import numpy as np

from cirqcool.estimator.measured_signal import MeasuredSignal
from cirqcool.estimator.results import Spectrum
from cirqcool.estimator.settings import Settings
from cirqcool.estimator.signals import Signal, batch_variance
from cirqcool.estimator.uneven import lattice_sum, uneven_sum

# The energies at which D(E) is drawn. No estimate depends on them.
_DENSITY = 12  # in each 1/τ
_FEWEST_POINTS = 600
_MOST_POINTS = 200_000


def filter_weights(series: Signal, settings: Settings) -> np.ndarray:
    """Weights w such that D(E) is the real part of Σ w·exp(i(E − offset)t)·mean.

    D(E) = ∫ p̃(y)·exp(iτy(H − E)) dy, summed on the grid t = −τy. As G(−t) is the conjugate of
    G(t), each positive time counts twice.
    """
    t, spacing = series.record.times[:, 0], series.record.meaning.spacing
    density = settings.function.p_tilde(-t / settings.tau) * spacing / settings.tau
    return density * np.where(t > 0, 2, 1) * series.gain * series.quadrature


def fourier_sum(series: Signal, terms: np.ndarray, energies: np.ndarray) -> np.ndarray:
    """The real part of Σ terms·exp(iEt), for evenly spaced E, by a chirp transform."""
    times = series.record.times[:, 0]
    if isinstance(series, MeasuredSignal):
        return uneven_sum(times, terms, energies).real
    return lattice_sum(times, terms, energies, series.record.meaning.spacing).real


def spectrum(series: Signal, fitted: np.ndarray, settings: Settings) -> Spectrum:
    """D(E) across the search interval, from the measured means and from the `fitted` ones."""
    low, high = settings.search
    points = int(np.clip(_DENSITY * settings.tau * (high - low), _FEWEST_POINTS, _MOST_POINTS))
    energies = np.linspace(low, high, points)
    shifted = energies - series.record.meaning.offset
    weights = filter_weights(series, settings)
    values = fourier_sum(series, weights * series.mean, shifted)
    # The square of a real part is half the squared size plus half the real part of the square.
    steady = abs(weights) ** 2 @ series.variance
    variance = (steady + fourier_sum(series, weights**2 * series.variance, 2 * shifted)) / 2
    if len(series.shots) > 1:
        coarse = shifted[:: math.ceil(points / _FEWEST_POINTS)]
        phases = np.exp(1j * np.outer(coarse, series.record.times[:, 0]))
        scatter = [batch_variance(series, (weights * row).real) for row in phases]
        variance = np.maximum(variance, np.interp(shifted, coarse, scatter))
    of_fit = fourier_sum(series, weights * fitted, shifted)
    return Spectrum(energies, values, np.sqrt(variance.clip(min=0)), of_fit)
