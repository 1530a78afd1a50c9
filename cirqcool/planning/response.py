"""The question of response: ⟨ψ|U(t′)† P_b U(t) P_a U(t″)|ψ⟩ for pairs of an operator's terms.

Cooling comes first. Its levels decide a short filter, whose times are t″ and −t′. If the lines
miss the accuracy, further stages add shots or lengthen the series.
"""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cirqcool import machine
from cirqcool.compiler.correlations import correlation_tests
from cirqcool.cooling.schedule import Schedule, with_both_parts
from cirqcool.estimator import Result
from cirqcool.estimator.complexes import Complexes
from cirqcool.estimator.curves import strong_lines
from cirqcool.estimator.response_settings import ResponseSettings, Sandwich
from cirqcool.planning import cool_first, question_constants, top_up
from cirqcool.planning.cool_first import CoolingRecipe
from cirqcool.planning.recipe import Outlook, Recipe, Task
from cirqcool.planning.response_system import Cooled, ResponseSystem
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    Run,
    aimed_error,
    asked_accuracy,
    most_shots,
    shown_parameters,
)


@dataclass(frozen=True, kw_only=True)
class ResponseRecipe(Recipe):
    """The amplitudes of all pairs of terms.

    Attributes:
        sandwich: the filter and the times.
        expected_error: the forecast for a line's weight, or under noise for its frequency if worse.
    """

    question: ClassVar[str] = "response"

    sandwich: Sandwich
    expected_error: float

    def tasks(self, setup: Setup) -> list[Task]:
        system = ResponseSystem.of(setup)
        runs = system.stepper.runs(self.sandwich.stepping)
        needed = (
            question_constants.BYTES_PER_AMPLITUDE * len(runs) * _circuits(system, self.sandwich)
        )
        remedy = "Ask for fewer or shorter operators, or for less accuracy."
        machine.require_memory(needed, "The schedule of the response", remedy)
        return list(
            system.stepper.runnable(t for run in runs for t in self._run_tasks(system, run))
        )

    def settings(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        system = ResponseSystem.of(setup)
        settings = ResponseSettings(
            sandwich=self.sandwich,
            operators={
                name: Complexes.from_array(values) for name, values in system.operators.items()
            },
            exchange_signs=system.exchange_signs,
            search=system.search,
            shift_scale=system.shift_scale,
            noisy=setup.noisy or setup.sampled,
            corrected=setup.mitigation.zne,
        )
        return dataclasses.asdict(settings)

    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        sandwich = self.sandwich
        return shown_parameters(sandwich.stepping, tasks) | {
            "spacing": sandwich.spacing,
            "series_time": sandwich.series_time,
            "filter_times": len(sandwich.filter.real),
            "filter_leak": sandwich.leak,
        }

    def outlook(self, setup: Setup) -> Outlook:
        note = (
            "Cooling will first find the state's levels, and the filter will be fitted to them. "
            "This plan assumes levels everywhere beyond a typical gap, and so a longer filter."
        )
        return Outlook(self.expected_error, notes=[note])

    def _run_tasks(self, system: ResponseSystem, run: Run) -> Iterator[Task]:
        own, pairs = system.stepper.setup, system.pair_shares
        schedule = self._schedule(run.step)
        tests = correlation_tests(
            own.design,
            run.step,
            own.protection(run.fold),
            strings=system.strings,
            pairs=list(pairs),
            filter_steps=np.unique(schedule.indices[:, 2]).tolist(),
        )
        # Every diagonal pair also measures the norm of the filtered state, so none may go short.
        mean = sum(pairs.values()) / len(pairs)
        shares = {
            pair: max(size, question_constants.EVEN_SHARE * mean) for pair, size in pairs.items()
        }
        whole = sum(shares.values())
        for i, test in enumerate(tests):
            share = run.share * shares[test.meaning.bra, test.meaning.ket] / whole
            yield Task.of(f"response{run.name}.{i}", test, schedule, 1, share)

    def _schedule(self, step: float) -> Schedule:
        """All (t, t′, t″), in steps. The time t = 0 gets more shots, as it normalises the rest."""
        sandwich = self.sandwich
        sizes = abs(sandwich.filter.array)
        sizes = np.maximum(sizes, question_constants.EVEN_SHARE * sizes.mean())
        inner, bra, ket = np.indices((sandwich.points + 1, len(sizes), len(sizes))).reshape(3, -1)
        start = (
            question_constants.START_SHARE * sandwich.points / (1 - question_constants.START_SHARE)
        )
        shares = sizes[bra] * sizes[ket] * np.where(inner == 0, start, 1)
        series_stride = round(sandwich.spacing / step)
        filter_stride = round(sandwich.filter_spacing / step)
        indices = np.column_stack(
            [series_stride * inner, -filter_stride * bra, filter_stride * ket]
        )
        return with_both_parts(step, indices, shares, real_only=np.zeros(len(shares), dtype=bool))


def asked(setup: Setup) -> bool:
    """Whether the experiment has a [response] table."""
    return bool(setup.problem.probes)


def first_stage(setup: Setup) -> CoolingRecipe:
    """Cooling. The level's error enters every frequency, so it gets a part of the accuracy."""
    ResponseSystem.of(setup)  # may refuse, before any shot is spent
    accuracy = asked_accuracy(setup)
    goal = cool_first.Goal(question_constants.RESPONSE_COOLING * accuracy, one_state=True)
    return cool_first.first_stage(setup, goal)


def preview(setup: Setup) -> ResponseRecipe:
    """The main stage, with a guess in place of the cooled levels."""
    system = ResponseSystem.of(setup)
    return _main_stage(system, system.guessed(), cool_first.shots_left(setup, []))


def next_stage(setup: Setup, done: list[Any], result: Result) -> Recipe | None:
    """After cooling, the main stage. After one that missed the accuracy, a better one."""
    system = ResponseSystem.of(setup)
    if isinstance(done[-1], CoolingRecipe):
        if (cooling := cool_first.next_stage(setup, done, result)) is not None:
            return cooling
        if result.target is None:
            return None
        if (deeper := _deeper_cooling(system, done[-1], result)) is not None:
            return deeper
        return _main_stage(system, system.cooled(result), cool_first.shots_left(setup, done))

    stages = [recipe for recipe in done if isinstance(recipe, ResponseRecipe)]
    if not top_up.may_go_on(setup, len(stages)):
        return None
    last = stages[-1]
    accuracy = asked_accuracy(setup)
    lines = [line for found in result.response.values() for line in strong_lines(found, accuracy)]
    frequencies = [line.budget for line in lines]
    budgets = frequencies + [line.weight_budget for line in lines]
    so_far = sum(stage.shots for stage in stages if stage.sandwich == last.sandwich)
    more = (
        top_up.growth(setup, budgets, ("shots",))
        if result.response
        else question_constants.BLIND_GROWTH
    )
    wanted = int(min(so_far * more, max(most_shots(setup), so_far)))
    blurred = any(budget.dominant == "tau" for budget in top_up.missed(setup, frequencies))
    if result.response and (blurred or more > question_constants.LONGER_SERIES_GAIN):
        longer = system.sandwich(system.cooled(result), 2 * last.sandwich.points, most_shots(setup))
        if longer.points > last.sandwich.points:
            shots = max(int(wanted / question_constants.LONGER_SERIES_GAIN), so_far)
            return dataclasses.replace(last, shots=shots, sandwich=longer)
    if wanted < (1 + question_constants.LEAST_TOP_UP) * so_far:
        return None
    return dataclasses.replace(last, shots=wanted - so_far)


def _deeper_cooling(
    system: ResponseSystem, last: CoolingRecipe, result: Result
) -> CoolingRecipe | None:
    """The last stage again with more shots, if levels too weak to see could spoil the filter.

    A level of weight w leaks as √w, and the least weight that is seen falls as 1/√shots.
    """
    setup = system.setup
    if last.repeated or setup.noisy or setup.options.cooling.shots is not None:
        return None
    excess = system.unseen_weight(result) / question_constants.UNSEEN_BY_FILTER
    shots = int(min(last.shots * excess**2, question_constants.COOLING_SHARE * most_shots(setup)))
    if shots <= last.shots:
        return None
    levels = dataclasses.replace(last.levels, shots=shots)
    return dataclasses.replace(last, shots=shots, levels=levels, repeated=True)


def _main_stage(system: ResponseSystem, cooled: Cooled, shots: int | None) -> ResponseRecipe:
    setup = system.setup
    available = most_shots(setup) if shots is None else shots
    sandwich = system.sandwich(cooled, question_constants.RESPONSE_POINTS, available)
    single = system.single_shot_error(sandwich, cooled.weight)
    bias = system.bias_under_noise(sandwich)
    if shots is None:
        # Where noise keeps the accuracy out of reach, the shots need only stay under its bias.
        wanted = (single / (question_constants.RESPONSE_AIM * max(aimed_error(setup), bias))) ** 2
        wanted = max(wanted, question_constants.LEAST_SHOTS * _circuits(system, sandwich))
        shots = int(min(wanted, available))
    error = math.hypot(single / math.sqrt(shots), system.size * sandwich.leak, bias)
    return ResponseRecipe(shots=shots, sandwich=sandwich, expected_error=error)


def _circuits(system: ResponseSystem, sandwich: Sandwich) -> int:
    """At one step and fold."""
    return 2 * len(system.pair_shares) * len(sandwich.filter.real) ** 2 * (sandwich.points + 1)
