"""Exact outcome probabilities of a whole family on qsim, at about the cost of its longest circuit.

States walk forward through `head · step^j · middle`, the measurement walks backward through
`second^k · tail`, and one matrix product pairs every j with every k. Without noise, a measurement
that leaves qubits unread is no single vector, and the states walk forward to the end instead.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cirqcool import gates
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.simulator import constants, fusion
from cirqcool.backends.simulator.aligned import Course, aligned_table
from cirqcool.backends.simulator.branching import branch_out
from cirqcool.backends.simulator.densities import ZERO_DENSITY, density_program, doubled
from cirqcool.backends.simulator.ending import Ending, with_rejections
from cirqcool.backends.simulator.kernel import DEFAULT_DEVICE, Device, Program, normalised
from cirqcool.backends.simulator.pairing import (
    Evolution,
    Report,
    WalkCache,
    overlaps,
    stride,
    walk,
)
from cirqcool.backends.simulator.reading import Reader
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate

#: The states |0⟩ and |1⟩.
_BITS = np.eye(2, dtype=np.complex64)


class Walker:
    """Walks state vectors, or with noise, density matrices. Families that share pieces share
    their walks, as far as memory allows."""

    def __init__(self, noise: Noise | None = None, device: Device = DEFAULT_DEVICE) -> None:
        self.noise, self._device = noise, device
        self._fused: dict[tuple, list[Gate]] = {}
        self._cache = WalkCache()

    def probabilities(
        self, family: Family, rows: np.ndarray, report: Report = lambda done: None
    ) -> np.ndarray:
        """An array (circuits, outcomes). `report` is told the fraction done."""
        states = functools.partial(self._states, family, report)
        j, _, _ = rows.T
        if self.noise:
            table = self._paired_densities(family, rows, states(j), self.noise)
        elif len(family.measured + family.verified) == len(family.qubits):
            table = self._paired_vectors(family, rows, states(j))
        else:
            table = self._marginal(family, rows, states)
        return with_rejections(family, table)

    def _states(self, family: Family, report: Report, counts: np.ndarray) -> Iterator[np.ndarray]:
        """The state past the middle after each distinct count of steps."""

        def zeros() -> list[np.ndarray]:
            return [_product([ZERO_DENSITY if self.noise else _BITS[0]] * len(family.qubits))]

        walked = self._walk(family, zeros, counts, backward=False)
        middle, distinct = self._forward(family, family.middle), np.unique(counts).tolist()
        for count, (state,) in zip(distinct, walked, strict=True):
            if family.middle_at:
                middle = self._forward(family, family.middle_at(count))
            yield middle(state)
            report((count + 1) / (distinct[-1] + 1))

    def _paired_vectors(
        self, family: Family, rows: np.ndarray, states: Iterator[np.ndarray]
    ) -> np.ndarray:
        """Each outcome that passes is one basis state, whose overlap gives its amplitude."""
        _, k, tails = rows.T

        def outcomes() -> Iterator[np.ndarray]:
            for bits in itertools.product((0, 1), repeat=len(family.measured)):
                chosen = dict(zip(family.measured, bits, strict=True))
                yield _product([_BITS[chosen.get(q, 0)] for q in range(len(family.qubits))])

        def backward() -> Iterator[np.ndarray]:
            return itertools.chain.from_iterable(self._walk(family, outcomes, k, backward=True))

        amplitudes = overlaps(states, backward, rows)[:, :, None]
        table = Ending.noiseless(family).probabilities(amplitudes)
        return table[np.arange(len(rows)), tails]

    def _paired_densities(
        self, family: Family, rows: np.ndarray, states: Iterator[np.ndarray], noise: Noise
    ) -> np.ndarray:
        """Each probability is tr(E·ρ). Both are real vectors of Pauli coefficients, so one complex
        vector carries the effects E of two outcomes."""
        ending, width = Ending.of(family, noise), len(family.measured)
        _, k, tails = rows.T

        def effects() -> Iterator[np.ndarray]:
            factors = np.array([channels.IDENTITY[0]] * len(family.qubits), dtype=np.complex64)
            factors[list(family.verified)] = ending.verified
            for tail in ending.measured:
                for bits in itertools.product((0, 1), repeat=width - 1):
                    # The last measured qubit reads 0 in the real part and 1 in the imaginary one.
                    factors[list(family.measured)] = tail[np.arange(width), (*bits, 0)]
                    factors[family.measured[-1]] += 1j * tail[-1, 1]
                    yield _product(list(factors.copy()))

        def backward() -> Iterator[np.ndarray]:
            for vectors in self._walk(family, effects, k, backward=True):
                for vector in vectors:
                    yield from (vector.real, vector.imag)

        table = overlaps(states, backward, rows)
        return table.reshape(len(rows), -1, ending.outcomes)[np.arange(len(rows)), tails]

    def _marginal(
        self, family: Family, rows: np.ndarray, states: Callable[[np.ndarray], Iterator[np.ndarray]]
    ) -> np.ndarray:
        """Where some qubits are not read, the states walk forward to the end."""
        j, k, _ = rows.T
        size, ending = len(family.qubits), Ending.noiseless(family)
        reader, tail = Reader.of(family, ending), self._program(family, family.tails[0])
        if k.any():
            control = np.zeros(2**size, dtype=bool)
            control.reshape(2 ** family.measured[0], 2, -1)[:, 1] = True
            course = Course(
                states=states,
                seconds=lambda repeats, _: self._seconds(family, repeats),
                read=lambda stack: reader(tail(stack)),
                control=control,
                reading_size=2**size,
                rounding=float(np.finfo(np.float32).eps),
                cache=self._cache,
                key=(family.head, family.middle, family.second),
            )
            if (table := aligned_table(family, rows, course, ending)) is not None:
                return table
        repeats = stride(k)
        uses = len(np.unique(j)) * int(k.max() // repeats)
        seconds = self._program(family, family.second, repeats=repeats).for_many(uses)
        closing = tail.for_many(uses)
        return branch_out(
            rows,
            _stacked(states(j), height=2 ** max(constants.STACK_QUBITS - size, 0)),
            seconds=lambda stack: normalised(seconds(stack)),
            read=lambda stack: reader(closing(stack)),
            ending=ending,
        )

    def _seconds(self, family: Family, repeats: int) -> Evolution:
        """Repeats of the second step on a state vector, or if negative, of its inverse."""
        sequence = self._sequence(family, family.second)
        if repeats < 0:
            sequence = gates.inverse(sequence)
        program = Program(sequence, len(family.qubits), repeats=abs(repeats), device=self._device)
        return lambda vector: normalised(program(vector))

    def _walk(
        self,
        family: Family,
        starts: Callable[[], Iterable[np.ndarray]],
        counts: np.ndarray,
        *,
        backward: bool,
    ) -> Iterator[list[np.ndarray]]:
        """Vectors through the head and the step, or backward through the tail and the second."""
        once, step = (family.tails[0], family.second) if backward else (family.head, family.step)
        through = self._backward if backward else self._forward
        program = through(family, step, stride(counts))

        def start() -> list[np.ndarray]:
            return list(map(through(family, once), starts()))

        def advance(vectors: list[np.ndarray]) -> list[np.ndarray]:
            if self.noise:  # a trace is kept exactly
                return list(map(program, vectors))
            return [normalised(program(vector)) for vector in vectors]

        reading = (family.tails, family.measured, family.verified) if backward else None
        cache = self._cache if family.second else None  # only such families come in numbers
        return walk(start, advance, counts, cache, key=(once, step, family.twirls, reading))

    def _forward(self, family: Family, piece: Piece | None, repeats: int = 1) -> Evolution:
        """A piece's action on a state vector, or under noise on a density matrix."""
        if not self.noise:
            return self._program(family, piece, repeats)
        transfers, size = self._sequence(family, piece), len(family.qubits)
        return density_program(transfers, size, repeats=repeats, device=self._device)

    def _backward(self, family: Family, piece: Piece | None, repeats: int = 1) -> Evolution:
        """A piece's action on effects. They are rows, so this is its transpose."""
        sequence = [Gate(q, matrix.T) for q, matrix in reversed(self._sequence(family, piece))]
        size = len(family.qubits)
        if self.noise:
            sequence, size = doubled(sequence), 2 * size
        return Program(sequence, size, repeats=repeats, device=self._device)

    def _program(self, family: Family, piece: Piece | None, repeats: int = 1) -> Program:
        sequence = self._sequence(family, piece)
        return Program(sequence, len(family.qubits), repeats=repeats, device=self._device)

    def _sequence(self, family: Family, piece: Piece | None) -> list[Gate]:
        """A piece as fused unitaries, or under noise as fused transfer matrices."""
        if piece is None:
            return []
        key = (piece, family.twirls)
        if key not in self._fused and self.noise:
            self._fused[key] = fusion.transfer_matrices(family, piece, self.noise)
        elif key not in self._fused:
            self._fused[key] = fusion.unitaries(family, piece)
        return self._fused[key]


def _stacked(states: Iterator[np.ndarray], height: int) -> Iterator[np.ndarray]:
    """States in stacks of some height. A single one is not copied."""
    while group := list(itertools.islice(states, height)):
        yield group[0][None] if height == 1 else np.array(group)


def _product(factors: list[np.ndarray]) -> np.ndarray:
    """The Kronecker product of vectors, by halves, so that only the last product is large."""
    if len(factors) == 1:
        return factors[0]
    half = len(factors) // 2
    return np.outer(_product(factors[:half]), _product(factors[half:])).ravel()
