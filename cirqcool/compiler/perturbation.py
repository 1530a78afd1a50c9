"""The levels near a trial state, and what a perturbation does to them, by a few Lanczos steps."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy.sparse

from cirqcool.compiler import constants

Matrix: TypeAlias = scipy.sparse.csr_array

EXHAUSTED = 1e-7  # a Lanczos vector this short, beside the one it came from, is rounding


class Ritz(NamedTuple):
    """Approximate eigenvalues, their vectors as columns, and the start's weight on each."""

    energies: np.ndarray
    vectors: np.ndarray
    weights: np.ndarray

    @property
    def spread(self) -> float:
        """The standard deviation of the start's energy."""
        mean = self.weights @ self.energies
        return math.sqrt(self.weights @ (self.energies - mean) ** 2)

    @property
    def sought(self) -> np.ndarray:
        """The places of the levels that a run may report as the lowest."""
        weight_below = np.cumsum(self.weights) - self.weights
        return np.flatnonzero(
            (weight_below < constants.SURE_WEIGHT) & (self.weights > constants.LEAST_WEIGHT)
        )


class Orders(NamedTuple):
    """What a perturbation V does to a trial state φ of energy E.

    Attributes:
        first: ⟨φ|V|φ⟩.
        strengths, distances: |⟨j|V|φ⟩|² and E − Eⱼ, for the levels j that are not near it.
        splitting: the size of V between φ and the levels that are.
    """

    first: float
    strengths: np.ndarray
    distances: np.ndarray
    splitting: float


def orders_of(hamiltonian: Matrix, trial: np.ndarray, perturbed: np.ndarray, near: float) -> Orders:
    """The orders of V, from `perturbed` = Vφ. Levels count as near within that distance."""
    first = np.vdot(trial, perturbed)
    rest = perturbed - first * trial
    if (size := np.linalg.norm(rest)) == 0:
        return Orders(first.real, np.zeros(0), np.zeros(0), 0.0)
    ritz = lanczos(hamiltonian, rest / size, apart_from=trial)
    distances = np.vdot(trial, hamiltonian @ trial).real - ritz.energies
    strengths, far = size**2 * ritz.weights, abs(distances) > near
    return Orders(first.real, strengths[far], distances[far], math.sqrt(strengths[~far].sum()))


def lanczos(hamiltonian: Matrix, start: np.ndarray, apart_from: np.ndarray | None = None) -> Ritz:
    """H in the span of start, H·start, H²·start and so on, kept orthogonal to one more vector."""
    excluded = [] if apart_from is None else [apart_from]
    basis, images = [start], [hamiltonian @ start]
    while len(basis) < constants.LANCZOS_STEPS:
        new = orthogonal_part(images[-1], excluded + basis)
        if (length := np.linalg.norm(new)) <= EXHAUSTED * np.linalg.norm(images[-1]):
            break
        basis.append(new / length)
        images.append(hamiltonian @ basis[-1])
    energies, mixtures = np.linalg.eigh(np.conj(basis) @ np.transpose(images))
    return Ritz(energies, np.transpose(basis) @ mixtures, abs(mixtures[0]) ** 2)


def orthogonal_part(vector: np.ndarray, basis: list[np.ndarray]) -> np.ndarray:
    """What is left of a vector outside an orthonormal basis."""
    known = np.array(basis)
    for _ in range(2):  # the second pass removes the rounding of the first
        vector = vector - (known @ vector.conj()).conj() @ known
    return vector


def centred(layer: Matrix) -> Matrix:
    """Without its mean, which is only a phase and would lengthen Taylor's series."""
    mean = layer.diagonal().mean()
    if mean == 0:
        return layer
    return scipy.sparse.csr_array(layer - mean * scipy.sparse.eye_array(layer.shape[0]))
