"""The walk of last resort on qsim: from the state at each first index on through the second."""

import itertools
from collections.abc import Iterable

import numpy as np

from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.ending import Ending
from cirqcool.backends.simulator.pairing import Evolution, stride
from cirqcool.family import Family


def branch_out(
    family: Family,
    rows: np.ndarray,
    states: Iterable[np.ndarray],
    seconds: Evolution,
    read: Evolution,
    ending: Ending,
) -> np.ndarray:
    """The probabilities of the outcomes that pass verification, by walking on from each state.

    This takes time quadratic in depth, but serves any family.

    Args:
        family: the circuits.
        rows: the repeats and the tail of each.
        states: the vector past the middle, for each distinct first index in ascending order.
        seconds: advances a stack of vectors by the stride of the second index.
        read: takes a stack through the first tail, to an array (stack, outcomes, rest).
        ending: the measurement.
    """
    branch, repeats = np.unique(rows[:, 0], return_inverse=True)[1], stride(rows[:, 1])
    height = 2 ** max(constants.STACK_QUBITS - len(family.qubits), 0)
    table, remaining = np.zeros((len(rows), 2 ** len(family.measured))), iter(states)
    for first in range(0, branch.max() + 1, height):
        group = list(itertools.islice(remaining, height))
        stack = group[0][None] if height == 1 else np.array(group)
        here = np.flatnonzero(branch // height == first // height)
        for k in range(0, rows[here, 1].max() + 1, repeats):
            stack = normalised(seconds(stack)) if k else stack
            if len(now := here[rows[here, 1] == k]):
                outcomes = ending.probabilities(read(stack))
                table[now] = outcomes[branch[now] - first, rows[now, 2]]
    next(remaining, None)  # lets the walk report its end
    return table


def normalised(states: np.ndarray) -> np.ndarray:
    """Undo the drift of the norm that single precision allows, for a state or a stack."""
    parts = states.view(np.float32).reshape(-1)
    # Short sums keep single precision from losing the digits that are to be restored.
    squares = sum(float(p @ p) for p in np.array_split(parts, len(parts) // 2**16 + 1))
    parts *= np.float32(np.sqrt(states.size / states.shape[-1] / squares))
    return states
