"""Which fitted lines are levels, and what their errors are made of."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from cirqcool.estimator.model import COUPLING, DECAY, ENERGY, NOISE, TROTTER, WEIGHT, Model
from cirqcool.estimator.results import Budget, Level

_SIGNIFICANCE = 4.0
_ROUNDING = 1e-7  # the phase error of a step whose angles are in single precision
_NOISE_FLOOR = 6.0  # a level must outweigh the typical leakage by this factor
#: A line that could hide more than this share of the state's spread is unresolved. Damping, which
#: looks much like such a spread, doubles it.
_VISIBLE_SPREAD = 0.05


class Findings(NamedTuple):
    """Levels by the index of their line, those that show signs of being several, and why other
    lines were withheld."""

    levels: dict[int, Level]
    multiple: set[int]
    warnings: list[str]


def fitted_levels(model: Model, runner_up: Model | None) -> Findings:
    settings, total = model.data.settings, initial_signal(model)
    low, high = settings.search
    floor = max(_NOISE_FLOOR * model.leakage / total, settings.weight_floor)
    levels, multiple, reasons = {}, set(), set()
    for line, weight in enumerate(model.lines[:, WEIGHT]):
        if weight < _SIGNIFICANCE * weight_noise(model, model.waves[line]):
            continue
        level, several = _with_blur(_level(model, line, total), model, line, runner_up)
        if not level.resolved and level.damping > max(settings.scale / 2, (high - low) / 8):
            reasons.add("drowned")
        elif level.weight < floor:
            reasons.add("faint")
        elif low - 3 * level.error <= level.energy <= high + 3 * level.error:
            levels[line] = level
            multiple |= {line} if several else set()
    messages = {
        "drowned": "Noise drowns the signal: it decays before levels can be told apart, so its "
        "peaks are not reported. Use fewer gates per unit time, or less noise.",
        "faint": f"Peaks of weight under {floor:.2g} are not reported, as noise or aliasing of "
        "this strength makes such peaks too.",
    }
    return Findings(levels, multiple, [messages[reason] for reason in sorted(reasons)])


def weight_noise(model: Model, wave: np.ndarray) -> float:
    """The error of the weight of a line with this signal, if all else were known."""
    seen = (model.data.part * wave).real
    information = model.data.precision @ seen**2 + 1e-300
    return max(model.scatter(model.data.precision * seen / information), information**-0.5)


def initial_signal(model: Model) -> float:
    """What is left of the signal at time zero, after the errors of preparing and measuring."""
    data = model.data
    start, values = data.t == 0, data.y - model.pedestal * data.kept
    if not data.settings.noisy:
        return 1.0
    fitted = model.lines[:, WEIGHT].clip(min=0).sum()
    measured = np.average(values[start], weights=data.precision[start]) if start.any() else 0.0
    return float(min(max(fitted, measured, 1e-12), 1.0))


def absolute_energy(model: Model, line: int) -> float:
    """A line's energy. On a single grid it is only known up to a period, so take the one sought."""
    energy = model.lines[line, ENERGY] + model.data.offset
    if len(model.data.series) > 1:
        return float(energy)
    period = 2 * np.pi / model.data.series[0].record.meaning.spacing
    return float(energy - period * round((energy - np.mean(model.data.settings.search)) / period))


def _level(model: Model, line: int, total: float) -> Level:
    data = model.data
    by_mean, by_prior = model.response
    row = model.index(line, ENERGY)

    def from_priors(parameters: list[int]) -> float:
        columns = [
            model.index(other, parameter)
            for other in range(len(model.lines))
            for parameter in parameters
            if parameter in model.free
        ]
        return float(np.linalg.norm(by_prior[row, columns]))

    damping = model.damping + model.lines[line, DECAY]
    trotter = from_priors(TROTTER) if len(data.series) > 1 else data.trotter[0, 0]
    budget = Budget(
        shots=model.scatter(by_mean[row]),
        trotter=float(np.hypot(trotter, _ROUNDING / data.series[0].record.meaning.step)),
        noise=float(np.hypot(from_priors(NOISE), _noise_shift(model, line))),
    )
    if data.series[0].record.counts.exact and len(data.series[0].shots) == 1:
        # With no shot noise, what scatter there is comes from levels that the fit left out.
        budget = dataclasses.replace(budget, shots=0.0, tau=budget.shots)
    return Level(
        energy=absolute_energy(model, line),
        weight=float(model.lines[line, WEIGHT] / total),
        weight_error=model.scatter(by_mean[model.index(line, WEIGHT)]) / total,
        budget=budget,
        resolution=4 * model.broadening(line)[1] ** 0.5,
        damping=max(float(damping), 0.0),
    )


