"""τ, steps and shots for the levels under noise, by a search over the forecast.

A long step loses less signal in a unit of time, and has more bias. A long series gives more lever
until the signal has decayed. Neither has a closed form, so all combinations are tried.
After a pilot, the best of them get an optimal design each, and that decides.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirqcool.planning import constants, grids
from cirqcool.planning.forecast import Expected, Forecast
from cirqcool.planning.optimal_design import designed
from cirqcool.planning.sampling import Sampling, shot_limit, unfolded
from cirqcool.planning.shares import may_leave_paper
from cirqcool.planning.step_choice import is_tame, pairings

_ROUNDING = 1.001  # a series of just the allowed length must not count as too long
_LEAST_WIDTH = 1e-9


class Rank(NamedTuple):
    """What counts against a candidate, the gravest first."""

    untamed: bool
    outlasts_hardware: bool
    shots: int
    error: float


class Candidate(NamedTuple):
    rank: Rank
    sampling: Sampling


def tune_noisy_energy(
    forecast: Forecast, shots: int | None, aim: float | None
) -> tuple[Sampling, int]:
    """The circuits with the least error for these shots, or with the fewest shots for this aim.

    Returns:
        The circuits and their shots.
    """
    ranked = sorted(_candidates(forecast, shots, aim), key=lambda candidate: candidate.rank)
    best = ranked[0]
    times = best.sampling.tau * best.sampling.cutoff / best.sampling.step
    designable = forecast.known.lines and times <= constants.MOST_DESIGNED_TIMES
    if not (designable and may_leave_paper(forecast.setup)):
        return best.sampling, best.rank.shots
    spent = best.rank.shots
    trials = {
        sampling: designed(forecast, sampling, spent, constants.TRIAL_UPDATES).error
        for sampling in _shortlist(ranked)
    }
    chosen = min(trials, key=trials.__getitem__)
    design = designed(forecast, chosen, spent, constants.FINAL_UPDATES)
    if shots is None:
        expected = Expected(design.shot_error * math.sqrt(spent), design.bias, [])
        spent = _needed_shots(forecast, expected, aim)
    return design.sampling, spent


def _shortlist(ranked: list[Candidate]) -> list[Sampling]:
    """The best series for each of the best choices of steps, as far as they are as admissible."""
    best: dict[tuple[float, ...], Sampling] = {}
    first = ranked[0].rank
    for rank, sampling in ranked:
        admissible = (rank.untamed, rank.outlasts_hardware) == (
            first.untamed,
            first.outlasts_hardware,
        )
        if not admissible or len(best) == constants.DESIGNS_TRIED:
            break
        best.setdefault(sampling.steps, sampling)
    return list(best.values())


def _candidates(forecast: Forecast, shots: int | None, aim: float | None) -> Iterator[Candidate]:
    cutoff = forecast.cutoff
    allowed_steps = forecast.most_steps()
    for step in _steps(forecast):
        pairs = pairings(forecast, step)
        for tau in _taus(forecast, step, aim, allowed_steps):
            for steps in pairs:
                expected = forecast.energy(tau, steps)
                spent = _needed_shots(forecast, expected, aim) if shots is None else shots
                rank = Rank(
                    untamed=not is_tame(forecast, steps[-1]),
                    outlasts_hardware=tau * cutoff / steps[0] > _ROUNDING * allowed_steps,
                    shots=spent,
                    error=expected.error(spent),
                )
                yield Candidate(rank, Sampling(tau, cutoff, unfolded(steps, expected.shares)))


def _steps(forecast: Forecast) -> list[float]:
    """The user's step, or steps from the longest that does not alias downwards."""
    setup = forecast.setup
    step, tau = setup.options.circuit.step, setup.options.cooling.tau
    if step is not None:
        return [step]
    if tau is not None:
        widest = grids.widest_spacing(setup, tau, forecast.cutoff)
    else:
        width = grids.occupied_width(setup, constants.NOISY_ALIASED)
        widest = 2 * math.pi / (constants.NOISY_PERIOD * width + _LEAST_WIDTH)
    return (widest * np.geomspace(1, constants.SHORTEST_TRIED, constants.STEPS_TRIED)).tolist()


def _taus(forecast: Forecast, step: float, aim: float | None, allowed_steps: float) -> list[float]:
    """The user's τ, or those of series from the shortest to the longest that is of any use."""
    setup, known, cutoff = forecast.setup, forecast.known, forecast.cutoff
    if setup.options.cooling.tau is not None:
        return [setup.options.cooling.tau]
    assert aim is not None
    until_decayed = constants.DECAY_TIMES / forecast.loss
    ample_time = max(
        cutoff * constants.AMPLE_RESOLUTION / known.assumed_gap(setup),
        constants.AMPLE_PRECISION / (aim * known.overlap),
    )
    useful = max(min(until_decayed, ample_time / step), constants.FEWEST_STEPS)
    most = min(useful, allowed_steps, constants.MOST_TIMES)
    depths = np.geomspace(min(constants.FEWEST_STEPS, most), most, constants.DEPTHS_TRIED)
    return (step * depths / cutoff).tolist()


def _needed_shots(forecast: Forecast, expected: Expected, aim: float | None) -> int:
    """N such that single²/N + bias² = aim², within the limits."""
    limit = shot_limit(forecast.setup)
    if aim is None or expected.bias >= aim:
        return limit
    needed = expected.single**2 / (aim**2 - expected.bias**2)
    return int(min(limit, max(constants.NOMINAL_SHOTS, needed)))
