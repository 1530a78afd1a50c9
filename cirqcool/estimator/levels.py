"""Which fitted lines are levels, and what their errors are made of."""

import dataclasses
from typing import NamedTuple

import numpy as np

from cirqcool.estimator.model import COUPLING, DECAY, ENERGY, NOISE, TROTTER, WEIGHT, Model
from cirqcool.estimator.results import Budget, Level

_SIGNIFICANCE = 4.0
_NOISE_FLOOR = 6.0  # a level must outweigh the typical leakage by this factor
#: A line that could hide more than this share of the state's spread is unresolved. Damping, which
#: looks much like such a spread, doubles it.
_VISIBLE_SPREAD = 0.05


class Findings(NamedTuple):
    """Levels by the index of their line, and why other lines were withheld."""

    levels: dict[int, Level]
    warnings: list[str]


def fitted_levels(model: Model, runner_up: Model | None) -> Findings:
    settings, total = model.data.settings, initial_signal(model)
    levels, reasons = {}, set()
    for line, weight in enumerate(model.lines[:, WEIGHT]):
        wave = (model.data.part * model.waves[line]).real
        alone = model.data.precision * wave / (model.data.precision @ wave**2 + 1e-300)
        if weight < _SIGNIFICANCE * model.scatter(alone):
            continue
        level = _level(model, line, runner_up, total)
        if not level.resolved and level.damping > settings.scale / 2:
            reasons.add("drowned")
        elif weight < _NOISE_FLOOR * model.leakage:
            reasons.add("faint")
        elif level.weight < settings.alias_weight:
            continue
        else:
            levels[line] = level
    messages = {
        "drowned": "Noise drowns the signal: it decays before levels can be told apart, so its "
        "peaks are not reported. Use fewer gates per unit time, or less noise.",
        "faint": f"Peaks of weight under {_NOISE_FLOOR * model.leakage / total:.2g} are not "
        "reported, as noise of this strength makes such peaks too.",
    }
    return Findings(levels, [messages[reason] for reason in sorted(reasons)])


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


def _level(model: Model, line: int, runner_up: Model | None, total: float) -> Level:
    data, settings = model.data, model.data.settings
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
    # Lines that noise mixes push each other apart, at second order.
    shares = np.minimum(abs(model.lines[:, WEIGHT]) / model.lines[line, WEIGHT], 1)
    repulsion = COUPLING * abs(damping) * np.sqrt(model.mixing[line] ** 2 @ shares)
    budget = Budget(
        shots=model.scatter(by_mean[row]),
        trotter=from_priors(TROTTER) if len(data.series) > 1 else float(data.trotter[0, 0]),
        noise=float(np.hypot(from_priors(NOISE), repulsion)),
    )
    blur, resolved = _blur(model, line, runner_up, budget.shots)
    budget = dataclasses.replace(budget, tau=min(blur, settings.scale))
    if data.series[0].record.counts.exact and len(data.series[0].shots) == 1:
        budget = dataclasses.replace(budget, shots=0.0, tau=np.hypot(budget.shots, budget.tau))
    return Level(
        energy=absolute_energy(model, line),
        weight=float(model.lines[line, WEIGHT] / total),
        weight_error=model.scatter(by_mean[model.index(line, WEIGHT)]) / total,
        budget=budget,
        resolved=resolved,
        resolution=4 * model.broadening(line)[1] ** 0.5,
        damping=max(float(damping), 0.0),
    )


def _blur(model: Model, line: int, runner_up: Model | None, error: float) -> tuple[float, bool]:
    """How far levels that the fit could not separate may have moved a line, and whether the
    line counts as resolved."""
    energies, weights = model.lines[:, ENERGY], model.lines[:, WEIGHT]
    settings = model.data.settings
    shift = abs(runner_up.lines[line, ENERGY] - energies[line]) if runner_up else 0.0
    variance, uncertainty = model.broadening(line)
    hidden = np.sqrt(max(variance, 0) + uncertainty)
    rivals = np.delete(energies, line)[np.delete(weights, line) > 0.2 * weights[line]]
    nearest = abs(rivals - energies[line]).min(initial=np.inf)
    if (
        variance > 3.5 * uncertainty * max(1, model.misfit / model.freedom) ** 0.5
        or hidden > _VISIBLE_SPREAD * (1 + settings.noisy) * settings.scale
        or nearest < 4 * error
    ):
        return float(max(shift, np.sqrt(max(variance, 0) + uncertainty / 4))), False
    return float(shift), bool(shift <= 3 * error)
