"""The question of temperature: the series ⟨s|U(t)|s⟩ and ⟨s|P·U(t)|s⟩ of many product states s.

Cooling comes first, as the Fourier series of exp(−βH) needs a tight lower end. Then one batch of
product states is measured. If that misses the accuracy, further batches add states or shots. A
state's series serves every β.
"""

import dataclasses
import math
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.planning import constants, cool_first, question_constants, top_up
from cirqcool.planning.cool_first import CoolingRecipe
from cirqcool.planning.recipe import Recipe
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    aimed_error,
    most_shots,
)
from cirqcool.planning.thermal_recipe import ThermalRecipe, out_of_reach
from cirqcool.planning.thermal_system import ThermalSystem
from cirqcool.states.product_samples import Sample


def asked(setup: Setup) -> bool:
    """Whether the experiment has a [thermal] table."""
    return bool(setup.options.thermal.beta)


def first_stage(setup: Setup) -> CoolingRecipe:
    """Cooling, to a fraction of the temperature: an error δ in the lower end costs e^(2βδ) in
    shots."""
    system = ThermalSystem.of(setup)
    _refuse_the_hopeless(system)
    goal = cool_first.Goal(
        accuracy=question_constants.LOWER_END_MARGIN * system.temperature,
        gap=system.temperature,
        overlap=question_constants.THERMAL_OVERLAP,
    )
    return cool_first.first_stage(setup, goal)


def preview(setup: Setup) -> ThermalRecipe:
    """The first batch, with a guess in place of the cooled level."""
    system = ThermalSystem.of(setup)
    _refuse_the_hopeless(system)
    return _first_batch(system, system.guessed_low, cool_first.shots_left(setup, []))


def next_stage(setup: Setup, done: list[Any], result: Result) -> Recipe | None:
    """After cooling, the first batch. After a batch that missed the accuracy, another."""
    system = ThermalSystem.of(setup)
    if isinstance(done[-1], CoolingRecipe):
        if (cooling := cool_first.next_stage(setup, done, result)) is not None:
            return cooling
        return _first_batch(system, system.cooled_low(result), cool_first.shots_left(setup, done))
    batches = [recipe for recipe in done if isinstance(recipe, ThermalRecipe)]
    if not top_up.may_go_on(setup, len(batches)):
        return None
    return _further_batch(system, batches, result)


def _first_batch(system: ThermalSystem, low: float, shots: int | None) -> ThermalRecipe:
    setup, aim = system.setup, aimed_error(system.setup)
    sample = system.first_sample()
    error = aim / math.sqrt(2) if any(sample.doubts) else aim
    forecast = system.forecast(low)
    if shots is None:
        effort = forecast.for_error(system.coldest, error, most_shots(setup))
        circuits = 2 * len(sample.states) * len(effort.shares)
        shots = max(int(effort.shots), question_constants.SHOTS_PER_CIRCUIT * circuits)
        if setup.noisy or setup.sampled:
            shots = max(shots, question_constants.SHOTS_FOR_LOSS)
    else:
        effort = forecast.with_shots(system.coldest, shots)
    return ThermalRecipe(
        shots=shots,
        low=low,
        spacing=forecast.spacing,
        time_shares=effort.shares.tolist(),
        # Under noise, the forecast holds only for the steps that it was made with.
        stepping=system.stepping(low, 1.0 if setup.noisy else effort.reliance),
        sample=sample,
        state_shots=_by_weight(sample, shots).tolist(),
        expected_error=effort.error,
        split=system.stepper.setup.design.branch_share < 1,
    )


def _further_batch(
    system: ThermalSystem, batches: list[ThermalRecipe], result: Result
) -> ThermalRecipe | None:
    setup, last = system.setup, batches[-1]
    budgets = [found.budget for point in result.thermal for found in point.judged.values()]
    stepping, sample = last.stepping, last.sample
    if top_up.needs_shorter_steps(setup, budgets):
        stepping = stepping.halved()
    if any(sample.doubts):
        wanted = len(sample.states) * top_up.growth(setup, budgets, ("sampling",))
        sample = system.ensemble.sample(min(int(wanted), system.most_states))

    more = top_up.growth(setup, budgets, ("shots", "cutoff"))
    if len(result.thermal) < len(setup.options.thermal.beta):
        more = max(more, question_constants.BLIND_GROWTH)
    so_far = sum(batch.shots for batch in batches if batch.stepping == last.stepping)
    state_shots = _by_weight(sample, min(so_far * more, max(most_shots(setup), so_far)))
    for batch in (batch for batch in batches if batch.stepping == stepping):
        state_shots[: len(batch.state_shots)] -= batch.state_shots
    fewest = question_constants.SHOTS_PER_CIRCUIT * 2 * len(last.time_shares)
    state_shots[state_shots < fewest] = 0
    is_new = np.arange(len(state_shots)) >= len(last.state_shots)
    if stepping != last.stepping:
        is_new[:] = True
    state_shots[is_new] = state_shots[is_new].clip(min=fewest)
    if state_shots.sum() < question_constants.LEAST_TOP_UP * so_far and not is_new.any():
        return None
    return dataclasses.replace(
        last,
        shots=int(state_shots.sum()),
        stepping=stepping,
        sample=sample,
        state_shots=state_shots.tolist(),
    )


def _by_weight(sample: Sample, shots: float) -> np.ndarray:
    """Shots in proportion to the weights, which gives the sum its least variance."""
    return shots * np.array(sample.weights) / sum(sample.weights)


def _refuse_the_hopeless(system: ThermalSystem) -> None:
    """Refuse a β at which no number of shots gives a single digit, before any shot is taken."""
    forecast = dataclasses.replace(system.forecast(system.guessed_low), loss=0.0)
    forecast = dataclasses.replace(forecast, most_times=question_constants.THERMAL_TIMES[-1])
    best = forecast.with_shots(system.coldest, constants.MOST_FREE_SHOTS).error
    if best > max(system.largest_size, aimed_error(system.setup)):
        shots = system.setup.options.cooling.shots or most_shots(system.setup)
        raise InputError(out_of_reach(system, system.guessed_low, shots))
