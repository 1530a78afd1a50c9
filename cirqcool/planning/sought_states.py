"""What a stage has shown of several initial states: which of them matter for the levels sought."""

import math

import numpy as np

from cirqcool.estimator import Result
from cirqcool.planning import constants


def sought_states(result: Result) -> tuple[int, ...]:
    """The states that overlap the levels sought, or a level that may yet turn out to be one.

    Empty if that cannot be told, as there is only one state or some level is still missing.
    """
    targets = result.targets
    if len(targets) < result.levels_wanted or len(targets[0].state_weights) < 2:
        return ()
    highest = targets[-1]
    rivals = [
        level
        for level in result.levels
        if abs(level.energy - highest.energy)
        < constants.RIVAL_ERRORS * math.hypot(level.error, highest.error)
    ]
    weights = np.array([level.state_weights for level in targets + rivals])
    matters = weights > constants.LEAST_STATE_SHARE * weights.max(axis=1, keepdims=True)
    return tuple(np.flatnonzero(matters.any(axis=0)).tolist())
