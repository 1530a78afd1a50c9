"""The size of the Trotter error at any step, from commutators of the terms.

These are estimates of scale, not bounds. The numerical factors are set so that they match exact
shifts of spin models and molecules.
"""

from dataclasses import dataclass

from cirqcool.compiler.commutators import commutators
from cirqcool.compiler.formula import Formula

#: An eigenstate feels V this much more than the initial state does, in the median.
_LEVEL_FACTOR = 1.3
#: V is taken no smaller than the nested commutators over this, as a symmetry may cancel its sum.
_MOST_CANCELLATION = 400
#: Suzuki's fourth order shifts a level as the second does, times (frequency·step)² over this.
_FOURTH_ORDER_GAIN = 100
#: By order: a Pauli string changes by the angle of K, times (frequency·step)^order over this.
_STATE_GAIN = {1: 3, 2: 2.5, 4: 400}
#: An even order's next term is its leading one, times (frequency·step)² over this.
_NEXT_ORDER_GAIN = 50


@dataclass(frozen=True)
class TrotterError:
    """The scales of a product formula's error. `commutators.py` defines V and K.

    Attributes:
        order: of the formula.
        level: the size of V on a level.
        commutator: the size of K for each qubit.
        frequency: each further order of the error is about frequency·step times the last.
        first_order_shift: whether a first-order step can move levels linearly. With two layers it
            cannot, as it is a second-order step in another basis.
    """

    order: int
    level: float
    commutator: float
    frequency: float
    first_order_shift: bool = False

    def energy(self, step: float) -> float:
        """The typical shift of a level: |V|·s² at second order, and |K|·s/2 at first."""
        if self.order == 4:
            return self.level * step**4 * self.frequency**2 / _FOURTH_ORDER_GAIN
        if self.order == 2:
            return self.level * step**2
        linear = self.commutator * step / 2 if self.first_order_shift else 0.0
        return 2 * self.level * step**2 + linear

    def state(self, step: float) -> float:
        """The typical change of a Pauli string's value in an eigenstate.

        A perturbation turns a state by its size over a typical distance between levels, for which
        the frequency stands.
        """
        if self.frequency == 0:
            return 0.0
        angle = self.commutator / self.frequency**2
        return angle * (self.frequency * step) ** self.order / _STATE_GAIN[self.order]

    def curvature(self, step: float) -> float:
        """The size of the next order of the error, relative to the leading one."""
        if self.order == 1:
            return self.frequency * step / 2
        return (self.frequency * step) ** 2 / _NEXT_ORDER_GAIN


def trotter_error(formula: Formula, order: int, bits: tuple[int, ...] | None) -> TrotterError:
    """Estimate a formula's error.

    Args:
        formula: the terms in their layers.
        order: 1, 2 or 4.
        bits: the initial basis state, or None for any state.
    """
    sizes = commutators(formula, bits)
    if sizes is None:
        return TrotterError(order, 0.0, 0.0, 0.0)
    return TrotterError(
        order,
        level=_LEVEL_FACTOR * max(sizes.level, sizes.nested / _MOST_CANCELLATION),
        commutator=sizes.first / sizes.qubits**0.5,
        frequency=sizes.frequency,
        first_order_shift=len(formula.layers) > 2,
    )
