"""Where in energy a fit's residuals lie, for spectra with more lines than the fit takes."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from cirqcool.estimator import constants
from cirqcool.estimator.data import Data
from cirqcool.estimator.spectrum import fourier_sum


@dataclass(frozen=True, eq=False)
class ResidualPower:
    """The periodogram of the residuals r, which is 1 on average if they are only shot noise.

    For a line of unit weight at E, with the means u, it is P(E) = (u·W·r)²/(u·W·u), averaged over
    nearby energies. `power` has a row for each series, and `raw` is the same before averaging.
    """

    data: Data
    energies: np.ndarray
    raw: np.ndarray
    power: np.ndarray

    @staticmethod
    def of(data: Data, residuals: np.ndarray) -> "ResidualPower":
        low, high = np.subtract(data.settings.search, data.offset)
        count = max(int(2 * (high - low) * data.duration()), 2)  # two to a peak's width
        energies = np.linspace(low, high, count)
        norms = np.array([precision.sum() / 2 for precision in data.split(data.precision)])
        power = _squared_sums(data, data.precision * residuals, energies) / norms[:, None]
        smooth = ndimage.uniform_filter1d(power, 2 * constants.POWER_WIDTHS)
        return ResidualPower(data, energies, power, smooth)

    def floor(self, interval: tuple[float, float]) -> float:
        """The level of P between the peaks in an interval, from its lower quartile. For shot noise
        alone, P has the χ² distribution with one degree of freedom."""
        low, high = np.subtract(interval, self.data.offset)
        inside = self.raw[:, (low <= self.energies) & (self.energies <= high)]
        return float(np.quantile(inside, 1 / 4) / special.chdtri(1, 3 / 4)) if inside.size else 1.0

    def felt_by(self, weights: np.ndarray) -> float:
        """The mean of P, weighted by the square of how Σ weights·means responds to each energy."""
        response = _squared_sums(self.data, weights, self.energies) + 1e-300
        return float(np.average(self.power, weights=response))


def _squared_sums(data: Data, values: np.ndarray, energies: np.ndarray) -> np.ndarray:
    """(u·values)² within each series (rows), for the means u of a line at each energy."""
    parts = zip(data.series, data.split(values * data.part.conj()), strict=True)
    return np.array([fourier_sum(series, terms, energies) for series, terms in parts]) ** 2
