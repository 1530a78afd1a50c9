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

#: Entries of a unitary that are this small are rounding.
ROUNDING = 1e-12


class Gate(NamedTuple):
    """A matrix on numbered qubits, the first of them the most significant."""

    qubits: tuple[int, ...]
    matrix: np.ndarray

    def adjoint(self) -> "Gate":
        return Gate(self.qubits, self.matrix.conj().T)


def kron(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The Kronecker product of two square matrices, without the overhead of `np.kron`."""
    size = len(a) * len(b)
    return (a[:, None, :, None] * b[None, :, None, :]).reshape(size, size)


def pauli_matrix(letters: Iterable[str]) -> np.ndarray:
    """The matrix of a string that is given by a letter for each qubit, "I" included."""
    return functools.reduce(kron, (PAULI[letter] for letter in letters), np.eye(1))


def inverse(gates: list[Gate]) -> list[Gate]:
    """The adjoint of a sequence of gates."""
    return [gate.adjoint() for gate in reversed(gates)]


def depth(gates: Iterable[Gate]) -> int:
    """The moments that the two-qubit gates of a sequence take, if each runs as early as it can."""
    clock: dict[int, int] = {}
    for qubits, _ in gates:
        if len(qubits) == 2:
            moment = max(clock.get(q, 0) for q in qubits) + 1
            clock.update(dict.fromkeys(qubits, moment))
    return max(clock.values(), default=0)


def distance_from_phase(matrices: np.ndarray) -> np.ndarray:
    """How far each of a stack of 2×2 unitaries is from a multiple of the identity."""
    return abs(matrices[..., 0, 1]) + abs(matrices[..., 0, 0] - matrices[..., 1, 1])


def exchanged(matrix: np.ndarray) -> np.ndarray:
    """A two-qubit matrix with its qubits in the other order."""
    d = round(len(matrix) ** 0.5)
    return matrix.reshape(d, d, d, d).transpose(1, 0, 3, 2).reshape(d * d, d * d)


def local_factors(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The a and b of a two-qubit matrix a ⊗ b, or None if it entangles.

    With a row for each entry of a and a column for each of b, such a matrix has rank 1.
    """
    d = round(len(matrix) ** 0.5)
    u, s, v = np.linalg.svd(matrix.reshape(d, d, d, d).transpose(0, 2, 1, 3).reshape(d * d, -1))
    if s[1] > ROUNDING:
        return None
    return np.sqrt(s[0]) * u[:, 0].reshape(d, d), np.sqrt(s[0]) * v[0].reshape(d, d)


def fuse(gates: Iterable[Gate], *, cancel: bool = False) -> list[Gate]:
    """Multiply each run of gates on one pair into one gate. Works for superoperators too.

    One-qubit gates join the next gate on their qubit, or else the last one.
    With `cancel`, a run that turns out not to entangle dissolves, so the runs around it meet.
    """
    runs, left = _runs(gates, cancel=cancel)
    blocks = [Gate(run.qubits, _after_singles(run.matrix, run.qubits, run.before)) for run in runs]
    latest = {q: place for place, block in enumerate(blocks) for q in block.qubits}
    for q, matrix in left.items():
        if q in latest:
            qubits, block = blocks[latest[q]]
            blocks[latest[q]] = Gate(qubits, _on_pair(qubits, {q: matrix}) @ block)
        else:
            blocks.append(Gate((q,), matrix))
    return blocks


def merge_runs(gates: Iterable[Gate]) -> list[Gate]:
    """Like `fuse` with `cancel`, but one-qubit gates outside a run stay gates of their own.

    A two-qubit gate that is a run by itself so keeps its matrix, and is synthesised only once.
    """
    runs, left = _runs(gates, cancel=True)
    merged = []
    for run in runs:
        merged += [Gate((q,), matrix) for q, matrix in run.before.items()]
        merged.append(Gate(run.qubits, run.matrix))
    return merged + [Gate((q,), matrix) for q, matrix in left.items()]


class _Run(NamedTuple):
    """Gates on one pair, multiplied out, and the one-qubit gates just before them."""

    qubits: tuple[int, ...]
    matrix: np.ndarray
    before: dict[int, np.ndarray]


def _runs(gates: Iterable[Gate], *, cancel: bool) -> tuple[list[_Run], dict[int, np.ndarray]]:
    """The runs in order, and the one-qubit gates that follow them all."""
    runs: list[_Run | None] = []
    touching: dict[int, list[int]] = {}  # the runs on each qubit, the latest last
    waiting: dict[int, np.ndarray] = {}  # one-qubit gates that follow those runs
    for qubits, matrix in gates:
        if len(qubits) == 1:
            (q,) = qubits
            waiting[q] = matrix @ waiting[q] if q in waiting else matrix
            continue
        before = {q: waiting.pop(q) for q in qubits if q in waiting}
        on_a, on_b = (touching.setdefault(q, []) for q in qubits)
        if on_a and on_b and on_a[-1] == on_b[-1] and (last := runs[on_a[-1]]):
            earlier = last.matrix if last.qubits == qubits else exchanged(last.matrix)
            matrix, before = _after_singles(matrix, qubits, before) @ earlier, last.before
            runs[on_a.pop()] = None
            on_b.pop()
            if cancel and (factors := local_factors(matrix)):
                for q, factor in zip(qubits, factors, strict=True):
                    waiting[q] = factor @ before[q] if q in before else factor
                continue
        on_a.append(len(runs))
        on_b.append(len(runs))
        runs.append(_Run(qubits, matrix, before))
    return [run for run in runs if run], waiting


def _after_singles(
    matrix: np.ndarray, qubits: tuple[int, ...], singles: dict[int, np.ndarray]
) -> np.ndarray:
    return matrix @ _on_pair(qubits, singles) if singles else matrix


def _on_pair(qubits: tuple[int, ...], singles: dict[int, np.ndarray]) -> np.ndarray:
    """One-qubit gates on one or both qubits of a pair, as a matrix on the pair."""
    identity = np.eye(len(next(iter(singles.values()))))
    return kron(*(singles.get(q, identity) for q in qubits))


def phased_xz_exponents(matrices: np.ndarray) -> np.ndarray:
    """The x, z and axis-phase exponents, each within [-1, 1], of a stack of 2×2 unitaries.

    `cirq.PhasedXZGate` is Z^(z + a)·X^x·Z^(−a). With its determinant made 1, its first column is
    cos(πx/2)·exp(−iπz/2) over −i·sin(πx/2)·exp(iπ(z/2 + a)).
    """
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
