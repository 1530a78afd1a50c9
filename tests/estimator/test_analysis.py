"""The estimator on counts drawn from known spectra, with no circuit in between."""

import dataclasses

import numpy as np
import pytest

from cirqcool.errors import InputError
from cirqcool.estimator import StepError, estimate
from tests.estimator.synthetic import GAUSSIAN, SETTINGS, record

LEVELS = {-6.0: 0.3, -5.0: 0.5, 3.0: 0.2}


def pulls(settings, make, seeds=40):
    results = [estimate(make(seed), settings) for seed in range(seeds)]
    assert all(len(result.levels) == len(LEVELS) for result in results)
    return np.array(
        [
            [(lv.energy - e) / lv.error for lv, e in zip(r.levels, LEVELS, strict=True)]
            for r in results
        ]
    )


@pytest.mark.parametrize("estimator", ["fit", "peaks"])
def test_errors_have_the_size_of_the_scatter(estimator):
    settings = dataclasses.replace(SETTINGS, estimator=estimator)
    spread = np.sqrt(np.mean(pulls(settings, lambda seed: [record(LEVELS, seed)]) ** 2))
    assert abs(spread - 1) < 4 / np.sqrt(2 * 120)


def test_errors_see_what_shots_in_a_batch_share():
    found = pulls(
        SETTINGS, lambda seed: [record(LEVELS, seed, shots=640_000, batches=32, wobble=0.03)]
    )
    assert abs(np.sqrt(np.mean(found**2)) - 1) < 4 / np.sqrt(2 * 40)


def test_damping_and_an_uneven_readout_are_fitted():
    settings = dataclasses.replace(SETTINGS, noisy=True)
    result = estimate([record(LEVELS, 1, shots=10**6, damping=0.2, bias=0.05)], settings)
    assert [level.energy for level in result.levels] == pytest.approx(list(LEVELS), abs=0.03)
    assert result.fit["damping"] == pytest.approx(0.2, abs=0.03)
    assert result.fit["p_value"] > 1e-3


def test_two_steps_extrapolate_the_trotter_shift_away():
    errors = {step: StepError(10 * step**2, 0.0, 0.01) for step in (0.1, 0.2)}

    def records(seed):
        return [
            record({e + 14 * s**2: w for e, w in LEVELS.items()}, 2 * seed + i, step=s)
            for i, s in enumerate(errors)
        ]

    settings = dataclasses.replace(SETTINGS, step_errors=errors)
    assert abs(pulls(settings, records, seeds=5)).max() < 4
    assert estimate(records(0), settings).levels[0].error < 0.02


def test_ripples_and_shot_noise_are_not_levels():
    for seed in range(20):
        assert len(estimate([record({1.0: 1.0}, seed, shots=10**7)], SETTINGS).levels) == 1
    result = estimate([record({0.0: 0.0}, 0)], SETTINGS)
    assert not result.levels
    assert "No level was found" in result.warnings[0]


def test_a_close_pair_is_split_or_flagged():
    for seed in range(10):
        levels = estimate([record({0.0: 0.5, 0.16: 0.5}, seed)], SETTINGS).levels
        assert len(levels) == 2 or not levels[0].resolved
        assert abs(levels[0].energy) < 4 * levels[0].error


def test_the_target_is_the_lowest_the_strongest_in_a_window_or_the_one_named():
    def target(**aim):
        found = estimate([record(LEVELS, 0)], dataclasses.replace(SETTINGS, **aim)).target
        return found and round(found.energy)

    assert [target(), target(window=(-7, 0)), target(energy=3.0)] == [-6, -5, 3]
    assert [target(window=(-2, 1)), target(energy=0.0)] == [None, None]


def test_d_has_the_error_band_of_its_scatter():
    spectra = [estimate([record(LEVELS, seed, shots=300)], SETTINGS).spectrum for seed in range(30)]
    energies = spectra[0].energies
    exact = sum(w * GAUSSIAN.g(2.0 * (e - energies)) ** 2 for e, w in LEVELS.items())
    assert np.std([(s.values - exact) / s.errors for s in spectra]) == pytest.approx(1, abs=0.12)


def test_a_weights_error_allows_for_the_turn_that_a_single_step_gives_the_state():
    turn = 0.01
    weights = {-3.0: np.cos(0.5 + turn) ** 2, 2.0: np.sin(0.5 + turn) ** 2}
    settings = dataclasses.replace(SETTINGS, step_errors={0.2: StepError(0.01, state=turn)})
    lowest = estimate([record(weights, 0, shots=10**8)], settings).levels[0]
    assert abs(lowest.weight - np.cos(0.5) ** 2) < 2 * lowest.weight_error < 4 * turn


def test_what_is_missing_gets_a_message():
    with pytest.raises(InputError, match="record of the kind"):
        estimate([], SETTINGS)
    result = estimate([record(LEVELS, 0)], SETTINGS)
    with pytest.raises(InputError, match="no response"):
        result.response_curve("z0", [0.0], 0.1)
    with pytest.raises(InputError, match="Did you mean 'z0'"):
        dataclasses.replace(result, response={"z0": []}).response_curve("z00", [0.0], 0.1)


def test_one_steps_error_holds_the_next_order_where_the_leading_one_cancels():
    cancelled = StepError(energy=0.0005, curvature=8.0, others=170.0)
    settings = dataclasses.replace(SETTINGS, step_errors={0.2: cancelled})
    lowest = estimate([record({-3.004: 0.6, 2.0: 0.4}, 0, shots=10**8)], settings).levels[0]
    assert abs(lowest.energy + 3) < 2 * lowest.error < 0.01
