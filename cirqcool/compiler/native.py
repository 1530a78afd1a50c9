"""From arbitrary one- and two-qubit gates to moments of PhasedXZ and one native gate.

Global phases are dropped here. That is safe because the control is already among the qubits.
"""

import functools
from collections.abc import Sequence

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.actions import action_of
from cirqcool.family import Piece
from cirqcool.gates import Gate

_ACCURACY = 1e-8
_GENERATORS = np.array([gates.pauli_matrix(p) for p in ("XI", "YI", "ZI", "IX", "IY", "IZ")])
_SIGMAS = np.array([gates.X, gates.Y, gates.Z])


def lower(sequence: Sequence[Gate], size: int, native: cirq.Gate, *, rigid: bool = False) -> Piece:
    """A sequence of gates on coupled qubits as a piece, each gate as early as it can run.

    A `rigid` piece has the same gates in the same places whatever its one-qubit angles are.
    """
    singles = [np.array([gates.I2] * size)]
    pairs: list[list[tuple[int, int]]] = []
    depth = [0] * size
    for block in sequence if rigid else gates.merge_runs(sequence):
        for qubits, matrix in decompose(block, native):
            if len(qubits) == 1:
                (q,) = qubits
                singles[depth[q]][q] = matrix @ singles[depth[q]][q]
                continue
            a, b = qubits
            moment = max(depth[a], depth[b])
            if moment == len(pairs):
                pairs.append([])
                singles.append(np.array([gates.I2] * size))
            pairs[moment].append((a, b))
            depth[a] = depth[b] = moment + 1
    layers = np.array(singles)
    pulsed = abs(layers[:-1, :, 0, 1]) + abs(layers[:-1, :, 0, 0] - layers[:-1, :, 1, 1]) > 1e-12
    pulsed[~pulsed.any(axis=1)] = True  # an empty moment would break the alternation
    pulsed[: None if rigid else 1] = True
    return Piece(layers, tuple(map(tuple, pairs)), pulsed, action_of(sequence))


def decompose(gate: Gate, native: cirq.Gate) -> list[Gate]:
    """A gate as one-qubit gates around the fewest native gates."""
    if len(gate.qubits) == 1:
        return [gate]
    a, b = gate.qubits
    entangler = Gate(gate.qubits, _unitary(native))
    layers = _layers(gate.matrix.astype(complex).tobytes(), native)
    return [g for u, v in layers for g in (entangler, Gate((a,), u), Gate((b,), v))][1:]


@functools.cache
def _unitary(native: cirq.Gate) -> np.ndarray:
    return cirq.unitary(native)


@functools.lru_cache(maxsize=50_000)
def _layers(matrix_bytes: bytes, native: cirq.Gate) -> np.ndarray:
    """The one-qubit layers around the native gates: an array (gates + 1, 2 qubits, 2, 2)."""
    matrix = np.frombuffer(matrix_bytes, dtype=complex).reshape(4, 4)
    kak = cirq.kak_decomposition(matrix, check_preconditions=False, rtol=1e-9, atol=1e-11)
    layers = _canonical(tuple(np.round(kak.interaction_coefficients, 11) + 0.0), native).copy()
    layers[0] = layers[0] @ np.array(kak.single_qubit_operations_before)
    layers[-1] = np.array(kak.single_qubit_operations_after) @ layers[-1]
    if _distance(layers, native, matrix) < _ACCURACY:
        return layers
    # Close to a degeneracy, the KAK form can lose digits.
    refined = _refine(layers, native, matrix)
    return _search(matrix, native) if refined is None else refined


@functools.lru_cache(maxsize=50_000)
def _canonical(vector: tuple[float, float, float], native: cirq.Gate) -> np.ndarray:
    """The layers for exp(i(x·XX + y·YY + z·ZZ)), which all gates of one KAK vector share."""
    matrix = cirq.unitary(cirq.KakDecomposition(interaction_coefficients=vector))
    if not any(vector):
        return np.array([[gates.I2, gates.I2]])
    a, b = cirq.LineQubit.range(2)
    if native == cirq.CZ:
        operations = cirq.two_qubit_matrix_to_cz_operations(
            a, b, matrix, allow_partial_czs=False, atol=1e-10, clean_operations=False
        )
    elif native == cirq.SQRT_ISWAP:
        operations = list(cirq.two_qubit_matrix_to_sqrt_iswap_operations(a, b, matrix, atol=1e-10))
    else:  # Cirq's own route to the Sycamore gate takes six where three will do
        return _search(matrix, native)
    layers = [[gates.I2, gates.I2]]
    for op in operations:
        if len(op.qubits) == 2:
            layers.append([gates.I2, gates.I2])
        else:
            side = op.qubits[0] == b
            layers[-1][side] = cirq.unitary(op) @ layers[-1][side]
    return np.array(layers)


def _search(matrix: np.ndarray, native: cirq.Gate) -> np.ndarray:
    """Try ever more native gates, from seeded random starts, until the matrix is met."""
    rng = np.random.default_rng(0)
    for count, starts in ((1, 2), (2, 4), (3, 12), (4, 12), (6, 50)):
        for _ in range(starts):
            start = _rotations(rng.normal(size=(count + 1, 2, 3)))
            if (layers := _refine(start, native, matrix)) is not None:
                return layers
    raise ArithmeticError(f"No circuit of {native} gates was found for\n{matrix}")


def _refine(layers: np.ndarray, native: cirq.Gate, matrix: np.ndarray) -> np.ndarray | None:
    """Levenberg-Marquardt on the one-qubit gates. None if it stalls short of the matrix."""
    damping, history = 0.1, [_distance(layers, native, matrix)]
    while history[-1] > 1e-12 and (len(history) < 16 or history[-1] < 0.9 * history[-15]):
        partial = _partial_products(layers, native)
        # Turning a layer by a generator G changes the product U by −i·U·(P†·G·P).
        pulled = partial.conj().swapaxes(1, 2)[:, None] @ _GENERATORS @ partial[:, None]
        jacobian = (-1j * pulled).reshape(-1, 16).view(float)
        residual = _mismatch(partial[-1], matrix).ravel().view(float)
        normal = jacobian @ jacobian.T + damping * np.eye(len(jacobian))
        angles = np.linalg.solve(normal, jacobian @ residual)
        trial = _rotations(angles.reshape(-1, 2, 3)) @ layers
        distance = _distance(trial, native, matrix)
        if distance < history[-1]:
            layers, damping = trial, max(damping / 4, 1e-14)
        else:
            damping *= 3
        history.append(min(distance, history[-1]))
    return layers if history[-1] < _ACCURACY else None


def _rotations(angles: np.ndarray) -> np.ndarray:
    """exp(−i·angles·σ) for a stack of three-vectors."""
    size = np.linalg.norm(angles, axis=-1)[..., None, None]
    return np.cos(size) * gates.I2 - 1j * np.sinc(size / np.pi) * np.tensordot(angles, _SIGMAS, 1)


def _partial_products(layers: np.ndarray, native: cirq.Gate) -> np.ndarray:
    """The circuit's matrix up to and including each layer."""
    products = [gates.kron(*layers[0])]
    for layer in layers[1:]:
        products.append(gates.kron(*layer) @ _unitary(native) @ products[-1])
    return np.array(products)


def _mismatch(product: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    relative = product.conj().T @ matrix
    return relative * np.exp(-1j * np.angle(np.trace(relative))) - np.eye(4)


def _distance(layers: np.ndarray, native: cirq.Gate, matrix: np.ndarray) -> float:
    return float(np.linalg.norm(_mismatch(_partial_products(layers, native)[-1], matrix)))
