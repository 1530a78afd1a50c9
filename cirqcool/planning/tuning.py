"""τ, steps and shots for the levels: whichever of them an experiment leaves out."""

import math

from cirqcool.planning import constants
from cirqcool.planning.constants import AIM
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.noisy_tuning import tune_noisy_energy
from cirqcool.planning.observable_tuning import tune_observable
from cirqcool.planning.sampling import Sampling, aimed_error, allowed_bias, assumed_gap, shot_limit
from cirqcool.planning.step_choice import accurate_step, pairings

__all__ = ["AIM", "Sampling", "assumed_gap", "tune_energy", "tune_observable"]

_LEAST_WIDTH = 1e-300


def tune_energy(
    forecast: Forecast, shots: int | None, strictness: float = 1
) -> tuple[Sampling, int]:
    """Choose the circuits for the levels.

    Args:
        forecast: the run, and what is known of its level.
        shots: the shots to spend, or None for as many as the accuracy takes.
        strictness: what the accuracy is divided by.

    Returns:
        The circuits and their shots.
    """
    aim = aimed_error(forecast.setup, strictness)
    if forecast.loss > 0:
        return tune_noisy_energy(forecast, shots, aim)
    return _tune_noiseless_energy(forecast, shots, aim)


def _tune_noiseless_energy(
    forecast: Forecast, shots: int | None, aim: float | None
) -> tuple[Sampling, int]:
    """Without noise the shots' error does not depend on the step, so τ and shots come first."""
    setup, tau = forecast.setup, forecast.setup.options.cooling.tau
    nominal = _nominal_shots(forecast) if shots is None else shots
    if tau is None:
        assert aim is not None
        tau = _sufficient_tau(forecast, nominal, _for_shots(aim))
    single = forecast.shot_error(tau, 1.0)
    if shots is None:
        assert aim is not None
        needed = round((single / _for_shots(aim)) ** 2)
        shots = min(max(nominal, needed), shot_limit(setup))
    allowed = allowed_bias(single / math.sqrt(shots), aim)
    step = accurate_step(forecast, tau, lambda step: setup.trotter.energy(step) <= allowed)
    steps = pairings(setup, step)[0]
    return Sampling.unfolded(tau, forecast.cutoff, steps, forecast.energy(tau, steps).shares), shots


def _for_shots(aim: float) -> float:
    """What the bias leaves of the error aimed at."""
    return aim * math.sqrt(1 - constants.BIAS_SHARE**2)


def _nominal_shots(forecast: Forecast) -> int:
    """Enough to see the line clearly, whose height over the noise is weight·√shots."""
    return max(constants.NOMINAL_SHOTS, int(constants.LINE_CONTRAST / forecast.known.overlap**2))


def _sufficient_tau(forecast: Forecast, shots: int, error: float) -> float:
    """The shortest τ that parts the neighbours and, as errors fall with 1/τ, gives this one."""
    setup, (low, high) = forecast.setup, forecast.setup.design.bounds
    precise = forecast.shot_error(1.0, 1.0) / (error * math.sqrt(shots))
    reach = setup.options.cooling.filter.inverse(constants.RESOLVED_LEAK)
    resolving = reach / assumed_gap(setup, forecast.known)
    longest = constants.MOST_TIMES * 2 * math.pi / (high - low + _LEAST_WIDTH)
    if setup.options.circuit.step is not None:
        longest = min(longest, forecast.most_steps() * setup.options.circuit.step)
    return min(max(precise, resolving), longest / forecast.cutoff)
