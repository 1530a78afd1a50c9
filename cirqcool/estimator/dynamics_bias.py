"""A value of a non-Hermitian evolution at no Trotter step and no noise, from its runs.

With x errors in a circuit on average, a value relaxes towards that of a scrambled state, as
v(x) = v(0) + Σ_i a_i·(exp(−κ_i·x) − 1). The rates κ_i are fixed, and the a_i have Gaussian priors.
Unlike a power series in x, this stays bounded for the folded circuits, which have several errors.
The planner chooses its steps by the same model.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.estimates import Budget
from cirqcool.estimator.extrapolation import Point, extrapolate
from cirqcool.estimator.quantities import Stepping


class Setting(NamedTuple):
    """The Trotter step and the fold of some circuits."""

    step: float
    fold: int


class Outcome(NamedTuple):
    """A `value` with its error from `shots`, and the `exposure` x of its circuits."""

    value: float
    shots: float
    exposure: float


def without_bias(
    outcomes: Mapping[Setting, Outcome], stepping: Stepping, size: float
) -> tuple[float, Budget]:
    """The best linear estimate, and what it leaves of each error and bias.

    Args:
        outcomes: those of plain circuits first.
        stepping: the steps, with their expected bias.
        size: the value's scale, such as the 2-norm of an observable's coefficients.
    """
    relaxed = {setting: _relaxed(outcome.exposure) for setting, outcome in outcomes.items()}
    scale, points = _shown_scale(outcomes, size), []
    for setting, outcome in outcomes.items():
        place = stepping.steps.index(setting.step)
        own = np.zeros(len(stepping.steps))
        own[place] = constants.OWN_TO_A_STEP * np.linalg.norm(relaxed[setting])
        point = Point(
            outcome.value,
            Budget(shots=outcome.shots),
            *setting,
            outcome.exposure,
            constants.HARM_UNVERIFIED,
            trotter=(stepping.leading[place], stepping.following[place]),
            noise=tuple(scale * np.concatenate([relaxed[setting], own])),
        )
        points.append(point)
    return extrapolate(points, size)


def _relaxed(exposure: float) -> np.ndarray:
    """The expected size of each term of v(x) − v(0), over the value's scale."""
    return -constants.RELAXING_PART * np.expm1(-exposure * np.array(constants.RELAXATION_RATES))


def _shown_scale(outcomes: Mapping[Setting, Outcome], size: float) -> float:
    """The factor on the priors. Where folding shows a larger bias, that is believed."""
    scale = 1.0
    for setting, folded in outcomes.items():
        plain = outcomes.get(Setting(setting.step, 1), folded)
        expected = size * np.linalg.norm(_relaxed(folded.exposure) - _relaxed(plain.exposure))
        shown = (folded.value - plain.value) ** 2 - folded.shots**2 - plain.shots**2
        if expected > 0 and shown > 0:
            scale = max(scale, float(np.sqrt(shown) / expected))
    return scale
