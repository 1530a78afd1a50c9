"""Exact answers for temperature, dynamics and response, by dense matrices. For comparison only."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse.linalg

from cirqcool.errors import InputError
from cirqcool.problems.matrices import sparse_matrix, state_vector
from cirqcool.problems.operator import hermitian_parts
from cirqcool.problems.problem import ComplexPaulis, Paulis, Problem

#: A dense matrix on this many qubits takes about a minute to diagonalise.
MOST_QUBITS = 12
#: Levels this close, beside the spectrum's width, are one; weights this small are none.
_SAME = 1e-9


def exact_thermal(problem: Problem, betas: Sequence[float]) -> list[dict[str, Any]]:
    """The Gibbs averages at each β, with the keys of a thermal result."""
    require_small(problem)
    chosen = _thermal_basis(problem)
    hamiltonian = _matrix(problem.hamiltonian, problem)[np.ix_(chosen, chosen)]
    energies, states = np.linalg.eigh(np.real_if_close(hamiltonian))
    diagonals = {}
    for name, terms in problem.observables.items():
        observable = sparse_matrix(terms, problem.n_qubits).tocsr()[chosen][:, chosen]
        diagonals[name] = np.sum(states.conj() * (observable @ states), axis=0)
    points = []
    for beta in betas:
        chances = np.exp(-beta * (energies - energies[0]))
        chances /= chances.sum()
        energy = float(chances @ energies)
        variance = float(chances @ (energies - energy) ** 2)
        point = {"beta": beta, "energy": energy}
        point["specific_heat"] = beta**2 * variance / problem.n_qubits
        values = {name: float(chances @ diagonal.real) for name, diagonal in diagonals.items()}
        points.append(point | {"observables": values})
    return points


def exact_dynamics(problem: Problem, times: Sequence[float]) -> list[dict[str, Any]]:
    """The survival and the observables at each time, with the keys of a result for dynamics."""
    require_small(problem)
    generator = -1j * _matrix(problem.hamiltonian, problem) - _matrix(problem.loss, problem)
    observables = {name: _matrix(terms, problem) for name, terms in problem.observables.items()}
    points = []
    for time in sorted(times):
        state = scipy.sparse.linalg.expm_multiply(generator * time, state_vector(problem))
        survival = float(np.vdot(state, state).real)
        values = {
            n: float(np.vdot(state, o @ state).real) / survival for n, o in observables.items()
        }
        points.append({"time": time, "survival": survival, "observables": values})
    return points


def exact_response(problem: Problem, energy: float) -> dict[str, list[dict[str, float]]]:
    """The lines of each operator, from the state's part in its level nearest to an energy."""
    energies, states = np.linalg.eigh(np.real_if_close(_matrix(problem.hamiltonian, problem)))
    level = np.concatenate([[0], np.cumsum(np.diff(energies) > _SAME * (1 + np.ptp(energies)))])
    centres = np.bincount(level, energies) / np.bincount(level)
    amplitudes = states.conj().T @ state_vector(problem)
    overlapped = np.flatnonzero(np.bincount(level, abs(amplitudes) ** 2) > _SAME)
    start = overlapped[abs(centres[overlapped] - energy).argmin()]
    cooled = states @ np.where(level == start, amplitudes, 0)
    cooled /= np.linalg.norm(cooled)
    response = {}
    for name, terms in problem.probes.items():
        weights = np.bincount(level, abs(states.conj().T @ (_matrix(terms, problem) @ cooled)) ** 2)
        response[name] = [
            {"frequency": float(centres[n] - centres[start]), "weight": float(weights[n])}
            for n in np.flatnonzero(weights > _SAME)
        ]
    return response


def require_small(problem: Problem) -> None:
    """Refuse a problem that dense matrices cannot hold."""
    if problem.n_qubits > MOST_QUBITS:
        raise InputError(
            f"The exact comparison for this question takes at most {MOST_QUBITS} qubits, and the "
            f"problem has {problem.n_qubits}. Run it without --exact."
        )


def _thermal_basis(problem: Problem) -> np.ndarray:
    """The indices of the basis states in the trace. Qubit 0 is the highest bit of an index."""
    n = problem.n_qubits
    if problem.fermions is None:
        return np.arange(2**n)
    occupations = np.arange(2**n)[:, None] >> np.arange(n) & 1
    occupations = occupations[occupations.sum(axis=1) == problem.fermions.particles]
    return (occupations @ np.array(problem.fermions.mode_bits) % 2) @ (1 << np.arange(n)[::-1])


def _matrix(terms: Paulis | ComplexPaulis, problem: Problem) -> np.ndarray:
    """The dense matrix of A + iB, from its two Hermitian parts."""
    real, imaginary = (sparse_matrix(part, problem.n_qubits) for part in hermitian_parts({**terms}))
    return (real + 1j * imaginary).toarray()
