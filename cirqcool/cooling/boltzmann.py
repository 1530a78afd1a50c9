"""The Boltzmann factor as a short Fourier series, so that real-time evolution can measure it.

On an interval [low, high] that holds the spectrum, with x = E − low and y = (E − mean)/spread,

    x^m·exp(−βx) ≈ Re Σ_j c_mj·exp(−iE·t_j) + Σ_k a_mk·y^k        for m = 0, 1, 2.

Hence ⟨s|exp(−β(H − low))|s⟩ = Re Σ_j c_0j·⟨s|U(t_j)|s⟩ + Σ_k a_0k·⟨s|y^k|s⟩, and m = 1, 2 give the
moments of the energy (arXiv:2006.03032). The few ⟨s|y^k|s⟩ are known exactly, and act as control
variates: the polynomial takes the smooth part, which leaves smaller c_mj to multiply the shot
noise. Outside the interval the series is free.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg

#: Points of the energy grid for each time. At 8 to a period of the fastest term, none is missed.
_POINTS_PER_TIME = 8
#: The residuals of different levels cancel unless the levels coincide. A symmetric model may have
#: as few as this many distinct levels, so that a whole part in so many adds up.
_FEWEST_DISTINCT_LEVELS = 8
#: The grid has the points of this many further times, which a short series needs for exp(−βx).
_SPARE_TIMES = 8
#: The lowest of d Gaussian levels lies about √(2·ln d) spreads under the mean. Spectra have lighter
#: tails, and this number in place of the 2 suits spin chains of 4 to 12 sites.
_DEPTH_OF_LOWEST = 1.3


@dataclass(frozen=True)
class Density:
    """A rough density of states, from the traces of 1, H and H² alone.

    It is a Gaussian of `dimension` levels with this `mean` and `spread`, and one further level
    for each `spread` of energy, as the Gaussian has too few at the ends.
    """

    dimension: float
    mean: float
    spread: float

    def at(self, energies: np.ndarray) -> np.ndarray:
        """Levels per unit of energy."""
        normal = np.exp(-(self.standardised(energies) ** 2) / 2) / math.sqrt(2 * math.pi)
        return (self.dimension * normal + 1) / self.spread

    def standardised(self, energies: np.ndarray) -> np.ndarray:
        """y = (E − mean)/spread."""
        return (energies - self.mean) / self.spread

    @property
    def lowest(self) -> float:
        """Where the Gaussian leaves about one level below it."""
        return self.mean - self.spread * math.sqrt(_DEPTH_OF_LOWEST * math.log(self.dimension))


@dataclass(frozen=True, eq=False)
class BoltzmannSeries:
    """The series for m = 0, 1, 2, as the rows of each array.

    Attributes:
        coefficients: c_mj.
        polynomial: a_mk.
        residuals: the series' misfit on a grid of energies, scaled so that the 2-norm of a row, or
            of any combination of rows, is the expected bias of the corresponding trace.
        rough_traces: Tr x^m·exp(−βx) under the rough density. It serves to plan, never to estimate.
        whole, measured: x^m·exp(−βx), and what the polynomial leaves of it to the circuits. Each
            has its values on the grid and then its slopes in y, times the levels there.
    """

    coefficients: np.ndarray
    polynomial: np.ndarray
    residuals: np.ndarray
    rough_traces: np.ndarray
    whole: np.ndarray
    measured: np.ndarray

    def reliance(self, slopes: np.ndarray) -> float:
        """How much a combination of the traces depends on the circuits' being right.

        Faulty circuits move levels and weights, which changes the measured function F by its slope
        and by its value. So this is Σ_levels (|F| + |∂F/∂y|), over the same sum for the whole
        function. It is 1 without a polynomial, and tends to 0 with β.
        """
        return float(abs(slopes @ self.measured).sum() / abs(slopes @ self.whole).sum())


@dataclass(frozen=True, eq=False)
class TraceModel:
    """What is measured of Tr U(t), and what is assumed of the spectrum behind it.

    Attributes:
        interval: (low, high), which holds every level.
        density: the rough density of states ρ.
        times: the t_j, from 0 upwards.
        noise: the error of the measured Re Tr U(t_j), and of Im Tr U(t_j).
        moments: the number of the Tr y^k, from k = 0 on, that are known exactly.
    """

    interval: tuple[float, float]
    density: Density
    times: np.ndarray
    noise: np.ndarray
    moments: int = 0

    def series(self, beta: float) -> BoltzmannSeries:
        """The series whose trace has the least expected error, from bias and noise together.

        With the misfit r(E) and a degeneracy d, it minimises
        d·∫ρ(E)·r(E)² dE + Σ_j noise_j²·|c_j|², which is a ridge regression.
        """
        above, standardised = self._above, self.density.standardised(self._low + self._above)
        targets = above ** np.arange(3)[:, None] * np.exp(-beta * above)
        powers = standardised[:, None] ** np.arange(self.moments)
        functions = np.hstack([self._waves(above), powers])
        system = self._with_noise(functions)
        wanted = np.zeros((len(system), len(targets)))
        wanted[: len(above)] = (self._scale * targets).T
        solution = np.linalg.lstsq(system, wanted)[0].T
        cosines, sines, polynomial = np.split(solution, [len(self.times), 2 * len(self.times)], 1)

        def with_slopes(rows: np.ndarray) -> np.ndarray:
            slopes = np.gradient(rows, standardised, axis=1)
            return np.hstack([rows * self._levels, slopes * self._levels])

        return BoltzmannSeries(
            coefficients=(cosines + 1j * sines) * np.exp(1j * self._low * self.times),
            polynomial=polynomial,
            residuals=(solution @ functions.T - targets) * self._scale,
            rough_traces=targets @ self._levels,
            whole=with_slopes(targets),
            measured=with_slopes(targets - polynomial @ powers.T),
        )

    def further_level(self, energies: np.ndarray, traces: np.ndarray) -> tuple[np.ndarray, ...]:
        """The weight, and its error, that the measured Tr U(t_j) give a level at each energy.

        Noise and the levels inside the interval give the traces g a covariance C. For one further
        level, whose own traces are w, the best linear estimate is wᵀ·C⁻¹·g/(wᵀ·C⁻¹·w), with the
        variance 1/(wᵀ·C⁻¹·w). That is a matched filter.
        """
        root = np.linalg.qr(self._with_noise(self._waves(self._above)), mode="r")
        turned = traces * np.exp(1j * self._low * self.times)
        columns = np.vstack([[*turned.real, *-turned.imag], self._waves(energies - self._low)]).T
        measured, *levels = linalg.solve_triangular(root, columns, trans="T").T
        errors = 1 / np.linalg.norm(levels, axis=1)
        return np.array(levels) @ measured * errors**2, errors

    @property
    def _low(self) -> float:
        return self.interval[0]

    @functools.cached_property
    def _above(self) -> np.ndarray:
        """The grid of x."""
        low, high = self.interval
        return np.linspace(0, high - low, _POINTS_PER_TIME * (len(self.times) + _SPARE_TIMES))

    @functools.cached_property
    def _levels(self) -> np.ndarray:
        """The levels that are expected at each point of the grid."""
        levels = self.density.at(self._low + self._above) * self._above[1]
        levels[0] += 1  # the ground level
        return levels

    @functools.cached_property
    def _scale(self) -> np.ndarray:
        """By how much the number of levels at each point may differ from zero."""
        degeneracy = max(self.density.dimension / _FEWEST_DISTINCT_LEVELS, 1)
        # A ferromagnet of n spins has n + 1 equal levels, which may lie anywhere, or at the top.
        multiplet = math.log2(self.density.dimension) + 1
        chances = np.full(len(self._above), 1 / len(self._above))
        chances[-1] += 1
        return np.sqrt(degeneracy * self._levels + multiplet**2 * chances)

    def _waves(self, above: np.ndarray) -> np.ndarray:
        angles = np.outer(above, self.times)
        return np.hstack([np.cos(angles), np.sin(angles)])

    def _with_noise(self, functions: np.ndarray) -> np.ndarray:
        """The regression's matrix, for functions on the grid of which the waves come first."""
        ridge = np.tile(self.noise, 2)[:, None] * np.eye(2 * len(self.times), functions.shape[1])
        return np.vstack([self._scale[:, None] * functions, ridge])
