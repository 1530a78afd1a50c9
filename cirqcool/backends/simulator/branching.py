"""The walk of last resort: from the state at each first index on through the second."""

from collections.abc import Iterable

import numpy as np

from cirqcool.backends.simulator.ending import Ending
from cirqcool.backends.simulator.pairing import Evolution, stride


def branch_out(
    rows: np.ndarray,
    stacks: Iterable[np.ndarray],
    seconds: Evolution,
    read: Evolution,
    ending: Ending,
) -> np.ndarray:
    """The probabilities of the outcomes that pass verification, by walking on from each state.

    This takes time quadratic in depth, but serves any family.

    Args:
        rows: the repeats and the tail of each circuit.
        stacks: the vector past the middle, for each distinct first index in ascending order. They
            come in stacks, each of which walks on as a whole.
        seconds: advances a stack by the stride of the second index.
        read: takes a stack through the first tail, to an array (stack, outcomes, rest).
        ending: the measurement.
    """
    j, k, tails = rows.T
    _, branch = np.unique(j, return_inverse=True)
    table, first = np.zeros((len(rows), ending.outcomes)), 0
    for stack in stacks:
        here = np.flatnonzero((first <= branch) & (branch < first + len(stack)))
        for count in range(0, k[here].max() + 1, stride(k)):
            if count:
                stack = seconds(stack)
            if len(now := here[k[here] == count]):
                outcomes = ending.probabilities(read(stack))
                table[now] = outcomes[branch[now] - first, tails[now]]
        first += len(stack)
    return table
