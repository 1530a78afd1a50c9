"""What is known of a response before its shots: the pairs of strings, the times and the filter."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import cirq
import numpy as np

from cirqcool.compiler.formula import spectrum_bounds
from cirqcool.cooling.level_filter import LevelFilter, Unwanted, level_filter
from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.estimator.complexes import Complexes
from cirqcool.estimator.quantities import Stepping
from cirqcool.estimator.response_settings import Sandwich
from cirqcool.planning import constants, question_constants
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stepping import (
    Stepper,
    aimed_error,
    local_frequency,
    operator_size,
    require_short_step,
    with_ancilla,
)
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.problem import PauliString, State, is_real


class Cooled(NamedTuple):
    """The level to start from: its `energy`, the state's `weight` on it, and the state's rest."""

    energy: float
    weight: float
    unwanted: Unwanted


@dataclass(frozen=True, eq=False)
class ResponseSystem:
    """A setup that has a [response] table."""

    setup: Setup

    @staticmethod
    @functools.lru_cache(maxsize=2)
    def of(setup: Setup) -> "ResponseSystem":
        system = ResponseSystem(setup)
        longest = max(map(len, setup.problem.probes.values()))
        if (
            longest**2 > 2 * question_constants.MOST_PAIRS
            or len(system.pair_shares) > question_constants.MOST_PAIRS
        ):
            raise InputError(
                f"A response needs circuits for each pair of an operator's Pauli terms, and takes "
                f"at most {question_constants.MOST_PAIRS:,} pairs. These operators have up to "
                f"{longest:,} terms. Ask for fewer or shorter operators, or choose a smaller "
                "active space."
            )
        return system

    @functools.cached_property
    def strings(self) -> list[PauliString]:
        return sorted({string for terms in self.setup.problem.probes.values() for string in terms})

    @functools.cached_property
    def operators(self) -> dict[str, np.ndarray]:
        """Each operator's coefficients on all the strings."""
        return {
            name: np.array([terms.get(string, 0) for string in self.strings], dtype=complex)
            for name, terms in self.setup.problem.probes.items()
        }

    @functools.cached_property
    def exchange_signs(self) -> list[int] | None:
        """For a real H and state, transposing an amplitude exchanges its two strings, with a sign
        for each string that is imaginary. Otherwise both orders must be measured."""
        problem = self.setup.problem
        real = all(map(is_real, problem.hamiltonian)) and _is_real_state(problem.state)
        if not real or self.stepper.order == 1:
            return None
        return [1 if is_real(string) else -1 for string in self.strings]

    @functools.cached_property
    def pair_shares(self) -> dict[tuple[int, int], float]:
        """The pairs (b, a) to measure, each with its largest |c_b·c_a| in any operator."""
        shares: dict[tuple[int, int], float] = {}
        for coefficients in self.operators.values():
            for b, a in itertools.product(np.flatnonzero(coefficients).tolist(), repeat=2):
                size = abs(coefficients[b] * coefficients[a])
                if self.exchange_signs is None or b == a:
                    shares[b, a] = max(shares.get((b, a), 0.0), size)
                elif b < a:
                    shares[b, a] = max(shares.get((b, a), 0.0), 2 * size)
        return shares

    @property
    def size(self) -> float:
        """The largest Σ|c_a|², which is the scale of the weights."""
        return max(float(np.sum(abs(c) ** 2)) for c in self.operators.values())

    @functools.cached_property
    def stepper(self) -> Stepper:
        problem = self.setup.problem
        own = with_ancilla(self.setup, problem.from_state(problem.state))
        frequency = local_frequency(problem.hamiltonian) * own.design.branch_share
        return Stepper(own, frequency, own.design.order)

    @functools.cached_property
    def search(self) -> tuple[float, float]:
        """An interval that holds the levels of every sector, with a margin on either side."""
        constant, terms = split_constant(self.setup.problem.hamiltonian)
        low, high = spectrum_bounds(terms)
        margin = question_constants.RESPONSE_MARGIN * max(high - low, aimed_error(self.setup))
        return constant + low - margin, constant + high + margin

    @property
    def shift_scale(self) -> float:
        """A level's Trotter shift over the bias of a Pauli string: the 2-norm of H, twice."""
        return 2 * operator_size(self.setup.problem.hamiltonian)

    @property
    def spacing(self) -> float:
        low, high = self.search
        return require_short_step(self.setup, self.stepper, 2 * math.pi / (high - low))

    def guessed(self) -> Cooled:
        """A stand-in for what cooling will find, for `plan`."""
        overlap = self.setup.options.cooling.overlap or constants.ASSUMED_OVERLAP
        energy = self.search[0] if self.setup.moments is None else self.setup.moments[0]
        gap = self.setup.options.cooling.gap or self.stepper.frequency / 2
        return Cooled(energy, overlap, self._continuum(energy, gap, (1 - overlap) / overlap))

    def cooled(self, result: Result) -> Cooled:
        """The target of cooling, with each other level at the ends and the middle of its range.

        The weight that no level accounts for is spread over all energies beyond the nearest.
        """
        target = result.target
        assert target is not None
        others = [level for level in result.levels if level is not target]
        distances = np.array([level.energy - target.energy for level in others])
        doubts = np.array([math.hypot(level.error, level.shift - target.shift) for level in others])
        weights = np.array([max(level.weight, 0.0) / target.weight for level in others])
        gap = min(abs(distances), default=self.stepper.frequency / 2)
        rest = self._continuum(target.energy, gap, self.unseen_weight(result) / target.weight)
        unwanted = Unwanted(
            np.concatenate([distances - doubts, distances, distances + doubts, rest.distances]),
            np.concatenate([np.tile(weights / 3, 3), rest.weights]),
        )
        return Cooled(target.energy, target.weight, unwanted)

    def unseen_weight(self, result: Result) -> float:
        """The state's weight on levels that cooling has not found."""
        reachable = self.stepper.setup.most_levels
        if reachable is not None and reachable <= len(result.levels):
            return 0.0
        unexplained = 1 - sum(level.weight for level in result.levels)
        return max(unexplained, result.fit["weight_limit"] / 2)

    def sandwich(self, cooled: Cooled, points: int, shots: int) -> Sandwich:
        """The filter and the series, which share the steps that noise and duration allow.

        Args:
            cooled: the levels that the filter is fitted to.
            points: the most times of the series.
            shots: the most that can be spent, which limits the filter's coefficients.
        """
        stepping = self._stepping(points)
        stride = round(self.spacing / stepping.steps[0])
        room = self.stepper.most_steps / stride
        points = min(
            points,
            max(int(question_constants.SERIES_ROOM * room), question_constants.FEWEST_POINTS),
        )
        longest = max((room - points) / 2, 1) * self.spacing
        scatter = self._unfiltered_error(stepping, cooled.weight) / math.sqrt(shots)
        spacing, found = self._filter(cooled.unwanted, stepping, longest, scatter)
        phases = np.exp(1j * cooled.energy * spacing * np.arange(len(found.coefficients)))
        coefficients = Complexes.from_array(found.coefficients * phases)
        return Sandwich(spacing, coefficients, found.leak, self.spacing, points, stepping)

    def single_shot_error(self, sandwich: Sandwich, weight: float) -> float:
        """Of a line's weight: √2·Σ|c_b·c_a|·(Σ|f_k|)²/w₀, and what noise and sharing add."""
        norm, step = abs(sandwich.filter.array).sum(), sandwich.stepping.steps[0]
        duration = sandwich.filter_time + sandwich.series_time / 2
        of_loss = math.exp(self.stepper.loss * duration / step)
        return self._unfiltered_error(sandwich.stepping, weight) * norm**2 * of_loss

    def bias_under_noise(self, sandwich: Sandwich) -> float:
        """That of a weight from errors in the filters, or of a frequency from the long steps that
        noise calls for, whichever is larger. Without noise, the steps are as short as needed."""
        if not self.setup.noisy:
            return 0.0
        stepping, duration = sandwich.stepping, sandwich.filter_time
        _, of_steps = stepping.combination(np.zeros(len(stepping.steps)), self.shift_scale)
        return max(self.size * self.stepper.noise_bias(duration, stepping.steps[0]), of_steps)

    def _unfiltered_error(self, stepping: Stepping, weight: float) -> float:
        """The same where Σ|f_k| is 1 and no signal is lost."""
        of_pairs = math.sqrt(2) * sum(self.pair_shares.values())
        return of_pairs / weight * self.stepper.overhead(stepping)

    def _stepping(self, points: int) -> Stepping:
        """Steps for the accuracy. The fit must also be able to follow a line from one step to the
        other, so without noise its shift may turn the phase at the last time by only so much."""
        duration = self.spacing * points
        error = aimed_error(self.setup) / max(self.shift_scale, self.size)
        typical = min(duration, self.spacing * question_constants.FEWEST_POINTS)
        stepping = self.stepper.stepping(self.spacing, typical, error, 1.0, longest=typical)
        if self.setup.noisy or self.setup.options.circuit.step is not None:
            return stepping
        while (
            stepping.leading[-1] * self.shift_scale * duration > question_constants.MOST_PHASE_SHIFT
        ):
            stepping = stepping.halved()
        return stepping

    def _filter(
        self, unwanted: Unwanted, stepping: Stepping, longest: float, scatter: float
    ) -> tuple[float, LevelFilter]:
        """The spacing and the filter whose errors are small enough for the least cost.

        The cost is the number of circuits times the shots, count²·(Σ|f_k|)⁴. If no filter is good
        enough, this is the one of least error. Large f_k lower the leak, but the bias from noise
        and the shots' `scatter` in a weight both grow as (Σ|f_k|)².
        """
        size = max(self.size, float(np.finfo(np.float32).tiny))
        allowed = question_constants.LEAK_SHARE * aimed_error(self.setup) / size
        candidates = []
        for count, multiple in itertools.product(
            question_constants.FILTER_TIMES, question_constants.FILTER_SPACINGS
        ):
            spacing = multiple * self.spacing
            if (duration := spacing * (count - 1)) > longest:
                continue
            noise = math.hypot(self.stepper.noise_bias(duration, stepping.steps[0]), scatter / size)
            ridge = count * (question_constants.FILTER_RIDGE * max(allowed, noise)) ** 2
            for stiffness in question_constants.FILTER_STIFFNESSES:
                found = level_filter(spacing * np.arange(count), unwanted, stiffness * ridge)
                error = max(math.hypot(found.leak, noise * found.norm**2), allowed)
                candidates.append((error, count**2 * found.norm**4, spacing, found))
                if noise * found.norm**2 <= found.leak or error == allowed:
                    break
        *_, spacing, found = min(candidates, key=lambda candidate: candidate[:3])
        return spacing, found

    def _continuum(self, energy: float, gap: float, weight: float) -> Unwanted:
        """A weight that is spread evenly over the levels further than a gap from an energy.

        If that level is the lowest, none lies below it.
        """
        cooling = self.setup.options.cooling
        lowest = cooling.energy is None and cooling.window is None
        low = energy if lowest else self.search[0]
        distances = np.linspace(low, self.search[1], question_constants.CONTINUUM_POINTS) - energy
        distances = distances[abs(distances) >= gap]
        return Unwanted(distances, np.full(len(distances), weight / max(len(distances), 1)))


def _is_real_state(state: State) -> bool:
    """Whether a state is bits, or is prepared by gates that are each real but for a phase."""
    if isinstance(state, tuple):
        return True
    for operation in state.all_operations():
        if len(operation.qubits) > 2:
            return False
        matrix = cirq.unitary(operation)
        if not np.allclose((matrix / matrix.flat[abs(matrix).argmax()]).imag, 0):
            return False
    return True
