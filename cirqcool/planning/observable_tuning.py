"""τ, steps and shots for the observables. Their filter need only part neighbouring levels."""

import dataclasses
import math
from typing import NamedTuple

from cirqcool.cooling.schedule import filter_reach
from cirqcool.planning import constants, grids, time_constants
from cirqcool.planning.forecast import Forecast, richardson
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling, aimed_error, allowed_bias, shot_limit, unfolded
from cirqcool.planning.step_choice import Demand, fewest_gates
from cirqcool.planning.term_shares import TermShares


class _Run(NamedTuple):
    step: float
    fold: int = 1
    weight: float = 1.0


def tune_observable(
    forecast: Forecast, energy: Sampling, shots: int | None, strictness: float
) -> tuple[Sampling, int]:
    """Choose whichever of τ, steps and shots the experiment leaves out, for N.

    Args:
        forecast: the run, and what is known of its level.
        energy: the circuits for the levels, whose steps N shares under noise.
        shots: the shots to spend, or None for as many as the accuracy takes.
        strictness: what the accuracy is divided by.

    Returns:
        The circuits and their shots.
    """
    setup = forecast.setup
    aim = aimed_error(setup, strictness)
    tau = setup.options.cooling.tau
    if tau is None:
        assert aim is not None
        tau = _parting_tau(forecast, energy, aim)
    if _as_under_noise(forecast):
        return _tune_noisy(forecast, energy, tau, shots, aim)
    return _tune_noiseless(forecast, tau, shots, aim)


def single_shot_error(forecast: Forecast, sampling: Sampling) -> float:
    """The largest error of any observable for one shot of these circuits.

    Extrapolation amplifies that of a single run: by the sum of Richardson's weights, and under
    noise by about the number of runs.
    """
    if _as_under_noise(forecast):
        return _shot_error(forecast, sampling.tau, sampling.step) * len(sampling.runs)
    trotter = forecast.setup.trotter
    weights = richardson(trotter, trotter.state, sampling.steps).weights
    return _shot_error(forecast, sampling.tau) * sum(weights)


def _as_under_noise(forecast: Forecast) -> bool:
    return forecast.loss > 0 or forecast.setup.mitigation.zne


def _tune_noisy(
    forecast: Forecast, energy: Sampling, tau: float, shots: int | None, aim: float | None
) -> tuple[Sampling, int]:
    """The steps of the series, at which the lines are known, and one of them folded."""
    setup = forecast.setup
    runs = [_Run(step) for step in energy.steps]
    if setup.mitigation.zne:
        runs.append(_Run(energy.steps[-1], constants.FOLD, constants.FOLDED_RUN_WEIGHT))
    if setup.options.cooling.tau is None:
        tau = _within_hardware(forecast, tau, runs)
    total = sum(run.weight for run in runs)
    shared = tuple((run.step, run.fold, run.weight / total) for run in runs)
    sampling = Sampling(tau, forecast.cutoff, shared)
    if shots is None:
        shots = _needed_shots(setup, single_shot_error(forecast, sampling), aim)
    return (_with_few_circuits(setup, sampling) if _loads_twirls(setup) else sampling), shots


def _loads_twirls(setup: Setup) -> bool:
    """Whether each circuit is, or stands for, several loads onto a processor."""
    return setup.mitigation.twirling and (setup.on_hardware or setup.processor is not None)


def _with_few_circuits(setup: Setup, sampling: Sampling) -> Sampling:
    """A shorter and coarser grid of times, as a processor takes long to load each circuit.

    The number of circuits goes as the square of both. The filter's notches make up for most of what
    is lost, so this is only for the fit's filter on a single level.
    """
    cooling = setup.options.cooling
    notched = cooling.estimator == "fit" and cooling.filter.single_peak
    if not notched or cooling.schedule != "grid" or not setup.spread:
        return sampling
    cutoff = sampling.cutoff
    if cooling.cutoff is None:
        shortest = 2 * max(sampling.steps) / sampling.tau
        cutoff = min(cutoff, max(cooling.filter.length(time_constants.PROCESSOR_TAIL), shortest))
    safe = grids.widest_spacing(setup, sampling.tau, sampling.cutoff)
    by_spread = 2 * math.pi / (time_constants.PROCESSOR_PERIOD * setup.spread)
    by_filter = math.pi / filter_reach(cooling.filter, sampling.tau)
    coarse = min(by_spread, by_filter, sampling.tau * cutoff / time_constants.PROCESSOR_TIMES)
    return dataclasses.replace(sampling, cutoff=cutoff, widest=max(safe, coarse))


