"""What is known of a non-Hermitian evolution before any shot: its weights, steps and cost."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import optimize

from cirqcool.cooling.non_unitary import MOST_REACH, node_weights
from cirqcool.estimator.dynamics import Moment
from cirqcool.estimator.quantities import Stepping
from cirqcool.planning import question_constants
from cirqcool.planning.dynamics_steps import DynamicsStepper
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    Stepper,
    aimed_error,
    local_frequency,
    most_shots,
    operator_size,
    with_ancilla,
)
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.problem import Paulis

#: Keeps the forecast for a hopeless time finite.
_LARGEST_EXPONENT = 200
#: The largest |l₀t|. Beyond it, the variance of a survival leaves the range of floating point.
_LARGEST_MEAN_LOSS = 100
#: Times share a period if they are multiples of at least this part of the longest, to rounding.
_FINEST_DIVISION = 1000
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class DynamicsSystem:
    """A setup that has a [dynamics] table. The symbols are those of `planning/dynamics.py`."""

    setup: Setup

    @staticmethod
    @functools.lru_cache(maxsize=2)
    def of(setup: Setup) -> "DynamicsSystem":
        return DynamicsSystem(setup)

    @property
    def times(self) -> list[float]:
        return sorted(self.setup.options.dynamics.times)

    @property
    def mean_loss(self) -> float:
        return split_constant(self.setup.problem.loss)[0]

    @property
    def varying_loss(self) -> Paulis:
        return split_constant(self.setup.problem.loss)[1]

    @functools.cached_property
    def size(self) -> float:
        """The scale of the observables, and at least that of the survival."""
        observables = self.setup.problem.observables.values()
        return max([1.0, *map(operator_size, observables)])

    @functools.cached_property
    def stepper(self) -> Stepper:
        problem = self.setup.problem
        own = with_ancilla(self.setup, problem)
        frequency = local_frequency(problem.hamiltonian, problem.loss)
        order = min(own.design.order, 2)
        return DynamicsStepper(own, frequency, order)

    def reach(self, time: float) -> float:
        """Λ."""
        return time * sum(map(abs, self.varying_loss.values()))

    def tolerance(self, time: float) -> float:
        """The misfit of the weights that is harmless even where the norm has fallen or grown as
        fast as it can, by e^(∓Λ)."""
        worst = math.exp(self.reach(time) + self._mean_exponent(time))
        return question_constants.NODE_MISFIT * aimed_error(self.setup) / (self.size * worst)

    def moment(self, time: float, nodes: np.ndarray) -> Moment:
        weights = node_weights(nodes, self.reach(time), self.tolerance(time))
        scale = math.exp(-self.mean_loss * time)
        values = scale * weights.values
        stepping = self._stepping(time, self._common_period or time or self.times[-1])
        return Moment(
            real=values.real.tolist(),
            imaginary=values.imag.tolist(),
            time=time,
            misfit=scale * weights.misfit,
            stepping=stepping,
        )

    def single_shot_error(self, time: float, moment: Moment | None = None) -> float:
        """The error for one shot: √2·(Σ|w|)² in the survival, and that over the survival in an
        observable. The survival is taken to be exp(−2l₀t), and Σ|w| to be e^Λ if it is not
        known."""
        if self.reach(time) > MOST_REACH or abs(self.mean_loss) * time > _LARGEST_MEAN_LOSS:
            return math.exp(_LARGEST_EXPONENT)
        exponent = 2 * self.reach(time) + self._mean_exponent(time)
        stepping = self._stepping(time, time) if moment is None else moment.stepping
        exponent += self.stepper.loss * time / stepping.steps[0]
        error = (
            self.size * self.stepper.overhead(stepping) * math.exp(min(exponent, _LARGEST_EXPONENT))
        )
        excess = question_constants.USUAL_NODE_NORM
        if moment is not None:
            norm = abs(moment.weights).sum()
            excess = norm / math.exp(self.reach(time) - self.mean_loss * time)
        return math.sqrt(2) * error * excess**2

    def bias(self, time: float) -> float:
        """What steps and noise are expected to leave at this time."""
        aim = aimed_error(self.setup) / self.size
        return self.size * self.stepper.bias(self._stepping(time, time), time, aim)

    def out_of_reach(self) -> str:
        """A message that names the longest time at which the accuracy can be had."""
        setup, longest = self.setup, self.times[-1]
        shots = setup.options.cooling.shots or most_shots(setup)

        def excess(time: float) -> float:
            error = math.hypot(self.single_shot_error(time) / math.sqrt(shots), self.bias(time))
            return math.log(error / aimed_error(setup))

        shortest, remedy = longest / question_constants.REACH_RANGE, "No time is in reach."
        if excess(longest) < 0:
            remedy = "That time alone would be in reach."
        elif excess(shortest) < 0:
            best = optimize.brentq(excess, shortest, longest, rtol=0.01)
            remedy = f"The longest time in reach is about {best:.2g}."
        return (
            f"The time {longest:g} is out of reach at the accuracy "
            f"{setup.options.cooling.accuracy:g} with {shots:.2g} shots. {remedy} Ask for shorter "
            "or fewer times, or allow more shots or a larger error."
        )

    def _mean_exponent(self, time: float) -> float:
        """ln of the factor that l₀ puts on the worst error. The survival's has e^(−2l₀t), which
        cancels in an observable."""
        of_survival = -2 * self.mean_loss * time
        return max(of_survival, 0) if self.setup.problem.observables else of_survival

    def _stepping(self, time: float, period: float) -> Stepping:
        """The steps for a time. Those of the longest time serve all that share its period."""
        deciding = time if period == time else self.times[-1]
        error = aimed_error(self.setup) / self.size
        chosen = self.stepper.stepping(period, deciding, error, self._growth(deciding), deciding)
        return dataclasses.replace(chosen, growth=self._growth(time))

    def _growth(self, time: float) -> float:
        return 1 + question_constants.DYNAMICS_GROWTH * self.stepper.frequency * time

    @functools.cached_property
    def _common_period(self) -> float | None:
        """A length of which all times are multiples, so that one family of circuits serves them
        all. There is none if it would be shorter than the steps need to be."""
        longest = self.times[-1]
        ratios = [
            Fraction(time / longest).limit_denominator(_FINEST_DIVISION) for time in self.times
        ]
        if not np.allclose(
            [float(r) * longest for r in ratios], self.times, rtol=_ROUNDING, atol=0
        ):
            return None
        period = longest / math.lcm(*(ratio.denominator for ratio in ratios))
        coarsest = self._stepping(longest, longest).steps[-1]
        return period if period >= coarsest / 2 else None