def _noise_shift(model: Model, line: int) -> float:
    """How far stochastic noise may move a line, in ways that the fit cannot see."""
    if not model.data.settings.noisy:
        return 0.0
    energies, damping = model.lines[:, ENERGY], abs(model.damping) + 1e-150
    shares = np.minimum(abs(model.lines[:, WEIGHT]) / model.lines[line, WEIGHT], 1)
    # Lines that noise mixes push each other apart, at second order.
    repulsion = COUPLING * np.sqrt(model.mixing[line] ** 2 @ shares)
    # A flip of the ancilla conjugates the signal, and so couples a line to its mirror image.
    mirrored = shares @ (damping**2 / ((energies + energies[line]) ** 2 + damping**2))
    # Coherences that the signal does not show can be in resonance with it too.
    flipping = COUPLING if model.data.settings.busy_ancilla else COUPLING / 5
    unseen = 0.01 if model.data.verified else 0.03 + flipping * np.sqrt(mirrored)
    return damping * math.hypot(repulsion, unseen) * max(1, model.misfit / model.freedom) ** 0.5


def twins(model: Model, line: int, error: float) -> np.ndarray:
    """Which other lines may be the same level: a Trotter step can split a degenerate one."""
    near = abs(model.lines[:, ENERGY] - model.lines[line, ENERGY]) < error
    if len(model.data.series) > 1:
        rows = [model.index(other, ENERGY) for other in range(len(near))]
        by_mean = model.response[0][rows]
        errors = np.array([model.scatter(row - by_mean[line]) for row in by_mean])
        near |= abs(model.lines[:, ENERGY] - model.lines[line, ENERGY]) < 3.5 * errors
    return near & (np.arange(len(near)) != line)


def _with_blur(
    level: Level, model: Model, line: int, runner_up: Model | None
) -> tuple[Level, bool]:
    """Add to a level's error how far levels that the fit could not separate may have moved it.
    Also says whether there are signs of such levels, and not merely room for them."""
    settings, weights = model.data.settings, model.lines[:, WEIGHT]
    variance, uncertainty = model.broadening(line)
    uncertainty *= max(1, model.misfit / model.freedom) ** 0.5
    shift = abs(runner_up.lines[line, ENERGY] - model.lines[line, ENERGY]) if runner_up else 0.0
    several = (
        variance > 3.5 * uncertainty
        or shift > 3 * level.error
        or (weights[twins(model, line, level.error)] > 0.2 * weights[line]).any()
    )
    visible = max(_VISIBLE_SPREAD * (1 + settings.noisy) * settings.scale, settings.gap / 6)
    # Levels that merge under noise pass for one that is damped more than the noise explains.
    expected = (settings.damping or np.inf) / model.data.series[0].record.meaning.step
    excess = max(level.damping - 1.5 * expected, 0) if settings.noise_known else 0.0
    blurred = several or uncertainty > visible**2 or excess > visible / 2
    hidden = max(variance, 0) + uncertainty / 4 if blurred else max(variance - 2 * uncertainty, 0)
    blur = max(shift, np.sqrt(hidden), excess)
    if settings.spread is not None:  # no line is wider than the whole state
        blur = min(blur, settings.spread / np.sqrt(level.weight))
    budget = dataclasses.replace(level.budget, tau=float(np.hypot(level.budget.tau, blur)))
    resolved = not blurred or settings.spread == 0
    return dataclasses.replace(level, budget=budget, resolved=bool(resolved)), bool(several)
