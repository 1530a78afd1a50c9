"""What is known of a thermal problem before any shot: its basis, its observables and its steps."""

import dataclasses
import functools
import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler.formula import flips, spectrum_bounds
from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.estimator.quantities import Stepping
from cirqcool.experiment.state_methods import prepared
from cirqcool.planning import question_constants
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    Stepper,
    aimed_error,
    local_frequency,
    operator_size,
    require_short_step,
    with_ancilla,
)
from cirqcool.planning.thermal_forecast import ThermalForecast
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.problem import Paulis, StateRequest, is_real, label
from cirqcool.states.basis_moments import affordable_count, basis_moments
from cirqcool.states.product_samples import Ensemble, Sample
from cirqcool.states.trials import lowest_trial

#: A product state is kept as one 64-bit integer.
MOST_QUBITS = 62


@dataclass(frozen=True, eq=False)
class ThermalSystem:
    """A setup that has a [thermal] table."""

    setup: Setup

    @staticmethod
    @functools.lru_cache(maxsize=2)
    def of(setup: Setup) -> "ThermalSystem":
        if setup.problem.n_qubits > MOST_QUBITS:
            raise InputError(
                f"[thermal] takes at most {MOST_QUBITS} qubits, and this problem has "
                f"{setup.problem.n_qubits}. No β is in reach there. Choose a smaller system."
            )
        return ThermalSystem(setup)

    @functools.cached_property
    def ensemble(self) -> Ensemble:
        options = self.setup.options
        return Ensemble(self.setup.problem, options.thermal.beta, options.cooling.seed)

    @property
    def coldest(self) -> float:
        """The largest β, which decides the cost."""
        return max(self.setup.options.thermal.beta)

    @property
    def temperature(self) -> float:
        """1/β, or the spread of the energies if that is less."""
        return 1 / max(self.coldest, 1 / self.ensemble.density.spread)

    @functools.cached_property
    def bounds(self) -> tuple[float, float]:
        """An interval that holds every level, and is at least as wide as their spread."""
        constant, terms = split_constant(self.setup.problem.hamiltonian)
        low, high = spectrum_bounds(terms)
        return constant + low, constant + max(high, low + self.ensemble.density.spread)

    @property
    def guessed_low(self) -> float:
        """The ground energy as the initial state and the density of states suggest it."""
        guess = self.ensemble.density.lowest
        if (moments := self.setup.moments) is not None:
            guess = min(guess, moments[0])
        return max(guess - question_constants.LOWER_END_MARGIN * self.temperature, self.bounds[0])

    def cooled_low(self, cooled: Result) -> float:
        """A little under the lowest level that cooling found, or the bound if it found none."""
        if not cooled.levels:
            return self.bounds[0]
        lowest = cooled.levels[0]
        margin = question_constants.LOWER_END_MARGIN * self.temperature + 2 * lowest.error
        energy = min(lowest.energy, self._lowest_trial)
        return max(float(energy) - margin, self.bounds[0])

    @functools.cached_property
    def _lowest_trial(self) -> float:
        """A ground energy that does not rest on the user's state, which may lie in another sector:
        for spins from the search of `auto`, and for fermions from the guide and from a trial in the
        sector of its likeliest state. The guide's guess may be too low, which costs shots but
        biases nothing."""
        problem = self.setup.problem
        bits = self.first_sample().bits(problem.n_qubits)
        energy = float(self.ensemble.guide.energies(bits).min())
        if problem.fermions is not None:
            energy = self.ensemble.guide.ground_energy(bits)
            likeliest = bits[self.ensemble.guide.log_weights(bits, self.coldest).argmax()]
            trial = lowest_trial(problem.from_state(tuple(likeliest.tolist())))
            problem = dataclasses.replace(problem, trial=trial)
        request = problem.request
        searched = request is not None and request.method == "auto" and request.bits is None
        if problem.fermions is None and not searched:
            problem = prepared(dataclasses.replace(problem, request=StateRequest("auto")), levels=1)
        return energy if problem.trial is None else min(energy, problem.trial.energy)

    @functools.cached_property
    def averaged(self) -> dict[str, Paulis]:
        """Each observable, averaged over the symmetries of H."""
        observables = self.setup.problem.observables
        return {name: self.ensemble.group.averaged(terms) for name, terms in observables.items()}

    @functools.cached_property
    def off_diagonal(self) -> dict[str, Paulis]:
        """The terms that need circuits of their own."""
        return {
            name: {string: c for string, c in terms.items() if flips(string)}
            for name, terms in self.averaged.items()
        }

    @functools.cached_property
    def sizes(self) -> dict[str, float]:
        """The scale of each observable: the 2-norm of its terms, or 0 if symmetry fixes it."""
        return {
            name: operator_size(terms) if any(self.averaged[name]) else 0.0
            for name, terms in self.setup.problem.observables.items()
        }

    @property
    def largest_size(self) -> float:
        """The scale of the energy per qubit or of an observable, whichever is larger."""
        per_qubit = self.ensemble.density.spread / math.sqrt(self.setup.problem.n_qubits)
        return max([per_qubit, *self.sizes.values()])

    @functools.cached_property
    def diagonal_size(self) -> float:
        """The scale of the errors that come from the identity's series."""
        per_qubit = self.ensemble.density.spread / self.setup.problem.n_qubits
        return max(
            [
                per_qubit,
                *(question_constants.DIAGONAL_SPREAD * size for size in self.sizes.values()),
            ]
        )

    def group_size(self, names: Collection[str]) -> float:
        """The largest 2-norm that an observable has in a group of terms."""
        return max(
            math.hypot(*(c for string, c in terms.items() if label(string) in names))
            for terms in self.off_diagonal.values()
        )

    @property
    def real(self) -> bool:
        """Whether H and the off-diagonal terms are real matrices."""
        operators = [self.setup.problem.hamiltonian, *self.off_diagonal.values()]
        return all(is_real(string) for terms in operators for string in terms)

    @functools.cached_property
    def moment_count(self) -> int:
        """How many exact moments of each state go into the averages. They cost no shots and help
        without noise too, so they are used unless the user has switched the sum rules off."""
        table = self.setup.options.mitigation
        wanted = table.enabled if table.sum_rules is None else table.sum_rules
        if wanted is False:
            return 0
        return affordable_count(self.setup.problem.hamiltonian, self.off_diagonal.values())

    def moments(self, operator: Paulis, bits: np.ndarray, *, split: bool) -> list[list[float]]:
        """The `basis_moments` of y = (H − mean)/spread with an operator, for each row of bits."""
        density = self.ensemble.density
        constant, terms = split_constant(self.setup.problem.hamiltonian)
        centred = terms | {(): constant - density.mean}
        standardised = {string: c / density.spread for string, c in centred.items()}
        return basis_moments(operator, standardised, bits, self.moment_count, split=split).tolist()

    @property
    def most_states(self) -> int:
        given = self.setup.options.thermal.states
        return question_constants.MOST_PRODUCT_STATES if given is None else given

    def first_sample(self) -> Sample:
        """All orbits if they are few, and otherwise as many states as the guide says are needed."""
        full = self.ensemble.full_sum
        count = math.inf if full is None else len(full.states)
        if full is not None and count <= min(question_constants.FEW_ORBITS, self.most_states):
            return full
        problem = self.setup.problem
        per_qubit = {string: c / problem.n_qubits for string, c in problem.hamiltonian.items()}
        size = question_constants.FEWEST_PRODUCT_STATES
        while True:
            sample = self.ensemble.sample(min(size, self.most_states))
            error = self.ensemble.sampling_error(sample, [per_qubit, *self.averaged.values()])
            if size >= self.most_states or error <= aimed_error(self.setup) / math.sqrt(2):
                break
            size = int(size * question_constants.SAMPLE_GROWTH)
        if full is not None and count <= min(2 * size, self.most_states):
            return full
        return sample

    @functools.cached_property
    def stepper(self) -> Stepper:
        problem = self.setup.problem.from_state((0,) * self.setup.problem.n_qubits)
        own = with_ancilla(self.setup, problem)
        frequency = local_frequency(problem.hamiltonian) * own.design.branch_share
        return Stepper(own, frequency, own.design.order)

    def spacing(self, low: float) -> float:
        """The distance between times. Its period holds every possible level, and leaves the
        series room to come down again below the lower end. It is rounded up, so that the luck of
        cooling seldom changes the circuits."""
        floor, high = self.bounds
        period = max(high - floor, question_constants.THERMAL_PERIOD * (high - low))
        period = question_constants.PERIOD_RUNG ** math.ceil(
            math.log(period, question_constants.PERIOD_RUNG)
        )
        return require_short_step(self.setup, self.stepper, 2 * math.pi / period)

    def stepping(self, low: float, reliance: float = 1.0) -> Stepping:
        """The steps. A shift δ of the levels changes an average by βδ times its spread, and by
        more where the series' `reliance` on the circuits is over 1."""
        growth = 1 + question_constants.THERMAL_GROWTH * self.coldest * self.stepper.frequency
        error = aimed_error(self.setup) / (self.largest_size * max(reliance, 1))
        duration = max(self.coldest, self.spacing(low))
        longest = max(self.coldest, question_constants.THERMAL_TIMES[0] * self.spacing(low))
        return self.stepper.stepping(self.spacing(low), duration, error, growth, longest)

    def forecast(self, low: float) -> ThermalForecast:
        spacing, stepping = self.spacing(low), self.stepping(low)
        stride = round(spacing / stepping.steps[0])
        of_terms = max(map(_one_norm, self.off_diagonal.values()), default=0.0)
        return ThermalForecast(
            density=self.ensemble.density,
            n_qubits=self.setup.problem.n_qubits,
            interval=(low, self.bounds[1]),
            spacing=spacing,
            most_times=max(
                int(self.stepper.most_steps / stride), question_constants.THERMAL_TIMES[0]
            ),
            loss=self.stepper.loss * stride,
            size=math.sqrt(self.diagonal_size * (self.diagonal_size + of_terms)),
            overhead=self.stepper.overhead(stepping) * math.sqrt(1 + of_terms / self.diagonal_size),
            moments=self.moment_count,
        )


def _one_norm(terms: Paulis) -> float:
    return float(np.abs(list(terms.values())).sum())
