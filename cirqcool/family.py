"""Circuit families: `head · step^j · middle · second^k · tail`, kept as their short pieces."""

from __future__ import annotations

import functools
import hashlib
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import cirq
import numpy as np
import sympy

from cirqcool import gates
from cirqcool.actions import Action
from cirqcool.twirling import balanced_choices

MEASUREMENT_KEY = "m"

#: One circuit of a family: repeats of `step`, repeats of `second`, and the index of its tail.
Row = Sequence[int]


@dataclass(frozen=True, eq=False)
class Piece:
    """Alternating moments of one-qubit gates and of the family's two-qubit gate.

    `singles[i]` holds a 2×2 unitary for each qubit and comes before the gates on `pairs[i]`.
    One more layer follows the last pairs, and merges into the first layer of the next piece.
    `pulsed[i]` marks the qubits on which `singles[i]` is written as a gate. A first layer pulses
    every qubit, so the noise at a seam does not depend on which pieces meet there.

    `action` says what the piece does in fewer and plainer operations, where the compiler knows.
    Whatever changes `singles` or `pairs` to another unitary must leave it out.
    """

    singles: np.ndarray
    pairs: tuple[tuple[tuple[int, int], ...], ...]
    pulsed: np.ndarray
    action: Action | None = None

    @staticmethod
    def of_layer(singles: np.ndarray) -> Piece:
        """A piece of one-qubit gates alone."""
        action = tuple(gates.Gate((q,), matrix) for q, matrix in enumerate(singles))
        return Piece(singles[None], (), np.ones((0, len(singles)), dtype=bool), action)

    @staticmethod
    def join(pieces: Sequence[Piece]) -> Piece:
        """Pieces in turn, with the two one-qubit layers at each seam multiplied into one."""
        layers = [pieces[0].singles[:-1]]
        seam = pieces[0].singles[-1]
        for piece in pieces[1:]:
            merged = np.concatenate([[piece.singles[0] @ seam], piece.singles[1:]])
            layers.append(merged[:-1])
            seam = merged[-1]
        known = [piece.action for piece in pieces if piece.action is not None]
        return Piece(
            np.concatenate([*layers, [seam]]),
            tuple(layer for piece in pieces for layer in piece.pairs),
            np.concatenate([piece.pulsed for piece in pieces]),
            tuple(itertools.chain(*known)) if len(known) == len(pieces) else None,
        )

    @functools.cached_property
    def two_qubit_gates(self) -> int:
        return sum(map(len, self.pairs))


