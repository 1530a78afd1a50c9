"""Channels as Pauli transfer matrices: R[i, j] = tr(Pᵢ·Λ(Pⱼ))/d, which are real.

A density matrix is then the real vector of its Pauli expectation values.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from cirqcool import gates

IDENTITY = np.eye(4)
#: A smaller eigenvalue of a Choi matrix is rounding, and gives no Kraus operator.
_LEAST_KRAUS_WEIGHT = 1e-10


@functools.cache
def _basis(dimension: int) -> np.ndarray:
    """The Pauli strings on a space of this dimension, flattened, one to a row."""
    letters = itertools.product("IXYZ", repeat=dimension.bit_length() - 1)
    return np.array([gates.pauli_matrix(string).ravel() for string in letters])


def of_unitary(matrices: np.ndarray) -> np.ndarray:
    """The transfer matrix of ρ → UρU†, for one matrix or a stack of them."""
    d = matrices.shape[-1]
    doubled = matrices[..., :, None, :, None] * matrices.conj()[..., None, :, None, :]
    doubled = doubled.reshape(*matrices.shape[:-2], d * d, d * d)
    return (_basis(d).conj() @ doubled @ _basis(d).T).real / d


def of_kraus(operators: Sequence[np.ndarray]) -> np.ndarray:
    """The transfer matrix of ρ → Σ KρK†."""
    return of_unitary(np.array(operators, dtype=complex)).sum(axis=0)


def to_kraus(transfer: np.ndarray) -> list[np.ndarray]:
    """Kraus operators of a channel, the likeliest first: the eigenvectors of its Choi matrix."""
    d = round(len(transfer) ** 0.5)
    doubled = _basis(d).T @ transfer @ _basis(d).conj() / d
    choi = doubled.reshape(d, d, d, d).transpose(0, 2, 1, 3).reshape(d * d, d * d)
    weights, vectors = np.linalg.eigh(choi)
    kept = [i for i in reversed(range(d * d)) if weights[i] > _LEAST_KRAUS_WEIGHT]
    return [np.sqrt(weights[i]) * vectors[:, i].reshape(d, d) for i in kept]


def to_matrix(effect: np.ndarray) -> np.ndarray:
    """The operator E of a one-qubit effect, which is the row e with e·ρ = tr(Eρ)."""
    return (effect @ _basis(2)).reshape(*effect.shape[:-1], 2, 2)


def depolarizing(probability: float, qubits: int) -> np.ndarray:
    """One of the Pauli errors, all alike, with this total probability: `cirq.depolarize`."""
    size = 4**qubits
    return np.diag([1.0] + [1 - probability * size / (size - 1)] * (size - 1))


def relaxation(duration: float, t1: float, t2: float) -> np.ndarray:
    """Decay toward |0⟩, and loss of coherence."""
    population, coherence = np.exp(-duration / t1), np.exp(-duration / t2)
    return _toward_z(coherence, population, offset=1 - population)


def misreading(one_for_zero: float, zero_for_one: float) -> np.ndarray:
    """What happens just before a measurement that errs with these two probabilities."""
    return _toward_z(0.0, 1 - one_for_zero - zero_for_one, offset=zero_for_one - one_for_zero)


def _toward_z(across: float, along: float, offset: float) -> np.ndarray:
    """The channel that multiplies ⟨X⟩ and ⟨Y⟩ by `across`, and takes ⟨Z⟩ to along·⟨Z⟩ + offset."""
    return np.array([[1, 0, 0, 0], [0, across, 0, 0], [0, 0, across, 0], [offset, 0, 0, along]])


def fidelity(transfer: np.ndarray) -> float:
    """The probability of no error, if the channel were twirled."""
    return float(np.trace(transfer)) / len(transfer)
