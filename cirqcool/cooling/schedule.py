"""Which times to run, and how many shots each one gets."""

from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.functions import CoolingFunction
from cirqcool.errors import InputError

MAX_CIRCUITS = 4_000_000


@dataclass(frozen=True, eq=False)
class Schedule:
    """Circuits on a grid of times, each with its share of the shots.

    `indices` holds t and t′ in units of `spacing`; `tails` is 0 for a real part and 1 for an
    imaginary one. Only t ≥ t′ is run, as exchanging the two conjugates the amplitude.
    """

    spacing: float
    indices: np.ndarray
    tails: np.ndarray
    shares: np.ndarray


def allocate(
    shares: np.ndarray, shots: int, seed: int, *, independent: bool = False
) -> tuple[np.ndarray, float]:
    """Each circuit's shots, which add up to `shots`, and the factor from a share to their mean.

    By default each share is rounded up or down at random. With `independent`, every shot draws
    its own circuit, as in the paper. Either way, a larger budget never takes a shot away.
    """
    rng = np.random.default_rng(seed)
    if independent:
        counts = np.zeros(len(shares), dtype=np.int64)
        for start in range(0, shots, 2**22):
            draws = rng.choice(len(counts), min(2**22, shots - start), p=shares)
            counts += np.bincount(draws, minlength=len(counts))
        return counts, float(shots)
    dither = rng.random(len(shares))
    low, high = max(0.0, shots - len(dither)), float(shots + len(dither))
    for _ in range(100):
        scale = (low + high) / 2
        counts = (scale * shares + dither).astype(np.int64)
        if counts.sum() == shots:
            break
        low, high = (scale, high) if counts.sum() < shots else (low, scale)
    return counts, scale


def max_spacing(function: CoolingFunction, tau: float, width: float) -> float:
    """The widest grid on which no level of a spectrum this wide aliases into the filter."""
    return 2 * np.pi / (width + filter_reach(function, tau))


def filter_reach(function: CoolingFunction, tau: float) -> float:
    """How far from its centre the filter lets more than 0.1% of an amplitude through."""
    return float(function.inverse(1e-3)) / tau


def time_grid(function: CoolingFunction, *, tau: float, cutoff: float, spacing: float) -> Schedule:
    """The circuits for D: times from 0 to τ·cutoff, weighted by |p̃|."""
    j = np.arange(_last_index(tau, cutoff, spacing, dimensions=1) + 1)
    return _schedule(spacing, j, 0 * j, abs(function.p_tilde(j * spacing / tau)))


def pair_grid(function: CoolingFunction, *, tau: float, cutoff: float, spacing: float) -> Schedule:
    """The circuits for N: pairs of times within ±τ·cutoff, weighted by |p|·|p|."""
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
    last = int(tau * cutoff / spacing + 1e-9)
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
