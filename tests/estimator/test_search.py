"""Spectra with more lines than the fit takes, and damping that nobody announced."""

import dataclasses

import numpy as np
import pytest

from cirqcool.estimator import estimate
from tests.estimator.synthetic import SETTINGS, record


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


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.6])
def test_the_damping_comes_from_the_counts_alone(damping):
    levels = {-6.0: 0.6, 3.0: 0.4}
    made = record(levels, 0, shots=10**6, tau=10.0, damping=damping)
    result = estimate([made], dataclasses.replace(SETTINGS, tau=10.0, noisy=True))
    for level, energy in zip(result.levels, levels, strict=True):
        assert abs(level.energy - energy) < 4 * level.error
    assert result.fit["damping"] == pytest.approx(damping, rel=0.2, abs=1e-3)
