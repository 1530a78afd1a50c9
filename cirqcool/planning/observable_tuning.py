"""τ, steps and shots for the observables. Their filter need only part neighbouring levels."""

import math
from typing import NamedTuple

from cirqcool.planning import constants, grids
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling, aimed_error, allowed_bias, assumed_gap, shot_limit
from cirqcool.planning.step_choice import accurate_step


class _Run(NamedTuple):
    step: float
    fold: int = 1
    weight: float = 1.0


class _Sizes(NamedTuple):
    """The largest 1-norm and 2-norm of any observable's coefficients, and all their terms."""

    norm: float
    length: float
    terms: int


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
    setup, sizes = forecast.setup, _sizes(forecast.setup)
    aim = aimed_error(setup, strictness)
    runs = [_Run(step) for step in energy.steps]
    if setup.mitigation.zne:
        runs.append(_Run(energy.steps[-1], constants.FOLD, constants.FOLDED_SHARE))
    tau = setup.options.cooling.tau
    if tau is None:
        assert aim is not None
        tau = _within_hardware(forecast, _parting_tau(forecast, energy, sizes, aim), runs)
    single = _shot_error(forecast, tau, energy.step, sizes) * len(runs)
    if shots is None:
        assert aim is not None
        needed = constants.OBSERVABLE_RESERVE * (single / aim) ** 2
        shots = int(min(max(constants.NOMINAL_SHOTS, needed), shot_limit(setup)))
    if len(runs) == 1 and forecast.loss == 0:
        allowed = allowed_bias(single / math.sqrt(shots), aim) / sizes.length
        change = setup.trotter.state
        runs = [_Run(accurate_step(forecast, tau, lambda step: change(step) <= allowed))]
    total = sum(run.weight for run in runs)
    shared = tuple((run.step, run.fold, run.weight / total) for run in runs)
    return Sampling(tau, forecast.cutoff, shared), shots


def _sizes(setup: Setup) -> _Sizes:
    coefficients = [
        [abs(c) for string, c in terms.items() if string]
        for terms in setup.problem.observables.values()
    ]
    return _Sizes(
        norm=max(map(sum, coefficients)),
        length=max(math.hypot(*own) for own in coefficients),
        terms=sum(map(len, coefficients)),
    )


def _parting_tau(forecast: Forecast, energy: Sampling, sizes: _Sizes, aim: float) -> float:
    """τ such that g(τ·gap) is a harmless leak, as far as the pairs of times stay few enough.

    A grid from −τ·cutoff to τ·cutoff has (2τ·cutoff/spacing)² circuits for each term.
    """
    setup, cutoff = forecast.setup, forecast.cutoff
    if setup.noisy:
        leak = constants.NOISY_LEAK
    else:
        leak = min(constants.RESOLVED_LEAK, constants.NOTCH_GAIN * aim / sizes.length)
    tau = float(setup.options.cooling.filter.inverse(leak)) / assumed_gap(setup, forecast.known)
    pairs = constants.MOST_PAIRS / (1 + sizes.terms)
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


def _shot_error(forecast: Forecast, tau: float, step: float, sizes: _Sizes) -> float:
    """The error of N/D for a single shot.

    Terms that share the shots by size give N the error √(2v)·‖O‖₁, for shots of variance v. D adds
    √(2v)·|⟨O⟩|, for which ‖O‖₂ stands. Both are divided by D, the weight that noise leaves.
    """
    exposure = forecast.overhead + constants.MEAN_EXPOSURE * tau * forecast.loss / step
    error = math.sqrt(2 * forecast.variance) * (sizes.norm + sizes.length) / forecast.known.overlap
    return error * math.exp(min(exposure, constants.MOST_LOSS))
