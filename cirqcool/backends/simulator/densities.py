"""Density matrices on qsim, as the real vectors of their 4^n Pauli coefficients.

qsim's vectors are complex, and real matrices leave the real and the imaginary parts apart. So a
real vector can go in as a complex one of half the length, with its last index telling the two
parts. Only the few channels on the last qubit mix them, and NumPy applies those.
"""

import functools
from collections.abc import Sequence

import numpy as np

from cirqcool import gates
from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.kernel import DEFAULT_DEVICE, Device, Program
from cirqcool.backends.simulator.pairing import Evolution
from cirqcool.gates import Gate

#: |0⟩⟨0|, as the means of I, X, Y and Z.
ZERO_DENSITY = np.array([1, 0, 0, 1], dtype=np.float32)


def doubled(transfers: Sequence[Gate]) -> list[Gate]:
    """Transfer matrices on qsim's qubits, two of which index the four Paulis of a real one."""
    return [Gate(tuple(2 * q + i for q in qubits for i in (0, 1)), m) for qubits, m in transfers]


def density_program(
    transfers: Sequence[Gate], qubits: int, *, repeats: int = 1, device: Device = DEFAULT_DEVICE
) -> Evolution:
    """The action of some transfer matrices, repeated, on a density matrix in single precision."""
    if not transfers:
        return lambda density: density
    phases = _phases(transfers, qubits - 1)
    on_last = sum(map(len, phases[1::2]))
    if qubits < constants.PACK_FROM_QUBITS or on_last * constants.PACKED_GATES > len(transfers):
        whole = Program(doubled(transfers), 2 * qubits, repeats=repeats, device=device)
        return lambda density: whole(density.astype(np.complex64)).real.copy()

    parts: list[Evolution] = []
    for number, phase in enumerate(phases):
        if number % 2:
            parts += [functools.partial(_on_last_qubit, gate, qubits) for gate in phase]
        else:
            packed = Program(doubled(phase), 2 * qubits - 1, device=device)
            parts.append(functools.partial(_packed, packed))

    def evolve(density: np.ndarray) -> np.ndarray:
        for part in parts * repeats:
            density = part(density)
        return density

    return evolve


def _phases(transfers: Sequence[Gate], last: int) -> list[list[Gate]]:
    """The same channels in as few phases as their order allows: the odd phases have those on the
    last qubit, and the even phases all others."""
    phases: list[list[Gate]] = []
    reached: dict[int, int] = {}
    for gate in transfers:
        number = max(reached.get(q, 0) for q in gate.qubits)
        if (number % 2 == 1) != (last in gate.qubits):
            number += 1
        phases += [[] for _ in range(number + 1 - len(phases))]
        phases[number].append(gate)
        reached |= dict.fromkeys(gate.qubits, number)
    return phases


def _packed(program: Program, density: np.ndarray) -> np.ndarray:
    return program(density.view(np.complex64)).view(np.float32)


def _on_last_qubit(gate: Gate, qubits: int, density: np.ndarray) -> np.ndarray:
    """A channel on the last qubit and at most one other, whose index is first brought beside it."""
    matrix = gate.matrix if gate.qubits[-1] == qubits - 1 else gates.exchanged(gate.matrix)
    ahead = 4 ** min(gate.qubits)
    if len(gate.qubits) == 1:
        return (density.reshape(-1, 4) @ matrix.T.astype(np.float32)).ravel()
    # The last qubit's four numbers move as one item of 16 bytes, which is several times quicker.
    beside = density.view(np.complex128).reshape(ahead, 4, -1).swapaxes(1, 2).ravel()
    applied = beside.view(np.float32).reshape(-1, 16) @ matrix.T.astype(np.float32)
    return applied.view(np.complex128).reshape(ahead, -1, 4).swapaxes(1, 2).ravel().view(np.float32)
