"""Trotter steps whose half-steps merge across the step boundary."""

import functools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from cirqcool import gates
from cirqcool.actions import Exponential, Generator, summarised
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula, factor_matrix, support
from cirqcool.compiler.network import Rotation, pauli_network
from cirqcool.compiler.remembering import remembered
from cirqcool.compiler.tableau import Move
from cirqcool.compiler.undoing import undo
from cirqcool.gates import Gate
from cirqcool.problems.masks import generators_of
from cirqcool.problems.problem import Paulis

Part = list[Gate | Rotation]

#: How far each try of the network search looks ahead, and how much it leaves to chance.
_TEMPERS = ((0.3, 0.0), (0.0, 0.0), (1.0, 0.0), (0.1, 0.3), (0.3, 0.3), (1.0, 1.0), (0.0, 1.0))
_EFFORT = 10_000  # terms × qubits, over all tries
_MOST_TRIES = 42
_SUZUKI = 1 / (4 - 4 ** (1 / 3))
#: The second-order stages of each even order, as fractions of the step.
STAGES = {2: (1.0,), 4: (_SUZUKI, _SUZUKI, 1 - 4 * _SUZUKI, _SUZUKI, _SUZUKI)}


class _Pass(NamedTuple):
    """One part of a sweep, run for some time. "back" is `between` in reverse."""

    part: Literal["first", "between", "last", "back", "undo first"]
    time: float = 0.0


@dataclass(frozen=True, eq=False)
class Sweep:
    """One pass through a formula's layers, for any time.

    The fixed gates of a part change the frame in which later rotations act. `undo_last` takes the
    frame back to where `between` ended, and `undo_first` from its start to where `first` began.
    Where there are such frames, `generators` has what each layer exponentiates.
    """

    lead_in: list[Gate]
    first: Part
    between: Part
    last: Part
    undo_first: list[Gate]
    undo_last: list[Gate]
    generators: Sequence[Sequence[Generator]] = ()

    def step(self, time: float, order: int) -> tuple[list[Gate], list[Gate]]:
        """Gates `enter` and `kernel`, such that k steps are enter, kernel k times, enter⁻¹.

        That holds for negative k too, with the inverse of the kernel.
        """
        entering, repeated = _passes(time, order)
        enter, kernel = self.lead_in + self._gates(entering), self._gates(repeated)
        frame = (id(self), len(entering)) if enter else None
        return (
            self._summarised(enter, entering, before=None, after=frame),
            self._summarised(kernel, repeated, before=frame, after=frame),
        )

    def once(self, time: float) -> list[Gate]:
        """The exact evolution under a single layer."""
        passes = [_Pass("first", time), _Pass("undo first")]
        run = self.lead_in + self._gates(passes) + gates.inverse(self.lead_in)
        return self._summarised(run, passes, before=None, after=None)

    def cost(self) -> int:
        """The two-qubit blocks of a second-order step, a cheap measure for comparing sweeps."""
        once = [*self.first, *self.last, *self.undo_first, *self.undo_last]
        return _entangling(once) + 2 * _entangling(self.between)

    def _gates(self, passes: list[_Pass]) -> list[Gate]:
        sequence = []
        for part, time in passes:
            match part:
                case "first":
                    sequence += _forward(self.first, time)
                case "between":
                    sequence += _forward(self.between, time)
                case "last":
                    sequence += _forward(self.last, time) + self.undo_last
                case "back":
                    sequence += _backward(self.between, time)
                case "undo first":
                    sequence += self.undo_first
        return sequence

    def _summarised(
        self, run: list[Gate], passes: list[_Pass], *, before: Hashable, after: Hashable
    ) -> list[Gate]:
        if not self.generators:
            return run
        first, *rest = self.generators
        layers = {"first": [first], "between": rest[:-1], "last": rest[-1:], "back": rest[-2::-1]}
        exponentials = [
            Exponential(generator, time)
            for part, time in passes
            if time
            for layer in layers[part]
            for generator in layer
        ]
        return summarised(run, exponentials, before=before, after=after)


def _passes(time: float, order: int) -> tuple[list[_Pass], list[_Pass]]:
    """The passes that enter the evolution, and those that repeat.

    With A, B and C for the first, the inner and the last layers, a second-order step is
    A(t/2)·B(t/2)·C(t)·B(t/2)·A(t/2). The two halves of A that meet between steps run as one.
    """
    if order == 1:
        forward = [_Pass("first", time), _Pass("between", time), _Pass("last", time)]
        return [], [*forward, _Pass("back"), _Pass("undo first")]
    stages = [time * fraction for fraction in STAGES[order]]
    repeated = []
    for now, following in zip(stages, stages[1:] + stages[:1], strict=True):
        repeated += [_Pass("between", now / 2), _Pass("last", now), _Pass("back", now / 2)]
        repeated += [_Pass("undo first"), _Pass("first", (now + following) / 2)]
    return [_Pass("first", stages[0] / 2)], repeated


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


@remembered(lambda layers, coupling: (Formula((tuple(layers),)).key, coupling.key))
def network_sweep(layers: Sequence[Paulis], coupling: Coupling) -> Sweep:
    """The best of several Pauli networks. Small problems get more tries."""
    effort = sum(map(len, layers)) * coupling.size
    tries = int(np.clip(_EFFORT // (effort + 1), 1, min(_MOST_TRIES, effort + 1)))
    best = min((_network_sweep(layers, coupling, seed) for seed in range(tries)), key=Sweep.cost)
    return replace(best, generators=[generators_of(layer) for layer in layers])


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


def _entangling(sequence: Sequence[Gate | Rotation]) -> int:
    return sum(len(gate.qubits) == 2 for gate in sequence)


def _forward(part: Part, time: float) -> list[Gate]:
    return [item if isinstance(item, Gate) else _evolve(item, time) for item in part]


def _backward(part: Part, time: float) -> list[Gate]:
    """The rotations in reverse order but with the same sign, ending in the part's first frame."""
    return gates.inverse(_forward(part, -time))


def _evolve(rotation: Rotation, time: float) -> Gate:
    energies, states = _spectrum(rotation.generator.astype(complex).tobytes())
    return Gate(rotation.qubits, (states * np.exp(-1j * time * energies)) @ states.conj().T)


@functools.lru_cache(maxsize=50_000)
def _spectrum(matrix_bytes: bytes) -> tuple[np.ndarray, np.ndarray]:
    entries = np.frombuffer(matrix_bytes, dtype=complex)
    return np.linalg.eigh(entries.reshape(math.isqrt(len(entries)), -1))
