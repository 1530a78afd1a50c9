"""How the benchmarks count the two-qubit gates of a Trotter step."""

from collections.abc import Callable

from cirqcool import compiler

#: Long enough that no compiler takes a weak term's rotation for the identity.
STEP = 0.3


def our_count(design: compiler.Design) -> int:
    """The gates of the step that cirqcool's circuits repeat."""
    step = compiler.energy_test(design, STEP).family.step
    assert step is not None
    return step.two_qubit_gates


def per_added_step(count: Callable[[int], int], steps: int) -> float:
    """What doubling a circuit of this many steps adds, which leaves out its two ends."""
    return (count(2 * steps) - count(steps)) / steps
