"""What is a warning, what a note, and that no doubtful fit passes in silence."""

import dataclasses

import pytest

from cirqcool.estimator import StepError, estimate
from tests.estimator.synthetic import SETTINGS, record


def says(sentences, words):
    return any(words in sentence for sentence in sentences)


@pytest.mark.parametrize("aim", [{}, {"levels": 2}, {"window": (-8.0, 8.0)}])
def test_an_unresolved_level_is_a_warning_only_if_it_was_asked_for(aim):
    made = record({-6.0: 0.6, 3.0: 0.2, 3.16: 0.2}, 0)
    result = estimate([made], dataclasses.replace(SETTINGS, **aim))
    assert result.target.resolved
    assert says(result.warnings, "Not resolved") == bool(aim)
    assert says(result.notes, "Not resolved") != bool(aim)


def test_a_target_that_barely_stands_out_is_called_tentative():
    levels = {-6.0: 0.022, 3.0: 0.978}  # the lower has about five errors
    results = [estimate([record(levels, seed)], SETTINGS) for seed in range(6)]
    marginal = [r for r in results if r.target.weight < 5.5 * r.target.weight_error]
    assert marginal
    assert all(says(result.warnings, "just above the shot noise") for result in marginal)
    assert not estimate([record(levels, 0, shots=10**6)], SETTINGS).warnings


@pytest.mark.parametrize("factor", [12, 25, 60])
def test_steps_that_disagree_far_beyond_their_errors_give_no_sure_level(factor):
    errors = {step: StepError(step**2, step**2, step**2) for step in (0.1, 0.2)}
    records = [
        record({-3 + factor * step**2: 1.0}, seed, shots=10**6, step=step)
        for seed, step in enumerate(errors)
    ]
    result = estimate(records, dataclasses.replace(SETTINGS, step_errors=errors))
    assert says(result.warnings, "steps disagree")
    assert not result.target.resolved
    if len(result.levels) == 1:  # the steps' peaks were near enough to be joined
        assert abs(result.target.energy + 3) < 2 * result.target.error
