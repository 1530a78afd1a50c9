"""A molecule's Hamiltonian as a few factors that are each diagonal in orbitals of their own.

Compressed double factorisation (Cohn, Motta and Parrish, arXiv:2104.08957) fits

    (pq|rs) ≈ Σ_t Σ_kl u_t[p, k]·u_t[q, k]·Z_t[k, l]·u_t[r, l]·u_t[s, l]

with orthogonal matrices u_t. A penalty on Z keeps the factors small, and so their commutators
(Oumarou and others, arXiv:2212.07957).
"""

from typing import NamedTuple

import numpy as np
import scipy.optimize

from cirqcool.compiler import constants
from cirqcool.compiler.electrons import Electrons


class Factor(NamedTuple):
    """Σ fields[k]·n_k + ½·Σ couplings[k, l]·n_k·n_l, where n_k counts the electrons of both spins
    in column k of `orbitals`."""

    orbitals: np.ndarray
    fields: np.ndarray
    couplings: np.ndarray

    @property
    def electrons(self) -> Electrons:
        """The same operator. Bringing n_k·n_k into normal order leaves a term n_k."""
        u, energies = self.orbitals, self.fields + self.couplings.diagonal() / 2
        two_body = _tensor(u[None], self.couplings[None]).reshape((len(u),) * 4)
        return Electrons(0.0, (u * energies) @ u.T, two_body)


class Factorisation(NamedTuple):
    """H ≈ constant + Σ factors. The first factor has no couplings."""

    constant: float
    factors: list[Factor]

    @property
    def electrons(self) -> Electrons:
        """The whole sum."""
        parts = [factor.electrons for factor in self.factors]
        one_body = np.sum([part.one_body for part in parts], axis=0)
        two_body = np.sum([part.two_body for part in parts], axis=0)
        return Electrons(self.constant, one_body, two_body)


def factorised(molecule: Electrons, counts: np.ndarray, rank: int) -> Factorisation:
    """Fit a molecule by one factor of one electron, and `rank` factors with couplings.

    The residual R of the fit is replaced by its mean field in a determinant with the density ρ,

        F[p, q] = Σ_rs (R[p, q, r, s] − R[p, s, r, q]/2)·ρ[r, s],  less the constant tr(F·ρ)/2.

    A closed shell so keeps its energy and its Fock operator, and R acts on the correlation alone.
    Each factor is also taken about its mean in that determinant, which makes it small.

    Args:
        molecule: the Hamiltonian.
        counts: the determinant's electrons in each orbital.
        rank: at most n·(n + 1)/2, for n orbitals.
    """
    density = np.diag(counts).astype(float)
    orbitals, couplings = _fit(molecule.two_body, rank)
    residual = molecule.two_body - _tensor(orbitals, couplings).reshape(molecule.two_body.shape)
    mean_field = np.einsum("pqrs,rs", residual - residual.swapaxes(1, 3) / 2, density)
    coupled = [
        Factor(u, -z @ np.diag(u.T @ density @ u), z)
        for u, z in zip(orbitals, couplings, strict=True)
    ]
    one_body = molecule.one_body + mean_field - sum(f.electrons.one_body for f in coupled)
    energies, canonical = np.linalg.eigh(one_body)
    uncoupled = Factor(canonical, energies, np.zeros_like(one_body))
    constant = molecule.constant - np.sum(mean_field * density) / 2
    return Factorisation(float(constant), [uncoupled, *coupled])


def _fit(two_body: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """The u_t and Z_t that minimise ‖R‖² + penalty·‖Z‖².

    The orbitals are u = u₀·(2(1 − A)⁻¹ − 1) with A antisymmetric, which is Cayley's transform.
    """
    size, penalty = len(two_body), constants.FACTOR_PENALTY
    scale = np.linalg.norm(two_body)  # so that the fit ends alike in any unit of energy
    target = two_body.reshape(size**2, -1) / scale
    start, first_couplings = _uncompressed(target, size, rank)

    def unpacked(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        a, z = x.reshape(2, rank, size, size)
        inverse = np.linalg.inv(np.eye(size) - a + a.mT)
        return start @ (2 * inverse - np.eye(size)), (z + z.mT) / 2, inverse

    def cost_and_slope(x: np.ndarray) -> tuple[float, np.ndarray]:
        u, z, inverse = unpacked(x)
        projectors, excess = _projectors(u), _tensor(u, z) - target
        pulled = excess @ projectors
        by_z = 2 * projectors.mT @ pulled + 2 * penalty * z
        by_u = 8 * np.einsum("tpqk,tqk->tpk", (pulled @ z).reshape(rank, size, size, size), u)
        by_a = 2 * inverse.mT @ start.mT @ by_u @ inverse.mT
        return np.sum(excess**2) + penalty * np.sum(z**2), np.ravel([by_a - by_a.mT, by_z])

    nudge = np.random.default_rng(0).normal(scale=constants.FACTOR_NUDGE, size=start.shape)
    found = scipy.optimize.minimize(
        cost_and_slope,
        np.ravel([nudge, first_couplings]),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": constants.FACTOR_ITERATIONS, "ftol": 0, "gtol": 0},
    )
    orbitals, couplings, _ = unpacked(found.x)
    return orbitals, scale * couplings


def _uncompressed(matrix: np.ndarray, size: int, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """The u_t and Z_t from the largest eigenvalues w of (pq|rs), as a matrix of pairs.

    Each eigenvector is a symmetric matrix u·diag(λ)·uᵀ, and gives Z = w·λ·λᵀ.
    """
    weights, vectors = np.linalg.eigh(matrix)
    largest = np.argsort(-abs(weights))[:rank]
    values, orbitals = np.linalg.eigh(vectors.T[largest].reshape(rank, size, size))
    return orbitals, np.einsum("t,tk,tl->tkl", weights[largest], values, values)


def _projectors(orbitals: np.ndarray) -> np.ndarray:
    """u_t[p, k]·u_t[q, k], as an array (t, pq, k)."""
    rank, size, _ = orbitals.shape
    return (orbitals[:, :, None] * orbitals[:, None]).reshape(rank, size**2, size)


def _tensor(orbitals: np.ndarray, couplings: np.ndarray) -> np.ndarray:
    """The sum at the top of this file, as a matrix of pairs."""
    projectors = _projectors(orbitals)
    return np.sum(projectors @ couplings @ projectors.mT, axis=0)
