"""The only file that uses qsim's low-level module, which takes matrices with no translation.

Cirq's public route costs about 30 times more per gate on small systems. A test compares the two.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import qsimcirq
from qsimcirq import qsim

from cirqcool import machine
from cirqcool.gates import Gate

_LARGEST_GATE = 6  # qsim's limit
_PARALLEL_FROM = 18  # on fewer qubits, threads cost more than they save
_LONGEST_CIRCUIT = 2_000
_LARGEST_TABLE = 11  # qubits, at which a whole matrix takes 32 MB
_COLUMNS_PER_GATE = 16  # a product with this many more columns costs as much as one more gate


class Channel(NamedTuple):
    """Kraus operators on numbered qubits."""

    qubits: tuple[int, ...]
    operators: Sequence[np.ndarray]


class Program:
    """Matrices, unitary or not, applied by qsim to a vector on `size` qubits.

    It also takes a stack of 2^b vectors, which qsim sees as one vector on b more qubits.
    """

    def __init__(self, sequence: Sequence[Gate], size: int, *, repeats: int = 1) -> None:
        if size <= _LARGEST_GATE and repeats > 1:
            # The power is taken in double precision, which also keeps rounding from piling up.
            power = np.linalg.matrix_power(_dense(sequence, size), repeats)
            sequence, repeats = [Gate(tuple(range(size)), power)], 1
        self._gates = [(_indices(qubits, size), _flat(matrix)) for qubits, matrix in sequence]
        self._repeats = repeats if sequence else 0
        self._size = size
        self._runs: dict[int, list[dict]] = {}

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        size = vectors.size.bit_length() - 1
        if size not in self._runs:
            batch = max(1, min(self._repeats, _LONGEST_CIRCUIT // max(len(self._gates), 1)))
            full, rest = divmod(self._repeats, batch)
            whole, last = (_options(_circuit(self._gates * n, size), size) for n in (batch, rest))
            self._runs[size] = [whole] * full + [last] * bool(rest)
        for options in self._runs[size]:
            result = qsim.qsim_simulate_fullstate(options, vectors.view(np.float32).ravel())
            vectors = result.view(np.complex64).reshape(vectors.shape)
        return vectors

    def for_many(self, vectors: int) -> Callable[[np.ndarray], np.ndarray]:
        """The quicker way to act on this many vectors: a long program on few qubits runs once on
        every basis state, and is a matrix product from then on."""
        dimension, length = 2**self._size, len(self._gates) * self._repeats
        if self._size > _LARGEST_TABLE or dimension > min(vectors / 4, length * _COLUMNS_PER_GATE):
            return self
        images = self(np.eye(dimension, dtype=np.complex64))
        return lambda stack: stack @ images


class Trajectory:
    """Channels, of which qsim draws one Kraus operator each at every call."""

    def __init__(self, channels: Sequence[Channel], size: int) -> None:
        circuit = qsim.NoisyCircuit()
        circuit.num_qubits = size
        for time, (qubits, operators) in enumerate(channels):
            qsim.add_channel(time, _indices(qubits, size), list(map(_kraus, operators)), circuit)
        self._options = _options(circuit, size) | {"t": 1}  # trajectories share out the cores
        self._empty = not channels

    def __call__(
        self, vector: np.ndarray, rng: np.random.Generator, *, repeats: int = 1
    ) -> np.ndarray:
        for _ in range(0 if self._empty else repeats):
            options = self._options | {"s": int(rng.integers(2**31 - 1))}
            result = qsim.qtrajectory_simulate_fullstate(options, vector.view(np.float32).ravel())
            vector = result.view(np.complex64).reshape(vector.shape)
        return vector


def _kraus(operator: np.ndarray) -> tuple[float, list[float], bool]:
    """The least probability of an operator, its entries, and whether it is a multiple of a
    unitary, which qsim can draw without looking at the state."""
    singular = np.linalg.svd(operator, compute_uv=False)
    unitary = bool(singular[0] - singular[-1] < 1e-7 * singular[0])
    return singular[-1] ** 2, _flat(operator / singular[0] if unitary else operator), unitary


def _indices(qubits: Sequence[int], size: int) -> list[int]:
    return [size - 1 - q for q in qubits]


def _flat(matrix: np.ndarray) -> list[float]:
    return np.ascontiguousarray(matrix, dtype=complex).view(float).ravel().tolist()


def _circuit(flat: list[tuple[list[int], list[float]]], size: int) -> object:
    circuit = qsim.Circuit()
    circuit.num_qubits = size
    for time, (indices, matrix) in enumerate(flat):
        qsim.add_matrix_gate(time, indices, matrix, circuit)
    return circuit


def _options(circuit: object, size: int) -> dict:
    threads = machine.cores() if size >= _PARALLEL_FROM else 1
    return qsimcirq.QSimOptions(cpu_threads=threads).as_dict() | {"c": circuit, "s": 0}


def _dense(sequence: Sequence[Gate], size: int) -> np.ndarray:
    def apply(product: np.ndarray, gate: Gate) -> np.ndarray:
        front = range(len(gate.qubits))
        moved = np.moveaxis(product, gate.qubits, front)
        applied = gate.matrix @ moved.reshape(len(gate.matrix), -1)
        return np.moveaxis(applied.reshape(moved.shape), front, gate.qubits)

    identity = np.eye(2**size, dtype=complex).reshape(*[2] * size, -1)
    return functools.reduce(apply, sequence, identity).reshape(2**size, -1)
