"""Gates and channels as bare matrices, which the compiler and the simulators both work on."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

I2 = np.eye(2, dtype=complex)
X = np.array([[0, 1], [1, 0]], dtype=complex)
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1]).astype(complex)
H = (X + Z) / np.sqrt(2)
CZ = np.diag([1, 1, 1, -1]).astype(complex)
CNOT = np.eye(4, dtype=complex)[[0, 1, 3, 2]]
SWAP = np.eye(4, dtype=complex)[[0, 2, 1, 3]]
PAULI = {"I": I2, "X": X, "Y": Y, "Z": Z}

#: The rotation V with V·P·V† = Z, for each Pauli P.
TO_Z = {"X": H, "Y": H @ np.diag([1, -1j]), "Z": I2}


class Gate(NamedTuple):
    """A matrix on numbered qubits, the first of them the most significant."""

    qubits: tuple[int, ...]
    matrix: np.ndarray


def kron(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The Kronecker product of two square matrices, without the overhead of `np.kron`."""
    size = len(a) * len(b)
    return (a[:, None, :, None] * b[None, :, None, :]).reshape(size, size)


def pauli_matrix(letters: Iterable[str]) -> np.ndarray:
    return functools.reduce(kron, (PAULI[letter] for letter in letters), np.eye(1))


def inverse(gates: list[Gate]) -> list[Gate]:
    """The adjoint of a sequence of gates."""
    return [Gate(gate.qubits, gate.matrix.conj().T) for gate in reversed(gates)]


def exchanged(matrix: np.ndarray) -> np.ndarray:
    """A two-qubit matrix with its qubits in the other order."""
    d = round(len(matrix) ** 0.5)
    return matrix.reshape(d, d, d, d).transpose(1, 0, 3, 2).reshape(d * d, d * d)


def local_factors(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The a and b of a two-qubit matrix a ⊗ b, or None if it entangles."""
    d = round(len(matrix) ** 0.5)
    u, s, v = np.linalg.svd(matrix.reshape(d, d, d, d).transpose(0, 2, 1, 3).reshape(d * d, -1))
    if s[1] > 1e-12:
        return None
    return np.sqrt(s[0]) * u[:, 0].reshape(d, d), np.sqrt(s[0]) * v[0].reshape(d, d)


def fuse(gates: Iterable[Gate], *, cancel: bool = False) -> list[Gate]:
    """Multiply each run of gates on one pair into one gate. Works for superoperators too.

    With `cancel`, a run that turns out not to entangle dissolves, so the runs around it meet.
    """
    blocks: list[Gate | None] = []
    touching: dict[int, list[int]] = {}  # the blocks on each qubit, the latest last
    waiting: dict[int, np.ndarray] = {}  # one-qubit gates that follow those blocks
    for qubits, matrix in gates:
        if len(qubits) == 1:
            (q,) = qubits
            waiting[q] = matrix @ waiting[q] if q in waiting else matrix
            continue
        a, b = qubits
        identity = np.eye(round(len(matrix) ** 0.5))
        if a in waiting or b in waiting:
            matrix = matrix @ kron(waiting.pop(a, identity), waiting.pop(b, identity))
        on_a, on_b = touching.setdefault(a, []), touching.setdefault(b, [])
        if on_a and on_b and on_a[-1] == on_b[-1] and (last := blocks[on_a[-1]]):
            matrix = matrix @ (last.matrix if last.qubits == qubits else exchanged(last.matrix))
            blocks[on_a.pop()] = None
            on_b.pop()
            if cancel and (factors := local_factors(matrix)):
                waiting[a], waiting[b] = factors
                continue
        on_a.append(len(blocks))
        on_b.append(len(blocks))
        blocks.append(Gate(qubits, matrix))
    for q, matrix in waiting.items():
        if touching.get(q) and (last := blocks[touching[q][-1]]):
            identity = np.eye(len(matrix))
            after = kron(matrix, identity) if last.qubits[0] == q else kron(identity, matrix)
            blocks[touching[q][-1]] = Gate(last.qubits, after @ last.matrix)
        else:
            blocks.append(Gate((q,), matrix))
    return [block for block in blocks if block]


def phased_xz_exponents(matrices: np.ndarray) -> np.ndarray:
    """The x, z and axis-phase exponents, each within [-1, 1], of a stack of 2×2 unitaries."""
    special = matrices / np.sqrt(np.linalg.det(matrices))[..., None, None]
    top, bottom = special[..., 0, 0], special[..., 1, 0]
    x = 2 * np.arctan2(abs(bottom), abs(top)) / np.pi
    z = -2 * np.angle(top) / np.pi
    axis = np.angle(bottom) / np.pi + 0.5 - z / 2
    return np.stack([x, (z + 1) % 2 - 1, (axis + 1) % 2 - 1], axis=-1)


def twirls_of(unitary: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Pauli pairs that one-qubit gates can undo after a two-qubit gate, and those gates.

    Both arrays have the shape (twirls, 2 qubits, 2, 2). A Clifford gate admits all 16 pairs.
    """
    before, after = [], []
    for a in PAULI.values():
        for b in PAULI.values():
            if factors := local_factors(unitary @ kron(a, b) @ unitary.conj().T):
                before.append((a, b))
                after.append(factors)
    return np.array(before), np.array(after)
