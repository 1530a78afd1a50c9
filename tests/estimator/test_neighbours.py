"""Levels that hide in a line."""

import dataclasses

import numpy as np
import pytest

from cirqcool.estimator import estimate
from cirqcool.estimator.neighbours import covering_error
from tests.estimator.synthetic import SETTINGS, record

BROKEN = dataclasses.replace(SETTINGS, asymmetry=0.5)


def lowest(levels, settings, seed=0):
    return estimate([record(levels, seed)], settings).levels[0]


@pytest.mark.parametrize("distance", [1e-4, 0.02, 0.05, 0.08, 0.12, 0.2])
def test_a_symmetrys_pair_is_split_or_flagged_and_covered_at_any_distance(distance):
    for seed in range(3):
        level = lowest({0.0: 0.42, distance: 0.42, 6.0: 0.16}, BROKEN, seed)
        assert level.weight < 0.6 or not level.resolved
        assert min(abs(level.energy), abs(level.energy - distance)) < 4 * level.error


def test_a_pair_of_little_weight_shows_by_its_missing_partner():
    band = dict.fromkeys((-3.0, -1.0, 1.0, 3.0, 5.0, 7.0), 0.1)
    assert not lowest({-8.0: 0.2, -7.99: 0.2} | band, BROKEN).resolved


def test_a_level_whose_partner_is_in_sight_keeps_its_small_error():
    levels = {-6.0: 0.4, -4.0: 0.45, 3.0: 0.15}
    level = lowest(levels, BROKEN)
    assert level.resolved
    assert level.error == pytest.approx(level.budget.shots, rel=0.1)


def test_the_users_gap_or_a_full_count_of_levels_vouches_for_a_line():
    levels = {-2.0: 0.8, 6.0: 0.2}
    assert not lowest(levels, BROKEN).resolved
    for support in ({"gap": 2.0}, {"most_levels": 2}):
        level = lowest(levels, dataclasses.replace(BROKEN, **support))
        assert level.resolved
        assert level.error == pytest.approx(level.budget.shots, rel=0.1)


def test_a_series_too_short_to_tell_resolves_nothing():
    brief = dataclasses.replace(SETTINGS, tau=0.15, spread=0.3)
    (level,) = estimate([record({0.0: 0.5, 0.5: 0.5}, 0, tau=0.15, step=0.02)], brief).levels
    assert not level.resolved


def test_the_covering_error_ignores_only_what_is_rare():
    sizes = np.array([1.0, 8.0])
    assert covering_error(sizes, np.array([0.004, 0.004])) == 0
    assert covering_error(sizes, np.array([0.5, 0.004])) == 1 / 2
    assert covering_error(sizes, np.array([0.5, 0.02])) == 8 / 4


def test_a_pair_by_chance_inside_the_spectrum_is_covered():
    """Its distance is under the line's resolution, and 40 times the line's shot noise."""
    levels = dict.fromkeys((-4.5, -3.0, -1.5, 1.5, 3.0, 4.5), 0.13) | {-0.04: 0.11, 0.04: 0.11}
    for seed in range(4):
        pair = estimate([record(levels, seed, shots=10**6)], SETTINGS).levels[3]
        assert abs(abs(pair.energy) - 0.04) < 4 * pair.error


def test_a_damped_level_allows_for_a_line_too_faint_to_be_found():
    levels = {-6.0: 0.99, -2.0: 0.01}
    settings = dataclasses.replace(SETTINGS, tau=0.5, spread=1.0, noisy=True)
    made = record(levels, 0, shots=10**6, tau=0.5, step=0.1, damping=1.4)
    many = estimate([made], settings).target
    few = estimate([made], dataclasses.replace(settings, most_levels=20)).target
    added = (many.error**2 - few.error**2) ** 0.5
    assert many.energy == few.energy
    assert 0.3 * few.budget.shots < added < 3 * few.budget.shots
    with_rules = estimate([made], dataclasses.replace(settings, mean=-5.96)).target
    assert with_rules.budget.shots >= added
