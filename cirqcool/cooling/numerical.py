"""Cooling functions that users supply, whose duals are found by Fourier transform."""

from collections.abc import Callable

import numpy as np
from scipy import interpolate

from cirqcool.cooling.functions import CoolingFunction, Curve
from cirqcool.errors import InputError

#: The values in a function's table. A kink then leaves an error of about 10⁻⁷ in the dual.
_POINTS = 2**14 + 1
#: Points of the dual for each of its shortest periods, so that a cubic spline is accurate to 10⁻⁵.
_PADDING = 16
#: A function ends where it stays under this part of its peak.
_NEGLIGIBLE = 1e-8
#: The |h| at which that end is sought, less than 0.1% apart. The table reaches a little further.
_PROBES = (1e-3, 1e4, 20_000)
_REACH_MARGIN = 1.05
#: The dual of a jump falls as 1/x, so each doubling of the range adds the same mass again. A
#: function has a jump if the last four doublings hold this much, over its peak.
_OUTER_RANGE = 2**4
_MASS_OF_A_JUMP = 0.05
#: A rise by no more than this is rounding, and not a further peak.
_ROUNDING = 1e-12


def custom_function(g: Callable, *, name: str = "custom") -> CoolingFunction:
    """Make a cooling function of your own.

    Args:
        g: any continuous function of h = τ(H − E) that decays. It may be complex.
        name: what results call it.

    Returns:
        The function, with duals that a Fourier transform has found.
    """
    if not callable(g):
        raise InputError(f"A cooling function must be a function of h, but {g!r} was given.")
    return from_table(*tabulate(g), name=name)


def tabulate(g: Callable) -> tuple[float, np.ndarray]:
    """A reach beyond which g vanishes, and its values on an even grid within ±reach."""
    magnitudes = np.geomspace(*_PROBES)
    probe = np.concatenate([-magnitudes, magnitudes])
    size = abs(_evaluate(g, probe))
    reach = _REACH_MARGIN * abs(probe[size > _NEGLIGIBLE * size.max()]).max(initial=0)
    if not 0 < reach < magnitudes[-1]:
        raise InputError(
            f"A cooling function must be non-zero near h = 0 and fall below {_NEGLIGIBLE} of its "
            f"peak within |h| < {magnitudes[-1]:g}. This one does not: multiply it by a Gaussian."
        )
    return float(reach), _evaluate(g, np.linspace(-reach, reach, _POINTS)).copy()


def from_table(reach: float, values: np.ndarray, *, name: str) -> CoolingFunction:
    """The cooling function with these values on an even grid within ±reach."""
    h = np.linspace(-reach, reach, len(values))
    size = abs(values)
    x, p = _dual(h, values)
    _, p_tilde = _dual(h, size**2)
    tail = _tail(x, p / size.max())
    if tail(x[-1] / _OUTER_RANGE) > _MASS_OF_A_JUMP:
        raise InputError(
            f"The cooling function {name!r} has a jump, so its dual is not absolutely integrable "
            "and cannot be sampled. Smooth its edges."
        )
    cumulative = np.cumsum(abs(p)) - abs(p) / 2
    centre = len(h) // 2
    slopes = np.concatenate([np.diff(size[centre:]), np.diff(size[centre::-1])])
    return CoolingFunction(
        name,
        g=lambda at: np.interp(at, h, values, left=0, right=0),
        inverse=lambda level: abs(h[size >= level * size.max()]).max(),
        p=_spline(x, p),
        p_tilde=_spline(x, p_tilde),
        tail=tail,
        tail_tilde=_tail(x, p_tilde / size.max() ** 2),
        sample=lambda rng, count: np.interp(rng.random(count) * cumulative[-1], cumulative, x),
        single_peak=bool(slopes.max() <= _ROUNDING),
        table=(reach, values),
    )


def _evaluate(g: Callable, h: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        try:
            values = np.broadcast_to(np.asarray(g(h), dtype=complex), h.shape)
        except (TypeError, ValueError):  # g takes one number at a time
            values = np.array([g(float(point)) for point in h], dtype=complex)
    if not np.isfinite(values).all():
        at = h[~np.isfinite(values)][0]
        raise InputError(f"A cooling function must be finite, but g({at:.4g}) is not.")
    return values


def _dual(h: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p(x) = ∫ g(h) exp(−ixh) dh / 2π, on a grid that is symmetric about 0."""
    count, dh = _PADDING * (len(h) - 1), h[1] - h[0]
    x = 2 * np.pi * np.fft.fftfreq(count, dh)
    p = np.fft.fft(values, count) * np.exp(-1j * x * h[0]) * dh / (2 * np.pi)
    return np.fft.fftshift(x)[1:], np.fft.fftshift(p)[1:]


def _spline(x: np.ndarray, values: np.ndarray) -> Curve:
    spline = interpolate.CubicSpline(x, values, extrapolate=False)
    return lambda at: np.nan_to_num(spline(at))


def _tail(x: np.ndarray, values: np.ndarray) -> Callable[[float], float]:
    """The mass of |values| outside ±at, as a function of `at`."""
    centre = len(x) // 2
    folded = (abs(values[centre:]) + abs(values[centre::-1])) * (x[1] - x[0])
    beyond = np.cumsum(folded[::-1])[::-1] - folded / 2
    return lambda at: float(np.interp(at, x[centre:], beyond, right=0))
