"""Levels from a series that was measured elsewhere, by the same fit as those of a run.

Less is known of such a series, so the fit allows for more:

- Nothing bounds the spectrum. Levels are sought as far as the times can tell them apart.
- All of G may be turned by a constant phase, which the fit finds (`Model.rotation`).
- A point at t = 0 is left out. Its circuit often has no gates, and so none of the others' noise.
- Each circuit may have an error of its own beside the shot noise, as untwirled gates give it.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from cirqcool.cooling import CoolingFunction
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.errors import InputError
from cirqcool.estimator.analysis import estimate_from
from cirqcool.estimator.measured_series import MeasuredSeries
from cirqcool.estimator.measured_signal import MeasuredSignal
from cirqcool.estimator.results import Result
from cirqcool.estimator.settings import Settings
from cirqcool.estimator.uneven import alias_period, uneven_sum

#: One line, its damping, its phase and a pedestal are five parameters, and each time gives two
#: means at best.
_FEWEST_TIMES = 4
#: Levels are sought as far as this quantile of the distances between times can follow them. It is
#: the spacing of a grid, and is not misled by a few times that nearly coincide.
_SHORT_DISTANCE = 0.1
#: The search covers at most this many periods of the longest time, which takes some 500 MB.
_MOST_PERIODS = 30_000
#: The tail of D(E)'s filter beyond the longest time. For the Gaussian it is the paper's cutoff.
_FILTER_TAIL = 0.028
#: The first guess of the phase is sought in steps of this over the longest time.
_SCAN_PITCH = 0.1
#: Shot noise alone is taken to explain a χ² unless it gives a larger one less often than this.
_POOR_FIT = 1e-3
#: A window may exceed a period by this factor, as a user types a period that was rounded.
_ROOM = 1.001
#: The scatter beyond shot noise has settled after this many fits.
_SCATTER_ROUNDS = 3


@dataclass(frozen=True)
class Choices:
    """How to read a series. The keys are those of the [cooling] table."""

    function: CoolingFunction
    tau: float | None = None
    estimator: str = "fit"
    energy: float | None = None
    window: tuple[float, float] | None = None


def analyze_series(series: MeasuredSeries, choices: Choices) -> Result:
    """The levels in a series, with notes on what the series cannot show."""
    evolved = series[series.t != 0]
    times = np.unique(abs(evolved.t))
    if len(times) < _FEWEST_TIMES:
        raise InputError(
            f"A series needs shots at {_FEWEST_TIMES} or more times other than 0, and this one "
            f"has {len(times)}. Measure more times."
        )
    search, period = _search_interval(evolved, times, choices)
    tau = choices.tau
    if tau is None:
        tau = float(times[-1] / choices.function.length_tilde(_FILTER_TAIL))
    settings = Settings(
        choices.function,
        tau,
        search,
        noisy=True,
        estimator=choices.estimator,  # type: ignore[arg-type]
        energy=choices.energy,
        window=choices.window,
    )
    result = _with_own_errors(_signal(evolved, times, search), settings)
    return dataclasses.replace(
        result,
        parameters=result.parameters
        | {"cutoff": float(times[-1] / tau), "backend": "series", "energy_unit": ""},
        resources={
            "shots": int(series.shots.sum()),
            "circuits": len(series.t),
            "max_time": float(times[-1]),
        },
        notes=[*_notes(search, period, has_start=len(evolved.t) < len(series.t)), *result.notes],
    )


def _with_own_errors(signal: MeasuredSignal, settings: Settings) -> Result:
    """Fit, and add to every mean's variance what it takes to explain the residuals.

    Otherwise the fit would take that scatter for weak lines. Such lines absorb some of it, so the
    variance is raised in rounds, each by (χ²/freedom − 1) of the means' harmonic mean variance.
    """
    own = 0.0
    result = estimate_from([signal], settings)
    for _ in range(_SCATTER_ROUNDS):
        if result.fit["p_value"] > _POOR_FIT:
            break
        variance = 1 / np.mean(1 / (signal.variance + own))
        own += (result.fit["chi_squared"] / result.fit["degrees_of_freedom"] - 1) * variance
        widened = dataclasses.replace(signal, square=1 + signal.count * own)
        result = estimate_from([widened], settings)
    if own == 0:
        return result
    warning = (
        f"The means scatter about the fit by {np.sqrt(own):.2g} beyond their shot noise. The "
        "errors include that, taken as independent from circuit to circuit."
    )
    return dataclasses.replace(result, warnings=[*result.warnings, warning])


def _search_interval(
    series: MeasuredSeries, times: np.ndarray, choices: Choices
) -> tuple[tuple[float, float], float | None]:
    """Where to seek levels, around the user's energy or else 0, and the period of their aliases."""
    distances = np.diff(times)
    widest = 2 * np.pi / np.quantile(distances, _SHORT_DISTANCE, method="lower")
    limit = 2 * np.pi * _MOST_PERIODS / times[-1]
    centre = 0.0 if choices.energy is None else choices.energy
    low, high = choices.window if choices.window else (centre, centre)
    if max(high - low, 2 * np.pi / np.median(distances)) > limit:
        raise InputError(
            f"Levels can be sought over {_MOST_PERIODS:,} periods of the longest time, which is a "
            f"width of {limit:.3g}, and this series needs more. Leave out the longest times, or "
            "narrow the window."
        )
    width = min(max(widest, high - low), limit)
    strength = max(float(series.shots @ series.mean**2) - len(series.t), 0.0)
    period = alias_period(abs(series.t), series.shots, strength, width)
    if period is not None:
        width = period
    if high - low > _ROOM * width:
        raise InputError(
            f"These times cannot tell levels {width:.6g} apart from each other, and the window is "
            f"{high - low:.6g} wide. Narrow it."
        )
    middle = (low + high) / 2
    if not series.one_sided:
        return (middle - width / 2, middle + width / 2), period
    return _half_period(low, high, width), period


