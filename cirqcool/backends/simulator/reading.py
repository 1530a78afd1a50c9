"""From qsim's final state vectors to the amplitudes of the outcomes that pass verification."""

from collections.abc import Mapping, Sequence

import numpy as np

from cirqcool.backends.noise import channels
from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.ending import Ending
from cirqcool.backends.simulator.kernel import Program
from cirqcool.family import Family
from cirqcool.gates import Gate


def pass_chances(family: Family, ending: Ending) -> tuple[dict[int, np.ndarray], list[Gate]]:
    """Each verified qubit's effect as E = Σ_b p_b·|e_b⟩⟨e_b|.

    Returns:
        The chances p_0 and p_1 for each qubit, and the gates that turn e_b into |b⟩.
    """
    chances, turns = {}, []
    for q, effect in zip(family.verified, channels.to_matrix(ending.verified), strict=True):
        if abs(effect[0, 1]) < constants.NEGLIGIBLE:
            values = effect.diagonal().real
        else:
            values, vectors = np.linalg.eigh(effect)
            turns.append(Gate((q,), vectors.conj().T))
        chances[q] = values.clip(min=0)
    return chances, turns


class Reader:
    """Lays final states out by outcome, and weights them by their chance to pass verification.

    That chance is a product of one p_b for each verified qubit, and is tiny for most basis states.

    Args:
        size: the number of qubits.
        measured: those that spell the outcome.
        chances: p_0 and p_1 for each verified qubit.
        turns: gates to apply first.
    """

    def __init__(
        self,
        size: int,
        measured: Sequence[int],
        chances: Mapping[int, np.ndarray],
        turns: Sequence[Gate] = (),
    ) -> None:
        self._size, self._measured = size, measured
        self._turn = Program(turns, size)
        self._passing = self._likely_to_pass(chances) if chances else None

    @staticmethod
    def of(family: Family, ending: Ending) -> "Reader":
        return Reader(len(family.qubits), family.measured, *pass_chances(family, ending))

    def __call__(self, stack: np.ndarray) -> np.ndarray:
        """From an array (states, amplitudes) to one (states, outcomes, rest)."""
        if self._passing:
            indices, roots = self._passing
            return self._turn(stack)[:, indices] * roots
        width = len(self._measured)
        split = stack.reshape(len(stack), *[2] * self._size)
        ordered = np.moveaxis(split, np.add(self._measured, 1), range(1, width + 1))
        return ordered.reshape(len(stack), 2**width, -1)

    def _likely_to_pass(self, chances: Mapping[int, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The indices (outcomes, rest) of the amplitudes that matter, and their weights."""
        outcomes, rest, passing = np.zeros(1, dtype=int), np.zeros(1, dtype=int), np.ones(1)
        for q in self._measured:
            outcomes = np.add.outer(outcomes, self._values(q)).ravel()
        for q in sorted(set(range(self._size)) - set(self._measured)):
            rest = np.add.outer(rest, self._values(q)).ravel()
            passing = np.outer(passing, chances.get(q, np.ones(2))).ravel()
            likely = passing >= min(constants.LEAST_PASS_CHANCE, passing.max())
            rest, passing = rest[likely], passing[likely]
        return np.add.outer(outcomes, rest), np.sqrt(passing, dtype=np.float32)

    def _values(self, qubit: int) -> list[int]:
        """What a qubit adds to an index when it is 0 and when it is 1."""
        return [0, 2 ** (self._size - 1 - qubit)]
