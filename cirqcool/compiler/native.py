"""From arbitrary one- and two-qubit gates to moments of PhasedXZ and one native gate.

Global phases are dropped here. That is safe because the control is already among the qubits.
"""

import functools
from collections.abc import Callable, Sequence

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.actions import action_of
from cirqcool.compiler import gate_fitting
from cirqcool.family import Piece
from cirqcool.gates import Gate

#: The (x, y, z) of exp(i(x·XX + y·YY + z·ZZ)), which is any gate but for one-qubit gates.
KakVector = tuple[float, float, float]

#: The decimals to which two such vectors must agree to share a circuit. Beyond them is rounding.
_DIGITS = 11


def lower(sequence: Sequence[Gate], size: int, native: cirq.Gate, *, rigid: bool = False) -> Piece:
    """A sequence of gates on coupled qubits as a piece, made of ideal native gates."""
    return schedule(sequence, size, functools.partial(decompose, native=native), rigid=rigid)


def schedule(
    sequence: Sequence[Gate], size: int, parts_of: Callable[[Gate], list[Gate]], *, rigid: bool
) -> Piece:
    """A sequence of gates on coupled qubits as a piece, each gate as early as it can run.

    Args:
        sequence: gates on one or two qubits.
        size: the number of qubits.
        parts_of: writes a gate as one-qubit gates and native gates.
        rigid: keep the same gates in the same places whatever the one-qubit angles are.
    """
    singles = [np.array([gates.I2] * size)]
    pairs: list[list[tuple[int, int]]] = []
    depth = [0] * size
    for block in sequence if rigid else gates.merge_runs(sequence):
        for qubits, matrix in parts_of(block):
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
    pulsed = (gates.distance_from_phase(layers[:-1]) > gates.ROUNDING) | rigid
    pulsed[~pulsed.any(axis=1)] = True  # an empty moment would break the alternation
    pulsed[:1] = True
    return Piece(layers, tuple(map(tuple, pairs)), pulsed, action_of(sequence))


def decompose(gate: Gate, native: cirq.Gate) -> list[Gate]:
    """A gate as one-qubit gates around the fewest native gates."""
    if len(gate.qubits) == 1:
        return [gate]
    return interleaved(layers_of(gate.matrix, native), Gate(gate.qubits, _unitary(native)))


def interleaved(layers: np.ndarray, entangler: Gate) -> list[Gate]:
    """The circuit that has the entangler between each two of these one-qubit layers."""
    a, b = entangler.qubits
    return [g for u, v in layers for g in (entangler, Gate((a,), u), Gate((b,), v))][1:]


def layers_of(matrix: np.ndarray, native: cirq.Gate) -> np.ndarray:
    """The one-qubit layers around the fewest native gates: an array (gates + 1, 2 qubits, 2, 2)."""
    return _layers(matrix.astype(complex).tobytes(), native)


def dressed(
    matrix: np.ndarray, entangler: np.ndarray, canonical: Callable[[KakVector], np.ndarray]
) -> np.ndarray:
    """The layers for a matrix, from the `canonical` ones that all gates of its KAK vector share."""
    kak = kak_form(matrix)
    vector = tuple(np.round(kak.interaction_coefficients, _DIGITS) + 0.0)  # which makes −0 into 0
    layers = canonical(vector).copy() if any(vector) else np.array([[gates.I2, gates.I2]])
    layers[0] = layers[0] @ np.array(kak.single_qubit_operations_before)
    layers[-1] = np.array(kak.single_qubit_operations_after) @ layers[-1]
    if gate_fitting.meets(layers, entangler, matrix):
        return layers
    # Close to a degeneracy, the KAK form can lose digits.
    layers = gate_fitting.fit(layers, entangler, matrix)
    if gate_fitting.meets(layers, entangler, matrix):
        return layers
    return gate_fitting.search(matrix, entangler)


def kak_form(matrix: np.ndarray) -> cirq.KakDecomposition:
    """A gate as A·exp(i(x·XX + y·YY + z·ZZ))·B, where A and B are one-qubit gates."""
    return cirq.kak_decomposition(matrix, check_preconditions=False, rtol=1e-9, atol=10**-_DIGITS)


def interaction(vector: KakVector) -> np.ndarray:
    """exp(i(x·XX + y·YY + z·ZZ))."""
    return cirq.unitary(cirq.KakDecomposition(interaction_coefficients=vector))


@functools.cache
def _unitary(native: cirq.Gate) -> np.ndarray:
    return cirq.unitary(native)


@functools.lru_cache(maxsize=50_000)
def _layers(matrix_bytes: bytes, native: cirq.Gate) -> np.ndarray:
    matrix = np.frombuffer(matrix_bytes, dtype=complex).reshape(4, 4)
    return dressed(matrix, _unitary(native), functools.partial(_canonical, native=native))


@functools.lru_cache(maxsize=50_000)
def _canonical(vector: KakVector, native: cirq.Gate) -> np.ndarray:
    matrix = interaction(vector)
    a, b = cirq.LineQubit.range(2)
    if native == cirq.CZ:
        operations = cirq.two_qubit_matrix_to_cz_operations(
            a, b, matrix, allow_partial_czs=False, atol=1e-10, clean_operations=False
        )
    elif native == cirq.SQRT_ISWAP:
        operations = list(cirq.two_qubit_matrix_to_sqrt_iswap_operations(a, b, matrix, atol=1e-10))
    else:  # Cirq's own route to the Sycamore gate takes six where three will do
        return gate_fitting.search(matrix, _unitary(native))
    layers = [[gates.I2, gates.I2]]
    for op in operations:
        if len(op.qubits) == 2:
            layers.append([gates.I2, gates.I2])
        else:
            side = (a, b).index(op.qubits[0])
            layers[-1][side] = cirq.unitary(op) @ layers[-1][side]
    return np.array(layers)
