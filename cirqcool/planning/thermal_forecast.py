"""What a thermal average will cost: how many times, and how many shots for each.

The trace of U(t) over a basis of d states, from n shots, has the error d/√n. The Boltzmann sum Z
is far smaller than d at low temperature, so the shots grow as (d/Z)². That sets what is in reach.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.cooling.boltzmann import Density, TraceModel
from cirqcool.planning import question_constants


class Effort(NamedTuple):
    """A number of `shots`, their `shares` among the times 0, 1, 2, …, the expected `error`, and the
    averages' `reliance` on the circuits, as `BoltzmannSeries` defines it."""

    shots: float
    shares: np.ndarray
    error: float
    reliance: float


@dataclass(frozen=True)
class ThermalForecast:
    """The error of the worst of the energy per qubit and the observables.

    Attributes:
        interval: holds every level.
        spacing: the distance between neighbouring times.
        most_times: the most of them that a circuit can reach.
        loss: −ln of the signal that is left from one time to the next.
        size: the observables' scale.
        overhead: the factor on the error from sharing the shots among steps, folds and terms.
        moments: how many moments of each state are known.
    """

    density: Density
    n_qubits: int
    interval: tuple[float, float]
    spacing: float
    most_times: int
    loss: float
    size: float
    overhead: float
    moments: int

    def with_shots(self, beta: float, shots: float) -> Effort:
        """The best use of these shots. Twice the times must lower the variance by √2 to be
        taken."""
        best, least = None, math.inf
        for count in question_constants.THERMAL_TIMES:
            effort = self._effort(beta, min(count, self.most_times), shots)
            cost = effort.error**2 * math.sqrt(len(effort.shares))
            if cost < least:
                best, least = effort, cost
            elif count * self.spacing > beta:  # shorter times cannot follow the exponential at all
                break
            if count >= self.most_times:
                break
        assert best is not None
        return best

    def for_error(self, beta: float, error: float, most_shots: float) -> Effort:
        """The shots that reach an error, or the most that are allowed."""
        effort = self.with_shots(beta, min((self.density.dimension / error) ** 2, most_shots))
        for _ in range(question_constants.THERMAL_ITERATIONS):
            shots = min(max(effort.shots * (effort.error / error) ** 2, 1.0), most_shots)
            if abs(math.log(shots / effort.shots)) < question_constants.THERMAL_SETTLED:
                break
            effort = self.with_shots(beta, shots)
        return effort

    def largest_beta(self, beta: float, error: float, shots: float) -> float:
        """The largest β under this one at which the shots reach the error, by bisection."""
        low, high = beta / question_constants.REACH_RANGE, beta
        for _ in range(question_constants.REACH_BISECTIONS):
            middle = math.sqrt(low * high)
            if self.with_shots(middle, shots).error <= error:
                low = middle
            else:
                high = middle
        return low

    def _effort(self, beta: float, count: int, shots: float) -> Effort:
        """Shares in proportion to |c_j|·noise are the best for given c_j, and the c_j depend on the
        shares, so the two are found in turn."""
        times = self.spacing * np.arange(count + 1)
        amplification = self.overhead * np.exp(self.loss * np.arange(count + 1))
        shares = np.full(count + 1, 1 / (count + 1))
        for last in (False, True):
            noise = self.density.dimension * amplification / np.sqrt(shots * shares / 2)
            series = TraceModel(self.interval, self.density, times, noise, self.moments).series(
                beta
            )
            if not last:
                wanted = abs(series.coefficients[0]) * amplification + np.finfo(float).tiny
                even = question_constants.EVEN_SHARE
                shares = (1 - even) * wanted / wanted.sum() + even * shares
        partition, first, _ = series.rough_traces
        slopes = np.array([[self.size, 0, 0], np.array([-first / partition, 1, 0]) / self.n_qubits])
        variances = np.sum(abs(slopes @ series.coefficients * noise) ** 2, axis=1)
        variances += np.sum((slopes @ series.residuals) ** 2, axis=1)
        reliance = max(series.reliance(own) for own in slopes)
        return Effort(shots, shares, math.sqrt(variances.max()) / partition, reliance)
