"""Random spin problems of 6 to 12 sites, with their true ground energies. No seed is left out."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse.linalg

from cirqcool.problems.matrices import sparse_matrix
from cirqcool.problems.problem import Problem

Model = dict[str, Any]


def hamiltonian(seed: int) -> tuple[str, Model]:
    """The name of a family, and a [hamiltonian] table. The families take turns."""
    rng = np.random.default_rng(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    return family.__name__, family(rng, int(rng.integers(6, 13)))


def ground_energy(problem: Problem) -> float:
    """The lowest level of all sectors, by Lanczos iteration from a random vector."""
    matrix = sparse_matrix(problem.hamiltonian, problem.n_qubits)
    start = np.random.default_rng(0).normal(size=matrix.shape[0])
    return float(scipy.sparse.linalg.eigsh(matrix, k=1, which="SA", v0=start)[0][0])


def _chain(rng: np.random.Generator, sites: int, model: str) -> Model:
    return {"model": model, "sites": sites, "periodic": bool(rng.integers(2))}


def ordered(rng: np.random.Generator, sites: int) -> Model:
    """An Ising chain or ring, from deep in its ordered phase to past the critical field."""
    return _chain(rng, sites, "ising") | {"j": rng.choice([-1, 1]), "field": rng.uniform(0.2, 1.3)}


def anisotropic(rng: np.random.Generator, sites: int) -> Model:
    """An XXZ model from the ferromagnet to the Néel phase, in a field that shifts its sector."""
    return _chain(rng, sites, "xxz") | {"jz": rng.uniform(-1.5, 4), "field": rng.uniform(0, 3)}


def disordered(rng: np.random.Generator, sites: int) -> Model:
    """A Heisenberg chain or ring in random fields."""
    fields = rng.uniform(0.5, 5) * rng.uniform(-1, 1, sites)
    return _chain(rng, sites, "heisenberg") | {"field": fields.tolist()}


def frustrated(rng: np.random.Generator, sites: int) -> Model:
    """A chain or ring with second neighbours that compete with the first."""
    return _chain(rng, sites, "heisenberg") | {"j2": rng.uniform(0.2, 1.0)}


def triangular(rng: np.random.Generator, sites: int) -> Model:
    """An antiferromagnetic XXZ model on a triangular patch."""
    rows = 3 if sites % 3 == 0 else 2
    shape = {"lattice": "triangular", "sites": [sites // rows, rows]}
    return {"model": "xxz", **shape, "jz": rng.uniform(0.5, 2), "field": rng.uniform(0, 1)}


def glassy(rng: np.random.Generator, sites: int) -> Model:
    """An Ising model with random couplings on a random graph, in a transverse field."""
    pairs = list(itertools.combinations(range(sites), 2))
    chosen = rng.permutation(len(pairs))[: 3 * sites // 2]
    bonds = [[*pairs[index], rng.normal()] for index in chosen]
    return {"model": "ising", "sites": sites, "bonds": bonds, "field": rng.uniform(0.3, 1.2)}


def generic(rng: np.random.Generator, sites: int) -> Model:
    """A chain with random XX, YY, ZZ and XY couplings, and half the time random fields."""
    kinds = ["XX", "YY", "ZZ", "XY"]
    strings = [f"{a}{site} {b}{site + 1}" for site in range(sites - 1) for a, b in kinds]
    if rng.integers(2):
        strings += [f"{rng.choice(list('XYZ'))}{site}" for site in range(sites)]
    return {"terms": " + ".join(f"{rng.normal():.4f} [{string}]" for string in strings)}


FAMILIES: list[Callable[[np.random.Generator, int], Model]] = [
    ordered,
    anisotropic,
    disordered,
    frustrated,
    triangular,
    glassy,
    generic,
]
