"""Making sure that a line is one level and not two, where time is free.

Two levels nearer than a line's resolution pass for one, at their mean. If that resolution is at
most twice the accuracy, the mean is within the accuracy of each.
"""

import math

from cirqcool.estimator import Result
from cirqcool.planning import constants
from cirqcool.planning.knowledge import Knowledge
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import shots_are_free


def needed_resolution(setup: Setup, known: Knowledge) -> float:
    """The resolution that the levels sought must have, which is infinite if none is needed.

    The user may vouch for a gap or fix τ. An eigenstate has one level, and so has each line once
    there are as many lines as the state can reach levels.
    """
    cooling = setup.options.cooling
    settled = cooling.gap is not None or cooling.tau is not None
    nothing_hidden = setup.spread == 0 or known.complete
    if cooling.accuracy is None or settled or nothing_hidden or not shots_are_free(setup):
        return math.inf
    if setup.pairing.asymmetry > constants.LIKELY_PAIR:
        return constants.RESOLUTION_IF_PAIRED * cooling.accuracy
    return constants.RESOLUTION * cooling.accuracy


def shortfall(setup: Setup, known: Knowledge, result: Result) -> float:
    """The poorest resolution among the levels sought, over the one that they need."""
    return max(level.resolution for level in result.targets) / needed_resolution(setup, known)
