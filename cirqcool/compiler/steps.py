"""Trotter steps whose half-steps merge across the step boundary."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula, factor_matrix, support
from cirqcool.compiler.network import Move, Rotation, pauli_network, undo
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis

Part = list[Gate | Rotation]

#: How far each try of the network search looks ahead, and how much it leaves to chance.
_TEMPERS = ((0.3, 0.0), (0.0, 0.0), (1.0, 0.0), (0.1, 0.3), (0.3, 0.3), (1.0, 1.0), (0.0, 1.0))
_EFFORT = 10_000  # terms × qubits, over all tries
_MOST_TRIES = 42
_SUZUKI = 1 / (4 - 4 ** (1 / 3))
#: The second-order stages of each even order, as fractions of the step.
_STAGES = {2: (1.0,), 4: (_SUZUKI, _SUZUKI, 1 - 4 * _SUZUKI, _SUZUKI, _SUZUKI)}


@dataclass(frozen=True, eq=False)
class Sweep:
    """One pass through a formula's layers, for any time.

    The fixed gates of a part change the frame in which later rotations act. `undo_last` takes the
    frame back to where `between` ended, and `undo_first` from its start to where `first` began.
    """

    lead_in: list[Gate]
    first: Part
    between: Part
    last: Part
    undo_first: list[Gate]
    undo_last: list[Gate]

    def step(self, time: float, order: int) -> tuple[list[Gate], list[Gate]]:
        """Gates `enter` and `kernel`, such that k steps are enter, kernel k times, enter⁻¹.

        That holds for negative k too, with the inverse of the kernel.
        """
        if order == 1:
            kernel = _forward(self.first, time) + self._inner(time, time, 0) + self.undo_first
            return self.lead_in, kernel
        stages = [time * fraction for fraction in _STAGES[order]]
        kernel = []
        for now, following in zip(stages, stages[1:] + stages[:1], strict=True):
            kernel += self._inner(now / 2, now, now / 2) + self._outer((now + following) / 2)
        return self.lead_in + _forward(self.first, stages[0] / 2), kernel

    def once(self, time: float) -> list[Gate]:
        """The exact evolution under a single layer."""
        return (
            self.lead_in
            + _forward(self.first, time)
            + self.undo_first
            + gates.inverse(self.lead_in)
        )

    def cost(self) -> int:
        """The two-qubit blocks of a second-order step, a cheap measure for comparing sweeps."""
        return _entangling(self.step(1.0, 2)[1])

    def _outer(self, time: float) -> list[Gate]:
        return self.undo_first + _forward(self.first, time)

    def _inner(self, out: float, turn: float, back: float) -> list[Gate]:
        there = _forward(self.between, out) + _forward(self.last, turn)
        return there + self.undo_last + _backward(self.between, back)


def block_sweep(formula: Formula, coupling: Coupling) -> Sweep:
    """Each factor as one two-qubit block, with SWAPs there and back if its qubits are apart."""

    def part(layers: Sequence[Sequence[Paulis]]) -> Part:
        items: Part = []
        for factor in (factor for layer in layers for factor in layer):
            swaps, qubits = ladders.approach(support(factor), coupling)
            items += [*swaps, Rotation(qubits, factor_matrix(factor)), *reversed(swaps)]
        return items

    first, rest = formula.layers[:1], formula.layers[1:]
    return Sweep([], part(first), part(rest[:-1]), part(rest[-1:]), [], [])


def network_sweep(layers: Sequence[Paulis], coupling: Coupling) -> Sweep:
    """The best of several Pauli networks. Small problems get more tries."""
    effort = sum(map(len, layers)) * coupling.size
    tries = int(np.clip(_EFFORT // (effort + 1), 1, min(_MOST_TRIES, effort + 1)))
    return min((_network_sweep(layers, coupling, seed) for seed in range(tries)), key=Sweep.cost)


def _network_sweep(layers: Sequence[Paulis], coupling: Coupling, seed: int) -> Sweep:
    foresight, chance = _TEMPERS[seed % len(_TEMPERS)]
    rng = np.random.default_rng(seed)
    first, between, last = pauli_network(layers, coupling, rng, foresight=foresight, chance=chance)
    start = next((i for i, item in enumerate(first) if isinstance(item, Rotation)), 0)

    def part(items: list[Move | Rotation]) -> Part:
        return [item.gate if isinstance(item, Move) else item for item in items]

    def undone(items: list[Move | Rotation]) -> list[Gate]:
        return undo([item for item in items if isinstance(item, Move)], coupling, rng)

    lead_in, first = _forward(part(first[:start]), 0), first[start:]
    undoing = undone(first), undone(last)
    if not between:  # nothing has to be retraced, so one way back may serve both layers
        undoing = min(undoing, (undone(first + last), []), key=lambda u: _entangling(u[0] + u[1]))
    return Sweep(lead_in, part(first), part(between), part(last), *undoing)


def _entangling(sequence: list[Gate]) -> int:
    return sum(len(gate.qubits) == 2 for gate in sequence)


def _forward(part: Part, time: float) -> list[Gate]:
    return [item if isinstance(item, Gate) else _evolve(item, time) for item in part]


def _backward(part: Part, time: float) -> list[Gate]:
    """The rotations in reverse order but with the same sign, ending in the part's first frame."""
    return gates.inverse(_forward(part, -time))


def _evolve(rotation: Rotation, time: float) -> Gate:
    energies, states = np.linalg.eigh(rotation.generator)
    return Gate(rotation.qubits, (states * np.exp(-1j * time * energies)) @ states.conj().T)
