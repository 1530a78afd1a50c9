"""How many lines the series holds: add them one by one while each is significant."""

from collections.abc import Iterator

import numpy as np

from cirqcool.estimator.data import Data
from cirqcool.estimator.model import ENERGY, SHIFT, WEIGHT, Model
from cirqcool.estimator.spectrum import fourier_sum

MAX_LINES = 32
_FALSE_ALARM = 1e-3  # the chance that shot noise alone adds a line


def find_lines(data: Data) -> tuple[Model, Model | None]:
    """The significant lines, and the best model with one more if that came near to being so."""
    low, high = data.settings.search
    threshold = 2 * np.log(max((high - low) * data.duration(), 10) / _FALSE_ALARM)
    step = data.series[0].record.meaning.step
    model = Model(data, np.zeros((0, 7)), (data.settings.damping or 0.0) / step)
    for _ in range(2 * MAX_LINES):
        if len(model.lines) >= min(MAX_LINES, len(data.t) // 3):
            break
        trials = [trial for start in _starts(model) if (trial := _settled(start))]
        best = min(trials, key=lambda trial: trial.cost, default=None)
        if best is None or model.cost - best.cost < threshold:
            near = best and model.cost - best.cost > 9 and len(best.lines) > len(model.lines)
            return model, best if near else None
        model = best
    return model, None


def _starts(model: Model) -> Iterator[Model]:
    """Models with one more line: at the highest peak of what is unexplained, or by a split."""
    yield model.with_lines(np.vstack([model.lines, _highest_peak(model)]))
    spreads = [model.broadening(line) for line in range(len(model.lines))]
    scores = [variance / error if error else 0.0 for variance, error in spreads]
    if scores and max(scores) > 2.5:
        line = int(np.argmax(scores))
        lines = np.vstack([model.lines, model.lines[line]])
        lines[[line, -1], WEIGHT] /= 2
        lines[[line, -1], ENERGY] += np.sqrt(spreads[line][0]) * np.array([-1, 1])
        yield model.with_lines(lines)


def _highest_peak(model: Model) -> np.ndarray:
    """The line that best matches the residuals, over all energies and Trotter shifts."""
    data = model.data
    low, high = np.subtract(data.settings.search, data.offset)
    pitch = min(0.2 / data.duration(model.damping), (high - low) / 50)
    energies = np.arange(low, high, pitch)
    envelope = np.exp(-max(model.damping, 0) * data.rate * data.t)
    terms = data.precision * envelope * (data.y - model.prediction) * data.part.conj()
    sums = [
        fourier_sum(s, t, energies) for s, t in zip(data.series, data.split(terms), strict=True)
    ]
    errors = [data.settings.step_error(s.record.meaning.step).energy for s in data.series]
    shifts = np.zeros(1)
    if SHIFT in model.free:
        reach = min(int(2 * np.ptp(errors) / pitch), 200)
        shifts = np.arange(-reach, reach + 1) * 2 / max(reach, 1)
    best = (-np.inf, 0.0, 0.0)
    for shift in shifts:
        match = sum(
            np.interp(energies + shift * error, energies, values, left=0, right=0)
            for error, values in zip(errors, sums, strict=True)
        )
        best = max(best, (np.max(match), energies[np.argmax(match)], shift))
    line = np.zeros(7)
    norm = data.precision @ (envelope**2 * np.where(data.t > 0, 0.5, 1)) + 1e-300
    line[[WEIGHT, ENERGY, SHIFT]] = best[0] / norm, *best[1:]
    return line


def _settled(start: Model) -> Model | None:
    """Fit, and drop any line that a negative weight shows to be no level."""
    model = start
    while len(model.lines):
        model = model.refined()
        worst = int(model.lines[:, WEIGHT].argmin())
        if model.lines[worst, WEIGHT] > -3 * model.leakage:
            return model
        model = model.with_lines(np.delete(model.lines, worst, axis=0))
    return None
