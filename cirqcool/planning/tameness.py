"""How long a Trotter step may be before its error stops following the leading order."""

from cirqcool.compiler.trotter_error import TrotterError
from cirqcool.planning import constants

_NO_SHIFT = 1e-12


def has_tame_error(trotter: TrotterError, step: float, scale: float) -> bool:
    """Whether one can extrapolate from a step, and no level passes another at it.

    Args:
        trotter: the error of the product formula.
        step: the step.
        scale: a typical distance between levels.
    """
    # The levels that the error couples to lie about its frequency away, however faint they are.
    distance = max(scale, trotter.frequency / constants.FREQUENCY_PER_DISTANCE)
    return (
        _converges(trotter, step)
        and trotter.energy(step) <= constants.TAME_SHIFT * scale + _NO_SHIFT
        and trotter.likely_energy(step) <= constants.TAME_OTHER_SHIFT * distance + _NO_SHIFT
    )


def _converges(trotter: TrotterError, step: float) -> bool:
    """Whether the error's next order is small. A leading order that cancels by chance is no
    measure of that, so a short step may be judged by the shift of any level instead."""
    phase, curvature = trotter.frequency * step, trotter.curvature(step)
    if phase <= constants.TAME_PHASE:
        next_order = curvature * trotter.energy(step)
        return next_order <= constants.TAME_CURVATURE * trotter.likely_energy(step)
    return phase <= constants.LONGEST_PHASE and curvature <= constants.TAME_CURVATURE
