"""The size of the Trotter error at any step.

The lowest level's shift comes from perturbation theory (`level_shift.py`). For the other levels
and for observables there are only scales, from commutators of the terms (`commutators.py`), with
numerical factors set to match exact results for spin models and molecules. None is a bound.
"""

import dataclasses
from dataclasses import dataclass

from cirqcool.compiler import constants
from cirqcool.compiler.commutators import commutators
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.level_shift import Shift, level_shift
from cirqcool.problems.problem import Paulis, Problem

_NO_SHIFT = Shift()


@dataclass(frozen=True)
class TrotterError:
    """The error of a product formula. `commutators.py` defines V and K.

    Attributes:
        order: of the formula.
        sought: the shift of the level sought.
        typical: the shift of any level.
        commutator: the size of K for each qubit.
        frequency: each further order of the error is about frequency·step times the last.
    """

    order: int
    sought: Shift = _NO_SHIFT
    typical: Shift = _NO_SHIFT
    commutator: float = 0.0
    frequency: float = 0.0

    def energy(self, step: float) -> float:
        """The shift of the level sought, to leading order."""
        return self._leading(self.sought, step)

    def any_energy(self, step: float) -> float:
        """The shift that any level may have."""
        return max(self._leading(self.typical, step), self.energy(step))

    def likely_energy(self, step: float) -> float:
        """The same for a level that is not degenerate. Where the level sought has no linear shift,
        H is real, and only degenerate levels can have one."""
        if self.sought.linear:
            return self.any_energy(step)
        return max(self._leading(self.typical._replace(linear=0.0), step), self.energy(step))

    def others(self, step: float) -> float:
        """How many times further than the level sought another may move."""
        return self.any_energy(step) / self.energy(step) if self.energy(step) else 1.0

    def state(self, step: float) -> float:
        """The typical change of a Pauli string's value in an eigenstate.

        A perturbation turns a state by its size over a typical distance between levels, for which
        the frequency stands.
        """
        if self.frequency == 0:
            return 0.0
        angle = self.commutator / self.frequency**2
        return angle * (self.frequency * step) ** self.order / constants.STATE_GAIN[self.order]

    def curvature(self, step: float) -> float:
        """The size of what `energy` leaves out, relative to it.

        That is the next order. A linear and a quadratic term may also have opposite signs.
        """
        if self.sought.linear:
            lesser = min(self.sought.linear * step, self.sought.leading * step**2)
            return self.frequency * step / 2 + lesser / self.energy(step)
        if self.sought.leading == 0:
            return 0.0
        return self.sought.following / self.sought.leading * step**2

    def for_any_level(self) -> "TrotterError":
        """The error where the level sought need not be the lowest."""
        return dataclasses.replace(self, sought=Shift(*map(max, self.sought, self.typical)))

    def for_observables(self) -> "TrotterError":
        """The error where `curvature` must serve eigenstates too, whose next order is typical."""
        if self.frequency == 0:
            return self
        typical = self.sought.leading * self.typical.following / self.typical.leading
        sought = self.sought._replace(following=max(self.sought.following, typical))
        return dataclasses.replace(self, sought=sought)

    def shortened(self, share: float) -> "TrotterError":
        """The error where a step is made of 1/share shorter ones: the same as weaker terms."""

        def scaled(shift: Shift) -> Shift:
            power = max(self.order, 2)
            return Shift(
                shift.linear * share,
                shift.leading * share**power,
                shift.following * share ** (power + 2),
            )

        return TrotterError(
            self.order,
            sought=scaled(self.sought),
            typical=scaled(self.typical),
            commutator=self.commutator * share**2,
            frequency=self.frequency * share,
        )

    def _leading(self, shift: Shift, step: float) -> float:
        return shift.linear * step + shift.leading * step ** max(self.order, 2)


def trotter_error(formula: Formula, order: int, problem: Problem, central: Paulis) -> TrotterError:
    """Estimate a formula's error.

    Args:
        formula: the terms in their layers.
        order: 1, 2 or 4.
        problem: gives the initial states.
        central: further terms, which commute with the formula but may decide the lowest level.
    """
    bits = problem.state if isinstance(problem.state, tuple) else None
    sizes = commutators(formula, bits)
    if sizes is None:
        return TrotterError(order)
    commutator, frequency = sizes.first / sizes.qubits**0.5, sizes.frequency
    level = constants.LEVEL_FACTOR * max(sizes.level, sizes.nested / constants.MOST_CANCELLATION)
    leading = {1: 2 * level, 2: level, 4: level * frequency**2 / constants.FOURTH_ORDER_GAIN}[order]
    # With two layers, a first-order step is a second-order one in another basis.
    moves_linearly = order == 1 and len(formula.layers) > 2
    typical = Shift(
        linear=commutator / 2 if moves_linearly else 0.0,
        leading=leading,
        following=leading * frequency**2 / constants.NEXT_ORDER_GAIN,
    )
    found = level_shift(
        [*formula.layer_terms, central], order, problem, constants.PROBE / frequency
    )
    sought = typical if found is None else _floored(found, typical, frequency)
    return TrotterError(order, sought, typical, commutator, frequency)


def _floored(found: Shift, typical: Shift, frequency: float) -> Shift:
    """The coefficients, with those too small to be sure of raised, or dropped if linear."""
    leading = max(found.leading, constants.LEAST_SHIFT * typical.leading)
    least_following = constants.LEAST_CURVATURE * leading * frequency**2 / constants.NEXT_ORDER_GAIN
    least_linear = constants.LEAST_LINEAR * leading * constants.PROBE / frequency
    is_linear = typical.linear > 0 and found.linear > least_linear
    return Shift(found.linear if is_linear else 0.0, leading, max(found.following, least_following))
