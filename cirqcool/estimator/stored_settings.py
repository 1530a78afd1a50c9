"""The settings for levels and observables as JSON data, and back."""

import dataclasses
import json
from typing import Any

from cirqcool.cooling import CoolingFunction
from cirqcool.estimator.settings import Settings, StepError


def settings_to_json(settings: Settings) -> dict[str, Any]:
    """All but the cooling function, which a run stores with its options."""
    names = [field.name for field in dataclasses.fields(settings) if field.name != "function"]
    plain = {name: getattr(settings, name) for name in names}
    steps = [[step, *errors] for step, errors in settings.step_errors.items()]
    return json.loads(json.dumps(plain | {"step_errors": steps}))


def settings_from_json(stored: dict[str, Any], function: CoolingFunction) -> Settings:
    """The settings that `settings_to_json` described."""
    steps = {step: StepError(*errors) for step, *errors in stored["step_errors"]}
    given: dict[str, Any] = dict(stored, step_errors=steps)
    given.update({key: tuple(stored[key]) for key in ("search", "window") if stored[key]})
    given.pop("noise_known", None)  # format 1 held the simulator's noise, which no estimate may use
    if given.pop("damping", None) is not None:
        given["noisy"] = True
    return Settings(function, **given)
