"""The fit of a matrix of series, on counts drawn from known eigenstates."""

import dataclasses

import numpy as np
import pytest

from cirqcool.cooling import cooling_function, time_grid
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator import Settings, StepError, estimate
from cirqcool.estimator.data import Data
from cirqcool.estimator.search import find_lines
from cirqcool.estimator.signals import signal
from cirqcool.estimator.state_space import StateSpace
from cirqcool.planning.entries import for_entry, series_shares

GAUSSIAN = cooling_function("gaussian")
ONE_SECTOR = Settings(GAUSSIAN, tau=1.0, search=(-9.0, 9.0), spread=3.0, state_sectors=(0, 0))
SWAP = [(1, 1.0, 0.0), (0, 1.0, 0.0)]
PARTNERS = dataclasses.replace(ONE_SECTOR, state_exchanges=[SWAP])


def eigenstates(seed, states=2, count=4):
    """Overlaps ⟨φ_a|n⟩ of random unit states, a column for each eigenstate."""
    rng = np.random.default_rng(seed)
    unitary = np.linalg.qr(rng.normal(size=(count, count)) + 1j * rng.normal(size=(count, count)))[
        0
    ]
    return unitary[:states]


def records(settings, energies, overlaps, seed, *, shots=400_000, step=0.3, damping=0.0, gain=1.0):
    """`gain` is what noise leaves of an off-diagonal entry, beside a diagonal one."""
    rng, made = np.random.default_rng(seed), []
    space = StateSpace(settings.state_sectors, settings.state_exchanges)
    for entry, share in series_shares(space).items():
        grid = for_entry(time_grid(GAUSSIAN, tau=1.0, cutoff=4.4, spacing=step), entry)
        t, counts = step * grid.indices[:, 0], np.ceil(shots * share * grid.shares).astype(int)
        residues = overlaps[entry.bra] * overlaps[entry.ket].conj()
        series = residues @ np.exp(-1j * np.outer(energies, t) - damping * t)
        series *= 1.0 if entry.bra == entry.ket else gain
        mean = np.where(grid.tails, series.imag, series.real) * (0.85 if damping else 1.0)
        zeros = rng.binomial(counts, (1 + mean.clip(-1, 1)) / 2)
        histogram = Counts(np.column_stack([zeros, counts - zeros])[None])
        meaning = Meaning("energy", ("a",), True, step=step, spacing=step, **entry._asdict())
        made.append(
            Record(meaning, np.column_stack([t, 0 * t]), grid.tails, 1.0 * counts, histogram)
        )
    return made


