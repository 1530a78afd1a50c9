"""The question of levels: the series G(t) = ⟨ψ|U(t)|ψ⟩, at one Trotter step or two."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from cirqcool.cooling import energy_requirement, observable_requirement
from cirqcool.estimator import Settings
from cirqcool.estimator.level_warnings import simplification_notes
from cirqcool.estimator.stored_settings import settings_to_json
from cirqcool.planning import coherence, constants, grids, planner, quieter
from cirqcool.planning.entries import series_tasks, state_space
from cirqcool.planning.forecast import Forecast, step_error
from cirqcool.planning.knowledge import Knowledge
from cirqcool.planning.recipe import Outlook, Recipe, Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling
from cirqcool.planning.shares import series_schedule
from cirqcool.planning.tuning import tune_energy


@dataclass(frozen=True, kw_only=True)
class LevelsRecipe(Recipe):
    """A stage that measures the series of the initial state.

    Attributes:
        energy: the series' τ, cutoff and steps.
        known: what was known of the target level when the stage was planned.
    """

    question: ClassVar[str] = "levels"

    energy: Sampling
    known: Knowledge = field(default_factory=Knowledge)

    @property
    def energy_share(self) -> float:
        """The part of the shots that goes to the series."""
        return 1.0

    def exceeds(self, earlier: "LevelsRecipe") -> bool:
        """Whether this stage would measure markedly better than an earlier one."""
        more_shots = self.shots > constants.MARKEDLY_MORE * earlier.shots
        return more_shots or self.energy.exceeds(earlier.energy)

    def tasks(self, setup: Setup) -> list[Task]:
        tasks = []
        for i, (step, _, share) in enumerate(self.energy.runs):
            schedule, stride = series_schedule(setup, self.energy, i)
            tasks += series_tasks(
                setup,
                f"energy{i}",
                step,
                schedule,
                stride,
                share * self.energy_share,
                self.known.states,
            )
        return tasks

    def settings(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        return settings_to_json(self.estimator_settings(setup, tasks))

    def estimator_settings(self, setup: Setup, tasks: list[Task]) -> Settings:
        """How the estimator is to read the counts of these tasks."""
        cooling, finest = setup.options.cooling, tasks[0]
        search, aliased = grids.search_interval(setup, self.energy.tau, finest.schedule.spacing)
        space = state_space(setup.problem)
        series = {
            t.test.meaning.step: t.test.family for t in tasks if t.test.meaning.kind == "energy"
        }
        gates = {step: own.step.two_qubit_gates for step, own in series.items() if own.step}
        shift = coherence.level_shift(setup.design, series)
        moments = setup.compiled_moments
        return Settings(
            function=cooling.filter,
            tau=self.energy.tau,
            search=search,
            mean=moments[0] if moments and setup.mitigation.sum_rules else None,
            spread=setup.spread,
            most_levels=setup.most_levels,
            asymmetry=setup.pairing.asymmetry,
            odd_parts=setup.pairing.odd_parts,
            gap=0.0 if cooling.gap is None else cooling.gap,
            weight_floor=max(aliased, coherence.false_weight(shift, setup.spread, setup.untwirled)),
            step_errors={
                step: step_error(setup, step)._replace(gates=gates.get(step, 0))
                for step in sorted({task.test.meaning.step for task in tasks} - {0})
            },
            noisy=setup.noisy or setup.sampled,
            coherent_shift=shift,
            lowest_fit_shift=setup.design.fit_shift.lowest,
            other_fit_shift=setup.design.fit_shift.other,
            busy_ancilla=setup.design.steered,
            near_reference=setup.near_reference,
            estimator=cooling.estimator,
            same_circuits=setup.mitigation.same_circuits,
            energy=cooling.energy,
            window=cooling.window,
            levels=cooling.levels,
            state_sectors=space.sectors,
            state_exchanges=space.exchanges,
        )

    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        given_step = setup.options.circuit.step
        return {
            "tau": self.energy.tau,
            "cutoff": self.energy.cutoff,
            "step": self.energy.step if given_step is None else given_step,
            "steps": list(self.energy.steps),
            "spacing": tasks[0].schedule.spacing,
        }

    def warnings(self, setup: Setup, tasks: list[Task]) -> list[str]:
        spacing = tasks[0].schedule.spacing
        (low, high), aliased = grids.search_interval(setup, self.energy.tau, spacing)
        # The planner's own steps let no more alias than a run could see.
        planned = constants.NOISY_ALIASED if setup.noisy else constants.UNSEEN_ALIASED
        own_step = setup.options.circuit.step is None
        if aliased <= (planned if own_step else constants.NEGLIGIBLE_ALIASED):
            return []
        return [
            f"The step is too long to rule out aliasing: up to {aliased:.1%} of the state may lie "
            f"outside [{low:.4g}, {high:.4g}] and appear inside. Weaker levels are not reported. "
            "Shorten circuit.step, or leave it out."
        ]

    def outlook(self, setup: Setup) -> Outlook:
        forecast = Forecast(setup, self.known)
        expected = forecast.energy(self.energy.tau, self.energy.steps)
        error = expected.error(self.shots * self.energy_share)
        notes = simplification_notes(*setup.design.fit_shift)
        if planner.needs_pilot(setup):
            notes.append(
                "A pilot stage will measure the overlap and the gap, and the plan will follow "
                f"them. This one assumes an overlap of {self.known.overlap:g}."
            )
        outlook = Outlook(error, _theorems(setup, self.known, error), notes)
        cooling = setup.options.cooling
        in_reach = cooling.accuracy is None or constants.CONFIDENCE * error <= cooling.accuracy
        if in_reach or forecast.loss == 0:
            return outlook
        budget = None if cooling.shots is None else int(self.shots * self.energy_share)
        factor, longer = quieter.needed_quieting(forecast, budget)
        remedy = quieter.advice(factor, longer)
        return dataclasses.replace(outlook, remedy=remedy, quieter_by=factor)


def main_stage(forecast: Forecast, shots: int | None, strictness: float) -> LevelsRecipe:
    """The stage that gives the levels, with these shots or with as many as the accuracy takes."""
    energy, shots = tune_energy(forecast, shots, strictness)
    return LevelsRecipe(shots=shots, energy=energy, known=forecast.known)


PLANNER = planner.Planner(series_stage=main_stage, main_stage=main_stage)


def _theorems(setup: Setup, known: Knowledge, expected_error: float) -> dict[str, Any]:
    """What the paper proves sufficient for the same accuracy, under exact evolution."""
    cooling = setup.options.cooling
    at_zero, at_one = abs(cooling.filter.g(np.array([0.0, 1.0])))
    if not cooling.filter.single_peak or at_one >= at_zero:  # the theorems do not apply
        return {}
    accuracy = 2 * expected_error if cooling.accuracy is None else cooling.accuracy
    given = {"accuracy": accuracy, "overlap": known.overlap}
    observables = setup.problem.observables.values()
    norm = max((sum(abs(c) for s, c in o.items() if s) for o in observables), default=1.0)
    gap = known.assumed_gap(setup)
    found = {
        "energy": energy_requirement(cooling.filter, **given),
        "observable": observable_requirement(cooling.filter, **given, gap=gap, norm=norm),
    }
    needs = {
        name: dataclasses.asdict(need) | {"max_time": need.tau * need.cutoff}
        for name, need in found.items()
    }
    return given | {"gap": gap} | needs
