"""Which times to run, and how many shots each one gets."""

from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.functions import CoolingFunction
from cirqcool.errors import InputError

#: The most circuits of one schedule. Their counts and estimates then take about 2 GB.
MAX_CIRCUITS = 4_000_000
#: Independent shots are drawn this many at a time, which bounds the memory.
_DRAWS_AT_ONCE = 2**22
#: More halvings than it takes to bring an interval down to one floating-point number.
_BISECTIONS = 100
#: A filter ends where it lets this part of an amplitude through.
_FILTER_EDGE = 1e-3
#: Keeps the last time of a grid that ends on the cutoff from being rounded away.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Schedule:
    """Circuits on a grid of times, each with its share of the shots.

    Only t ≥ t′ is run, as exchanging the two conjugates the amplitude.

    Attributes:
        spacing: the distance between neighbouring times.
        indices: for each circuit, t and t′ in units of the spacing.
        tails: for each circuit, 0 if it measures a real part and 1 for an imaginary one.
        shares: each circuit's part of the shots. They add up to 1.
    """

    spacing: float
    indices: np.ndarray
    tails: np.ndarray
    shares: np.ndarray


def allocate(
    shares: np.ndarray, shots: int, seed: int, *, independent: bool = False
) -> tuple[np.ndarray, float]:
    """Share whole shots out among circuits. A larger budget never takes a shot away.

    Args:
        shares: each circuit's part of the shots. They add up to 1.
        shots: the number of shots in all.
        seed: for the random choices.
        independent: whether every shot draws its own circuit, as in the paper. Otherwise each
            share is rounded up or down at random.

    Returns:
        Each circuit's shots, and the factor from its share to their mean.
    """
    if not np.isclose(total := np.sum(shares), 1):
        raise InputError(f"The shares must add up to 1, but add up to {total:g}. Divide by that.")
    rng = np.random.default_rng(seed)
    if independent:
        counts = np.zeros(len(shares), dtype=np.int64)
        for start in range(0, shots, _DRAWS_AT_ONCE):
            draws = rng.choice(len(counts), min(_DRAWS_AT_ONCE, shots - start), p=shares)
            counts += np.bincount(draws, minlength=len(counts))
        return counts, float(shots)
    dither = rng.random(len(shares))
    low, high = max(0.0, shots - len(dither)), float(shots + len(dither))
    for _ in range(_BISECTIONS):
        scale = (low + high) / 2
        counts = (scale * shares + dither).astype(np.int64)
        if counts.sum() == shots:
            break
        low, high = (scale, high) if counts.sum() < shots else (low, scale)
    return counts, scale


def max_spacing(function: CoolingFunction, tau: float, width: float) -> float:
    """The widest grid on which no level of a spectrum this wide aliases into the filter.

    Args:
        function: the cooling function.
        tau: the imaginary time τ.
        width: the distance from the lowest level to the highest.

    Returns:
        2π over the sum of that width and the filter's reach.
    """
    return 2 * np.pi / (width + filter_reach(function, tau))


def filter_reach(function: CoolingFunction, tau: float) -> float:
    """How far from its centre the filter lets a noticeable amplitude through."""
    return float(function.inverse(_FILTER_EDGE)) / tau


def time_grid(function: CoolingFunction, *, tau: float, cutoff: float, spacing: float) -> Schedule:
    """The circuits for D: times from 0 to τ·cutoff, weighted by |p̃|.

    Args:
        function: the cooling function.
        tau: the imaginary time τ.
        cutoff: the longest time, over τ.
        spacing: the distance between neighbouring times.

    Returns:
        A real part at each time, and an imaginary part at each but 0.
    """
    j = np.arange(_last_index(tau, cutoff, spacing, dimensions=1) + 1)
    return _schedule(spacing, j, 0 * j, abs(function.p_tilde(j * spacing / tau)))


def pair_grid(function: CoolingFunction, *, tau: float, cutoff: float, spacing: float) -> Schedule:
    """The circuits for N: pairs of times within ±τ·cutoff, weighted by |p|·|p|.

    Args:
        function: the cooling function.
        tau: the imaginary time τ.
        cutoff: the longest time, over τ.
        spacing: the distance between neighbouring times.

    Returns:
        A real part for each pair t ≥ t′, and an imaginary part where t > t′.
    """
    last = _last_index(tau, cutoff, spacing, dimensions=2)
    size = abs(function.p(-np.arange(-last, last + 1) * spacing / tau))
    j, k = np.tril_indices(len(size))
    return _schedule(spacing, j - last, k - last, size[j] * size[k])


def with_both_parts(
    spacing: float, indices: np.ndarray, shares: np.ndarray, *, real_only: np.ndarray
) -> Schedule:
    """The schedule that halves each amplitude's share between its real and its imaginary part,
    except for the amplitudes that are known to be real."""
    complex_ = ~real_only
    each = np.where(real_only, shares, shares / 2)
    both = np.concatenate([each, each[complex_]])
    tails = np.repeat([0, 1], [len(indices), complex_.sum()])
    return Schedule(spacing, np.concatenate([indices, indices[complex_]]), tails, both / both.sum())


def _last_index(tau: float, cutoff: float, spacing: float, *, dimensions: int) -> int:
    if not spacing > 0:
        raise InputError(f"The spacing of the times must be positive, but is {spacing:g}.")
    last = int(tau * cutoff / spacing + _ROUNDING)
    if last < 1:
        raise InputError(
            f"The longest time, tau·cutoff = {tau * cutoff:.3g}, must span at least one step of "
            f"{spacing:.3g}. Raise tau or cutoff, or shorten the step."
        )
    if (circuits := (2 * last) ** dimensions) > MAX_CIRCUITS:
        raise InputError(
            f"Times up to {tau * cutoff:.4g} at a spacing of {spacing:.3g} need {circuits:.3g} "
            f"circuits, and the limit is {MAX_CIRCUITS:,}. Lower tau or cutoff, or ask for less "
            "accuracy."
        )
    return last


def _schedule(spacing: float, j: np.ndarray, k: np.ndarray, weights: np.ndarray) -> Schedule:
    """Real parts everywhere, and imaginary parts where t ≠ t′, which also count for t′, t."""
    apart = j != k
    return with_both_parts(
        spacing, np.column_stack([j, k]), weights * np.where(apart, 4, 1), real_only=~apart
    )
