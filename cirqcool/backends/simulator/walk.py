"""Exact outcome probabilities of a whole family, at about the cost of its longest circuit.

States walk forward through `head · step^j · middle`, the measurement walks backward through
`second^k · tail`, and one matrix product pairs every j with every k.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import Noise
from cirqcool.backends.simulator import fusion
from cirqcool.backends.simulator.branching import branch_out, normalised, stride, with_rejections
from cirqcool.backends.simulator.fusion import Ending
from cirqcool.backends.simulator.kernel import Program
from cirqcool.family import Family, Piece
from cirqcool.gates import Gate

_CHUNK_BYTES = 2**26
_CACHE_BYTES = 2**29
NO_NOISE = Noise(())

Report = Callable[[float], None]


class Walker:
    """Walks state vectors, or with noise, density matrices. Families that share pieces share
    their walks, as far as memory allows."""

    def __init__(self, noise: Noise | None = None) -> None:
        self.noise = noise
        self._fused: dict[tuple, list[Gate]] = {}
        self._walks: dict[tuple, list[np.ndarray]] = {}

    def probabilities(
        self, family: Family, rows: np.ndarray, report: Report = lambda done: None
    ) -> np.ndarray:
        """An array (circuits, outcomes). `report` is told the fraction done."""
        ending = Ending.of(family, self.noise or NO_NOISE)
        zeros = functools.partial(self._zeros, family)
        walk = self._walk(family, family.head, zeros, family.step, rows[:, 0], backward=False)
        branches = np.unique(rows[:, 0])
        states = self._past_middle(family, walk, branches, report)
        if self.noise or len(family.measured + family.verified) == len(family.qubits):
            table = self._paired(family, rows, states, ending)
        else:
            repeats = stride(rows[:, 1])
            uses = len(branches) * int(rows[:, 1].max() // repeats)
            seconds = self._program(family, family.second, repeats=repeats).for_many(uses)
            tail = self._program(family, family.tails[0]).for_many(uses)
            table = branch_out(family, rows, states, seconds, tail, ending, stacked=True)
        return with_rejections(family, table)

    def _past_middle(
        self, family: Family, walk: Iterable[list[np.ndarray]], counts: np.ndarray, report: Report
    ) -> Iterator[np.ndarray]:
        middle = self._program(family, family.middle)
        for count, (state,) in zip(counts.tolist(), walk, strict=True):
            if family.middle_at:
                middle = self._program(family, family.middle_at(count))
            yield middle(state)
            report((count + 1) / (counts[-1] + 1))

    def _paired(
        self, family: Family, rows: np.ndarray, states: Iterable[np.ndarray], ending: Ending
    ) -> np.ndarray:
        j, k = (np.unique(rows[:, i], return_inverse=True)[1] for i in (0, 1))
        effects = functools.partial(self._effects, family, ending)
        width = 2 ** len(family.measured)

        def backward() -> Iterator[np.ndarray]:
            """Effects are walked as rows, so they are conjugate already."""
            tail, second = family.tails[0], family.second
            for vectors in self._walk(family, tail, effects, second, rows[:, 1], backward=True):
                for vector in vectors:  # under noise, a complex vector carries two real effects
                    yield from (vector.real, vector.imag) if self.noise else (vector,)

        states = (state.real if self.noise else state for state in states)
        if rows[:, 1].any():
            blocks = [np.hstack([a @ b.T for b in _chunks(backward())]) for a in _chunks(states)]
        else:
            ends = list(_chunks(backward()))
            blocks = [np.hstack([b @ a for b in ends]) for a in map(np.ascontiguousarray, states)]
        table = np.vstack(blocks).reshape(j.max() + 1, k.max() + 1, -1)[j, k]
        if self.noise:
            table = table.reshape(len(rows), -1, width)
        else:
            table = ending.probabilities(table[:, :, None])
        return table[np.arange(len(rows)), rows[:, 2]]

    def _zeros(self, family: Family) -> Iterator[np.ndarray]:
        yield _product([np.array([1, 0, 0, 1] if self.noise else [1, 0])] * len(family.qubits))

    def _effects(self, family: Family, ending: Ending) -> Iterator[np.ndarray]:
        """The vectors whose overlaps with a final state give its outcomes."""
        size = len(family.qubits)
        outcomes = list(itertools.product((0, 1), repeat=len(family.measured)))
        if not self.noise:
            for bits in outcomes:
                chosen = dict(zip(family.measured, bits, strict=True))
                yield _product([np.eye(2)[chosen.get(q, 0)] for q in range(size)])
            return
        factors = np.array([channels.IDENTITY[0]] * size, dtype=complex)
        factors[list(family.verified)] = ending.verified
        for tail, bits in itertools.product(ending.measured, outcomes[::2]):
            factors[list(family.measured)] = tail[np.arange(len(bits)), bits]
            factors[family.measured[-1]] += 1j * tail[-1, 1]
            yield _product(list(factors))

    def _walk(
        self,
        family: Family,
        opening: Piece,
        starts: Callable[[], Iterator[np.ndarray]],
        step: Piece | None,
        counts: np.ndarray,
        *,
        backward: bool,
    ) -> Iterator[list[np.ndarray]]:
        """The vectors after the opening and each distinct count of steps, in ascending order.

        The stride depends on these counts alone, so rounding does not depend on what is cached.
        """
        repeats, wanted = stride(counts), set(counts.tolist())
        advance = self._program(family, step, repeats=repeats, backward=backward)
        shared = (opening, step, repeats, backward and (family.tails, family.measured))
        vectors: list[np.ndarray] = []
        for count in range(0, max(wanted) + 1, repeats):
            key = (shared, family.twirls, family.verified, count)
            if key in self._walks:
                vectors = self._walks[key]
            elif count:
                vectors = [self._steadied(advance(vector)) for vector in vectors]
            else:
                vectors = list(map(self._program(family, opening, backward=backward), starts()))
            size = len(vectors) * vectors[0].nbytes
            if family.second and (len(self._walks) + 1) * size <= _CACHE_BYTES:
                self._walks[key] = vectors
            if count in wanted:
                yield vectors

    def _steadied(self, vector: np.ndarray) -> np.ndarray:
        """Single precision lets the norm of a state drift. A trace is kept exactly."""
        return vector if self.noise else normalised(vector)

    def _program(
        self, family: Family, piece: Piece | None, *, repeats: int = 1, backward: bool = False
    ) -> Program:
        key = (piece, family.twirls)
        if piece is None:
            self._fused[key] = []
        elif key not in self._fused and self.noise:
            fused = fusion.transfer_matrices(family, piece, self.noise)
            self._fused[key] = doubled(fused)
        elif key not in self._fused:
            self._fused[key] = fusion.unitaries(family, piece)
        sequence = self._fused[key]
        if backward:
            sequence = [Gate(qubits, matrix.T) for qubits, matrix in reversed(sequence)]
        return Program(sequence, len(family.qubits) * (2 if self.noise else 1), repeats=repeats)


def doubled(transfers: list[Gate]) -> list[Gate]:
    """Transfer matrices on qsim's qubits, two of which index the four Paulis of a real one."""
    return [Gate(tuple(2 * q + i for q in qubits for i in (0, 1)), m) for qubits, m in transfers]


def _product(factors: list[np.ndarray]) -> np.ndarray:
    return functools.reduce(np.kron, [factor.astype(np.complex64) for factor in factors])


def _chunks(vectors: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """Stack vectors into matrices of bounded size. Large ones go singly, without a copy."""
    remaining = iter(vectors)
    for first in remaining:
        more = list(itertools.islice(remaining, _CHUNK_BYTES // first.nbytes))
        yield np.array([first, *more]) if more else np.ascontiguousarray(first[None])
