import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cirqcool import InputError
from cirqcool.cooling import allocate, cooling_function, max_spacing, pair_grid, time_grid

GAUSSIAN = cooling_function("gaussian")
SHARES = time_grid(GAUSSIAN, tau=1.7, cutoff=4.4, spacing=0.1).shares


@settings(max_examples=30)
@given(st.integers(1, 10**5), st.integers(0, 10**5), st.integers(0, 99), st.booleans())
def test_a_larger_budget_only_adds_shots(shots, more, seed, independent):
    first, second = (
        allocate(SHARES, n, seed, independent=independent)[0] for n in (shots, shots + more)
    )
    assert (first.sum(), second.sum()) == (shots, shots + more)
    assert (second >= first).all()


def test_scarce_shots_fall_on_each_circuit_in_proportion():
    mean = np.mean([allocate(SHARES, 40, seed)[0] for seed in range(1000)], axis=0)
    np.testing.assert_allclose(mean, 40 * SHARES, atol=4.5 * 0.5 / np.sqrt(1000))


def test_the_guarded_grid_reproduces_the_filter_and_a_wider_one_aliases():
    energies, widest = np.linspace(-30, 30, 601), max_spacing(GAUSSIAN, 1.7, 30.0)

    def error(spacing):
        t = spacing * np.arange(-200, 201)
        summed = np.cos(np.outer(energies, t)) @ GAUSSIAN.p(t / 1.7) * spacing / 1.7
        return abs(summed - GAUSSIAN.g(1.7 * energies)).max()

    assert error(widest) <= 1.001e-3
    assert error(1.1 * widest) > 0.9


def test_pairs_cover_half_the_square():
    grid = pair_grid(GAUSSIAN, tau=1.0, cutoff=2.0, spacing=0.5)
    assert (grid.indices[:, 0] >= grid.indices[:, 1]).all()
    assert len(grid.shares) == 9**2  # a real part on the diagonal, and two parts below it


def test_an_enormous_grid_is_refused():
    with pytest.raises(InputError, match="limit"):
        pair_grid(GAUSSIAN, tau=1e6, cutoff=4.0, spacing=0.1)


def test_shares_that_would_give_other_shots_are_refused():
    with pytest.raises(InputError, match="add up to 4"):
        allocate(np.array([1.0, 3.0]), 100, 0)
