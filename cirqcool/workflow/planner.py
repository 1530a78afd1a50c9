"""Choosing whichever of τ, cutoff, step and shots an experiment leaves out."""

import dataclasses
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cirqcool.estimator import Estimate, Level, Result
from cirqcool.workflow import grids
from cirqcool.workflow.forecast import Forecast, Knowledge
from cirqcool.workflow.setup import Setup

DEFAULT_SHOTS = 100_000
#: An error of accuracy/2 gives 95% confidence. The plan aims lower, as its forecast is not exact.
_AIM = 1 / 2.2
_BIAS_SHARE = 0.4  # of the error aimed at, where steps are free to be short
_NOMINAL_SHOTS = 50_000
_PILOT_SHARE = 0.05
_OBSERVABLE_SHARE = 0.75
_MOST_STEPS = 1_000_000
_MOST_TIMES = 20_000
_MOST_STAGES = 3


@dataclass(frozen=True)
class Sampling:
    """The circuits for D or for N. Each run is a step, a noise fold and a share of the shots."""

    tau: float
    cutoff: float
    runs: tuple[tuple[float, int, float], ...]

    @property
    def step(self) -> float:
        return self.runs[0][0]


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
    sampling, planned = _energy(_forecast(setup, hints(setup)), shots)
    size = max(int(_PILOT_SHARE * (shots or planned)), min(20_000, (shots or planned) // 5), 2)
    return Parameters(size, sampling, known=hints(setup), pilot=True)


def next_stage(setup: Setup, done: list[Parameters], result: Result) -> Parameters | None:
    """After a pilot, the run. After a run that missed its accuracy with shots to spare, another."""
    cooling, last = setup.options.cooling, done[-1]
    known = last.known.after(result, setup, last.energy.step, last.shots)
    if last.pilot:
        return main_stage(setup, known, cooling.shots and cooling.shots - last.shots)
    if not cooling.accuracy or cooling.shots or not result.target or len(done) >= _MOST_STAGES:
        return None
    estimates: list[Level | Estimate] = [result.target, *result.observables.values()]
    worst = max(estimates, key=lambda estimate: estimate.error)
    if 2 * worst.error <= cooling.accuracy or worst.budget.dominant in ("noise", "cutoff"):
        return None
    if worst.budget.dominant == "tau":
        known = dataclasses.replace(known, gap=assumed_gap(setup, known) / 2)
    strictness = 1.0 if known != last.known and worst is result.target else 0.0
    excess = worst.error / (_AIM * cooling.accuracy)
    again = main_stage(setup, known, None, strictness=strictness or min(excess, 4))
    if again.shots < 1.2 * last.shots and again.energy.tau < 1.2 * last.energy.tau:
        again = main_stage(setup, known, None, strictness=min(excess, 4))
    return again


def main_stage(
    setup: Setup, known: Knowledge, shots: int | None, *, strictness: float = 1.0
) -> Parameters:
    """The stage that gives the result, with these shots or with as many as the accuracy takes."""
    cooling = setup.options.cooling
    forecast = _forecast(setup, known)
    shots = shots or (None if cooling.accuracy else DEFAULT_SHOTS)
    if not any(string for terms in setup.problem.observables.values() for string in terms):
        energy, shots = _energy(forecast, shots, strictness)
        return Parameters(shots, energy, known=known)
    observable_shots = shots and int(_OBSERVABLE_SHARE * shots)
    rest = shots and observable_shots and shots - observable_shots
    energy, energy_shots = _energy(forecast, rest, strictness)
    observable, observable_shots = _observable(forecast, energy, observable_shots, strictness)
    total = energy_shots + observable_shots
    return Parameters(total, energy, observable, observable_shots / total, known)


def _forecast(setup: Setup, known: Knowledge) -> Forecast:
    cooling = setup.options.cooling
    # For the Gaussian, this tail gives the paper's cutoff of 4.4.
    cutoff = cooling.cutoff or min(float(f"{cooling.filter.length_tilde(0.028):.2g}"), 20.0)
    return Forecast(setup, known, cutoff)


def assumed_gap(setup: Setup, known: Knowledge) -> float:
    """The gap to plan for. Levels too weak to have been seen may be nearer than those that were,
    so unless the user vouches for it, it is taken no wider than the state's spread suggests."""
    low, high = setup.design.bounds
    spread = setup.moments[1] if setup.moments else (high - low) / 10
    typical = max(spread / 2, 2 * (setup.options.cooling.accuracy or 0), 1e-12)
    gap = known.gap or typical
    return gap if setup.options.cooling.gap else min(gap, 2 * typical)


def _shot_limit(setup: Setup) -> int:
    """The most shots that the planner spends unasked."""
    return 10**8 if setup.noisy or setup.sampled else 10**11


def _energy(forecast: Forecast, shots: int | None, strictness: float = 1) -> tuple[Sampling, int]:
    setup, cooling = forecast.setup, forecast.setup.options.cooling
    aim = cooling.accuracy and _AIM * cooling.accuracy / strictness
    if setup.noisy and forecast.loss > 0:
        return _noisy_energy(forecast, shots, aim)
    nominal = shots or max(_NOMINAL_SHOTS, int(1000 / forecast.known.overlap**2))
    shot_aim = aim and aim * math.sqrt(1 - _BIAS_SHARE**2)
    if (tau := cooling.tau) is None:
        assert shot_aim
        resolving = cooling.filter.inverse(0.05) / assumed_gap(setup, forecast.known)
        tau = max(forecast.shot_error(1.0, 1.0) / (shot_aim * math.sqrt(nominal)), resolving)
        low, high = setup.design.bounds
        tau = min(tau, _MOST_TIMES * 2 * math.pi / (high - low + 1e-300) / forecast.cutoff)
        tau = min(
            tau, forecast.most_steps() * (setup.options.circuit.step or math.inf) / forecast.cutoff
        )
    single = forecast.shot_error(tau, 1.0)
    if shots is None:
        assert shot_aim
        shots = min(max(nominal, round((single / shot_aim) ** 2)), _shot_limit(setup))
    allowed = _BIAS_SHARE * max(single / math.sqrt(shots), aim or 0)
    step = _short_step(forecast, tau, lambda step: setup.design.trotter.energy(step) <= allowed)
    steps = _pairings(setup, step)[0]
    return _sampling(tau, forecast.cutoff, steps, forecast.energy(tau, steps)[2]), shots


def _noisy_energy(forecast: Forecast, shots: int | None, aim: float | None) -> tuple[Sampling, int]:
    """Long steps lose less signal and have more bias. Try them all, and all lengths of series."""
    setup, cutoff = forecast.setup, forecast.cutoff
    given, tau_given = setup.options.circuit.step, setup.options.cooling.tau
    low, high = setup.design.bounds
    widest = 2 * math.pi / (1.08 * (high - low) + 1e-9)
    if tau_given:
        widest = grids.widest_spacing(setup, tau_given, cutoff)
    candidates, hardware = [], forecast.most_steps()
    for step in [given] if given else widest * np.geomspace(1, 1e-3, 60):
        # Beyond a few decay times there is no signal, and beyond 40 µs no hardware.
        most = min(hardware, _MOST_TIMES, max(6 / forecast.loss, 16))
        if aim and not tau_given:  # nor is there need for more than resolution and accuracy take
            enough = max(
                cutoff * 3 / assumed_gap(setup, forecast.known),
                0.3 / (aim * forecast.known.overlap),
            )
            most = min(most, max(enough / step, 16))
        depths = np.geomspace(min(16, most), most, 12)
        for tau, steps in itertools.product(
            [tau_given] if tau_given else step * depths / cutoff, _pairings(setup, step)
        ):
            single, bias, shares = forecast.energy(tau, steps)
            spent = shots or _shot_limit(setup)
            if shots is None and aim and bias < aim:
                spent = int(min(spent, max(_NOMINAL_SHOTS, single**2 / (aim**2 - bias**2))))
            outlasts = tau * cutoff / steps[0] > 1.001 * hardware
            rank = outlasts, spent, math.hypot(single / math.sqrt(spent), bias)
            candidates.append((rank, _sampling(float(tau), cutoff, steps, shares)))
    (_, spent, _), best = min(candidates, key=lambda candidate: candidate[0])
    return best, spent


def _pairings(setup: Setup, step: float) -> list[tuple[float, ...]]:
    """A step alone, or the pairs from which to extrapolate. A longer partner costs fewer gates,
    but only serves while the error still follows its leading order."""
    trotter = setup.design.trotter
    if not setup.mitigation.trotter or not trotter.energy(step):
        return [(float(step),)]
    longer = [ratio * step for ratio in (1.7, 1.4, 2.0) if trotter.curvature(ratio * step) < 0.15]
    return [(float(step), float(s)) for s in longer] or [(float(step / 1.5), float(step))]


def _sampling(tau: float, cutoff: float, steps: tuple[float, ...], shares: list[float]) -> Sampling:
    return Sampling(
        tau, cutoff, tuple((s, 1, share) for s, share in zip(steps, shares, strict=True))
    )


def _short_step(forecast: Forecast, tau: float, accurate: Callable[[float], bool]) -> float:
    """The user's step, or the longest that is accurate and fits the grid."""
    setup, cutoff = forecast.setup, forecast.cutoff
    if setup.options.circuit.step:
        return setup.options.circuit.step
    step = grids.widest_spacing(setup, tau, cutoff)
    while not accurate(step) and step > tau * cutoff / _MOST_STEPS:
        step *= 0.97
    return grids.fitted_step(setup, tau, cutoff, step)


def _observable(
    forecast: Forecast, energy: Sampling, shots: int | None, strictness: float
) -> tuple[Sampling, int]:
    """The filter for an observable need only part the target from its neighbours."""
    setup, cooling, cutoff = forecast.setup, forecast.setup.options.cooling, forecast.cutoff
    sizes = [
        [abs(c) for s, c in terms.items() if s] for terms in setup.problem.observables.values()
    ]
    norm, length = max(map(sum, sizes)), max(math.hypot(*size) for size in sizes)
    aim = cooling.accuracy and _AIM * cooling.accuracy / strictness
    if (tau := cooling.tau) is None:
        assert aim
        # Under noise, time is dear, and notches in the filter remove the neighbours instead.
        leak = 0.3 if setup.noisy else min(0.05, 10 * aim / length)
        tau = float(cooling.filter.inverse(leak)) / assumed_gap(setup, forecast.known)
        tau = min(tau, energy.tau) if setup.noisy else tau
    runs = [(step, 1, 1.0) for step, _, _ in energy.runs]
    if setup.mitigation.zne:
        runs.append((runs[-1][0], 3, 0.5))
    if cooling.tau is None:  # a circuit runs out and back, so takes twice the longest time
        longest = min(
            forecast.most_steps(fold=fold, observable=True) * step / 2 for step, fold, _ in runs
        )
        tau = max(min(tau, longest / cutoff), 2 * runs[-1][0] / cutoff)
    exposure = forecast.overhead + 2.3 * tau * forecast.loss / energy.step
    single = math.sqrt(2 * forecast.variance) * (norm + length) / forecast.known.overlap
    single *= math.exp(min(exposure, 30)) * len(runs)
    if shots is None:
        assert aim
        shots = int(min(max(_NOMINAL_SHOTS, 1.3 * (single / aim) ** 2), _shot_limit(setup)))
    if len(runs) == 1 and not forecast.loss:
        allowed = _BIAS_SHARE * max(single / math.sqrt(shots), aim or 0) / length
        step = _short_step(forecast, tau, lambda step: setup.design.trotter.state(step) <= allowed)
        runs = [(step, 1, 1.0)]
    total = sum(share for _, _, share in runs)
    return Sampling(tau, cutoff, tuple((s, f, share / total) for s, f, share in runs)), shots
