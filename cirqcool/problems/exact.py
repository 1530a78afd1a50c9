"""Exact levels, for tests and comparisons. No estimate depends on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse

from cirqcool.errors import InputError
from cirqcool.problems.matrices import (
    matrix_on,
    sparse_matrix,
    split_constant,
    state_vector,
)
from cirqcool.problems.problem import Problem
from cirqcool.problems.reach import equivalent_states, reach

__all__ = ["ExactLevel", "exact_levels", "sparse_matrix", "state_vector"]

#: Limits on the states in reach of the initial state: for finding all levels, and for any.
MAX_DENSE_STATES = 2500
MAX_STATES = 300_000
#: Lanczos iteration keeps all its vectors: at most this many, and in at most half a gigabyte.
_LANCZOS_STEPS = 400
_KRYLOV_AMPLITUDES = 30_000_000

#: Tolerances, as fractions of the largest energy apart from the constant.
_DEGENERACY = 1e-10
_RESIDUAL = 1e-8
#: A direction of less than this amplitude, beside the largest, is the error of an eigenvector.
_INDEPENDENCE = 1e-4


@dataclass(frozen=True)
class ExactLevel:
    """An eigenvalue, the initial state's weight in its eigenspace, and observables there.

    Attributes:
        energy: the eigenvalue.
        weight: the initial state's weight in the eigenspace. For several states, it is their mean.
        observables: each observable's expectation in the state's part there, by name.
        multiplicity: the dimension of the part of the eigenspace that the states reach.
    """

    energy: float
    weight: float
    observables: dict[str, float]
    multiplicity: int = 1


class _Projection(NamedTuple):
    """The part of one initial state in one eigenspace.

    Its amplitudes on the basis states `basis` are `classes @ coordinates`.
    """

    energy: float
    weight: float
    basis: np.ndarray
    classes: scipy.sparse.csr_array
    coordinates: np.ndarray


def exact_levels(problem: Problem, *, min_weight: float = 1e-9) -> list[ExactLevel]:
    """The levels with at least `min_weight` of the initial state, in ascending order.

    Equal eigenvalues make one level, whose observables are those of the initial state's projection
    onto the eigenspace. For several states, they are the mean over the span of the projections.

    Args:
        problem: as `Experiment.problem` returns it.
        min_weight: levels of less weight are left out.

    Returns:
        The levels. If more than 2500 inequivalent basis states are in reach, there are only the
        outer ones, which Lanczos iteration converges, and their weights sum to less than 1.

    Raises:
        InputError: if the state reaches more than 300,000 basis states.
    """
    n = problem.n_qubits
    constant, _ = split_constant(problem.hamiltonian)
    by_state = [_projections(problem.from_state(state)) for state in problem.states]
    parts = sorted((part for own in by_state for part in own), key=lambda part: part.energy)
    if not parts:
        return []
    basis = np.unique(np.concatenate([own[0].basis for own in by_state if own]))
    observables = {name: matrix_on(basis, terms, n) for name, terms in problem.observables.items()}
    levels = []
    for members in _equal_energies(np.array([part.energy for part in parts])):
        together = [parts[member] for member in members]
        weight = sum(part.weight for part in together) / len(by_state)
        if weight > 0 and weight >= min_weight:
            span = _span(together, basis)
            values = {
                name: float(np.vdot(span, observable @ span).real) / span.shape[1]
                for name, observable in observables.items()
            }
            energy = constant + float(np.mean([part.energy for part in together]))
            levels.append(ExactLevel(energy, weight, values, span.shape[1]))
    return levels


def _projections(problem: Problem) -> list[_Projection]:
    """The parts of a single initial state. Their energies leave out the constant."""
    _, paulis = split_constant(problem.hamiltonian)
    if (reached := reach(problem, MAX_STATES)) is None:
        raise _too_large(f"{MAX_STATES:,} basis states, and the initial state reaches more")
    basis, state = reached
    matrix = matrix_on(basis, paulis, problem.n_qubits)
    classes = equivalent_states(matrix, state)
    matrix, state = classes.T @ matrix @ classes, classes.T @ state
    if len(state) <= MAX_DENSE_STATES:
        energies, vectors = scipy.linalg.eigh(matrix.toarray(), driver="evd", overwrite_a=True)
    else:
        energies, vectors = _lanczos(matrix.tocsr(), state)
    overlaps = vectors.conj().T @ state
    return [
        _Projection(
            energy=float(energies[members].mean()),
            weight=float(np.sum(np.abs(overlaps[members]) ** 2)),
            basis=basis,
            classes=classes,
            coordinates=vectors[:, members] @ overlaps[members],
        )
        for members in _equal_energies(energies)
    ]


def _equal_energies(energies: np.ndarray) -> list[np.ndarray]:
    """The places of ascending energies, in a group for each level."""
    gaps = np.diff(energies) > _DEGENERACY * np.abs(energies).max(initial=0)
    groups = np.split(np.arange(len(energies)), np.flatnonzero(gaps) + 1)
    return [group for group in groups if len(group)]


def _span(parts: list[_Projection], basis: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span some projections, on a basis that holds them all."""
    columns = np.zeros((len(basis), len(parts)), dtype=complex)
    for column, part in zip(columns.T, parts, strict=True):
        column[np.searchsorted(basis, part.basis)] = part.classes @ part.coordinates
    return scipy.linalg.orth(columns, rcond=_INDEPENDENCE)


def _lanczos(matrix: scipy.sparse.csr_array, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The converged Ritz values and vectors of the Krylov space of the state.

    SciPy's `eigsh` restarts, and so loses the state's own direction within a degenerate level.
    """
    steps = min(_LANCZOS_STEPS, _KRYLOV_AMPLITUDES // len(state))
    krylov = np.zeros((steps, len(state)), np.result_type(matrix.dtype, state.dtype))
    bound = abs(matrix).sum(axis=0).max()
    diagonal, norms = [], []
    for step in range(steps):
        krylov[step] = state
        image = matrix @ state
        diagonal.append(np.vdot(state, image).real)
        # Against the last two vectors, as the recurrence asks; then against all, for rounding.
        for known in (krylov[max(step - 1, 0) : step + 1], krylov[: step + 1]):
            image -= (known @ image.conj()).conj() @ known
        norms.append(np.linalg.norm(image))
        if norms[-1] <= _DEGENERACY * bound:
            break
        state = image / norms[-1]
    energies, ritz = scipy.linalg.eigh_tridiagonal(diagonal, norms[:-1])
    converged = norms[-1] * np.abs(ritz[-1]) <= _RESIDUAL * bound
    return energies[converged], krylov[: len(diagonal)].T @ ritz[:, converged]


def _too_large(limit: str) -> InputError:
    return InputError(
        f"Exact levels are limited to {limit}. Use a smaller problem, or do without them."
    )
