"""Random spectra on which the search once joined the wrong peaks, or took two levels for one."""

import dataclasses

import numpy as np
import pytest
from scipy import linalg

from cirqcool.estimator import StepError, estimate
from tests.estimator.synthetic import SETTINGS, record
from tests.estimator.test_several_states import ONE_SECTOR, PARTNERS, eigenstates, records


def random_run(seed):
    """A few levels whose Trotter shifts are as large as their distances, and the estimate.

    The seeds take turns among one state, two partners and two unrelated states, and between noise
    and none. With two states, some levels are degenerate.
    """
    rng, settings = np.random.default_rng(seed), (SETTINGS, PARTNERS, ONE_SECTOR)[seed % 3]
    noisy, count = seed % 6 >= 3, int(rng.integers(3, 6))
    if settings is SETTINGS:
        energies = np.cumsum(rng.uniform(0.3, 2.5, count)) - 7
    else:
        energies = np.cumsum(rng.uniform(0.4, 2.5, count) * rng.choice([1, 1, 1, 0], count)) - 7
    size = rng.uniform(1, 15)
    shifts = np.linspace(1, -0.3, count) * (1 + 0.15 * rng.normal(size=count))
    shots, damping = int(10 ** rng.uniform(5.3, 7)), rng.uniform(0.02, 0.25)
    overlaps = np.sqrt(rng.dirichlet(np.full(count, 2.0)))[None]
    turn = rng.normal(size=(count, count)) / count**0.5
    if settings is PARTNERS:
        parities = (-1.0) ** np.arange(count)
        overlaps = np.vstack([overlaps, overlaps * parities])
        turn = np.where(parities[:, None] == parities, turn, 0)
    elif settings is ONE_SECTOR:
        overlaps = eigenstates(seed, 2, count)
    errors = {h: StepError(size * h**2, size * h**2 / 5, size * h**2 / 10, 1.5) for h in (0.1, 0.2)}
    settings, made = dataclasses.replace(settings, step_errors=errors, noisy=noisy), []
    for run, (step, error) in enumerate(errors.items()):
        turned = overlaps @ linalg.expm(0.7 * error.state * (turn - turn.T))
        shifted = energies + shifts * error.energy
        rate = damping * 0.1 / step if noisy else 0.0
        given = {"seed": 2 * seed + run, "shots": shots // 4**run, "step": step, "damping": rate}
        if len(turned) == 1:
            made.append(record(dict(zip(shifted, turned[0] ** 2, strict=True)), **given))
        else:
            made += records(settings, shifted, turned, **given)
    return np.unique(energies), estimate(made, settings)


def assert_found(energies, result):
    assert len(result.levels) == len(energies)
    for level, energy in zip(result.levels, energies, strict=True):
        assert abs(level.energy - energy) < 4 * level.error


@pytest.mark.parametrize("seed", [91, 156, 223])
def test_levels_of_like_weight_are_not_exchanged_between_the_steps(seed):
    assert_found(*random_run(seed))


@pytest.mark.parametrize("seed", [46, 93, 106, 185])
def test_a_level_that_its_neighbours_absorb_under_noise_is_found(seed):
    assert_found(*random_run(seed))


@pytest.mark.parametrize("seed", [158, 397, 571])
def test_a_line_does_not_take_part_of_a_distant_stronger_peak(seed):
    assert_found(*random_run(seed))
