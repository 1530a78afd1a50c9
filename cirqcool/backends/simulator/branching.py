"""Outcomes from state vectors, for measurements that cannot be walked backward."""

import itertools
from collections.abc import Callable, Iterable

import numpy as np

from cirqcool import gates
from cirqcool.backends.noise import channels
from cirqcool.backends.simulator.fusion import Ending
from cirqcool.backends.simulator.kernel import Program
from cirqcool.family import Family
from cirqcool.gates import Gate

_STACK_QUBITS = 15  # small states are stacked up to this size, where a call's overhead fades

Action = Callable[[np.ndarray], np.ndarray]


def branch_out(
    family: Family,
    rows: np.ndarray,
    states: Iterable[np.ndarray],
    seconds: Action,
    tail: Action,
    ending: Ending,
    *,
    stacked: bool = False,
) -> np.ndarray:
    """The probabilities of the outcomes that pass verification, by walking on from each state.

    `states` has one vector for each distinct j, and `seconds` advances by the stride of k.
    """
    size, width, repeats = len(family.qubits), len(family.measured), stride(rows[:, 1])
    roots = [np.linalg.cholesky(e + 1e-12 * gates.I2) for e in channels.to_matrix(ending.verified)]
    kept = [Gate((q,), root.conj().T) for q, root in zip(family.verified, roots, strict=True)]
    verify = Program(kept, size)
    distinct, branch = np.unique(rows[:, 0], return_inverse=True)
    room = min(max(_STACK_QUBITS - size, 0), (len(distinct) - 1).bit_length())
    height, remaining = 2**room if stacked else 1, iter(states)
    table = np.zeros((len(rows), 2**width))
    for first in range(0, len(distinct), height):
        group = list(itertools.islice(remaining, height))
        stack = group[0][None] if height == 1 else np.resize(group, (height, 2**size))
        here = np.flatnonzero(branch // height == first // height)
        for k in range(0, rows[here, 1].max() + 1, repeats):
            stack = normalised(seconds(stack)) if k else stack
            if len(now := here[rows[here, 1] == k]):
                final = verify(tail(stack)).reshape(height, *[2] * size)
                split = np.moveaxis(final, np.add(family.measured, 1), range(1, width + 1))
                outcomes = ending.probabilities(split.reshape(height, 2**width, -1))
                table[now] = outcomes[branch[now] - first, rows[now, 2]]
    next(remaining, None)  # lets the walk report its end
    return table


def with_rejections(family: Family, table: np.ndarray) -> np.ndarray:
    """Complete the probabilities with those of failed verification, and clear away rounding."""
    table = table.astype(float)
    if family.verified:
        table = np.column_stack([table, 1 - table.sum(axis=1)])
    table = table.clip(min=0)
    return table / table.sum(axis=1, keepdims=True)


def stride(counts: np.ndarray) -> int:
    return int(np.gcd.reduce(counts)) or 1


def normalised(states: np.ndarray) -> np.ndarray:
    """Undo the drift of the norm that single precision allows, for a state or a stack."""
    parts = states.view(np.float32).reshape(-1)
    squares = sum(float(p @ p) for p in np.array_split(parts, len(parts) // 2**16 + 1))
    parts *= np.float32(np.sqrt(states.size / states.shape[-1] / squares))
    return states
