"""Settings as a run folder stores them."""

import dataclasses

import pytest

from cirqcool.estimator.stored_settings import settings_from_json, settings_to_json
from tests.estimator.synthetic import GAUSSIAN, SETTINGS


@pytest.mark.parametrize(("damping", "noisy"), [(None, False), (0.0, True), (0.3, True)])
def test_the_simulators_noise_in_an_old_folder_is_forgotten(damping, noisy):
    stored = settings_to_json(SETTINGS) | {"damping": damping, "noise_known": True}
    del stored["noisy"]
    expected = settings_to_json(dataclasses.replace(SETTINGS, noisy=noisy))
    assert settings_to_json(settings_from_json(stored, GAUSSIAN)) == expected
