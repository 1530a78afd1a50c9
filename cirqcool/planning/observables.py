"""The question of observables: the levels, and beside them ⟨ψ|U(t′)† P U(t)|ψ⟩ for each term P."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from cirqcool import machine
from cirqcool.compiler import observable_tests
from cirqcool.cooling import pair_grid
from cirqcool.estimator import Settings
from cirqcool.estimator.state_space import Entry
from cirqcool.planning import constants, grids, levels, planner
from cirqcool.planning.entries import for_entry, observable_shares, state_space
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.levels import LevelsRecipe
from cirqcool.planning.observable_tuning import single_shot_error, tune_observable
from cirqcool.planning.recipe import Outlook, Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling
from cirqcool.planning.term_shares import TermShares, reads_jointly, shared_qubits
from cirqcool.planning.tuning import tune_energy
from cirqcool.problems.problem import label

_BYTES_PER_CIRCUIT = 400
_BYTES_PER_OUTCOME = 8


@dataclass(frozen=True, kw_only=True)
class ObservablesRecipe(LevelsRecipe):
    """A stage that measures the series and the observables' terms.

    Attributes:
        observable: their τ, cutoff, steps and folds, or None if every observable is a constant.
        observable_share: the part of the shots that goes to them.
    """

    question: ClassVar[str] = "observables"

    observable: Sampling | None = None
    observable_share: float = 0.0

    @property
    def energy_share(self) -> float:
        return 1 - self.observable_share

    def exceeds(self, earlier: LevelsRecipe) -> bool:
        if super().exceeds(earlier):
            return True
        before = earlier.observable if isinstance(earlier, ObservablesRecipe) else None
        if self.observable is None or before is None:
            return False
        return self.observable.exceeds(before)

    def tasks(self, setup: Setup) -> list[Task]:
        return [*super().tasks(setup), *self._observable_tasks(setup)]

    def estimator_settings(self, setup: Setup, tasks: list[Task]) -> Settings:
        return dataclasses.replace(
            super().estimator_settings(setup, tasks),
            observable_tau=self.observable.tau if self.observable else None,
            observables={
                name: {label(string): c for string, c in terms.items()}
                for name, terms in setup.problem.observables.items()
            },
        )

    def parameters(self, setup: Setup, tasks: list[Task]) -> dict[str, Any]:
        tau = self.observable.tau if self.observable else None
        return super().parameters(setup, tasks) | {"observable_tau": tau}

    def outlook(self, setup: Setup) -> Outlook:
        outlook, accuracy = super().outlook(setup), setup.options.cooling.accuracy
        if self.observable is None or accuracy is None:
            return outlook
        single = single_shot_error(Forecast(setup, self.known), self.observable)
        error = single / math.sqrt(max(self.shots * self.observable_share, 1))
        if error <= constants.OUT_OF_REACH * constants.AIM * accuracy:
            return outlook
        warning = (
            f"The accuracy {accuracy:g} looks out of reach for the observables: expect roughly "
            f"{2 * error:.1g} at 95% confidence, for an overlap of {self.known.overlap:g}. That "
            "falls as one over the root of the shots, so allow more."
        )
        return dataclasses.replace(outlook, warnings=[*outlook.warnings, warning])

    def _observable_tasks(self, setup: Setup) -> Iterator[Task]:
        if (sampling := self.observable) is None:
            return
        entries = observable_shares(state_space(setup.problem), self.known.states)
        weights = TermShares.of(setup).shares
        for i, (step, fold, share) in enumerate(sampling.runs):
            schedule, stride = grids.sampled_grid(setup, pair_grid, sampling, step)
            groups = observable_tests(
                setup.design,
                step,
                setup.protection(fold),
                shared_qubits=shared_qubits(setup),
                jointly=reads_jointly(setup),
                entries=list(entries),
            )
            circuits = len(schedule.shares) * len(groups) * len(sampling.runs) * len(entries)
            outcomes = max(tests[0].family.outcomes for tests in groups)
            needed = (_BYTES_PER_CIRCUIT + _BYTES_PER_OUTCOME * outcomes) * circuits
            remedy = "Measure fewer terms at once, lower tau, or ask for less accuracy."
            machine.require_memory(needed, "The schedule of the observables", remedy)
            schedules = {entry: for_entry(schedule, entry) for entry in entries}
            for g, (tests, weight) in enumerate(zip(groups, weights, strict=True)):
                part = self.observable_share * share * weight
                for d, test in enumerate(tests if weight else []):
                    entry = Entry(test.meaning.bra, test.meaning.ket)
                    name = f"observable{i}.{g}.{d}"
                    yield Task.of(name, test, schedules[entry], stride, part * entries[entry])


def asked(setup: Setup) -> bool:
    """Whether the experiment has observables."""
    return bool(setup.problem.observables)


def main_stage(forecast: Forecast, shots: int | None, strictness: float) -> ObservablesRecipe:
    """The stage that gives the observables, with these shots or as many as the accuracy takes."""
    known = forecast.known
    if not any(string for terms in forecast.setup.problem.observables.values() for string in terms):
        energy, shots = tune_energy(forecast, shots, strictness)
        return ObservablesRecipe(shots=shots, energy=energy, known=known)
    if shots is None:
        energy, energy_shots = tune_energy(forecast, None, strictness)
        observable, observable_shots = tune_observable(forecast, energy, None, strictness)
        least = int(constants.SERIES_BESIDE_OBSERVABLES * observable_shots)
        total = max(energy_shots, least) + observable_shots
    else:
        total, observable_shots = shots, int(constants.OBSERVABLE_SHARE * shots)
        energy, _ = tune_energy(forecast, total - observable_shots, strictness)
        observable, _ = tune_observable(forecast, energy, observable_shots, strictness)
    return ObservablesRecipe(
        shots=total,
        energy=energy,
        observable=observable,
        observable_share=observable_shots / total,
        known=known,
    )


PLANNER = planner.Planner(series_stage=levels.main_stage, main_stage=main_stage)
