"""A noisy processor that runs every twirled instance on its own, as hardware would.

A density matrix is the vector of its Pauli expectation values, and a Pauli gate only changes their
signs. So all instances of a family go through the same matrices, between random signs of their
own. This serves CZ circuits on up to five or six qubits.
"""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import cirq
import numpy as np

from cirqcool import gates, twirling
from cirqcool.backends import Noise, Request
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import PULSE, READ, Layer
from cirqcool.counts import Counts
from cirqcool.family import Family, Piece
from cirqcool.progress import Progress, silent

_COMMUTES = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]], np.float32)


@dataclass(frozen=True, eq=False)
class TwirledMachine:
    """A back end whose every instance has Pauli twirls of its own."""

    noise: Noise
    _cycles: dict = field(default_factory=dict)

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        for request in requests:
            rng, shots = np.random.default_rng(request.seed), request.instance_shots
            size = 1 if request.twirls is None else twirling.GROUP
            groups, circuits = np.nonzero(shots.reshape(-1, size, len(request.rows)).any(axis=1))
            batches = (size * groups[:, None] + np.arange(size)).ravel()
            circuits = np.repeat(circuits, size)
            weights = self.probabilities(request.family, request.rows[circuits], rng, size > 1)
            histogram = np.zeros((*shots.shape, request.family.outcomes), dtype=np.int64)
            histogram[batches, circuits] = rng.multinomial(shots[batches, circuits], weights)
            yield request, Counts(histogram)

    def probabilities(
        self, family: Family, rows: np.ndarray, rng: np.random.Generator, balanced: bool
    ) -> np.ndarray:
        """The outcomes' distribution in one random instance of each row.

        If `balanced`, the rows come in groups of equal ones, whose twirls are balanced.
        """
        assert family.gate == cirq.CZ
        zero = _kron([np.array([1, 0, 0, 1])] * len(family.qubits))
        states = np.tile(zero, (len(rows), 1))
        steps, seconds, tails = rows.T

        def apply(piece: Piece | None, chosen: np.ndarray) -> None:
            if piece is not None:
                states[chosen] = self._evolved(states[chosen], family, piece, rng, balanced)

        apply(family.head, steps >= 0)
        for done in range(steps.max()):
            apply(family.step, steps > done)
        if family.middle_at is None:
            apply(family.middle, steps >= 0)
        else:
            for count in np.unique(steps):
                apply(family.middle_at(count), steps == count)
        for done in range(seconds.max()):
            apply(family.second, seconds > done)
        for index, tail in enumerate(family.tails):
            apply(tail, tails == index)
        return self._read(states, family)

    def _evolved(
        self,
        states: np.ndarray,
        family: Family,
        piece: Piece,
        rng: np.random.Generator,
        balanced: bool,
    ) -> np.ndarray:
        signs = _signs(len(family.qubits))
        for layer, pairs in zip(_layers(piece), piece.pairs, strict=False):
            noisy, image = self._cycle(family, pairs)
            if balanced:
                twirl = _balanced(len(states) // twirling.GROUP, len(family.qubits), pairs, rng)
            else:
                twirl = rng.integers(len(signs) if family.twirls else 1, size=len(states))
            states = ((states @ layer) * signs[twirl]) @ noisy * signs[image[twirl]]
        return states @ _layers(piece)[-1]

    def _cycle(self, family: Family, pairs: tuple) -> tuple[np.ndarray, np.ndarray]:
        """The pulses' noise, the gates and their noise; and the Pauli string that undoes each."""
        key = family.qubits, pairs
        if key not in self._cycles:
            width = len(family.qubits)
            ideal = _embedded(dict.fromkeys(pairs, channels.of_unitary(gates.CZ)), width)
            noisy = self._noise(family, family.gate, pairs) @ ideal @ self._pulses(family)
            self._cycles[key] = noisy.T.astype(np.float32), abs(ideal).argmax(axis=0)
        return self._cycles[key]

    def _pulses(self, family: Family) -> np.ndarray:
        return self._noise(family, PULSE, tuple((q,) for q in range(len(family.qubits))))

    def _noise(self, family: Family, gate: cirq.Gate, sites: tuple) -> np.ndarray:
        errors = self.noise.after(Layer(family.qubits, gate, sites), family.ancilla)
        return _embedded(errors, len(family.qubits))

    def _read(self, states: np.ndarray, family: Family) -> np.ndarray:
        width, read = len(family.qubits), family.measured + family.verified
        misread = self._noise(family, READ, tuple((q,) for q in read))
        effects = _kron([np.array([[1, 0, 0, 1], [1, 0, 0, -1]]) / 2] * width)
        bits = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
        outcomes = np.array([family.tally(row[None, list(read)]) for row in bits])
        weights = (states @ (outcomes.T @ effects @ misread @ self._pulses(family)).T).clip(min=0)
        return weights / weights.sum(axis=1, keepdims=True)


def _balanced(groups: int, width: int, pairs: tuple, rng: np.random.Generator) -> np.ndarray:
    """The Pauli string of each instance in some balanced groups, for one moment."""
    letters = twirling.balanced_choices(4, (groups, width), rng)
    for a, b in pairs:
        letters[..., a], letters[..., b] = divmod(twirling.balanced_choices(16, (groups,), rng), 4)
    return (letters @ 4 ** np.arange(width)[::-1]).T.ravel()


def _kron(factors: Sequence[np.ndarray]) -> np.ndarray:
    return functools.reduce(np.kron, factors).astype(np.float32)


@functools.cache
def _signs(width: int) -> np.ndarray:
    """The sign that each Pauli string (rows), as a gate, gives to each (columns)."""
    return _kron([_COMMUTES] * width)


@functools.lru_cache(maxsize=4)
def _layers(piece: Piece) -> list[np.ndarray]:
    return [_kron(layer).T for layer in channels.of_unitary(piece.singles)]


def _embedded(transfers: dict[tuple[int, ...], np.ndarray], width: int) -> np.ndarray:
    """Transfer matrices on some qubits, as one matrix on all."""
    total = np.eye(4**width).reshape([4] * width + [-1])
    for site, transfer in transfers.items():
        total = cirq.targeted_left_multiply(transfer.reshape([4] * 2 * len(site)), total, site)
    return total.reshape(4**width, -1)