@dataclass(frozen=True, eq=False)
class Family:
    """Circuits that differ only in how often their steps repeat and in their tail.

    Qubits are given by their position in `qubits`. An outcome is the integer that the `measured`
    qubits spell, the control qubit first. If any `verified` qubit reads 1, the shot falls into
    one further outcome, the last. The tails differ only in their last gates on the measured qubits.
    With `twirls`, each circuit runs as that many random instances. Where the angles of `middle`
    depend on the repeats of `step`, `middle_at` gives it for each.

    A twirl encloses `twirl_span` two-qubit moments, which act on the same pairs. Its gates are
    those that the ideal `gate` admits, except on the pairs that `pair_twirls` lists.
    """

    qubits: tuple[cirq.Qid, ...]
    gate: cirq.Gate
    head: Piece
    tails: tuple[Piece, ...]
    measured: tuple[int, ...]
    verified: tuple[int, ...] = ()
    step: Piece | None = None
    middle: Piece | None = None
    second: Piece | None = None
    ancilla: int | None = None
    twirls: int = 0
    middle_at: Callable[[int], Piece] | None = None
    twirl_span: int = 1
    pair_twirls: Mapping[tuple[int, int], np.ndarray] = field(default_factory=dict)

    @property
    def outcomes(self) -> int:
        """How many outcomes a histogram has."""
        read = 2 ** len(self.measured)
        return read + 1 if self.verified else read

    @property
    def pieces(self) -> list[Piece | None]:
        """The head, the step, the middle, the second step and the tails."""
        return [self.head, self.step, self.middle, self.second, *self.tails]

    def total(self, rows: np.ndarray, sizes: Sequence[float]) -> np.ndarray:
        """The sum over each row's circuit of something that each of `pieces` has this much of."""
        head, step, middle, second, *tails = sizes
        j, k, tail = rows.T
        return head + middle + j * step + k * second + np.array(tails)[tail]

    def two_qubit_gates(self, rows: np.ndarray) -> np.ndarray:
        """The number of two-qubit gates in each row's circuit."""
        return self.total(rows, [p.two_qubit_gates if p else 0 for p in self.pieces])

    def cycles(self, rows: np.ndarray) -> np.ndarray:
        """The number of two-qubit moments in each row's circuit."""
        return self.total(rows, [len(p.pairs) if p else 0 for p in self.pieces])

    def depth(self, rows: np.ndarray) -> np.ndarray:
        """The moments of each row's circuit written out, with its measurement."""
        return 2 * self.cycles(rows) + 2

    def middle_after(self, steps: int) -> Piece | None:
        """The middle of a circuit with so many repeats of `step`."""
        return self.middle_at(steps) if self.middle_at else self.middle

    def parts(self, row: Row) -> list[tuple[Piece, int]]:
        """A circuit's pieces, each with how often it repeats."""
        j, k, tail = map(int, row)
        pieces = (self.head, self.step, self.middle_after(j), self.second, self.tails[tail])
        return [(p, count) for p, count in zip(pieces, (1, j, 1, k, 1), strict=True) if p and count]

    def piece(self, row: Row) -> Piece:
        """One circuit as a single piece."""
        return Piece.join([piece for piece, count in self.parts(row) for _ in range(count)])

    def circuit(self, row: Row, rng: np.random.Generator | None = None) -> cirq.Circuit:
        """One circuit written out. If the family is twirled, `rng` draws the instance."""
        if self.twirls and rng is not None:
            return self.written(self.instance(row, rng))
        runs = self._runs(row)
        return cirq.Circuit.from_moments(*(m for moments, count in runs for m in moments * count))

    def written(self, piece: Piece) -> cirq.Circuit:
        """The circuit that a single piece stands for, such as a twirled instance."""
        return cirq.Circuit.from_moments(*self.moments(piece), *self._ending(piece))

    def compact_circuit(self, row: Row) -> cirq.Circuit:
        """The untwirled circuit, with its repeated steps in `cirq.CircuitOperation`s."""
        circuit: list[cirq.Moment] = []
        for moments, count in self._runs(row):
            if count > 1:
                body = cirq.FrozenCircuit.from_moments(*moments)
                moments = [cirq.Moment(cirq.CircuitOperation(body, repetitions=count))]
            circuit += moments
        return cirq.Circuit.from_moments(*circuit)

    def sweep(self, pieces: Sequence[Piece]) -> tuple[cirq.Circuit, cirq.Zip]:
        """One circuit with symbols in its one-qubit gates, and a sweep over these instances."""
        values = gates.phased_xz_exponents(np.array([piece.singles for piece in pieces]))
        layers = [_symbolic_layer(self.qubits, i) for i in range(values.shape[1])]
        moments = []
        for (layer, _), pairs in zip(layers, pieces[0].pairs, strict=False):
            moments += [layer, self._pairs(pairs)]
        moments += [layers[-1][0], self.measurement]
        names = [name for _, layer_names in layers for name in layer_names]
        points = map(cirq.Points, names, values.reshape(len(pieces), -1).T.tolist())
        return cirq.Circuit.from_moments(*moments), cirq.Zip(*points)

    def instance(self, row: Row, rng: np.random.Generator) -> Piece:
        """One circuit, with every two-qubit moment between random gates that cancel."""
        piece = self.piece(row)
        if not self.twirls:
            return piece
        (drawn,) = self._twirled(piece, lambda count, shape: rng.integers(count, size=(1, *shape)))
        return drawn

    def balanced_instances(self, row: Row, rng: np.random.Generator) -> list[Piece]:
        """A group of twirled instances, whose coherent errors cancel at first order."""
        return self._twirled(self.piece(row), functools.partial(balanced_choices, rng=rng))

    def moments(self, piece: Piece) -> list[cirq.Moment]:
        """A piece's moments, without the last layer, which belongs to whatever follows."""
        moments = []
        exponents = gates.phased_xz_exponents(piece.singles).tolist()
        for layer, pulsed, pairs in zip(exponents, piece.pulsed, piece.pairs, strict=False):
            moments += [self._singles(layer, pulsed), self._pairs(pairs)]
        return moments

    def tally(self, bits: np.ndarray, counts: np.ndarray | None = None) -> np.ndarray:
        """The histogram of outcomes in a measurement record of shape (shots, qubits read).

        With `counts`, each line of the record stands for so many shots.
        """
        width = len(self.measured)
        outcome = bits[:, :width].astype(np.int64) @ (1 << np.arange(width)[::-1])
        outcome[bits[:, width:].any(axis=1)] = 2**width
        return np.bincount(outcome, counts, minlength=self.outcomes).astype(np.int64)

    def twirls_on(self, pair: tuple[int, int]) -> np.ndarray:
        """The gates of a pair's twirls: an array (before and after, twirls, 2 qubits, 2, 2)."""
        return self.pair_twirls.get(pair, self._ideal_twirls)

    @functools.cached_property
    def _ideal_twirls(self) -> np.ndarray:
        return np.array(gates.twirls_of(cirq.unitary(self.gate)))

    @functools.cached_property
    def measurement(self) -> cirq.Moment:
        read = [self.qubits[q] for q in self.measured + self.verified]
        return cirq.Moment(cirq.measure(*read, key=MEASUREMENT_KEY))

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hash of the qubits and of where every two-qubit gate sits.

        It leaves out angles, whose last digits differ from one machine to the next.
        """
        layout = [None if piece is None else piece.pairs for piece in self.pieces]
        described = (list(map(str, self.qubits)), str(self.gate), layout)
        readout = (self.measured, self.verified, self.twirls)
        return hashlib.sha256(repr((described, readout)).encode()).hexdigest()[:16]

    def _twirled(
        self, piece: Piece, choose: Callable[[int, tuple[int, ...]], np.ndarray]
    ) -> list[Piece]:
        """Instances of a piece. `choose` picks one of some options for each, at each place."""
        span = self.twirl_span
        enclosed = piece.pairs[::span]
        paulis = np.array(list(gates.PAULI.values()))
        before = paulis[choose(len(paulis), (len(enclosed), len(self.qubits)))]
        after = before.copy()
        if enclosed:
            moments = np.array([[i] for i, layer in enumerate(enclosed) for _ in layer])
            sites = np.array([pair for layer in enclosed for pair in layer])
            pairs, which = np.unique(sites, axis=0, return_inverse=True)
            options = np.array([self.twirls_on((a, b)) for a, b in pairs.tolist()])
            choice = choose(options.shape[2], (len(sites),))
            for side, layers in enumerate((before, after)):
                layers[:, moments, sites] = options[which.ravel(), side, choice]
        singles = np.repeat(piece.singles[None], len(before), axis=0)
        singles[:, :-1:span] = before @ singles[:, :-1:span]
        singles[:, span::span] = singles[:, span::span] @ after
        return [Piece(own, piece.pairs, np.ones_like(piece.pulsed)) for own in singles]

    def _runs(self, row: Row) -> Iterator[tuple[list[cirq.Moment], int]]:
        """The untwirled circuit as lists of moments, each with how often it repeats."""
        seam = Piece.of_layer(np.array([gates.I2] * len(self.qubits)))
        for piece, count in self.parts(row):
            if not piece.pairs:
                seam = Piece.of_layer(
                    np.linalg.matrix_power(piece.singles[0], count) @ seam.singles[0]
                )
                continue
            yield self.moments(Piece.join([seam, piece])), 1  # only the first meets another piece
            seam = Piece.of_layer(piece.singles[-1])
            if count > 1:
                yield self.moments(Piece.join([seam, piece])), count - 1
        yield self._ending(seam), 1

    def _ending(self, piece: Piece) -> list[cirq.Moment]:
        last = gates.phased_xz_exponents(piece.singles[-1]).tolist()
        return [self._singles(last), self.measurement]

    def _singles(self, exponents: list[list], pulsed: np.ndarray | None = None) -> cirq.Moment:
        return cirq.Moment.from_ops(
            *(
                cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a).on(qubit)
                for q, (qubit, (x, z, a)) in enumerate(zip(self.qubits, exponents, strict=True))
                if pulsed is None or pulsed[q]
            )
        )

    def _pairs(self, pairs: Sequence[tuple[int, int]]) -> cirq.Moment:
        return cirq.Moment.from_ops(*(self.gate(self.qubits[a], self.qubits[b]) for a, b in pairs))


@functools.lru_cache(maxsize=2048)
def _symbolic_layer(qubits: tuple[cirq.Qid, ...], index: int) -> tuple[cirq.Moment, list[str]]:
    """A moment of one-qubit gates with a symbol for each exponent, and the symbols' names."""
    names = [f"{letter}{index}_{q}" for q in range(len(qubits)) for letter in "xza"]
    symbols = np.reshape([sympy.Symbol(name) for name in names], (-1, 3))
    pulses = (
        cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a).on(qubit)
        for qubit, (x, z, a) in zip(qubits, symbols, strict=True)
    )
    return cirq.Moment.from_ops(*pulses), names
