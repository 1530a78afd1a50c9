"""Outcomes from qsim's state vectors, for measurements that cannot be walked backward."""

import itertools
from collections.abc import Iterable

import numpy as np

from cirqcool.backends.noise import channels
from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.ending import Ending
from cirqcool.backends.simulator.kernel import Program
from cirqcool.backends.simulator.pairing import Evolution, stride
from cirqcool.family import Family
from cirqcool.gates import Gate


class Reader:
    """Lays final states out by outcome, and weights them by their chance to pass verification.

    A verified qubit passes with the effect E = Σ_b p_b·|e_b⟩⟨e_b|. Each amplitude in the basis of
    the e_b is so multiplied by the root of a product of p_b, and nearly all of those are tiny.
    """

    def __init__(self, family: Family, ending: Ending) -> None:
        self._size, self._measured = len(family.qubits), family.measured
        chances, turns = {}, []
        for q, effect in zip(family.verified, channels.to_matrix(ending.verified), strict=True):
            if abs(effect[0, 1]) < constants.NEGLIGIBLE:
                chances[q] = effect.diagonal().real
            else:
                chances[q], vectors = np.linalg.eigh(effect)
                turns.append(Gate((q,), vectors.conj().T))
        self._turn = Program(turns, self._size)
        self._passing = self._likely_to_pass(chances) if chances else None

    def __call__(self, stack: np.ndarray) -> np.ndarray:
        """From an array (states, amplitudes) to one (states, outcomes, rest)."""
        if self._passing:
            indices, roots = self._passing
            return self._turn(stack)[:, indices] * roots
        width = len(self._measured)
        split = stack.reshape(len(stack), *[2] * self._size)
        ordered = np.moveaxis(split, np.add(self._measured, 1), range(1, width + 1))
        return ordered.reshape(len(stack), 2**width, -1)

    def _likely_to_pass(self, chances: dict[int, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The indices (outcomes, rest) of the amplitudes that matter, and their weights."""
        outcomes, rest, passing = np.zeros(1, dtype=int), np.zeros(1, dtype=int), np.ones(1)
        for q in self._measured:
            outcomes = np.add.outer(outcomes, self._values(q)).ravel()
        for q in sorted(set(range(self._size)) - set(self._measured)):
            rest = np.add.outer(rest, self._values(q)).ravel()
            passing = np.outer(passing, chances.get(q, np.ones(2))).ravel()
            likely = passing >= min(constants.LEAST_PASS_CHANCE, passing.max())
            rest, passing = rest[likely], passing[likely]
        return np.add.outer(outcomes, rest), np.sqrt(passing.clip(min=0), dtype=np.float32)

    def _values(self, qubit: int) -> list[int]:
        """What a qubit adds to an index when it is 0 and when it is 1."""
        return [0, 1 << self._size - 1 - qubit]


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
