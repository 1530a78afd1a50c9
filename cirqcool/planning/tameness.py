"""How long a Trotter step may be before its error stops following the leading order."""

from cirqcool.compiler import TrotterError
from cirqcool.planning import constants

_NO_SHIFT = 1e-12


def has_tame_error(trotter: TrotterError, step: float, scale: float) -> bool:
    """Whether one can extrapolate from a step, and no level passes another at it.

    Args:
        trotter: the error of the product formula.
        step: the step.
        scale: a typical distance between levels.
    """
    next_order = trotter.energy(step) * trotter.curvature(step)
    return (
        trotter.frequency * step <= constants.TAME_PHASE
        and next_order <= constants.TAME_CURVATURE * trotter.likely_energy(step)
        and trotter.energy(step) <= constants.TAME_SHIFT * scale + _NO_SHIFT
        and trotter.likely_energy(step) <= constants.TAME_OTHER_SHIFT * scale + _NO_SHIFT
    )
