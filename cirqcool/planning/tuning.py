"""τ, steps and shots for the levels: whichever of them an experiment leaves out."""

import math

from cirqcool.planning import constants, grids
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.neighbour_check import needed_resolution
from cirqcool.planning.noisy_tuning import tune_noisy_energy
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling, aimed_error, allowed_bias, shot_limit, unfolded
from cirqcool.planning.step_choice import Demand, Steps, fewest_gates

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
    """Without noise the step hardly touches the shots' error, so τ and shots come first. They are
    chosen again if two steps then amplify that error, and τ is cut if circuits may not last."""
    tau, spent = _tau_and_shots(forecast, shots, aim, amplification=1.0)
    steps = _steps(forecast, tau, spent, aim)
    if len(steps.lengths) > 1:
        single = forecast.energy(tau, steps.lengths).single
        tau, spent = _tau_and_shots(forecast, shots, aim, single / forecast.shot_error(tau))
        steps = _steps(forecast, tau, spent, aim)
    longest = forecast.most_steps() * steps.lengths[0]
    if forecast.setup.options.cooling.tau is None and tau * forecast.cutoff > longest:
        spacing = steps.lengths[-1] if steps.spacing is None else steps.spacing
        cut = max(longest // spacing, 1) * spacing / forecast.cutoff
        if shots is None:  # the error falls as 1/(τ·√shots)
            spent = round(min(spent * (tau / cut) ** 2, shot_limit(forecast.setup)))
        tau = cut
    runs = unfolded(steps.lengths, forecast.energy(tau, steps.lengths).shares)
    return Sampling(tau, forecast.cutoff, runs, steps.spacing, forecast.late_share), spent


def _tau_and_shots(
    forecast: Forecast, shots: int | None, aim: float | None, amplification: float
) -> tuple[float, int]:
    """The shortest τ that parts the neighbours, reaches the aim and shows a hidden neighbour.

    The error falls as 1/(τ·√shots), and the resolution as 1/(τ·shots^¼). For the error, τ grows
    before the shots do. For the resolution, which asks far more, the shots go first.
    """
    setup, tau = forecast.setup, forecast.setup.options.cooling.tau
    if aim is None:
        assert tau is not None
        assert shots is not None
        return tau, shots
    error = _for_shots(aim) / amplification
    resolution = needed_resolution(setup, forecast.known)

    def sufficient_shots(tau: float) -> float:
        precise = (forecast.shot_error(tau) / error) ** 2
        return max(precise, (forecast.resolution(tau, shots=1) / resolution) ** 4)

    spent = _nominal_shots(forecast) if shots is None else shots
    if tau is None:
        tau = max(forecast.shot_error(1.0) / (error * math.sqrt(spent)), _resolving_tau(forecast))
        if shots is None:
            most = constants.CHECK_SHOTS / forecast.known.overlap
            spent = max(spent, round(min(sufficient_shots(tau), most)))
        checking = forecast.resolution(1.0, spent) / resolution
        if not forecast.pilot:
            tau = max(tau, checking)
        elif checking > 0:
            tau = min(tau, constants.PILOT_PART_OF_CHECK * checking)
        tau = min(tau, _longest_time(setup) / forecast.cutoff)
    if shots is None:
        spent = round(min(max(spent, sufficient_shots(tau)), shot_limit(setup)))
    return tau, spent


def _steps(forecast: Forecast, tau: float, shots: int, aim: float | None) -> Steps:
    """The cheapest steps whose bias hardly adds to the error. A pilot only measures weights and
    gaps, so its bias need only be small beside the gap.

    The biases of several levels are correlated in a way that no fit sees. For their gaps to have
    honest errors, the bias must stay under the shots' error, however small that is.
    """
    setup = forecast.setup
    shot_error = forecast.shot_error(tau) / math.sqrt(shots)
    several = setup.options.cooling.levels > 1
    allowed = allowed_bias(shot_error, None if several else aim)
    if forecast.pilot:
        allowed = max(allowed, constants.PILOT_BIAS * forecast.known.assumed_gap(setup))
    demand = Demand(
        error=setup.trotter.energy,
        allowed=allowed,
        widest=grids.widest_spacing(setup, tau, forecast.cutoff, constants.UNSEEN_ALIASED),
        shots=shots,
        slack=1.0 if aim is None else max(_for_shots(aim) / shot_error, 1.0),
    )
    return fewest_gates(forecast, tau, demand)


def _for_shots(aim: float) -> float:
    """What the bias leaves of the error aimed at."""
    return aim * math.sqrt(1 - constants.BIAS_SHARE**2)


def _nominal_shots(forecast: Forecast) -> int:
    """Enough to see the line clearly, whose height over the noise is weight·√shots."""
    return max(constants.NOMINAL_SHOTS, int(constants.LINE_CONTRAST / forecast.known.overlap**2))


def _resolving_tau(forecast: Forecast) -> float:
    """τ such that the filter g(τ·gap) leaves little of the nearest level."""
    reach = forecast.setup.options.cooling.filter.inverse(constants.RESOLVED_LEAK)
    return float(reach) / forecast.known.assumed_gap(forecast.setup)


def _longest_time(setup: Setup) -> float:
    """As long as the number of times allows."""
    width = grids.occupied_width(setup, constants.UNSEEN_ALIASED)
    return constants.MOST_TIMES * 2 * math.pi / (width + _LEAST_WIDTH)
