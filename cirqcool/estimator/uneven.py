"""Fourier sums over times that lie on no grid, and the aliases that such times leave."""

import functools

import numpy as np
from scipy import optimize
from scipy import signal as transforms

#: Times are moved onto a lattice so fine that no term's phase changes by more than this.
_PHASE_TOLERANCE = 0.02
#: The window is scanned in steps of this over the spread of the times: five points to a peak.
_SCAN_PITCH = 0.4
#: An alias is told from the level if it fits the means worse by this much in χ², which is 5σ.
_TELLING_APART = 25.0
#: A peak of the window under this height is no alias, however weak the signal.
_LOWEST_ALIAS = 0.7


def uneven_sum(times: np.ndarray, terms: np.ndarray, energies: np.ndarray) -> np.ndarray:
    """Σ terms·exp(iEt) for evenly spaced E and any t ≥ 0, well enough to scan or to draw.

    The middle energy's phases are exact. For the rest, a chirp transform sums a fine lattice.
    """
    middle, half_width = (energies[-1] + energies[0]) / 2, (energies[-1] - energies[0]) / 2
    spacing = 2 * _PHASE_TOLERANCE / half_width
    turned = terms * np.exp(1j * middle * times)
    return lattice_sum(times, turned, energies - middle, spacing)


def lattice_sum(
    times: np.ndarray, terms: np.ndarray, energies: np.ndarray, spacing: float
) -> np.ndarray:
    """Σ terms·exp(iEt) for evenly spaced E, with each t taken to a multiple of `spacing`."""
    index = np.rint(times / spacing).astype(int)
    lattice = np.bincount(index, terms.real) + 1j * np.bincount(index, terms.imag)
    first, pitch = energies[0] * spacing, (energies[1] - energies[0]) * spacing
    return _chirp_transform(len(lattice), len(energies), first, pitch)(lattice)


@functools.lru_cache(maxsize=8)  # a fit asks for the same few many times
def _chirp_transform(times: int, energies: int, first: float, pitch: float) -> transforms.CZT:
    return transforms.CZT(times, energies, np.exp(1j * pitch), np.exp(-1j * first))


def alias_period(
    times: np.ndarray, weights: np.ndarray, strength: float, widest: float
) -> float | None:
    """The least distance P at which levels E and E + P give means that cannot be told apart.

    The two signals overlap by the window A(P) = |Σ w·exp(iPt)|/Σ w. A signal that lowers χ² by S
    is fitted worse by S·(1 − A²) at its alias. On a grid of spacing Δ, A is 1 at P = 2π/Δ.

    Args:
        times, weights: the times t of the means, and their shots w.
        strength: S.
        widest: the largest distance to try.

    Returns:
        P, or None if there is none up to `widest`.
    """
    weights = weights / weights.sum()
    pitch = _SCAN_PITCH / np.sqrt(weights @ (times - weights @ times) ** 2)
    distances = np.arange(0, widest + 3 * pitch, pitch)
    window = abs(uneven_sum(times, weights.astype(complex), distances))

    def mismatch(distance: float) -> float:
        return 1 - abs(weights @ np.exp(1j * distance * times)) ** 2

    for peak in distances[transforms.find_peaks(window, height=_LOWEST_ALIAS)[0]]:
        best = optimize.minimize_scalar(
            mismatch, bounds=(peak - pitch, peak + pitch), options={"xatol": 1e-9 * pitch}
        )
        if strength * best.fun < _TELLING_APART:
            return float(best.x)
    return None
