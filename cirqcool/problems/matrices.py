"""Operators and states as arrays. Qubit 0 is the most significant bit of an index, as in Cirq."""

from collections.abc import Iterator, Sequence

import cirq
import numpy as np
import scipy.sparse

from cirqcool.machine import require_memory
from cirqcool.problems.masks import by_flips, pack
from cirqcool.problems.operator import CANCELLATION
from cirqcool.problems.problem import Paulis, Problem

_REMEDY = "Use fewer qubits, or do without the exact reference."
#: Memory for an amplitude, a row and an element of a matrix, with the copies made on the way.
_BYTES_PER_AMPLITUDE, _BYTES_PER_ROW, _BYTES_PER_ELEMENT = 48, 64, 96
#: Up to this many elements, asking how much memory is free would take longer than the work.
_FEW_ELEMENTS = 10**6
#: The qubits that one signed 64-bit integer holds with room to spare.
_WORD_QUBITS = 62
_WORD = 2**_WORD_QUBITS - 1


def indices(states: Sequence[int], n_qubits: int) -> np.ndarray:
    """Basis states as an array, which holds Python's integers where NumPy's are too short."""
    return np.array(states, dtype=np.int64 if n_qubits <= _WORD_QUBITS else object)


def state_vector(problem: Problem) -> np.ndarray:
    """The initial state's 2^n amplitudes."""
    n = problem.n_qubits
    require_memory(_BYTES_PER_AMPLITUDE * 2**n, f"A state vector on {n} qubits", _REMEDY)
    if isinstance(problem.state, tuple):
        return cirq.one_hot(index=pack(problem.state[::-1]), shape=(2**n,), dtype=np.complex128)
    qubits = cirq.LineQubit.range(n)
    return problem.state.final_state_vector(qubit_order=qubits, dtype=np.complex128)


def sparse_matrix(paulis: Paulis, n_qubits: int) -> scipy.sparse.csr_array:
    """The 2^n × 2^n matrix of a Pauli sum."""
    require_memory(_BYTES_PER_ROW * 2**n_qubits, f"A matrix on {n_qubits} qubits", _REMEDY)
    return matrix_on(np.arange(2**n_qubits), paulis, n_qubits).astype(complex)


def matrix_on(basis: np.ndarray, paulis: Paulis, n_qubits: int) -> scipy.sparse.csr_array:
    """The block of a Pauli sum on some basis states, given as ascending indices."""
    size, stored = len(basis), 0
    rows, columns, values = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
    for flips, amplitudes in transitions(basis, paulis, n_qubits):
        sources = np.flatnonzero(amplitudes)
        places, inside = locate(basis, basis[sources] ^ flips)
        rows.append(places[inside])
        columns.append(sources[inside])
        values.append(amplitudes[sources[inside]])
        stored += len(sources)
        if stored > _FEW_ELEMENTS:
            require_memory(
                _BYTES_PER_ELEMENT * stored, f"A matrix on {size:,} basis states", _REMEDY
            )
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return scipy.sparse.csr_array(entries, shape=(size, size))


def locate(basis: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places of states in an ascending basis, and whether each is there at all."""
    places = np.minimum(np.searchsorted(basis, states), len(basis) - 1)
    return places, basis[places] == states


def transitions(
    basis: np.ndarray, paulis: Paulis, n_qubits: int
) -> Iterator[tuple[int, np.ndarray]]:
    """Each pattern x of flipped bits in H, with ⟨b ⊕ x|H|b⟩ for every b in the basis."""
    mirrored = {
        tuple((n_qubits - 1 - qubit, letter) for qubit, letter in string): value
        for string, value in paulis.items()
    }
    shifts = range(0, n_qubits, _WORD_QUBITS)
    words = {shift: (basis >> shift & _WORD).astype(np.int64) for shift in shifts}

    def odd(z: int) -> np.ndarray:
        parts = ((word, z >> shift & _WORD) for shift, word in words.items())
        return np.asarray(sum(np.bitwise_count(word & mask) for word, mask in parts if mask)) & 1

    for x, group in by_flips(mirrored).items():
        amplitudes = np.zeros(len(basis))
        for z, value in group.items():
            element = value if value.imag else value.real  # A real H keeps its arrays real.
            amplitudes = amplitudes + np.where(odd(z), -element, element)
        if x:
            amplitudes[np.abs(amplitudes) <= CANCELLATION * sum(map(abs, group.values()))] = 0
        yield x, amplitudes


def split_constant(paulis: Paulis) -> tuple[float, Paulis]:
    """The identity's coefficient and the other terms, whose digits a large constant would hide."""
    return paulis.get((), 0.0), {string: value for string, value in paulis.items() if string}
