"""The Boltzmann factor as a short Fourier series, so that real-time evolution can measure it.

On an interval [low, high] that holds the spectrum, and with x = E − low,

    x^m·exp(−βx) ≈ Re Σ_j c_mj·exp(−iE·t_j)        for m = 0, 1, 2.

Hence ⟨s|exp(−β(H − low))|s⟩ = Re Σ_j c_0j·⟨s|U(t_j)|s⟩, and m = 1, 2 give the moments of the
energy (arXiv:2006.03032). Outside the interval the series is free.
"""

import math
from dataclasses import dataclass

import numpy as np

#: Points of the energy grid for each time. At 8 to a period of the fastest term, none is missed.
_POINTS_PER_TIME = 8
#: The residuals of different levels cancel unless the levels coincide. A symmetric model may have
#: as few as this many distinct levels, so that a whole part in so many adds up.
_FEWEST_DISTINCT_LEVELS = 8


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
        normal = np.exp(-0.5 * ((energies - self.mean) / self.spread) ** 2) / math.sqrt(2 * math.pi)
        return (self.dimension * normal + 1) / self.spread

    @property
    def lowest(self) -> float:
        """Where the Gaussian leaves about one level below it."""
        return self.mean - self.spread * math.sqrt(math.log(self.dimension) * 1.3)


@dataclass(frozen=True, eq=False)
class BoltzmannSeries:
    """The series for m = 0, 1, 2, as the rows of each array.

    Attributes:
        coefficients: c_mj.
        residuals: the series' misfit on a grid of energies, scaled so that the 2-norm of a row, or
            of any combination of rows, is the expected bias of the corresponding trace.
        rough_traces: Tr x^m·exp(−βx) under the rough density. It serves to plan, never to estimate.
    """

    coefficients: np.ndarray
    residuals: np.ndarray
    rough_traces: np.ndarray


def boltzmann_series(
    beta: float,
    interval: tuple[float, float],
    density: Density,
    times: np.ndarray,
    noise: np.ndarray,
) -> BoltzmannSeries:
    """The series whose trace has the least expected error, from bias and noise together.

    With the misfit r(E), the density ρ and a degeneracy d, it minimises
    d·∫ρ(E)·r(E)² dE + Σ_j noise_j²·|c_j|², which is a ridge regression.

    Args:
        beta: the inverse temperature.
        interval: (low, high), which holds every level.
        density: ρ.
        times: the t_j, from 0 upwards.
        noise: the error of the measured Re Tr U(t_j), and of Im Tr U(t_j).
    """
    low, high = interval
    above, width = np.linspace(0, high - low, _POINTS_PER_TIME * (len(times) + 8), retstep=True)
    levels = density.at(low + above) * width
    levels[0] += 1  # the ground level
    degeneracy = max(density.dimension / _FEWEST_DISTINCT_LEVELS, 1)
    # A ferromagnet of n spins has n + 1 equal levels, which may lie anywhere, or just at the top.
    multiplet = math.log2(density.dimension) + 1
    chances = np.full(len(above), 1 / len(above))
    chances[-1] += 1
    scale = np.sqrt(degeneracy * levels + multiplet**2 * chances)

    targets = above ** np.arange(3)[:, None] * np.exp(-beta * above)
    angles = np.outer(above, times)
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    system = np.vstack([scale[:, None] * waves, np.diag(np.tile(noise, 2))])
    wanted = np.vstack([(scale * targets).T, np.zeros((2 * len(times), 3))])
    solution = np.linalg.lstsq(system, wanted)[0].T

    cosines, sines = np.split(solution, 2, axis=1)
    return BoltzmannSeries(
        coefficients=(cosines + 1j * sines) * np.exp(1j * low * times),
        residuals=(solution @ waves.T - targets) * scale,
        rough_traces=targets @ levels,
    )
