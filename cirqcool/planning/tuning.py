"""Choosing whichever of τ, step and shots an experiment leaves out."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cirqcool.planning import grids
from cirqcool.planning.forecast import Forecast, Knowledge
from cirqcool.planning.run_setup import Setup

#: An error of accuracy/2 gives 95% confidence. The plan aims lower, as its forecast is not exact.
AIM = 1 / 2.2
_BIAS_SHARE = 0.4  # of the error aimed at, where steps are free to be short
_NOMINAL_SHOTS = 50_000
_MOST_STEPS = 1_000_000
_MOST_TIMES = 20_000
_MOST_PAIRS = 2_000_000  # of times, over all terms of the observables


@dataclass(frozen=True)
class Sampling:
    """The circuits for D or for N. Each run is a step, a noise fold and a share of the shots."""

    tau: float
    cutoff: float
    runs: tuple[tuple[float, int, float], ...]

    @property
    def step(self) -> float:
        return self.runs[0][0]


def assumed_gap(setup: Setup, known: Knowledge) -> float:
    """The gap to plan for.

    Levels too weak to have been seen may be nearer than those that were, so unless the user
    vouches for it, it is taken no wider than the state's spread. For energies alone, levels
    nearer than the accuracy need not be parted.
    """
    cooling, (low, high) = setup.options.cooling, setup.design.bounds
    if cooling.gap:
        return cooling.gap
    spread = setup.spread or (high - low) / 10
    least = 2 * (cooling.accuracy or 0)
    if setup.problem.observables and high > low:  # their accuracy is not an energy
        least = min(least, (high - low) / 200)
    return max(min(known.gap or spread / 2, spread), least, 1e-12)


def _shot_limit(setup: Setup) -> int:
    """The most shots that the planner spends unasked."""
    return 10**8 if setup.noisy or setup.sampled else 10**11


def tune_energy(
    forecast: Forecast, shots: int | None, strictness: float = 1
) -> tuple[Sampling, int]:
    """The circuits for D, and their shots. `strictness` divides the accuracy."""
    setup, cooling = forecast.setup, forecast.setup.options.cooling
    aim = cooling.accuracy and AIM * cooling.accuracy / strictness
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
            rank = (
                not _is_tame(setup, steps[-1]),
                outlasts,
                spent,
                math.hypot(single / math.sqrt(spent), bias),
            )
            candidates.append((rank, _sampling(float(tau), cutoff, steps, shares)))
    (_, _, spent, _), best = min(candidates, key=lambda candidate: candidate[0])
    return best, spent


def _pairings(setup: Setup, step: float) -> list[tuple[float, ...]]:
    """A step alone, or the pairs from which to extrapolate. A longer partner costs fewer gates."""
    if not setup.mitigation.trotter or not setup.design.trotter.energy(step):
        return [(float(step),)]
    longer = [ratio * step for ratio in (1.7, 1.4, 2.0) if _is_tame(setup, ratio * step)]
    return [(float(step), float(s)) for s in longer] or [(float(step / 1.5), float(step))]


def _is_tame(setup: Setup, step: float) -> bool:
    """Whether a step's error follows its leading order, and neither that nor aliasing is large
    enough for the fit to mistake one level for another."""
    trotter, (low, high) = setup.design.trotter, setup.design.bounds
    spread = setup.spread or (high - low) / 10
    return (
        trotter.curvature(step) < 0.15
        and trotter.energy(step) <= 0.12 * spread + 1e-12
        and (step * (high - low) < 2 * math.pi or grids.aliased(setup, step, 0)[1] < 0.1)
    )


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


def tune_observable(
    forecast: Forecast, energy: Sampling, shots: int | None, strictness: float
) -> tuple[Sampling, int]:
    """The circuits for N, and their shots. Their filter need only part neighbouring levels."""
    setup, cooling, cutoff = forecast.setup, forecast.setup.options.cooling, forecast.cutoff
    sizes = [
        [abs(c) for s, c in terms.items() if s] for terms in setup.problem.observables.values()
    ]
    norm, length = max(map(sum, sizes)), max(math.hypot(*size) for size in sizes)
    aim = cooling.accuracy and AIM * cooling.accuracy / strictness
    if (tau := cooling.tau) is None:
        assert aim
        # Under noise, time is dear, and notches in the filter remove the neighbours instead.
        leak = 0.3 if setup.noisy else min(0.05, 10 * aim / length)
        tau = float(cooling.filter.inverse(leak)) / assumed_gap(setup, forecast.known)
        pairs = _MOST_PAIRS / (1 + sum(map(len, sizes)))
        widest = energy.step if forecast.loss else grids.widest_spacing(setup, tau, cutoff)
        tau = min(tau, widest * math.sqrt(pairs) / (2 * cutoff))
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
