"""Trotter steps whose half-steps merge across the step boundary.

With A, B and C for the evolutions under a formula's first, inner and last layers, a step is

    A(t), B(t), C(t)                                    at first order,
    A(t/2), B(t/2), C(t), B(t/2) backwards, A(t/2)      at second order,

and five second-order stages at fourth order (Suzuki, J. Math. Phys. 32, 400). The two halves of A
that meet between stages run as one.
"""

import functools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from cirqcool import gates
from cirqcool.actions import Exponential, Generator, summarised
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula, factor_matrix, support
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis

#: The p with 4p³ + (1 − 4p)³ = 0, for which the errors of five stages cancel.
_SUZUKI = 1 / (4 - 4 ** (1 / 3))
#: The second-order stages of each even order, as fractions of the step.
STAGES = {2: (1.0,), 4: (_SUZUKI, _SUZUKI, 1 - 4 * _SUZUKI, _SUZUKI, _SUZUKI)}


class Rotation(NamedTuple):
    """exp(−i·t·generator) on one or two qubits, for a time t that is chosen later."""

    qubits: tuple[int, ...]
    generator: np.ndarray

    def gates_for(self, time: float) -> list[Gate]:
        energies, states = _spectrum(self.generator.astype(complex).tobytes())
        return [Gate(self.qubits, (states * np.exp(-1j * time * energies)) @ states.conj().T)]


class Evolution(NamedTuple):
    """An evolution on many qubits, whose gates are found anew for each time."""

    gates_for: Callable[[float], list[Gate]]


#: The evolution under some layers: fixed gates, and those that depend on the time.
Part = list[Gate | Rotation | Evolution]


class _Pass(NamedTuple):
    """One part of a sweep, run for some time. "back" is `between` in reverse."""

    part: Literal["first", "between", "last", "back", "undo first"]
    time: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    """One pass through a formula's layers, for any time.

    The fixed gates of a part change the frame in which later rotations act.

    Attributes:
        lead_in: fixed gates that run once, before all steps.
        first: A.
        between: B.
        last: C.
        undo_first: takes the frame from where `first` ended to where it began.
        undo_last: does the same for `last`.
        generators: what each layer exponentiates, for a simulator that skips the frames.
    """

    lead_in: list[Gate] = field(default_factory=list)
    first: Part = field(default_factory=list)
    between: Part = field(default_factory=list)
    last: Part = field(default_factory=list)
    undo_first: list[Gate] = field(default_factory=list)
    undo_last: list[Gate] = field(default_factory=list)
    generators: Sequence[Sequence[Generator]] = ()

    def step(self, time: float, order: int) -> tuple[list[Gate], list[Gate]]:
        """The gates of any number of steps.

        Args:
            time: the length of a step.
            order: 1, 2 or 4.

        Returns:
            `enter` and `kernel`, such that k steps are enter, kernel k times, and enter⁻¹. That
            holds for negative k too, with the inverse of the kernel.
        """
        entering, repeated = _passes(time, order)
        enter, kernel = self.lead_in + self._gates(entering), self._gates(repeated)
        frame = (id(self), len(entering)) if enter else None
        return (
            self._summarised(enter, entering, before=None, after=frame),
            self._summarised(kernel, repeated, before=frame, after=frame),
        )

    def once(self, time: float) -> list[Gate]:
        """The exact evolution, for a formula that has a single layer."""
        passes = [_Pass("first", time), _Pass("undo first")]
        run = self.lead_in + self._gates(passes) + gates.inverse(self.lead_in)
        return self._summarised(run, passes, before=None, after=None)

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
        """The gates of some passes, marked with the exponentials that they carry out."""
        if not self.generators:
            return run
        first, between, last = _outer_and_inner(self.generators)
        layers = {"first": first, "between": between, "last": last, "back": between[::-1]}
        exponentials = [
            Exponential(generator, time)
            for part, time in passes
            if time != 0
            for layer in layers[part]
            for generator in layer
        ]
        return summarised(run, exponentials, before=before, after=after)


def block_sweep(formula: Formula, coupling: Coupling) -> Sweep:
    """The sweep in which each factor is one block, for factors on at most two qubits."""
    first, between, last = (
        routed_blocks([factor for layer in layers for factor in layer], coupling)
        for layers in _outer_and_inner(formula.layers)
    )
    return Sweep(first=first, between=between, last=last)


def routed_blocks(factors: Sequence[Paulis], coupling: Coupling) -> Part:
    """Each factor as one block, with SWAPs there and back if its two qubits are apart."""
    part: Part = []
    for factor in factors:
        swaps, qubits = ladders.approach(support(factor), coupling)
        part += [*swaps, Rotation(qubits, factor_matrix(factor)), *reversed(swaps)]
    return part


def _outer_and_inner(layers: Sequence) -> tuple[Sequence, Sequence, Sequence]:
    """The layers of A, of B and of C. A single layer is A."""
    rest = layers[1:]
    return layers[:1], rest[:-1], rest[-1:]


def _passes(time: float, order: int) -> tuple[list[_Pass], list[_Pass]]:
    """The passes that enter the evolution, and those that repeat."""
    if order == 1:
        forward = [_Pass("first", time), _Pass("between", time), _Pass("last", time)]
        # Going back for no time leaves only the fixed gates, which restore the frame.
        return [], [*forward, _Pass("back"), _Pass("undo first")]
    stages = [time * fraction for fraction in STAGES[order]]
    repeated = []
    for now, following in zip(stages, stages[1:] + stages[:1], strict=True):
        repeated += [_Pass("between", now / 2), _Pass("last", now), _Pass("back", now / 2)]
        repeated += [_Pass("undo first"), _Pass("first", (now + following) / 2)]
    return [_Pass("first", stages[0] / 2)], repeated


def _forward(part: Part, time: float) -> list[Gate]:
    sequence = []
    for item in part:
        sequence += [item] if isinstance(item, Gate) else item.gates_for(time)
    return sequence


def _backward(part: Part, time: float) -> list[Gate]:
    """The rotations in reverse order but with the same sign, ending in the part's first frame."""
    return gates.inverse(_forward(part, -time))


@functools.lru_cache(maxsize=50_000)
def _spectrum(matrix_bytes: bytes) -> tuple[np.ndarray, np.ndarray]:
    entries = np.frombuffer(matrix_bytes, dtype=complex)
    return np.linalg.eigh(entries.reshape(math.isqrt(len(entries)), -1))
