"""Cooling functions g and their duals p, related by g(h) = ∫ p(x) exp(ixh) dx."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize, special

from cirqcool.errors import InputError, suggestion

Curve = Callable[[np.ndarray], np.ndarray]

#: Under this argument, two terms of the triangle's series err by less than rounding does above it.
_SERIES_BELOW = 1e-2
#: The tail of the sech's p̃ is integrated over this length, in which it falls by 10⁻²⁵.
_SECH_REACH = 40


@dataclass(frozen=True, eq=False)
class CoolingFunction:
    """A filter on energy, with what is needed to build it from real-time evolutions.

    Attributes:
        name: what results call it.
        g: the filter.
        inverse: the h ≥ 0 beyond which |g(±h)| stays under a given level.
        p: the dual of g.
        p_tilde: the dual of |g|², which is p⋆p.
        tail: the mass of |p| outside ±x, over the peak of |g|.
        tail_tilde: the mass of |p̃| outside ±y, over the peak of |g|².
        sample: given a generator and a size, draws x from |p|, normalised.
        single_peak: whether |g| falls away from its maximum at 0, and so selects one level.
        table: for a function found numerically, the reach and the values that define it.
    """

    name: str
    g: Curve
    inverse: Callable[[float], float]
    p: Curve
    p_tilde: Curve
    tail: Callable[[float], float]
    tail_tilde: Callable[[float], float]
    sample: Callable[[np.random.Generator, int], np.ndarray]
    single_peak: bool = True
    table: tuple[float, np.ndarray] | None = None

    def length(self, epsilon: float) -> float:
        """The paper's L(ε): the shortest cutoff that leaves a tail of at most ε in p."""
        return _solve_tail(self.tail, epsilon)

    def length_tilde(self, epsilon: float) -> float:
        """The shortest cutoff that leaves a tail of at most ε in p̃."""
        return _solve_tail(self.tail_tilde, epsilon)


def _solve_tail(tail: Callable[[float], float], epsilon: float) -> float:
    if not 0 < epsilon < 1:
        raise InputError(f"A tail mass lies between 0 and 1, but {epsilon} was given.")
    upper = 1.0
    while tail(upper) > epsilon:
        upper *= 2
    return optimize.brentq(lambda x: tail(x) - epsilon, 0.0, upper, xtol=1e-12)


def _sech(x: np.ndarray) -> np.ndarray:
    decay = np.exp(-np.abs(x))
    return 2 * decay / (1 + decay**2)


def _sech_p_tilde(y: np.ndarray | float) -> np.ndarray:
    """y / (2 sinh(πy/2)), in a form that is finite at 0 and does not overflow."""
    u = np.pi * np.abs(y) / 2
    return np.exp(-u) / (np.pi * special.exprel(-2 * u))


def _triangle_p(x: np.ndarray) -> np.ndarray:
    return np.sinc(np.asarray(x) / (2 * np.pi)) ** 2 / (2 * np.pi)


def _triangle_p_tilde(y: np.ndarray) -> np.ndarray:
    """2(y − sin y) / (πy³), by its series where the difference would cancel."""
    y = np.asarray(y, dtype=float)
    near = abs(y) < _SERIES_BELOW
    far = np.where(near, 1.0, y)
    return 2 / np.pi * np.where(near, 1 / 6 - y**2 / 120, (far - np.sin(far)) / far**3)


def _triangle_tail(x: float) -> float:
    return 1 - 2 / np.pi * (special.sici(x)[0] - (1 - np.cos(x)) / x) if x else 1.0


def _triangle_tail_tilde(y: float) -> float:
    if not y:
        return 1.0
    return 1 - 2 / np.pi * (special.sici(y)[0] + (np.sin(y) + y * np.cos(y) - 2 * y) / y**2)


def _sample_triangle(rng: np.random.Generator, size: int) -> np.ndarray:
    """Rejection sampling under twice the Cauchy density of width 2, which bounds p."""
    kept = np.empty(0)
    while len(kept) < size:
        x = 2 * rng.standard_cauchy(2 * size)
        accepted = rng.random(len(x)) * 4 / (np.pi * (4 + x**2)) < _triangle_p(x)
        kept = np.concatenate([kept, x[accepted]])
    return kept[:size]


GAUSSIAN = CoolingFunction(
    "gaussian",
    g=lambda h: np.exp(-np.square(h)),
    inverse=lambda level: np.sqrt(-np.log(level)),
    p=lambda x: np.exp(-np.square(x) / 4) / np.sqrt(4 * np.pi),
    p_tilde=lambda y: np.exp(-np.square(y) / 8) / np.sqrt(8 * np.pi),
    tail=lambda x: special.erfc(x / 2),
    tail_tilde=lambda y: special.erfc(y / np.sqrt(8)),
    sample=lambda rng, size: rng.normal(0, np.sqrt(2), size),
)
EXPONENTIAL = CoolingFunction(
    "exponential",
    g=lambda h: np.exp(-np.abs(h)),
    inverse=lambda level: -np.log(level),
    p=lambda x: 1 / (np.pi * (1 + np.square(x))),
    p_tilde=lambda y: 2 / (np.pi * (4 + np.square(y))),
    tail=lambda x: 2 / np.pi * np.arctan2(1, x),
    tail_tilde=lambda y: 2 / np.pi * np.arctan2(2, y),
    sample=lambda rng, size: rng.standard_cauchy(size),
)
SECH = CoolingFunction(
    "sech",
    g=_sech,
    inverse=lambda level: np.arccosh(1 / level),
    p=lambda x: _sech(np.pi * np.asarray(x) / 2) / 2,
    p_tilde=_sech_p_tilde,
    tail=lambda x: 4 / np.pi * np.arctan(np.exp(-np.pi * x / 2)),
    tail_tilde=lambda y: 2 * integrate.quad(_sech_p_tilde, y, y + _SECH_REACH, epsabs=0)[0],
    sample=lambda rng, size: 2 / np.pi * np.log(np.abs(rng.standard_cauchy(size))),
)
TRIANGLE = CoolingFunction(
    "triangle",
    g=lambda h: np.maximum(0, 1 - np.abs(h)),
    inverse=lambda level: 1 - level,
    p=_triangle_p,
    p_tilde=_triangle_p_tilde,
    tail=_triangle_tail,
    tail_tilde=_triangle_tail_tilde,
    sample=_sample_triangle,
)
BUILT_IN = {function.name: function for function in (GAUSSIAN, EXPONENTIAL, SECH, TRIANGLE)}


def cooling_function(name: str) -> CoolingFunction:
    """A built-in cooling function.

    Args:
        name: gaussian, exponential, sech or triangle, in any case.

    Returns:
        The function with its duals.
    """
    if name.lower() in ("rectangle", "rectangular"):
        raise InputError(
            "The rectangle cannot serve as a cooling function: its dual sin(x)/x is not "
            "absolutely integrable, so no finite number of shots can sample it. "
            "The triangle also has a finite width, and can be sampled."
        )
    if name.lower() not in BUILT_IN:
        raise InputError(f"There is no cooling function {name!r}. {suggestion(name, BUILT_IN)}")
    return BUILT_IN[name.lower()]
