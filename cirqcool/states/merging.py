"""Which two basis states of a superposition to merge next, and by which gates."""

from dataclasses import dataclass

import numpy as np

from cirqcool.states.constants import NEAREST_PAIRS


@dataclass(frozen=True)
class Merge:
    """CNOTs after which two basis states differ in the target alone, and controls that spare all
    the other basis states. `first` is the row of one of the two."""

    first: int
    target: int
    cnots: list[tuple[int, int]]
    controls: list[int]

    @property
    def cost(self) -> int:
        """Its CNOTs. A rotation under c controls takes 2^c."""
        return len(self.cnots) + 2 ** len(self.controls)


def cheapest_merge(rows: np.ndarray, *, spare_vacuum: bool) -> Merge:
    """The cheapest of a few ways to merge two basis states.

    The nearest pairs take few CNOTs, all between neighbours, but may need many controls. The pair
    of Gleinig and Hoefler (DAC 2021) needs only about log k controls among k states.

    Args:
        rows: the bits of each basis state, as booleans.
        spare_vacuum: whether the merge must leave the state of all zeros alone too.
    """
    distances = (rows[:, None] ^ rows).sum(axis=2)
    firsts, seconds = np.triu_indices(len(rows), 1)
    nearest = np.argsort(distances[firsts, seconds], kind="stable")[:NEAREST_PAIRS]
    first, second, split = _isolated_pair(rows)
    pairs = [
        *zip(firsts[nearest].tolist(), seconds[nearest].tolist(), strict=True),
        (first, second),
    ]
    present = np.vstack([rows, np.zeros_like(rows[0])]) if spare_vacuum else rows
    merges = [_merge(present, *pair, *_chain(_differing(rows, *pair))) for pair in pairs]
    star = [(split, qubit) for qubit in _differing(rows, first, second) if qubit != split]
    merges.append(_merge(present, first, second, split, star))
    return min(merges, key=lambda merge: merge.cost)


def _differing(rows: np.ndarray, first: int, second: int) -> list[int]:
    return np.flatnonzero(rows[first] ^ rows[second]).tolist()


def _chain(qubits: list[int]) -> tuple[int, list[tuple[int, int]]]:
    """The middle qubit, and CNOTs between neighbours that clear a difference on all the others."""
    middle = len(qubits) // 2
    left = [(qubits[i + 1], qubits[i]) for i in range(middle)]
    right = [(qubits[i - 1], qubits[i]) for i in range(len(qubits) - 1, middle, -1)]
    return qubits[middle], left + right


def _merge(
    rows: np.ndarray, first: int, second: int, target: int, cnots: list[tuple[int, int]]
) -> Merge:
    """Each control is the qubit that tells most of the remaining states apart, near the target."""
    moved = rows.copy()
    for control, flipped in cnots:
        moved[:, flipped] ^= moved[:, control]
    differences = np.delete(moved ^ moved[first], [first, second], axis=0)
    differences[:, target] = False
    controls = []
    while len(differences):
        counts = differences.sum(axis=0)
        best = min(np.flatnonzero(counts == counts.max()).tolist(), key=lambda q: abs(q - target))
        controls.append(best)
        differences = differences[~differences[:, best]]
    return Merge(first, target, cnots, controls)


def _isolated_pair(rows: np.ndarray) -> tuple[int, int, int]:
    """Two rows that few qubits single out, and the qubit that parts the two."""
    group = np.arange(len(rows))
    while True:
        split, kept = _smaller_part(rows, group)
        if len(kept) == 1:
            break
        group = kept
    first = kept.item()
    rest = group[group != first]
    while len(rest) > 1:
        _, rest = _smaller_part(rows, rest)
    return first, rest.item(), split


def _smaller_part(rows: np.ndarray, group: np.ndarray) -> tuple[int, np.ndarray]:
    """The qubit that splits a group of rows most unevenly, and the smaller of the two parts."""
    ones = rows[group].sum(axis=0)
    smaller = np.minimum(ones, len(group) - ones)
    qubit = int(np.argmin(np.where(smaller > 0, smaller, len(group))))
    rarer_bit = ones[qubit] == smaller[qubit]
    return qubit, group[rows[group, qubit] == rarer_bit]