def _half_period(low: float, high: float, period: float) -> tuple[float, float]:
    """For one part of G alone: the half period around a window, in which no level has a mirror."""
    start = period / 2 * np.floor(2 * low / period + 1e-9)
    if low == high == 0 or high > start + _ROOM * period / 2:
        raise InputError(
            "This series has only one part of G, which cannot tell a level E from −E. Measure a "
            f"second phase, or give a window on one side, such as from {-period / 2:.4g} to 0."
        )
    return float(start), float(start + period / 2)


def _signal(
    series: MeasuredSeries, times: np.ndarray, search: tuple[float, float]
) -> MeasuredSignal:
    """The series as the counts of one family, at t > 0, turned by a first guess of its phase.

    A test at −t measures G(t) with the opposite phase, as G(−t) is the conjugate of G(t).
    """
    senses, t = np.sign(series.t), abs(series.t)
    phases = senses * (series.phase + _phase_guess(series, search))
    # For D(E), each time stands for the stretch around it, and its shots for both parts of G.
    edges = np.concatenate([[0], (times[1:] + times[:-1]) / 2, times[-1:]])
    which = np.searchsorted(times, t)
    spacing = float(np.median(np.diff(times)))
    expected = (np.bincount(which, series.shots) * spacing / (2 * np.diff(edges)))[which]
    record = Record(
        Meaning("energy", ("control",), step=spacing, spacing=spacing),
        times=np.column_stack([t, np.zeros(len(t))]),
        tails=np.zeros(len(t), dtype=int),
        expected=expected,
        counts=Counts(np.column_stack([series.zeros, series.ones])[None]),
        independent=True,
    )
    totals = series.zeros - series.ones
    return MeasuredSignal(record, series.shots[None], totals[None], np.ones(len(t)), phases, senses)


def _phase_guess(series: MeasuredSeries, search: tuple[float, float]) -> float:
    """The phase of the strongest line. Weights are positive, so it is the error that all share."""
    if series.one_sided:
        return 0.0
    start = series.t.min()
    energies = np.arange(*search, _SCAN_PITCH / abs(series.t).max())
    terms = (series.zeros - series.ones) * np.exp(-1j * series.phase)
    matches = uneven_sum(series.t - start, terms, energies) * np.exp(1j * energies * start)
    return float(np.angle(matches[np.argmax(abs(matches))]))


def _notes(search: tuple[float, float], period: float | None, *, has_start: bool) -> list[str]:
    sought = f"Levels were sought from {search[0]:.4g} to {search[1]:.4g}."
    if period is not None:
        sought += f" These times give each only up to a multiple of {period:.6g}."
    notes = [
        f"{sought} Give a window to look elsewhere.",
        "The levels are those of the evolution that was run: the errors leave out its Trotter "
        "error and any coherent error of its gates. A weight is a line's measured amplitude, "
        "which noise makes smaller than the overlap.",
    ]
    if has_start:
        notes.append("The point at t = 0 was left out of the fit, as it may have had no gates.")
    return notes
