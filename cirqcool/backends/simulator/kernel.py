"""The only file that uses qsim's low-level module, which takes matrices with no translation.

Cirq's public route costs about 30 times more per gate on small systems. A test compares the two.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Literal, NamedTuple

import numpy as np
import qsimcirq
from qsimcirq import qsim

from cirqcool import machine
from cirqcool.backends.simulator import constants
from cirqcool.errors import InputError
from cirqcool.gates import Gate

Gpu = Literal["cuda", "custatevec"]

#: Where qsimcirq keeps each GPU module. It holds None there unless qsim was built with it.
_GPU_MODULES = {"cuda": "qsim_gpu", "custatevec": "qsim_custatevec"}
#: Where qsim's options hold the circuit and the seed, which is a signed 32-bit integer.
_CIRCUIT_KEY, _SEED_KEY = "c", "s"
_LARGEST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Device:
    """What qsim runs on. Small states always run on one thread of the CPU, which is quicker.

    Attributes:
        threads: the most threads or worker processes, or None for one on each core.
        gpu: the GPU module, or None for the CPU.
    """

    threads: int | None = None
    gpu: Gpu | None = None

    def __post_init__(self) -> None:
        if self.gpu and getattr(qsimcirq, _GPU_MODULES[self.gpu], None) is None:
            raise InputError(
                f'backend.gpu = "{self.gpu}" needs qsimcirq.{_GPU_MODULES[self.gpu]}, and the '
                "installed qsim has none. Build qsim from source for your GPU, or drop the key."
            )

    @property
    def cores(self) -> int:
        return machine.cores() if self.threads is None else self.threads

    def module(self, size: int) -> ModuleType:
        """The module that simulates a state of this many qubits."""
        if self.gpu and size >= constants.PARALLEL_FROM_QUBITS:
            return getattr(qsimcirq, _GPU_MODULES[self.gpu])
        return qsim

    def options(self, circuit: object, size: int) -> dict:
        """The dictionary that qsim's low-level functions take."""
        wide = size >= constants.WIDE_FUSION_FROM_QUBITS
        options = qsimcirq.QSimOptions(
            max_fused_gate_size=constants.WIDE_FUSION_QUBITS if wide else 2,
            cpu_threads=self.cores if size >= constants.PARALLEL_FROM_QUBITS else 1,
            use_gpu=self.module(size) is not qsim,
            gpu_mode=1 if self.gpu == "custatevec" else 0,
        )
        return options.as_dict() | {_CIRCUIT_KEY: circuit, _SEED_KEY: 0}


DEFAULT_DEVICE = Device()


class Channel(NamedTuple):
    """Kraus operators on numbered qubits."""

    qubits: tuple[int, ...]
    operators: Sequence[np.ndarray]