def _tune_noiseless(
    forecast: Forecast, tau: float, shots: int | None, aim: float | None
) -> tuple[Sampling, int]:
    """The steps with the fewest gates for the observables' own Trotter error."""
    setup, single = forecast.setup, _shot_error(forecast, tau)
    planned = _needed_shots(setup, single, aim) if shots is None else shots
    allowed = allowed_bias(single / math.sqrt(planned), aim)
    demand = Demand(
        error=setup.trotter.state,
        allowed=allowed / _length(setup),
        widest=grids.widest_spacing(setup, tau, forecast.cutoff),
        shots=planned,
        pair_cost=constants.OBSERVABLE_PAIR_COST,
    )
    steps = fewest_gates(forecast, tau, demand)
    weights = richardson(setup.trotter, setup.trotter.state, steps.lengths).weights
    runs = unfolded(steps.lengths, [weight / sum(weights) for weight in weights])
    sampling = Sampling(tau, forecast.cutoff, runs, steps.spacing)
    if shots is None:
        shots = _needed_shots(setup, single_shot_error(forecast, sampling), aim)
    return sampling, shots


def _needed_shots(setup: Setup, single: float, aim: float | None) -> int:
    assert aim is not None
    needed = constants.OBSERVABLE_RESERVE * (single / aim) ** 2
    return int(min(max(constants.NOMINAL_SHOTS, needed), shot_limit(setup)))


def _length(setup: Setup) -> float:
    """The largest 2-norm of any observable's coefficients, leaving out the identity's."""
    return max(
        math.hypot(*(c for string, c in terms.items() if string))
        for terms in setup.problem.observables.values()
    )


def _parting_tau(forecast: Forecast, energy: Sampling, aim: float) -> float:
    """τ such that g(τ·gap) is a harmless leak, as far as the pairs of times stay few enough.

    A grid from −τ·cutoff to τ·cutoff has (2τ·cutoff/spacing)² circuits for each group of terms.
    """
    setup, cutoff = forecast.setup, forecast.cutoff
    if setup.noisy:
        leak = constants.NOISY_LEAK
    else:
        leak = min(constants.RESOLVED_LEAK, constants.NOTCH_GAIN * aim / _length(setup))
    tau = float(setup.options.cooling.filter.inverse(leak)) / forecast.known.assumed_gap(setup)
    pairs = constants.MOST_TIME_PAIRS / (TermShares.of(setup).burden * len(setup.problem.states))
    spacing = energy.step if forecast.loss else grids.widest_spacing(setup, tau, cutoff)
    tau = min(tau, spacing * math.sqrt(pairs) / (2 * cutoff))
    return min(tau, energy.tau) if setup.noisy else tau


def _within_hardware(forecast: Forecast, tau: float, runs: list[_Run]) -> float:
    """The nearest τ whose circuits fit the hardware, and span two steps each way. A circuit runs
    out and back, so it takes twice the longest time."""
    longest = min(
        forecast.most_steps(fold=run.fold, observable=True) * run.step / 2 for run in runs
    )
    shortest = 2 * runs[-1].step
    return max(min(tau, longest / forecast.cutoff), shortest / forecast.cutoff)


def _shot_error(forecast: Forecast, tau: float, step: float = math.inf) -> float:
    """The largest error of any observable's N/D for a single shot.

    A shot of variance v gives one Pauli string the error √(2v)/D, where D is the weight that noise
    leaves. `TermShares.variance` adds up the strings, for the shares that they get.
    """
    exposure = forecast.overhead + constants.MEAN_EXPOSURE * tau * forecast.loss / step
    weight = forecast.known.overlap * math.exp(-min(exposure, constants.MOST_LOSS))
    variance = 2 * forecast.variance * TermShares.of(forecast.setup).variance()
    return math.sqrt(variance) / weight
