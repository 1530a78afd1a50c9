"""How many lines the series holds: add them one by one while each is significant."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.constants import MAX_LINES
from cirqcool.estimator.data import Data
from cirqcool.estimator.lines import Lines
from cirqcool.estimator.model import Model
from cirqcool.estimator.spectrum import fourier_sum


class Fits(NamedTuple):
    """The significant lines, and the best model with one more if that came near to being so."""

    model: Model
    runner_up: Model | None


def find_lines(data: Data) -> Fits:
    """Add lines for as long as each lowers the cost by more than `threshold`."""
    damping = 0.0 if data.settings.damping is None else data.settings.damping / data.step
    model = Model(data, Lines.of(), damping)
    most_lines = min(MAX_LINES, len(data.t) // constants.MEANS_PER_LINE)
    for _ in range(2 * MAX_LINES):  # a round may also drop lines
        if len(model.lines) >= most_lines:
            break
        trials = [trial for start in _starts(model) if (trial := _settled(start))]
        if not trials:
            break
        best = min(trials, key=lambda trial: trial.cost)
        gain = model.cost - best.cost
        if gain < threshold(data):
            near = gain > constants.RUNNER_UP_GAIN and len(best.lines) > len(model.lines)
            return Fits(model, best if near else None)
        model = best
    return Fits(model, None)


def threshold(data: Data) -> float:
    """The fall in χ² that makes a line significant.

    At one energy, noise lowers χ² by more than x with a chance of about exp(−x/2). The search has
    about N = width·duration independent energies, so x = 2·ln(N/FALSE_ALARM).
    """
    low, high = data.settings.search
    chances = max((high - low) * data.duration(), constants.FEWEST_CHANCES)
    return 2 * np.log(chances / constants.FALSE_ALARM)


def _starts(model: Model) -> Iterator[Model]:
    """Models with one more line: at the highest peak of what is unexplained, or by a split."""
    yield model.with_lines(model.lines + _highest_peak(model))
    spreads = [model.broadening(line) for line in range(len(model.lines))]
    scores = [variance / error if error else 0.0 for variance, error in spreads]
    if scores and max(scores) > constants.SPLIT_SIGNIFICANCE:
        line = int(np.argmax(scores))
        yield model.with_lines(model.lines.split(line, np.sqrt(spreads[line].variance)))


def _highest_peak(model: Model) -> Lines:
    """The line that best matches the residuals r, over all energies and Trotter shifts.

    A line of unit weight gives the means u. Its match is u·W·r, a Fourier sum of the residuals,
    and its best weight is (u·W·r)/(u·W·u).
    """
    data = model.data
    low, high = np.subtract(data.settings.search, data.offset)
    pitch = min(
        constants.SCAN_PITCH / data.duration(model.damping), (high - low) / constants.SCAN_ENERGIES
    )
    energies = np.arange(low, high, pitch)
    envelope = data.envelope(model.damping)
    terms = data.precision * envelope * (data.y - model.prediction) * data.part.conj()
    sums = [
        fourier_sum(s, t, energies) for s, t in zip(data.series, data.split(terms), strict=True)
    ]
    errors = [data.settings.step_error(s.record.meaning.step).energy for s in data.series]
    candidates = []
    for shift in _shifts(errors, pitch) if data.extrapolating else [0.0]:
        match = sum(
            np.interp(energies + shift * error, energies, values, left=0, right=0)
            for error, values in zip(errors, sums, strict=True)
        )
        candidates.append((np.max(match), energies[np.argmax(match)], shift))
    height, energy, shift = max(candidates)
    mean_square = np.where(data.t > 0, 0.5, 1)  # of a cosine
    norm = data.precision @ (envelope**2 * mean_square) + 1e-300
    return Lines.of(weight=[height / norm], energy=[energy], shift=[shift])


def _shifts(errors: list[float], pitch: float) -> np.ndarray:
    """Trotter shifts b, so close that the steps' peaks move against each other by `pitch`."""
    count = min(int(constants.SCAN_SHIFT * np.ptp(errors) / pitch), constants.SCAN_SHIFTS)
    return np.arange(-count, count + 1) * constants.SCAN_SHIFT / max(count, 1)


def _settled(start: Model) -> Model | None:
    """Fit, and drop any line that a negative weight shows to be no level."""
    model = start
    while len(model.lines):
        model = model.refined()
        worst = int(model.lines.weight.argmin())
        if model.lines.weight[worst] > -constants.NEGATIVE_WEIGHT * model.leakage:
            return model
        model = model.with_lines(model.lines.without(worst))
    return None