def test_entries_that_symmetry_makes_equal_or_zero_are_left_out():
    assert list(StateSpace((0, 0, 0)).classes) == [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
    assert list(StateSpace((0, 1, 0)).classes) == [(0, 0), (0, 2), (1, 1), (2, 2)]
    assert list(StateSpace((0, 0), [SWAP]).classes) == [(0, 0), (0, 1)]
    opposite_parities = [(0, 1.0, 0.0), (1, -1.0, 0.0)]
    assert list(StateSpace((0, 0), [opposite_parities]).classes) == [(0, 0), (1, 1)]
    translation = [((state + 1) % 4, 1.0, 0.0) for state in range(4)]
    assert list(StateSpace((0,) * 4, [translation]).classes) == [(0, 0), (0, 1), (0, 2)]


def test_levels_far_closer_than_a_peak_are_parted_with_honest_errors():
    energies, pulls = [-4.0, -3.9, 1.0, 5.0], []
    overlaps = np.array([[0.6, 0.5j, 0.4, 0.48], [0.55, -0.6j, 0.2j, 0.545]])
    overlaps /= np.linalg.norm(overlaps, axis=1, keepdims=True)
    for seed in range(20):
        result = estimate(records(ONE_SECTOR, energies, overlaps, seed), ONE_SECTOR)
        low, high = result.levels[:2]
        assert (low.multiplicity, high.multiplicity) == (1, 1)
        assert low.separation > 1
        gap = result.gaps[0]
        pulls += [(low.energy + 4) / low.error, (gap.value - 0.1) / gap.error]
    assert abs(np.sqrt(np.mean(np.square(pulls))) - 1) < 4 / np.sqrt(2 * len(pulls))


@pytest.mark.parametrize(("energies", "multiplicity"), [([-4, -4, 1, 5], 2), ([-4, -1, 2, 5], 1)])
def test_multiplicity_is_the_rank_of_the_residue(energies, multiplicity):
    for seed in range(6):
        overlaps = eigenstates(seed)
        lowest = estimate(records(ONE_SECTOR, energies, overlaps, seed), ONE_SECTOR).levels[0]
        assert lowest.multiplicity == multiplicity
        assert abs(lowest.energy + 4) < 4 * lowest.error
        weight = np.sum(abs(overlaps[:, :multiplicity]) ** 2) / 2
        assert abs(lowest.weight - weight) < 4 * lowest.weight_error


def test_a_lossy_off_diagonal_entry_does_not_pass_for_a_second_eigenstate():
    overlaps = np.array([[0.8, 0.6], [0.8, -0.6]])
    settings = dataclasses.replace(PARTNERS, noisy=True)
    for seed in range(3):
        made = records(settings, [-4, 2], overlaps, seed, shots=10**7, damping=0.1, gain=0.85)
        assert [level.multiplicity for level in estimate(made, settings).levels] == [1, 1]


def test_a_degenerate_level_keeps_its_multiplicity_under_noise():
    overlaps = np.array([[0.75, 0.4, 0.527], [0.75, -0.4, -0.527]])
    settings = dataclasses.replace(PARTNERS, noisy=True)
    made = records(settings, [-4, -4, 2], overlaps, 0, shots=10**7, damping=0.25)
    assert [level.multiplicity for level in estimate(made, settings).levels] == [2, 1]


def test_the_jacobian_is_the_derivative_of_the_prediction():
    errors = {step: StepError(step**2 / 10, step**2 / 5, step**2) for step in (0.2, 0.3)}
    settings = dataclasses.replace(ONE_SECTOR, noisy=True, step_errors=errors)
    overlaps = eigenstates(0, count=2)
    made = [records(settings, [-4, 2], overlaps, 0, step=step, damping=0.1) for step in errors]
    model = find_lines(Data.of([signal(r, {"": 1.0}) for r in made[0] + made[1]], settings))
    start = model._parameters + 0.01
    for row, nudge in zip(
        model._with_parameters(start)._jacobian, 1e-6 * np.eye(len(start)), strict=True
    ):
        up, down = (model._with_parameters(start + sign * nudge).prediction for sign in (1, -1))
        assert row == pytest.approx((up - down) / 2e-6, abs=1e-6)


@pytest.mark.parametrize("weight", [0.6, 0.7, 0.8])
@pytest.mark.parametrize("size", [8.0, 20.0])
def test_a_degenerate_level_that_each_step_splits_stays_one_level(weight, size):
    """The stronger line's slack can absorb the other at the longer step, and so hide its shift."""
    errors = {h: StepError(size * h**2, size * h**2 / 5, size * h**2 / 10, 1.7) for h in (0.1, 0.2)}
    settings = dataclasses.replace(PARTNERS, step_errors=errors)
    overlaps = np.array([[1, 1], [1, -1]]) * np.sqrt([weight, 1 - weight])
    made = []
    for seed, (step, error) in enumerate(errors.items()):
        energies = -5 + error.energy * np.array([0.85, 1.0])
        made += records(settings, energies, overlaps, seed, step=step, shots=10**6 // 4**seed)
    (level,) = estimate(made, settings).levels
    assert level.multiplicity == 2
    assert abs(level.energy + 5) < 4 * level.error < 0.2
