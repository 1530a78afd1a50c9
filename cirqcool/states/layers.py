"""Layers of gates on the bonds of H, and their overlap with a matrix-product state.

The overlap ⟨target|gates|bits⟩ is contracted from qubit 0 on. Only the gates that the next qubit
depends on are applied, and then that qubit is joined to the target. So a window of a few qubits is
held at any time, and the cost is linear in the number of qubits.
"""

import collections
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pytenet import MPS

from cirqcool import gates
from cirqcool.gates import Gate
from cirqcool.problems.preparations import ZERO_AMPLITUDE, Preparation
from cirqcool.problems.problem import Bits, Paulis
from cirqcool.states.factors import Pair, heaviest_matching, turn_towards
from cirqcool.states.sector import Sectors

Place = tuple[int, ...]
_Kind = Literal["open", "gate", "close"]

#: The name of the target's bond among the axes of the window, which are otherwise qubits.
_BOND = -1


def layers(paulis: Paulis, sectors: Sectors) -> Iterator[list[Place]]:
    """The qubits of the gates in each layer, without end unless H has no bonds.

    Layer 0 turns each qubit that no conserved quantity holds. Each further layer is a matching of
    the bonds, in which a bond counts for more the stronger it is and the less it has been used.
    """
    yield [(q,) for q in range(sectors.n_qubits) if sectors.allowed([q]).all()]
    strengths = _bonds(paulis)
    uses: collections.Counter[Pair] = collections.Counter()
    latest: dict[int, Pair] = {}
    while weights := {
        pair: strength / (1 + uses[pair]) ** 2
        for pair, strength in strengths.items()
        if any(latest.get(qubit) != pair for qubit in pair)
    }:
        matching = heaviest_matching(weights)
        uses.update(matching)
        latest.update((qubit, pair) for pair in matching for qubit in pair)
        yield list(matching)


def _bonds(paulis: Paulis) -> dict[Pair, float]:
    """A term counts for the two qubits that it flips, or else for neighbours among its own."""
    strengths: dict[Pair, float] = collections.defaultdict(float)
    for string, value in paulis.items():
        flipped = [qubit for qubit, letter in string if letter != "Z"]
        qubits = flipped if len(flipped) == 2 else [qubit for qubit, _ in string]
        for pair in itertools.pairwise(qubits):
            strengths[pair] += abs(value) / (len(qubits) - 1)
    return strengths


@dataclass(frozen=True)
class _Step:
    """One matrix that acts on the window: it opens a qubit, is a gate, or closes a qubit.

    `order` brings the axes that it acts on to the front, where its own axes then stay.
    """

    kind: _Kind
    index: int
    order: tuple[int, ...]


class Contraction:
    """The order in which to contract ⟨target|gates|bits⟩, for gates in given places.

    Attributes:
        width: the most qubits that the window holds.
    """

    def __init__(self, bits: Bits, places: Sequence[Place]) -> None:
        self.bits, self.places, self.width = bits, places, 0
        self._steps: list[_Step] = []
        self._axes = [_BOND]
        self._waiting = {q: collections.deque[int]() for q in range(len(bits))}
        for index, place in enumerate(places):
            for qubit in place:
                self._waiting[qubit].append(index)
        for qubit in range(len(bits)):
            self._advance(qubit, until=len(places))
            self._add("close", qubit, taken=[_BOND, qubit], left=[_BOND])

    def environments(
        self, target: MPS, matrices: list[np.ndarray]
    ) -> Iterator[tuple[int, np.ndarray]]:
        """For each gate k in turn, the matrix E with ⟨target|gates|bits⟩ = tr(matrices[k]·E).

        A caller may replace `matrices[k]` on receiving E, and the later environments follow that.
        """
        inputs, window = [], np.ones(1)
        for step in self._steps:
            matrix, moved = self._matrix(step, target, matrices), window.transpose(step.order)
            window = self._after(step, matrix, moved)
            inputs.append(moved)
        behind, rest = [], np.ones(1)
        for step, moved in zip(reversed(self._steps), reversed(inputs), strict=True):
            matrix = self._matrix(step, target, matrices)
            behind.append(rest.reshape(len(matrix), -1))
            rest = (matrix.T @ behind[-1]).reshape(moved.shape).transpose(np.argsort(step.order))
        window = np.ones(1)
        for step, later in zip(self._steps, reversed(behind), strict=True):
            moved = window.transpose(step.order)
            if step.kind == "gate":
                yield step.index, moved.reshape(len(later), -1) @ later.T
            window = self._after(step, self._matrix(step, target, matrices), moved)

    def _matrix(self, step: _Step, target: MPS, matrices: list[np.ndarray]) -> np.ndarray:
        if step.kind == "gate":
            return matrices[step.index]
        if step.kind == "open":
            return gates.I2[:, [self.bits[step.index]]]
        tensor = target.a[step.index]
        return tensor.conj().reshape(2 * len(tensor), -1).T

    @staticmethod
    def _after(step: _Step, matrix: np.ndarray, moved: np.ndarray) -> np.ndarray:
        shapes = {"open": (2, *moved.shape), "gate": moved.shape, "close": (-1, *moved.shape[2:])}
        return (matrix @ moved.reshape(matrix.shape[1], -1)).reshape(shapes[step.kind])

    def _advance(self, qubit: int, until: int) -> None:
        """Open a qubit, and apply its gates before gate `until`, with all that they depend on."""
        if qubit not in self._axes:
            self._add("open", qubit, taken=[], left=[qubit])
        waiting = self._waiting[qubit]
        while waiting and waiting[0] < until:
            index, place = waiting[0], list(self.places[waiting[0]])
            for other in place:
                self._advance(other, until=index)
            for other in place:
                self._waiting[other].popleft()
            self._add("gate", index, taken=place, left=place)

    def _add(self, kind: _Kind, index: int, *, taken: list[int], left: list[int]) -> None:
        others = [axis for axis in self._axes if axis not in taken]
        self._steps.append(_Step(kind, index, tuple(map(self._axes.index, taken + others))))
        self._axes = left + others
        self.width = max(self.width, len(self._axes) - 1)


def shortened(bits: Bits, sequence: Sequence[Gate]) -> Preparation:
    """The same state from fewer native gates.

    A general two-qubit gate takes three CZs. One that comes first on both its qubits acts on a
    basis state, and needs only two if it conserves particle number, and otherwise one.
    """
    shorter: list[Gate] = []
    used: set[int] = set()
    for gate in gates.fuse(sequence):
        fresh = len(gate.qubits) == 2 and used.isdisjoint(gate.qubits)
        shorter += _on_basis_state(gate, bits) if fresh else [gate]
        used.update(gate.qubits)
    return Preparation(bits, tuple(shorter))


def _on_basis_state(gate: Gate, bits: Bits) -> list[Gate]:
    first, second = gate.qubits
    start = 2 * bits[first] + bits[second]
    image = gate.matrix[:, start]
    if abs(image[start]) > 1 - ZERO_AMPLITUDE:
        return []
    if bits[first] != bits[second] and abs(image[[0, 3]]).max() < ZERO_AMPLITUDE:
        return [turn_towards(gate.qubits, bits, image[start], image[3 - start])]
    left, (large, small), right = np.linalg.svd(image.reshape(2, 2))  # Schmidt's form
    to_zeros = [Gate((qubit,), gates.X) for qubit in gate.qubits if bits[qubit]]
    split = Gate((first,), np.array([[large, -small], [small, large]]))
    turns = [Gate((first,), left), Gate((second,), right.T)]
    return [*to_zeros, split, Gate(gate.qubits, gates.CNOT), *turns]
