"""The Trotter estimate against exact shifts:  python -m benchmarks.trotter_estimate [SEEDS]

Each ratio is the estimate over the exact value, for the lowest level that the state reaches.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import linalg

from benchmarks.accuracy import MOLECULES, WATER
from benchmarks.timing import print_table, xxz
from cirqcool import Experiment, compiler
from cirqcool.compiler.formula import Formula
from cirqcool.compiler.steps import STAGES
from cirqcool.problems.masks import pack
from cirqcool.problems.matrices import matrix_on, transitions
from cirqcool.problems.problem import Problem

_DENSE = 1000  # basis states up to which the step is diagonalised
_VISIBLE = 0.01  # the least weight of the level compared


def exact_shifts(design: compiler.Design, steps: list[float]) -> list[float]:
    """The shift of the lowest level at each step. In a large sector only to first order in V."""
    n, bits = design.problem.n_qubits, design.problem.state
    assert isinstance(bits, tuple)
    terms, start = design.formula.terms | design.central, pack(bits[::-1])
    basis, known = np.array([start]), 0
    while len(basis) > known:
        known = len(basis)
        images = [basis[values != 0] ^ flips for flips, values in transitions(basis, terms, n)]
        basis = np.unique(np.concatenate([basis, *images]))
    parts = [Formula((layer,)).terms for layer in design.formula.layers]
    layers = [matrix_on(basis, part, n) for part in parts]
    hamiltonian, place = matrix_on(basis, terms, n), np.searchsorted(basis, start)
    dense = len(basis) <= _DENSE
    if dense:
        energies, vectors = np.linalg.eigh(hamiltonian.toarray())
    else:
        energies, vectors = linalg.eigsh(hamiltonian, 1, which="SA", v0=1.0 * (basis == start))
    lowest = energies[np.argmax(abs(vectors[place]) ** 2 > _VISIBLE)]
    same = abs(energies - lowest) < 1e-8
    level = vectors[:, same] @ vectors[place, same].conj()
    level = level / np.linalg.norm(level)
    if design.order == 1:
        sequence = [(layer, 1.0) for layer in layers]
    else:
        sequence = [(a, f / 2) for f in STAGES[design.order] for a in layers + layers[::-1]]
    sequence.append((matrix_on(basis, design.central, n), 1.0))

    def shift(step: float) -> float:
        evolved = np.eye(len(basis), dtype=complex) if dense else level
        for layer, fraction in sequence:
            evolved = linalg.expm_multiply(-1j * fraction * step * layer, evolved)
        if dense:
            phases, states = np.linalg.eig(evolved)
            phase = phases[abs(level.conj() @ states).argmax()]
        else:
            phase = level.conj() @ evolved
        return -np.angle(phase * np.exp(1j * lowest * step)) / step

    return [shift(step * design.branch_share) for step in steps]


def ratios(problem: Problem, order: int = 2) -> tuple[float, float, float, float]:
    """For the shift, for what extrapolation leaves of it, and for the scale that other levels get;
    and the estimate's seconds."""
    design = compiler.design(problem, order=order)
    start = time.process_time()
    trotter = design.trotter
    seconds = time.process_time() - start
    short, long = 0.6 / trotter.frequency, 1.2 / trotter.frequency
    near, far = exact_shifts(design, [short, long])
    growth = trotter.energy(long) / trotter.energy(short)
    left = (growth * near - far) / (growth - 1)
    return (
        trotter.energy(short) / abs(near),
        trotter.energy(short) * trotter.curvature(long) / abs(left),
        trotter.any_energy(short) / abs(near),
        seconds,
    )


def named() -> Iterator[tuple[str, dict[str, Any]]]:
    def neel(model: str, sites: Any, qubits: int, **more: Any) -> dict[str, Any]:
        return {"hamiltonian": {"model": model, "sites": sites, **more}, "state": "01" * qubits}

    yield "The paper's ring of 8", xxz(8)
    yield "Heisenberg chain of 16", neel("heisenberg", 16, 8)
    yield "Heisenberg 3×5", neel("heisenberg", [3, 5], 7) | {"state": "01" * 7 + "0"}
    yield "Ising chain of 14", neel("ising", 14, 7) | {"state": "0" * 14}
    hubbard = {"model": "hubbard", "sites": 4, "coulomb": 4}
    yield "Hubbard chain of 4", {"hamiltonian": hubbard, "state": "10011001"}
    for name in ("H₂", "H₄", "LiH", "H₂O (4, 4)"):
        yield name, {"hamiltonian": MOLECULES[name]}
    yield "H₂O (4, 4), paired", {"hamiltonian": MOLECULES["H₂O (4, 4)"] | {"mapping": "paired"}}
    yield "H₂O", {"hamiltonian": {"molecule": WATER}}


def random_spins(seed: int) -> Problem:
    """A ring of 4 to 7 spins with random couplings, fields and chords, from its lowest bits."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 8))
    chords = [tuple(rng.choice(n, 2, replace=False).tolist()) for _ in range(rng.integers(3))]
    terms = {((q, "Z"),): rng.normal() for q in range(n)}
    conserving = seed % 2 == 0
    for a, b in map(sorted, [(q, (q + 1) % n) for q in range(n)] + chords):
        xx, yy, zz = rng.normal(size=3)
        for letter, c in zip("XYZ", (xx, xx if conserving else yy, zz), strict=True):
            terms[(a, letter), (b, letter)] = c
    if not conserving:
        terms |= {((q, str(rng.choice(["X", "Y"]))),): rng.normal() for q in range(n)}
    basis = np.arange(2**n)
    if conserving:
        basis = basis[np.bitwise_count(basis) == n // 2]
    lowest = basis[matrix_on(basis, terms, n).diagonal().real.argmin()]
    return Problem(n, terms, tuple(map(int, f"{lowest:0{n}b}")))


def main(seeds: int) -> None:
    def row(name: str, tables: dict[str, Any]) -> list[str]:
        problem = Experiment(**tables | {"cooling": {"tau": 1}}).problem()
        cells = [f"{value:.2f}" for value in ratios(problem)]
        if problem.n_qubits > 12 and "model" in tables["hamiltonian"]:
            cells[1] = ""  # the reference lacks the second order in V
        return [name, *cells]

    columns = ["Problem", "Shift", "After extrapolation", "Scale for other levels", "Seconds"]
    print_table(columns, (row(*case) for case in named()))

    def summary(order: int) -> list[object]:
        found = np.array([ratios(random_spins(seed), order)[:2] for seed in range(seeds)])
        close = (abs(np.log2(found)) <= 1).sum(axis=0)
        return [order, len(found), *close, *found.min(axis=0).round(2)]

    columns = ["Order", "Random rings", "Shift within 2×", "Extrapolated within 2×"]
    print_table([*columns, "Least ratio", "Least, extrapolated"], map(summary, (1, 2, 4)))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
