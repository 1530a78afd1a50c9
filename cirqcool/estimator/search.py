"""How many lines the series holds: add them for as long as each is significant."""

import dataclasses
from collections.abc import Iterator

import numpy as np
from scipy import special

from cirqcool.estimator import constants
from cirqcool.estimator.data import Data
from cirqcool.estimator.lines import Lines
from cirqcool.estimator.matrix_model import MatrixModel
from cirqcool.estimator.model import Model
from cirqcool.estimator.pruning import near_pairs, pruned
from cirqcool.estimator.scan import highest_peak
from cirqcool.estimator.step_matching import aligned, reined_in, uncrossed


def find_lines(data: Data) -> Model:
    """The significant lines.

    Close levels can lead the search to join one at the first Trotter step to another at the second.
    That leaves the fit poor or a line strained. The search then starts again, with every line first
    placed at the strongest peak's shift. A fit of few lines starts again too, if it is stuck or if
    under noise it holds a close pair. The best of the fits is kept.
    """
    empty = _without_lines(data)
    model = _search(empty, shift=None)
    fits = [model]
    unexplained = data.extrapolating and model.poor and not model.crowded
    if unexplained or model.strained:
        common = float(highest_peak(empty, data.settings.search).line.shift[0])
        fits.append(_search(empty, common))
    count = len(model.lines) + constants.LINES_AHEAD
    affordable = count <= min(constants.MOST_LINES_AHEAD, len(data.t) // constants.MEANS_PER_LINE)
    doubtful = _stuck(model) or (data.settings.noisy and bool(near_pairs(model)))
    if affordable and doubtful and (ahead := _looking_ahead(empty, count)) is not None:
        fits.append(_search(ahead, shift=None))
    return min(fits, key=lambda fit: fit.cost + threshold(data) * len(fit.lines))


def _looking_ahead(model: Model, count: int) -> Model | None:
    """A fit of up to so many peaks, whose weights are checked only at the end.

    Several faint lines can together look like a negative one beside a strong line. A search that
    drops it at once can only split the strong line instead, and never finds them.
    """
    for _ in range(count):
        peak = highest_peak(model, model.data.settings.search)
        model = model.with_lines(model.lines + peak.line).refined()
    return _settled(model)


def _search(model: Model, shift: float | None) -> Model:
    """Add lines for as long as each lowers the cost by more than `threshold`.

    The first `Data.line_limit` may lie anywhere. Any more are sought only around the levels that
    are wanted, and must also stand out from what the lines that were left out leak into there.
    """
    data = model.data
    most_lines = data.line_limit + constants.FOCUS_LINES + data.settings.levels
    most_lines = min(most_lines, len(data.t) // constants.MEANS_PER_LINE)
    for _ in range(2 * most_lines):  # a round may also drop lines
        room = most_lines - len(model.lines)
        better = _improvement(model, _starts(model, room, shift))
        if better is None and room > 0 and _stuck(model):
            better = _improvement(model, _bolder_starts(model, shift))
        if better is None:
            break
        model = _rematched(better)
    return pruned(model, threshold(data))


def _improvement(model: Model, starts: Iterator[Model]) -> Model | None:
    """The best fit from some starts, if it is significantly better than the model."""
    trials = [trial for start in starts if (trial := _settled(start))]
    if not trials:
        return None
    best = min(trials, key=lambda trial: trial.cost)
    inflation = max(model.residual_power.floor(_focus(model)), 1.0) if model.crowded else 1.0
    return best if model.cost - best.cost >= inflation * threshold(model.data) else None


def _stuck(model: Model) -> bool:
    """Whether χ² and the priors together are beyond chance, though there is room for more lines."""
    chance = special.chdtrc(model.freedom, model.cost)
    return bool(len(model.lines) and not model.crowded and chance < constants.POOR_FIT_CHANCE)


def _bolder_starts(model: Model, shift: float | None) -> Iterator[Model]:
    """Models with one more line, for a fit that is stuck.

    A line's phase, decay and drift can absorb a level beside it so well that the residuals show
    neither a peak nor a broad line. So those are reset before a peak is sought or a line is split.
    """
    lines = model.lines.relaxed()
    peak = highest_peak(model.with_lines(lines), model.data.settings.search, shift)
    yield model.with_lines(lines + peak.line)
    width = 1 / model.data.duration(model.damping)
    for line in np.argsort(-lines.weight)[: constants.BOLD_SPLITS].tolist():
        yield model.with_lines(lines.split(line, width))


def threshold(data: Data, false_alarm: float = constants.FALSE_ALARM) -> float:
    """The fall in χ² that makes a line significant.

    At one energy, noise lowers χ² by more than x with a chance of about exp(−x/2). The search has
    about N = width·duration independent energies, so x = 2·ln(N/false_alarm).
    """
    low, high = data.settings.search
    chances = max((high - low) * data.duration(), constants.FEWEST_CHANCES)
    return 2 * np.log(chances / false_alarm)


def _without_lines(data: Data) -> Model:
    """Where the search starts. Under noise, with the damping at which a line shows best."""
    model = Model(data, Lines.of(), 0.0)
    if len(data.space) > 1:
        model = MatrixModel(data, Lines.of(), 0.0, losses=np.zeros(len(data.entries)))
    if not data.settings.noisy:
        return model
    dampings = np.array(constants.FIRST_DAMPINGS) / max(data.duration(), data.step)
    damped = (dataclasses.replace(model, damping=damping) for damping in dampings)
    return max(damped, key=lambda start: highest_peak(start, data.settings.search).gain)


def _rematched(model: Model) -> Model:
    """The fit, or a better one that joins the steps' peaks in another way."""
    for propose in (uncrossed, reined_in):
        start = propose(model)
        other = None if start is None else _settled(start)
        if other is not None and other.cost < model.cost:
            model = other
    return model


def _starts(model: Model, room: int, shift: float | None) -> Iterator[Model]:
    """Models with up to `room` more lines: at the highest peaks of what is unexplained, the same
    aligned with their neighbours, or by splitting the broadest line."""
    low, high = interval = _focus(model)
    if room <= 0 or low >= high:
        return
    line, gain = highest_peak(model, interval, shift)
    start = model.with_lines(model.lines + line)
    # A fit of many lines is dear, so peaks that are beyond doubt are added several at a time.
    for _ in range(min(len(model.lines) // constants.LINES_PER_BATCH, room - 1)):
        peak = highest_peak(start, interval, shift)
        if start.crowded or peak.gain < constants.SURE_GAIN * threshold(model.data):
            break
        start = start.with_lines(start.lines + peak.line)
    yield start
    if (other := aligned(start, settled=len(model.lines))) is not None:
        yield other
    if len(model.lines):
        variances, errors = model.broadening
        energies = model.lines.energy + model.data.offset
        outside = model.crowded & ((energies < low) | (energies > high))
        scores = np.where(outside, 0, variances / errors)
        broadest = int(np.argmax(scores))
        rival = max(gain, 0) ** 0.5 / constants.SURE_GAIN  # a split far under the peak cannot win
        if scores[broadest] > max(constants.SPLIT_SIGNIFICANCE, rival):
            yield model.with_lines(model.lines.split(broadest, np.sqrt(variances[broadest])))


def _focus(model: Model) -> tuple[float, float]:
    """Where to look for a further line: in a crowded spectrum, from a few lines below the levels
    that are wanted to a few lines above them."""
    settings = model.data.settings
    low, high = settings.search
    if not model.crowded:
        return low, high
    energies = np.sort(model.lines.energy + model.data.offset)
    first = 0
    if settings.energy is not None:
        first = int(abs(energies - settings.energy).argmin())
    elif settings.window:
        return max(settings.window[0], low), min(settings.window[1], high)
    below, above = first - constants.FOCUS_MARGIN, first + settings.levels + constants.FOCUS_MARGIN
    return (
        energies[below] if below >= 0 else low,
        energies[above] if above < len(energies) else high,
    )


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