class Program:
    """Matrices, unitary or not, applied by qsim to a vector on `size` qubits.

    It also takes a stack of vectors, which qsim sees as one vector on more qubits.
    """

    def __init__(
        self,
        sequence: Sequence[Gate],
        size: int,
        *,
        repeats: int = 1,
        device: Device = DEFAULT_DEVICE,
    ) -> None:
        if size <= constants.LARGEST_GATE and repeats > 1:
            # The power is taken in double precision, which also keeps rounding from piling up.
            power = np.linalg.matrix_power(_dense(sequence, size), repeats)
            sequence, repeats = [Gate(tuple(range(size)), power)], 1
        self._sequence = sequence
        self._repeats = repeats if sequence else 0
        self._size, self._device = size, device
        self._runs: dict[int, list[dict]] = {}

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        if not self._repeats:
            return vectors
        size = (vectors.size - 1).bit_length()
        state = vectors.ravel()
        if state.size < 2**size:
            state = np.pad(state, (0, 2**size - state.size))
        if size not in self._runs:
            self._runs[size] = self._calls(size)
        simulate = self._device.module(size).qsim_simulate_fullstate
        for options in self._runs[size]:
            state = simulate(options, state.view(np.float32)).view(np.complex64)
        return state[: vectors.size].reshape(vectors.shape)

    def for_many(self, vectors: int) -> Callable[[np.ndarray], np.ndarray]:
        """The quicker way to act on this many vectors: a long program on few qubits runs once on
        every basis state, and is a matrix product from then on."""
        dimension, length = 2**self._size, len(self._sequence) * self._repeats
        widest = min(vectors / constants.USES_PER_COLUMN, length * constants.COLUMNS_PER_GATE)
        if self._size > constants.LARGEST_TABLE_QUBITS or dimension > widest:
            return self
        images = self(np.eye(dimension, dtype=np.complex64))
        return lambda stack: stack @ images

    def _calls(self, size: int) -> list[dict]:
        """The options of each call to qsim that the repeats take."""
        flat = [(_indices(qubits, self._size), _flat(matrix)) for qubits, matrix in self._sequence]
        batch = max(1, min(self._repeats, constants.LONGEST_CIRCUIT // len(flat)))
        full, rest = divmod(self._repeats, batch)
        calls = [self._device.options(_circuit(flat * batch, size), size)] * full
        if rest:
            calls.append(self._device.options(_circuit(flat * rest, size), size))
        return calls


class Trajectory:
    """Channels, of which qsim draws one Kraus operator each, for each state and repeat."""

    def __init__(self, channels: Sequence[Channel], size: int, device: Device) -> None:
        self._channels = [(_indices(q, size), list(map(_kraus, kraus))) for q, kraus in channels]
        self._size, self._device = size, device
        self._options: dict[int, dict] = {}

    def __call__(self, stack: np.ndarray, rng: np.random.Generator, repeats: int = 1) -> np.ndarray:
        """An array (states, amplitudes) after the channels have acted `repeats` times."""
        if not self._channels or not repeats:
            return stack
        batch = max(1, constants.LONGEST_CIRCUIT // len(self._channels))
        simulate = self._device.module(self._size).qtrajectory_simulate_fullstate
        results = []
        for state in stack:
            for done in range(0, repeats, batch):
                seed = {_SEED_KEY: int(rng.integers(_LARGEST_SEED))}
                options = self._repeated(min(batch, repeats - done)) | seed
                state = simulate(options, state.view(np.float32)).view(np.complex64)
            results.append(state)
        return results[0][None] if len(results) == 1 else np.array(results)

    def _repeated(self, repeats: int) -> dict:
        if repeats not in self._options:
            circuit = qsim.NoisyCircuit()
            circuit.num_qubits = self._size
            for time, (indices, operators) in enumerate(self._channels * repeats):
                qsim.add_channel(time, indices, operators, circuit)
            self._options[repeats] = self._device.options(circuit, self._size)
        return self._options[repeats]


def normalised(states: np.ndarray) -> np.ndarray:
    """Undo the drift of the norm that single precision allows, for a state or a stack, in place."""
    parts = states.view(np.float32).reshape(-1)
    pieces = np.array_split(parts, len(parts) // constants.LONGEST_SUM + 1)
    squares = sum(float(piece @ piece) for piece in pieces)
    parts *= np.float32(np.sqrt(states.size / states.shape[-1] / squares))
    return states


def _kraus(operator: np.ndarray) -> tuple[float, list[float], bool]:
    """The least probability of an operator, its entries, and whether it is a multiple of a
    unitary, which qsim can draw without looking at the state."""
    singular = np.linalg.svd(operator, compute_uv=False)
    unitary = bool(singular[0] - singular[-1] < constants.UNITARY_TOLERANCE * singular[0])
    return singular[-1] ** 2, _flat(operator / singular[0] if unitary else operator), unitary


def _indices(qubits: Sequence[int], size: int) -> list[int]:
    """qsim counts qubits from the least significant, and we from the most."""
    return [size - 1 - q for q in qubits]


def _flat(matrix: np.ndarray) -> list[float]:
    """A matrix as qsim takes it: by rows, with real and imaginary parts in turn."""
    return np.ascontiguousarray(matrix, dtype=complex).view(float).ravel().tolist()


def _circuit(flat: list[tuple[list[int], list[float]]], size: int) -> object:
    circuit = qsim.Circuit()
    circuit.num_qubits = size
    for time, (indices, matrix) in enumerate(flat):
        qsim.add_matrix_gate(time, indices, matrix, circuit)
    return circuit


def _dense(sequence: Sequence[Gate], size: int) -> np.ndarray:
    """The product of some gates as one matrix."""

    def apply(product: np.ndarray, gate: Gate) -> np.ndarray:
        front = range(len(gate.qubits))
        moved = np.moveaxis(product, gate.qubits, front)
        applied = gate.matrix @ moved.reshape(len(gate.matrix), -1)
        return np.moveaxis(applied.reshape(moved.shape), front, gate.qubits)

    identity = np.eye(2**size, dtype=complex).reshape(*[2] * size, -1)
    return functools.reduce(apply, sequence, identity).reshape(2**size, -1)
