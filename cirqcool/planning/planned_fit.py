"""The estimator's own fit, applied to series that have not been measured yet.

A pilot gives the lines. The fit is linear in small changes of the means, so its error for any
shares of the shots follows with no counts.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.cooling import Schedule
from cirqcool.counts import Counts, Record
from cirqcool.estimator import Settings
from cirqcool.estimator.data import Data
from cirqcool.estimator.lines import Lines
from cirqcool.estimator.model import Model
from cirqcool.estimator.signals import Signal
from cirqcool.planning import constants
from cirqcool.planning.forecast import Forecast, step_error
from cirqcool.planning.sampling import Sampling
from cirqcool.planning.shares import series_schedule


class Variances(NamedTuple):
    """What a choice of shots leaves of the lines' energies, summed by their importance.

    Attributes:
        of_shots, of_priors: the two parts of the variance of the levels sought.
        gains: for each circuit, how much one more shot lowers the variance of all lines.
    """

    of_shots: float
    of_priors: float
    gains: np.ndarray


@dataclass(frozen=True, eq=False)
class PlannedFit:
    """The circuits of all runs of a sampling, as flat arrays.

    Attributes:
        model: the pilot's lines on those circuits.
        schedules: each run's circuits, with the paper's shares.
        shot_variance: of one shot of each circuit.
        partner: the circuit that measures the other quadrature at the same time.
        confusion: the chance that the phase of the level has slipped so far from the pilot's
            forecast that a circuit does its partner's job.
        sought: which lines are levels that are sought.
    """

    model: Model
    schedules: list[Schedule]
    shot_variance: np.ndarray
    partner: np.ndarray
    confusion: np.ndarray
    sought: np.ndarray

    @staticmethod
    def of(forecast: Forecast, sampling: Sampling) -> "PlannedFit":
        setup, seen = forecast.setup, forecast.known.lines
        schedules = [series_schedule(setup, sampling, run)[0] for run in range(len(sampling.runs))]
        data = _blank_data(forecast, sampling, schedules)
        lines = Lines.of(
            weight=[forecast.signal_at_start * line.weight for line in seen],
            energy=[line.energy - data.offset for line in seen],
            shift=[line.shift for line in seen],
        )
        damping = forecast.loss / sampling.step
        shot_variance = np.full(len(data.t), forecast.variance)
        if forecast.verified:  # a rejected shot counts as zero, and more are rejected in time
            rejected = constants.REJECTED_ERRORS * damping * data.rate * data.t
            shot_variance = forecast.variance * np.exp(-rejected).clip(min=constants.LEAST_KEPT)
        # An energy error σ leaves exp(−2σ²t²) of the difference between the two quadratures. With
        # several states, each entry of the matrix has a phase of its own.
        error = max(line.error for line in seen if line.sought)
        coherence = 0.0 * data.t
        if not setup.problem.further_states:
            coherence = np.exp(-2 * (error * data.t) ** 2)
        return PlannedFit(
            Model(dataclasses.replace(data, kept=shot_variance), lines, damping),
            schedules,
            shot_variance,
            _partners(schedules),
            confusion=(1 - coherence) / 2,
            sought=np.array([line.sought for line in seen]),
        )

    def variances(self, shots: np.ndarray) -> Variances:
        """For these shots on each circuit.

        A fitted energy is Σ u·mean, with the variance Σ u²/P for means of precision P = n/v. One
        more shot lowers it by (u/P)²/v.
        """
        precision = self._confused(shots) / self.shot_variance
        data = dataclasses.replace(self.model.data, precision=precision)
        model = dataclasses.replace(self.model, data=data)
        rows = [model.index(line, "energy") for line in range(len(model.lines))]
        by_mean, by_prior = model.response.by_mean[rows], model.response.by_prior[rows]
        of_shots, of_priors = by_mean**2 @ (1 / precision), (by_prior**2).sum(axis=1)
        # Each line counts relative to its own variance, so that a faint one cannot take all shots.
        importance = np.where(self.sought, 1, constants.OTHER_LEVELS / len(rows))
        importance = importance / (of_shots + of_priors)
        gains = self._confused(importance @ (by_mean / precision) ** 2 / self.shot_variance)
        worst = np.argmax(np.where(self.sought, of_shots + of_priors, 0))
        return Variances(float(of_shots[worst]), float(of_priors[worst]), gains)

    def _confused(self, values: np.ndarray) -> np.ndarray:
        return (1 - self.confusion) * values + self.confusion * values[self.partner]


def _blank_data(forecast: Forecast, sampling: Sampling, schedules: list[Schedule]) -> Data:
    """The circuits as the fit lays them out, with the signal at time zero as their only mean."""
    setup, series = forecast.setup, []
    for step, schedule in zip(sampling.steps, schedules, strict=True):
        meaning = dataclasses.replace(
            forecast.costs.test.meaning, step=step, spacing=schedule.spacing
        )
        ones = np.ones((1, len(schedule.tails)), dtype=int)
        times = schedule.spacing * schedule.indices
        record = Record(meaning, times, schedule.tails, ones[0], Counts(ones[..., None]))
        series.append(Signal(record, ones, forecast.signal_at_start * ones, 1.0 * ones[0]))
    settings = Settings(
        function=setup.options.cooling.filter,
        tau=sampling.tau,
        search=setup.design.bounds,
        spread=setup.spread,
        step_errors={step: step_error(setup, step) for step in sampling.steps},
        noisy=True,
    )
    return Data.of(series, settings)


def _partners(schedules: list[Schedule]) -> np.ndarray:
    """A schedule lists the real parts from time zero on, and then the imaginary parts but that."""
    partners, start = [], 0
    for schedule in schedules:
        later = np.arange(1, np.count_nonzero(schedule.tails) + 1)
        partners.append(start + np.concatenate([[0], later + len(later), later]))
        start += len(schedule.tails)
    return np.concatenate(partners)
