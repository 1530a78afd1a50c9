"""A series G(t) = ⟨ψ|exp(−iHt)|ψ⟩ that was measured elsewhere, checked and laid out as counts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from cirqcool.errors import InputError

#: A mean of n shots may exceed 1 by this many times 1/√n, as after a correction of the readout.
_EXCESS_ERRORS = 3
#: |G| > 1 is believed at this many errors, which chance gives less than once in a million times.
_IMPOSSIBLE_ERRORS = 6
#: Sums of this many shots stay exact in floats.
_MOST_SHOTS = 1e15
#: Phases that differ by less than this from a multiple of π measure the same part of G.
_SAME_PHASE = 1e-3
#: The usual phases in degrees are multiples of this, as those in radians are only by design.
_ROUND_DEGREES = 15


@dataclass(frozen=True, eq=False)
class MeasuredSeries:
    """Hadamard tests, each of whose means (zeros − ones)/shots estimates Re(exp(i·phase)·G(t))."""

    t: np.ndarray
    phase: np.ndarray
    zeros: np.ndarray
    ones: np.ndarray

    @staticmethod
    def of(columns: Mapping[str, np.ndarray], row_name: Callable[[int], str]) -> "MeasuredSeries":
        """Check a table, and add up the rows that have the same time and phase.

        Args:
            columns: equally long arrays: t, real, imag and shots, or t, phase, zeros and ones.
            row_name: how a message refers to a row.
        """
        _require_numbers(columns, row_name)
        if "phase" in columns:
            _require_radians(columns["phase"])
            t, phase, zeros, ones = (columns[name] for name in ("t", "phase", "zeros", "ones"))
        else:
            _require_means(columns, row_name)
            t, shots = np.tile(columns["t"], 2), np.tile(columns["shots"], 2)
            phase = np.repeat([0, -np.pi / 2], len(columns["t"]))  # Re(−i·G) = Im G
            mean = np.concatenate([columns["real"], columns["imag"]]).clip(-1, 1)
            zeros = np.rint(shots * (1 + mean) / 2)
            ones = shots - zeros
        taken = zeros + ones > 0
        tests, which = np.unique(np.column_stack([t, phase])[taken], axis=0, return_inverse=True)
        totals = [np.bincount(which, counts[taken]).astype(np.int64) for counts in (zeros, ones)]
        series = MeasuredSeries(tests[:, 0], tests[:, 1], *totals)
        series._require_possible()
        return series

    @property
    def shots(self) -> np.ndarray:
        return self.zeros + self.ones

    @property
    def mean(self) -> np.ndarray:
        return (self.zeros - self.ones) / self.shots

    @property
    def one_sided(self) -> bool:
        """Whether all tests measure the same part of G, which cannot tell E from −E."""
        return bool(abs(np.sin(self.phase - self.phase[0])).max() < _SAME_PHASE)

    def __getitem__(self, chosen: np.ndarray) -> "MeasuredSeries":
        return MeasuredSeries(*(column[chosen] for column in vars(self).values()))

    def _require_possible(self) -> None:
        """Refuse a series with |G| > 1, at one time or on average over all.

        At each time with two phases or more, least squares give g = (Re G, Im G) with a covariance
        of at most C = (Σ n·u·uᵀ)⁻¹, for u = (cos, −sin) of the phase. Then |g|² − tr C estimates
        at most |G|², and if |G| ≤ 1 its variance is at most 4·tr C + 2·(tr C)².
        """
        times, which = np.unique(self.t, return_inverse=True)
        u = np.column_stack([np.cos(self.phase), -np.sin(self.phase)])
        information, pull = np.zeros((len(times), 2, 2)), np.zeros((len(times), 2))
        np.add.at(information, which, self.shots[:, None, None] * u[:, :, None] * u[:, None, :])
        np.add.at(pull, which, (self.zeros - self.ones)[:, None] * u)
        shots = np.trace(information, axis1=1, axis2=2)
        whole = np.linalg.det(information) > (_SAME_PHASE * shots) ** 2
        if not whole.any():
            return
        covariance = np.linalg.inv(information[whole])
        squares = (np.einsum("tij,tj->ti", covariance, pull[whole]) ** 2).sum(axis=1)
        noise = np.trace(covariance, axis1=1, axis2=2)
        excess, precision = squares - noise - 1, 1 / (4 * noise + 2 * noise**2)
        each, pooled = excess * np.sqrt(precision), excess @ precision / np.sqrt(precision.sum())
        if max(each.max(), pooled) > _IMPOSSIBLE_ERRORS:
            worst = np.argmax(each)
            raise InputError(
                f"No state gives this series: |G| is at most 1, and here it is "
                f"{np.sqrt(squares[worst]):.3g} at t = {times[whole][worst]:g}, and "
                f"{np.sqrt(np.median(squares)):.3g} in the median. Check that the real and the "
                "imaginary part come from different circuits, and that each is "
                "(zeros − ones)/shots of the control qubit."
            )


def _require_numbers(columns: Mapping[str, np.ndarray], row_name: Callable[[int], str]) -> None:
    for name, values in columns.items():
        good, rule = np.isfinite(values), "a finite number"
        if name in ("shots", "zeros", "ones"):
            good = (values >= 0) & (values < _MOST_SHOTS) & (values == np.rint(values))
            rule = "a whole number of shots, and not negative"
        if not good.all():
            row = int(np.argmin(good))
            raise InputError(
                f"{row_name(row)}: {name} must be {rule}, and is {values[row]:g}. Correct the row."
            )


def _require_radians(phases: np.ndarray) -> None:
    """Phases in degrees would be fitted as other angles, and give false levels."""
    if phases.any() and not (phases % _ROUND_DEGREES).any():
        raise InputError(
            f"The phases must be in radians, and these look like degrees: they are multiples of "
            f"{_ROUND_DEGREES}, up to {abs(phases).max():g}. Multiply them by π/180. If they are "
            "radians, take multiples of 2π off them."
        )


def _require_means(columns: Mapping[str, np.ndarray], row_name: Callable[[int], str]) -> None:
    largest = 1 + _EXCESS_ERRORS / np.sqrt(columns["shots"].clip(min=1))
    for name in ("real", "imag"):
        beyond = abs(columns[name]) > largest
        if beyond.any():
            row = int(np.argmax(beyond))
            raise InputError(
                f"{row_name(row)}: {name} is {columns[name][row]:g}, and no state gives a part of "
                "G beyond ±1. Give (zeros − ones)/shots of the control qubit."
            )
