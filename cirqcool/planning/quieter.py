"""How much quieter a processor must be, for an accuracy that is out of its reach."""

import bisect
import dataclasses

from cirqcool.planning import constants
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.tuning import tune_energy


def needed_quieting(forecast: Forecast, shots: int | None) -> tuple[float | None, bool]:
    """The least factor by which every error rate must fall, by the forecast.

    Args:
        forecast: the run, which has an accuracy.
        shots: the series' budget, or None for as many as the planner spends unasked.

    Returns:
        The factor, or None if none is enough; and whether circuits must then be allowed to last
        longer too. They are only if that saves a factor of two or more.
    """
    within_limit = _least_factor(forecast, shots)
    unlimited = _least_factor(dataclasses.replace(forecast, unlimited=True), shots)
    if unlimited is not None and (within_limit is None or within_limit >= 2 * unlimited):
        return unlimited, True
    return within_limit, False


def advice(factor: float | None, longer: bool) -> str:
    """The same as a sentence."""
    lift = "backend.max_duration_us = inf"
    if factor is None:
        return "No quieter processor would be enough alone. Allow more shots, or a longer tau."
    if factor == 1:
        return f"The limit on a circuit's duration stands in the way: try {lift}."
    sentence = f"The processor would have to be about {factor:g} times quieter"
    sentence += f", and to allow longer circuits ({lift})." if longer else "."
    return f"{sentence} To try that, set noise.scale or the other rates that much lower."


def _least_factor(forecast: Forecast, shots: int | None) -> float | None:
    accuracy = forecast.setup.options.cooling.accuracy
    assert accuracy is not None

    def is_enough(factor: float) -> bool:
        quiet = dataclasses.replace(forecast, quieter=factor)
        sampling, spent = tune_energy(quiet, shots)
        error = quiet.energy(sampling.tau, sampling.steps).error(spent)
        return constants.CONFIDENCE * error <= accuracy

    place = bisect.bisect_left(constants.QUIETER_FACTORS, True, key=is_enough)
    return constants.QUIETER_FACTORS[place] if place < len(constants.QUIETER_FACTORS) else None
