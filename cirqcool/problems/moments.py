"""The mean and spread of the energy in the initial state, found without diagonalising."""

import math

import numpy as np

from cirqcool.problems import matrix_products
from cirqcool.problems.masks import pack, sign, to_masks
from cirqcool.problems.matrices import split_constant, state_vector, transitions
from cirqcool.problems.operator import collect
from cirqcool.problems.preparations import gates_of
from cirqcool.problems.problem import Paulis, Problem

MAX_CIRCUIT_QUBITS = 20


def energy_moments(problem: Problem) -> tuple[float, float] | None:
    """⟨H⟩ and √(⟨H²⟩ − ⟨H⟩²), or None for a circuit that is too wide and too deep.

    A circuit on more than 20 qubits is followed as a matrix-product state. Several states count as
    their equal mixture.
    """
    if problem.further_states:
        return _in_mixture([energy_moments(problem.from_state(s)) for s in problem.states])
    constant, paulis = split_constant(problem.hamiltonian)
    if isinstance(problem.state, tuple):
        mean, deviation = _in_basis_state(paulis, pack(problem.state))
    elif problem.n_qubits <= MAX_CIRCUIT_QUBITS:
        mean, deviation = _in_vector(paulis, state_vector(problem), problem.n_qubits)
    elif moments := _in_wide_circuit(paulis, problem):
        mean, deviation = moments
    else:
        return None
    return constant + mean, deviation


def _in_wide_circuit(paulis: Paulis, problem: Problem) -> tuple[float, float] | None:
    state = matrix_products.from_gates(gates_of(problem.state), problem.n_qubits)
    operator = matrix_products.from_paulis(paulis, problem.n_qubits)
    if state is None or operator is None or not matrix_products.can_apply(operator, state):
        return None
    return matrix_products.moments(operator, state)


def _in_mixture(moments: list[tuple[float, float] | None]) -> tuple[float, float] | None:
    """The variance of a mixture is the mean of the variances plus the variance of the means."""
    if None in moments:
        return None
    means, deviations = np.array(moments).T
    return float(means.mean()), math.sqrt(np.mean(deviations**2) + means.var())


def _in_basis_state(paulis: Paulis, bits: int) -> tuple[float, float]:
    """H|b⟩ has one amplitude for each pattern of flips. All but the unflipped one are spread."""
    image = collect((x, sign(z & bits) * value) for (x, z), value in to_masks(paulis).items())
    mean = image.pop(0, 0.0).real
    return mean, math.hypot(*map(abs, image.values()))


def _in_vector(paulis: Paulis, vector: np.ndarray, n_qubits: int) -> tuple[float, float]:
    support = np.flatnonzero(vector)
    image, occupied = np.zeros_like(vector), vector[support]
    for flips, amplitudes in transitions(support, paulis, n_qubits):
        image[support ^ flips] += amplitudes * occupied
    mean = float(np.vdot(vector, image).real)
    return mean, float(np.linalg.norm(image - mean * vector))
