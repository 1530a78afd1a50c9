"""Spectra with more lines than the fit takes, and damping that nobody announced."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator import StepError, estimate
from cirqcool.estimator.data import Data
from cirqcool.estimator.pruning import pruned
from cirqcool.estimator.search import find_lines, threshold
from cirqcool.estimator.signals import signal
from cirqcool.estimator.stored_settings import settings_from_json
from tests.estimator.synthetic import GAUSSIAN, SETTINGS, record

FIXTURES = Path(__file__).parents[1] / "fixtures"


def dense(weak):
    """Eighty lines, of which the one at `weak` is fainter than all the rest."""
    rng = np.random.default_rng(0)
    energies = np.linspace(-11, 12, 79) + rng.uniform(-0.05, 0.05, 79)
    energies = energies[abs(energies - weak) > 0.25]
    levels = dict(zip(energies, rng.uniform(0.005, 0.018, len(energies)), strict=True))
    return record(levels | {weak: 0.004}, 1, shots=10**8, tau=15.0)


@pytest.mark.parametrize(("weak", "aim"), [(-12.0, {}), (2.0, {"energy": 2.0})])
def test_a_weak_target_is_found_among_many_stronger_lines(weak, aim):
    result = estimate([dense(weak)], dataclasses.replace(SETTINGS, tau=15.0, spread=7.0, **aim))
    assert abs(result.target.energy - weak) < 4 * result.target.error < 0.1
    assert "dense" in result.notes[0]
    assert any("poor (χ² = " in warning for warning in result.warnings)


def test_a_short_series_is_fitted_with_all_of_its_many_lines():
    energies = np.linspace(-12, 12, 36) + np.random.default_rng(0).uniform(-0.1, 0.1, 36)
    made = record(dict.fromkeys(energies, 1 / 36), 0, shots=10**7, tau=4.5)
    result = estimate([made], dataclasses.replace(SETTINGS, tau=4.5, spread=7.0))
    assert [level.energy for level in result.levels] == pytest.approx(energies, abs=0.02)
    assert not result.warnings


def test_a_level_that_the_search_left_in_two_pieces_is_joined():
    data = Data.of([signal(record({-3.0: 0.6, 2.0: 0.4}, 0), {"": 1.0})], SETTINGS)
    model = find_lines(data)
    in_pieces = model.with_lines(model.lines.split(0, 0.01)).refined()
    joined = pruned(in_pieces, threshold(data))
    assert sorted(joined.lines.energy) == pytest.approx(sorted(model.lines.energy), abs=1e-3)


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.6])
def test_the_damping_comes_from_the_counts_alone(damping):
    levels = {-6.0: 0.6, 3.0: 0.4}
    made = record(levels, 0, shots=10**6, tau=10.0, damping=damping)
    result = estimate([made], dataclasses.replace(SETTINGS, tau=10.0, noisy=True))
    for level, energy in zip(result.levels, levels, strict=True):
        assert abs(level.energy - energy) < 4 * level.error
    assert result.fit["damping"] == pytest.approx(damping, rel=0.2, abs=1e-3)


@pytest.mark.parametrize("gap", [0.15, 0.25, 0.4])
def test_two_like_levels_keep_their_order_from_step_to_step(gap):
    """Their shifts exceed their distance, so a line could join one to the other."""
    errors = {step: StepError(12 * step**2, 0.005, 0.005, others=1.5) for step in (0.1, 0.2)}
    settings = dataclasses.replace(SETTINGS, tau=10.0, step_errors=errors)
    for seed in range(3):
        records = [
            record({e.energy: 0.5, e.energy + gap: 0.5}, seed, shots=10**6, tau=10.0, step=step)
            for step, e in errors.items()
        ]
        for level, energy in zip(estimate(records, settings).levels, (0, gap), strict=True):
            assert abs(level.energy - energy) < 4 * level.error < gap / 3


def test_a_weak_line_that_a_long_step_feeds_is_fitted_as_one():
    """Near an eigenstate, a step adds as much amplitude to a weak line as it had."""
    errors = {step: StepError(5 * step**2, 0.2 * step, 0.01) for step in (0.1, 0.15)}
    records = []
    for step, error in errors.items():
        weak = (0.2 + 0.7 * step) ** 2
        levels = {-7 + error.energy: 1 - weak, 2.0: weak}
        records.append(record(levels, 0, shots=10**7, tau=0.5, step=step, damping=0.1 / step))
    settings = dataclasses.replace(SETTINGS, tau=0.5, step_errors=errors, noisy=True)
    model = find_lines(Data.of([signal(made, {"": 1.0}) for made in records], settings))
    assert sorted(model.lines.energy) == pytest.approx([-7, 2], abs=0.2)
    assert not model.poor
    assert not model.strained


def test_the_strongest_line_is_not_taken_for_its_own_leakage():
    """Without verification, a damping above the state's small spread predicts much leakage."""
    made = record({-6.0: 0.7}, 0, shots=10**6, tau=1.0, step=0.1, damping=1.0)
    result = estimate([made], dataclasses.replace(SETTINGS, tau=1.0, spread=0.3, noisy=True))
    assert abs(result.target.energy + 6) < 2 * result.target.error < 1


def test_faint_lines_beside_a_strong_one_do_not_split_it():
    """Counts of the paper's ring of 12 on Willow's model. Adding one line at a time ends at two
    levels 0.6 apart, of which the lower is 0.4 under the ground level."""
    stored = json.loads((FIXTURES / "noisy-ring-of-12.json").read_text(encoding="utf-8"))
    records = []
    for own in stored["records"]:
        counts = Counts(np.array(own["histogram"]))
        labels = np.array(own["times"]), np.array(own["tails"]), 1.0 * counts.shots
        records.append(Record(Meaning(**own["meaning"]), *labels, counts))
    (level,) = estimate(records, settings_from_json(stored["settings"], GAUSSIAN)).levels
    assert abs(level.energy + 29.840470) < 2 * level.error < 0.15
