"""Which fitted lines are levels. `level_errors` and `blur` make their error bars."""

from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.blur import Blur, with_blur
from cirqcool.estimator.estimates import Level
from cirqcool.estimator.level_errors import level_budget
from cirqcool.estimator.model import Model
from cirqcool.estimator.neighbours import Surroundings


class Findings(NamedTuple):
    """Levels and what else each may hold, by the index of their line, and why other lines were
    withheld."""

    levels: dict[int, Level]
    blurs: dict[int, Blur]
    warnings: list[str]


def fitted_levels(model: Model) -> Findings:
    """The lines that stand out from shot noise and from what gate noise and aliasing can make."""
    settings, total = model.data.settings, initial_signal(model)
    low, high = settings.search
    strongest = model.lines.weight.max(initial=0)
    leaked = min(constants.LEAKAGE_MARGIN * model.leakage, constants.MOST_LEAKED * strongest)
    floor = max(leaked / total, settings.weight_floor)
    significant = {
        line: _level(model, line, total)
        for line in range(len(model.lines))
        if significance(model, line) >= constants.WEIGHT_SIGNIFICANCE
    }
    strong = {line: level for line, level in significant.items() if level.weight >= floor}
    reasons = {"faint"} if len(strong) < len(significant) else set()
    around = Surroundings(model, list(strong.values()))
    drowning = max(constants.DROWNED_SCALE * settings.scale, constants.DROWNED_WIDTH * (high - low))
    levels, blurs = {}, {}
    for line in strong:
        level, blur = with_blur(strong[line], line, around)
        margin = constants.EDGE_ERRORS * level.error
        if not level.resolved and level.damping > drowning:
            reasons.add("drowned")
        elif low - margin <= level.energy <= high + margin:
            levels[line], blurs[line] = level, blur
    if significant and not strong and model.damping > drowning:
        reasons = {"drowned"}
    messages = {
        "drowned": "Noise drowns the signal: it decays before levels can be told apart, so its "
        "peaks are not reported. Use fewer gates per unit time, or less noise.",
        "faint": f"Peaks of weight under {floor:.2g} are not reported, as noise or aliasing of "
        "this strength makes such peaks too.",
    }
    return Findings(levels, blurs, [messages[reason] for reason in sorted(reasons)])


def significance(model: Model, line: int) -> float:
    """A line's weight, in units of its `weight_noise`."""
    return float(model.lines.weight[line] / weight_noise(model, model.waves[line]))


def weight_noise(model: Model, wave: np.ndarray) -> float:
    """The error of the weight of a line with this signal, if all else were known.

    For the means u of a line of unit weight, that weight is (u·W·y)/(u·W·u).
    """
    seen = model.data.seen(wave)
    information = model.data.precision @ seen**2 + 1e-300
    return max(model.scatter(model.data.precision * seen / information), information**-0.5)


def weight_limit(model: Model) -> float:
    """The weight above which a line that is not near another would have been found."""
    data = model.data
    wave = data.envelope(model.damping) * np.exp(-1j * data.settings.scale * data.t)
    return constants.WEIGHT_LIMIT * weight_noise(model, wave)


def initial_signal(model: Model) -> float:
    """What is left of the signal at time zero, after the errors of preparing and measuring.

    It is the larger of the sum of the weights and the measured G(0), and at most 1. A line's
    weight over this is the initial state's weight on the level. Of a series measured elsewhere
    nothing says how much was lost, so its weights stay as they were measured.
    """
    data = model.data
    if not data.settings.noisy or data.foreign:
        return 1.0
    start, values = data.initial, data.y - model.pedestal * data.kept
    fitted = model.lines.weight.clip(min=0).sum()
    measured = np.average(values[start], weights=data.precision[start]) if start.any() else 0.0
    return float(min(max(fitted, measured, 1e-12), 1.0))


def absolute_energy(model: Model, line: int) -> float:
    """A line's energy. On a single grid it is only known up to a period, so take the one sought."""
    energy = model.lines.energy[line] + model.data.offset
    if model.data.several_steps or model.data.foreign:
        return float(energy)
    period = 2 * np.pi / model.data.spacing
    return float(energy - period * round((energy - np.mean(model.data.settings.search)) / period))


def _level(model: Model, line: int, total: float) -> Level:
    """A line as a level, if it is a single one.

    Two equal levels a distance d apart have the variance d²/4. The resolution is the d at which
    that is four of its errors.
    """
    inflation = model.inflation_of(model.response.by_mean[model.index(line, "energy")])
    return Level(
        energy=absolute_energy(model, line),
        weight=float(model.lines.weight[line] / total),
        weight_error=model.scatter(model.response.by_mean[model.index(line, "weight")]) / total,
        budget=level_budget(model, line),
        resolution=4 * float(model.broadening.error[line] * inflation**0.5) ** 0.5,
        damping=max(float(model.damping + model.lines.decay[line]), 0.0),
        shift=float(model.energies_at(model.data.step)[line] - model.lines.energy[line]),
    )
