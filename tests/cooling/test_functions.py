import numpy as np
import pytest
from scipy import integrate, stats

from cirqcool import InputError
from cirqcool.cooling import (
    cooling_function,
    custom_function,
    energy_requirement,
    observable_requirement,
)

NAMES = ["gaussian", "exponential", "sech", "triangle"]


@pytest.fixture(params=NAMES)
def function(request):
    return cooling_function(request.param)


def two_peaks(h):
    return np.exp(-((h - 3) ** 2)) - 0.5 * np.exp(-((h + 1) ** 2))


@pytest.mark.parametrize("x", [0.0, 0.004, 0.7, 3.0, 9.0])
def test_duals_are_fourier_transforms(function, x):
    def dual(f):
        return (
            integrate.quad(lambda h: f(h) * np.cos(x * h), 0, 40, points=[1], limit=500)[0] / np.pi
        )

    assert function.p(x) == pytest.approx(dual(function.g), abs=1e-9)
    assert function.p_tilde(x) == pytest.approx(dual(lambda h: function.g(h) ** 2), abs=1e-9)


@pytest.mark.parametrize("x", [0.0, 0.5, 4.4, 20.0])
def test_tails_are_the_mass_outside(function, x):
    for tail, density in ((function.tail, function.p), (function.tail_tilde, function.p_tilde)):
        assert tail(x) == pytest.approx(1 - 2 * integrate.quad(density, 0, x)[0], abs=1e-9)


@pytest.mark.parametrize("level", [0.5, 0.01, 1e-4])
def test_inverse_and_length(function, level):
    assert function.g(function.inverse(level)) == pytest.approx(level)
    assert function.tail(function.length(level)) == pytest.approx(level)


def test_samples_follow_p(function):
    samples = function.sample(np.random.default_rng(1), 4000)
    cdf = np.vectorize(lambda x: 0.5 + np.sign(x) * (1 - function.tail(abs(x))) / 2)
    assert stats.kstest(samples, cdf).pvalue > 1e-3


def test_the_rectangle_is_refused_with_the_reason():
    with pytest.raises(InputError, match="not absolutely integrable"):
        cooling_function("rectangle")
    with pytest.raises(InputError, match="not absolutely integrable"):
        custom_function(lambda h: 1.0 if abs(h) < 0.5 else 0.0)


@pytest.mark.parametrize("g", [np.cos, lambda h: 0 * h, lambda h: np.exp(-h * h) / h**2 * np.nan])
def test_unusable_functions_are_refused(g):
    with pytest.raises(InputError, match="cooling function must"):
        custom_function(g)


def test_numerical_duals_match_the_known_ones(function):
    found, x = custom_function(function.g), np.linspace(-9, 9, 37)
    assert found.single_peak
    np.testing.assert_allclose(found.p(x), function.p(x), atol=2e-5)
    np.testing.assert_allclose(found.p_tilde(x), function.p_tilde(x), atol=2e-5)
    assert found.tail(3.0) == pytest.approx(function.tail(3.0), abs=2e-3)


def test_a_complex_dual_rebuilds_its_two_peak_filter():
    found, x, h = custom_function(two_peaks), np.linspace(-12, 12, 4001), np.linspace(-4, 6, 21)
    waves = np.exp(1j * np.outer(h, x)) * (x[1] - x[0])
    assert not found.single_peak
    assert abs(found.p(x).imag).max() > 0.1
    np.testing.assert_allclose(waves @ found.p(x), two_peaks(h), atol=1e-5)
    np.testing.assert_allclose(waves @ found.p_tilde(x), two_peaks(h) ** 2, atol=1e-5)


def test_theorems_use_the_supplements_constants():
    gaussian, k = cooling_function("gaussian"), 8 * np.log(4 / 0.05)
    energy = energy_requirement(gaussian, accuracy=0.01, overlap=0.4)
    margin = (1 - np.exp(-1)) * 0.4
    assert energy.tau == pytest.approx(100 * np.sqrt(np.log(6 / margin)))
    assert energy.shots == pytest.approx(9 * k / margin**2, abs=1)
    observable = observable_requirement(gaussian, accuracy=0.02, overlap=0.4, gap=2.0)
    assert observable.tau == pytest.approx(np.sqrt(np.log(12 / 0.004)) / 2)
    assert gaussian.tail(observable.cutoff / np.sqrt(2)) == pytest.approx(0.004 / 12)


@pytest.mark.parametrize("height", [1e-3, 3.0])
def test_the_height_of_a_function_changes_no_length(height):
    own, gaussian = (
        custom_function(lambda h: height * np.exp(-(h**2))),
        cooling_function("gaussian"),
    )
    assert own.length_tilde(0.03) == pytest.approx(gaussian.length_tilde(0.03), rel=1e-3)
    found, true = (energy_requirement(f, accuracy=0.1, overlap=0.5) for f in (own, gaussian))
    assert (found.cutoff, found.shots) == pytest.approx((true.cutoff, true.shots), rel=1e-3)


@pytest.mark.parametrize("wrong", [{"accuracy": -1}, {"overlap": 0}, {"gap": 0}])
def test_the_theorems_refuse_what_is_not_positive(wrong):
    given = {"accuracy": 0.1, "overlap": 0.5, "gap": 1} | wrong
    with pytest.raises(InputError, match=f"positive {next(iter(wrong))}"):
        observable_requirement(cooling_function("gaussian"), **given)
