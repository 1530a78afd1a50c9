"""The fit that is drawn is the one that explains the counts."""

import numpy as np
import pytest

import cirqcool

#: The state 0 has the weights (1 ± 0.6)/2 on the levels 0.3 ± 1.
QUBIT = {"hamiltonian": "0.3 [] + 0.8 [X0] + 0.6 [Z0]", "state": "0"}


def exact_series(times):
    return 0.8 * np.exp(-1.3j * times) + 0.2 * np.exp(0.7j * times)


def test_the_fitted_curve_is_the_exact_series_between_the_measured_times():
    series = cirqcool.run(cirqcool.Experiment(**QUBIT, cooling={"tau": 3, "shots": 10**6})).series
    shifted = exact_series(series.curve_times) * np.exp(1j * series.offset * series.curve_times)
    assert abs(series.curve - shifted).max() < 0.03
    assert np.mean(series.residuals**2) == pytest.approx(1, abs=4 * (2 / len(series.times)) ** 0.5)


def test_under_noise_the_fit_follows_the_peaks_and_the_caption_explains_the_markers():
    ring = {"hamiltonian": {"model": "xxz", "sites": 4, "jz": 2, "periodic": True}, "state": "0101"}
    noisy = {"cooling": {"tau": 1.5}, "noise": {"depolarizing_2q": 0.002}}
    result = cirqcool.run(cirqcool.Experiment(**ring, **noisy))
    spectrum = result.spectrum
    assert (abs(spectrum.values - spectrum.fitted) < 5 * spectrum.errors).all()
    assert spectrum.fitted.max() < 0.9 * max(level.weight for level in result.levels)
    figure = result.plot()
    assert "fit" in [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert "Noise damps" in figure.subfigs[0].get_supxlabel().replace("\n", " ")
    drawn = np.concatenate([dots.get_offsets()[:, 1] for dots in figure.axes[-1].collections])
    assert sorted(abs(drawn)) == pytest.approx(sorted(abs(result.series.residuals)))


def test_a_series_of_any_phases_is_drawn_whole():
    rng = np.random.default_rng(1)
    times, phases = np.repeat(np.linspace(0.3, 12, 40), 3), np.tile([0, np.pi / 2, 2.0], 40)
    zeros = rng.binomial(2000, (1 + (np.exp(1j * phases) * exact_series(times)).real) / 2)
    result = cirqcool.analyze({"t": times, "phase": phases, "zeros": zeros, "ones": 2000 - zeros})
    real, imaginary, other = (dots.get_offsets() for dots in result.plot().axes[1].collections)
    assert len(real) + len(imaginary) + len(other) == len(times)
    assert abs(imaginary[:, 1] - exact_series(imaginary[:, 0]).imag).max() < 5 / 2000**0.5
