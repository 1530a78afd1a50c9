"""What the steps of a non-Hermitian evolution cost under noise, and what bias they leave."""

import functools
import math

from cirqcool.compiler import HadamardTest
from cirqcool.compiler.two_hamiltonians import two_hamiltonian_tests
from cirqcool.estimator.dynamics_bias import Outcome, Setting, without_bias
from cirqcool.estimator.quantities import Stepping
from cirqcool.planning import constants
from cirqcool.planning.step_costs import StepCosts
from cirqcool.planning.stepping import Stepper
from cirqcool.problems.matrices import split_constant


class DynamicsStepper(Stepper):
    """Under noise, it chooses steps by the errors that the estimator of dynamics would give."""

    @functools.cached_property
    def costs(self) -> StepCosts:
        return _CostsWithLoss(self.setup)

    def bias(self, stepping: Stepping, duration: float, error: float) -> float:
        if not self.setup.noisy or stepping.leading[0] > 1:  # no model describes such steps
            return super().bias(stepping, duration, error)
        outcomes = {}
        for step, fold, _ in self.runs(stepping):
            fits = fold * duration / step <= self.allowed_steps
            if fold == 1 or (fits and self.setup.mitigation.zne):
                exposure = fold * (self.costs.overhead + self.loss * duration / step)
                outcomes[Setting(step, fold)] = Outcome(0.0, constants.BIAS_SHARE * error, exposure)
        _, budget = without_bias(outcomes, stepping, 1.0)
        return math.hypot(budget.trotter, budget.noise, stepping.coherent_bias)


class _CostsWithLoss(StepCosts):
    """A step with the controlled L, which can take several times as long as one of H alone."""

    @functools.cached_property
    def test(self) -> HadamardTest:
        setup = self.setup
        _, loss = split_constant(setup.problem.loss)
        step = StepCosts.of(setup).test.meaning.step
        (test,), *_ = two_hamiltonian_tests(
            setup.design, step, setup.protection(), loss=loss, nodes=[1.0], shared_qubits=1
        )
        return test

    @functools.cached_property
    def phase_error(self) -> float:
        """That of a step of H alone, grown as the root of the number of gates."""
        plain = StepCosts.of(self.setup)
        if plain.phase_error == 0:
            return 0.0
        own_step, plain_step = self.test.family.step, plain.test.family.step
        assert own_step is not None
        assert plain_step is not None
        ratio = own_step.two_qubit_gates / max(plain_step.two_qubit_gates, 1)
        return plain.phase_error * math.sqrt(max(ratio, 1))
