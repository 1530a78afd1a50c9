"""The state's exact mean and spread, in a noisy fit."""

import dataclasses

import numpy as np
import pytest

from cirqcool.estimator import estimate
from tests.estimator.synthetic import SETTINGS, record

LEVELS = {-1.0: 0.95, 2.0: 0.05}
MEAN = sum(energy * weight for energy, weight in LEVELS.items())
SPREAD = sum((energy - MEAN) ** 2 * weight for energy, weight in LEVELS.items()) ** 0.5
PLAIN = dataclasses.replace(SETTINGS, noisy=True, spread=SPREAD, most_levels=2, coherent_shift=0.03)
RULED = dataclasses.replace(PLAIN, mean=MEAN)


def shifted(seed):
    """Counts in which each level is moved as coherent errors would move it."""
    shifts = np.random.default_rng(seed).normal(0, 0.03, 2)
    levels = {e + shift: w for (e, w), shift in zip(LEVELS.items(), shifts, strict=True)}
    return [record(levels, seed, shots=10**7, damping=0.03)]


def test_the_rules_remove_what_no_fit_can_see_and_the_error_holds():
    seeds = range(30)
    levels = [estimate(shifted(seed), RULED).levels[0] for seed in seeds]
    deviations = np.array([level.energy + 1 for level in levels])
    errors = np.array([level.error for level in levels])
    assert np.sqrt(np.mean(deviations**2)) < 0.03 / 4
    assert np.sqrt(np.mean((deviations / errors) ** 2)) < 1 + 4 / np.sqrt(2 * len(seeds))


def test_a_gap_is_that_of_the_sharpened_levels():
    result = estimate(shifted(0), RULED)
    (gap,), (low, high) = result.gaps, result.levels
    assert gap.value == pytest.approx(high.energy - low.energy)
    assert gap.error < np.hypot(*(level.error for level in estimate(shifted(0), PLAIN).levels))


def test_lines_that_contradict_the_rules_stay_as_fitted():
    wrong = dataclasses.replace(RULED, mean=MEAN + 0.5)
    assert estimate(shifted(0), wrong).levels == estimate(shifted(0), PLAIN).levels
