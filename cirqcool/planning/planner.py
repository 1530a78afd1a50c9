"""The stages of a run: a pilot if one is needed, the run itself, and perhaps a better try."""

import dataclasses
from dataclasses import dataclass

from cirqcool.estimator import Estimate, Level, Result
from cirqcool.planning.forecast import Forecast, Knowledge
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.tuning import AIM, Sampling, assumed_gap, tune_energy, tune_observable

DEFAULT_SHOTS = 100_000
_PILOT_SHARE = 0.05
_OBSERVABLE_SHARE = 0.75
_MOST_STAGES = 3


@dataclass(frozen=True)
class Parameters:
    """One stage of a run. `observable_share` of its shots go to the observables."""

    shots: int
    energy: Sampling
    observable: Sampling | None = None
    observable_share: float = 0.0
    known: Knowledge = dataclasses.field(default_factory=Knowledge)
    pilot: bool = False

    @staticmethod
    def from_dict(stored: dict) -> "Parameters":
        def sampling(s: dict | None) -> Sampling | None:
            return Sampling(s["tau"], s["cutoff"], tuple(map(tuple, s["runs"]))) if s else None

        parts: dict = {name: sampling(stored[name]) for name in ("energy", "observable")}
        parts["known"] = Knowledge(**stored["known"])
        return Parameters(**stored | parts)


def needs_pilot(setup: Setup) -> bool:
    cooling = setup.options.cooling
    hinted, fixed = cooling.gap and cooling.overlap, cooling.tau and cooling.shots
    return bool(cooling.accuracy and not hinted and not fixed)


def hints(setup: Setup) -> Knowledge:
    cooling = setup.options.cooling
    return Knowledge(cooling.overlap or Knowledge.overlap, cooling.gap)


def first_stage(setup: Setup) -> Parameters:
    """The pilot if one is needed, and otherwise the run itself."""
    shots = setup.options.cooling.shots
    if not needs_pilot(setup):
        return main_stage(setup, hints(setup), shots)
    sampling, planned = tune_energy(_forecast(setup, hints(setup)), shots)
    size = max(int(_PILOT_SHARE * (shots or planned)), min(20_000, (shots or planned) // 5), 2)
    return Parameters(size, sampling, known=hints(setup), pilot=True)


def next_stage(setup: Setup, done: list[Parameters], result: Result) -> Parameters | None:
    """After a pilot, the run. After a run that missed its accuracy with shots to spare, another.

    With both hints there is no pilot and no second try, so the cost is what `plan` showed.
    """
    cooling, last = setup.options.cooling, done[-1]
    known = last.known.after(result, setup, last.energy.step, last.shots)
    if last.pilot:
        return main_stage(setup, known, cooling.shots and cooling.shots - last.shots)
    if not done[0].pilot or cooling.shots or not result.target or len(done) >= _MOST_STAGES:
        return None
    assert cooling.accuracy
    estimates: list[Level | Estimate] = [result.target, *result.observables.values()]
    worst = max(estimates, key=lambda estimate: estimate.error)
    if 1.96 * worst.error <= cooling.accuracy or worst.budget.dominant in ("noise", "cutoff"):
        return None
    if worst.budget.dominant == "tau":
        known = dataclasses.replace(known, gap=assumed_gap(setup, known) / 2)
    again = main_stage(setup, known, None)
    if again.shots > 1.2 * last.shots or again.energy.tau > 1.2 * last.energy.tau:
        return again  # what the stage showed already explains the miss
    return main_stage(setup, known, None, strictness=min(worst.error / (AIM * cooling.accuracy), 4))


def main_stage(
    setup: Setup, known: Knowledge, shots: int | None, *, strictness: float = 1.0
) -> Parameters:
    """The stage that gives the result, with these shots or with as many as the accuracy takes."""
    cooling = setup.options.cooling
    forecast = _forecast(setup, known)
    shots = shots or (None if cooling.accuracy else DEFAULT_SHOTS)
    if not any(string for terms in setup.problem.observables.values() for string in terms):
        energy, shots = tune_energy(forecast, shots, strictness)
        return Parameters(shots, energy, known=known)
    observable_shots = shots and int(_OBSERVABLE_SHARE * shots)
    rest = shots and observable_shots and shots - observable_shots
    energy, energy_shots = tune_energy(forecast, rest, strictness)
    observable, observable_shots = tune_observable(forecast, energy, observable_shots, strictness)
    # The filter's notches need the weak levels too, and the shots for those come cheap here.
    total = shots or max(energy_shots, observable_shots // 10) + observable_shots
    return Parameters(total, energy, observable, observable_shots / total, known)


def _forecast(setup: Setup, known: Knowledge) -> Forecast:
    cooling = setup.options.cooling
    # For the Gaussian, this tail gives the paper's cutoff of 4.4.
    cutoff = cooling.cutoff or min(float(f"{cooling.filter.length_tilde(0.028):.2g}"), 20.0)
    return Forecast(setup, known, cutoff)
