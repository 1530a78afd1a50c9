"""The basis states that H reaches from the initial state, counted without diagonalising."""

import numpy as np
import scipy.sparse

from cirqcool.problems.masks import pack
from cirqcool.problems.matrices import (
    indices,
    locate,
    matrix_on,
    split_constant,
    state_vector,
    transitions,
)
from cirqcool.problems.problem import Problem

#: No fit shows more levels than this, so a larger count would tell nothing.
_COUNTED_STATES = 128
#: A circuit on more qubits than this is not run just to count states.
_COUNTED_CIRCUIT_QUBITS = 12
#: An amplitude this small is what a circuit's rounding left of a zero.
_ROUNDED_AMPLITUDE = 1e-14
#: Amplitudes and elements that agree to this many decimals of the largest are equal.
_EQUAL_DECIMALS = 13


def most_levels(problem: Problem) -> int | None:
    """An upper bound on the number of levels that the initial states overlap.

    It is the number of classes of equivalent basis states in their reach, or None if that is large.
    """
    total = 0
    _, paulis = split_constant(problem.hamiltonian)
    for state in problem.states:
        if not isinstance(state, tuple) and problem.n_qubits > _COUNTED_CIRCUIT_QUBITS:
            return None
        if (reached := reach(problem.from_state(state), _COUNTED_STATES)) is None:
            return None
        basis, amplitudes = reached
        matrix = matrix_on(basis, paulis, problem.n_qubits)
        total += equivalent_states(matrix, amplitudes).shape[1]
    return total


def reach(problem: Problem, limit: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The basis states that H reaches from the initial state, and that state's amplitudes on them.
    None if there are more than `limit`."""
    if isinstance(problem.state, tuple):
        support, amplitudes = indices([pack(problem.state[::-1])], problem.n_qubits), np.ones(1)
    else:
        vector = state_vector(problem)
        support = np.flatnonzero(np.abs(vector) > _ROUNDED_AMPLITUDE)
        amplitudes = np.real_if_close(vector[support])
    basis = frontier = support
    while len(frontier):
        found = [frontier[:0]]
        for flips, elements in transitions(frontier, problem.hamiltonian, problem.n_qubits):
            if not elements.any():
                continue
            targets = np.sort(frontier[elements != 0] ^ flips)
            found.append(targets[~locate(basis, targets)[1]])
            basis = np.insert(basis, np.searchsorted(basis, found[-1]), found[-1])
            if len(basis) > limit:
                return None
        frontier = np.concatenate(found)
    state = np.zeros(len(basis), amplitudes.dtype)
    state[np.searchsorted(basis, support)] = amplitudes
    return basis, state


def equivalent_states(matrix: scipy.sparse.csr_array, state: np.ndarray) -> scipy.sparse.csr_array:
    """Orthonormal columns, each even over basis states whose amplitudes stay equal at all times.

    This finds lattice symmetries without being told them. States of equal initial amplitude form
    classes, which split until all members have the same elements towards every class (colour
    refinement). A row's elements are compared through a random 64-bit hash.
    """
    random = np.random.default_rng(0)

    def ranks(values: np.ndarray) -> np.ndarray:
        scale = np.abs(values).max() if values.any() else 1
        return np.unique((values / scale).round(_EQUAL_DECIMALS), return_inverse=True)[1]

    def hashes(labels: np.ndarray) -> np.ndarray:
        return random.integers(2**64, size=len(labels), dtype=np.uint64)[labels]

    hashed = scipy.sparse.csr_array(
        (hashes(ranks(matrix.data)), matrix.indices, matrix.indptr), shape=matrix.shape
    )
    labels, count = ranks(state), 0
    while count <= labels.max():
        count = labels.max() + 1
        labels = np.unique(hashes(labels) + hashed @ hashes(labels), return_inverse=True)[1]
    heights = np.bincount(labels)[labels] ** -0.5
    return scipy.sparse.csr_array((heights, (np.arange(len(state)), labels)))
