"""What a molecule's Trotter step costs on Willow, at the length that gives a fixed bias.

The bias is the shift of the ground level, by exact diagonalisation of the step. The cost is the
damping: −ln of the signal that is left, per unit of time.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.shallow_steps import H3_CATION, H4, WATER_4_4, hydrogen_chain, lithium_hydride
from benchmarks.timing import WILLOW
from benchmarks.under_noise import CHEMICAL_ACCURACY
from cirqcool import Experiment, compiler
from cirqcool.compiler.alternatives import Freedom, parallel_designs
from cirqcool.compiler.recoding import without_parities
from cirqcool.planning.run_setup import Setup, local_processor
from cirqcool.problems.matrices import matrix_on
from cirqcool.problems.problem import Paulis, Problem
from cirqcool.problems.reach import reach

MOLECULES: dict[str, dict[str, Any]] = {
    "H₃⁺": H3_CATION,
    "LiH (2, 3)": lithium_hydride(3),
    "H₄": H4,
    "H₂O (4, 4)": WATER_4_4,
    "LiH (2, 5)": lithium_hydride(5),
    "H₅": hydrogen_chain(5),
    "N₂ (6, 6)": {"molecule": "N 0 0 0; N 0 0 1.1", "active_electrons": 6, "active_orbitals": 6},
    "H₆": hydrogen_chain(6),
}

#: The steps that are tried, in inverse hartree. Runs take none much longer, or levels alias.
STEPS = np.geomspace(0.03, 1.0, 8)


class Cost(NamedTuple):
    """One step's circuit, its loss under Willow's noise, and its length."""

    qubits: int
    gates: int
    moments: int
    loss: float
    step: float

    @property
    def damping(self) -> float:
        return self.loss / self.step

    def __str__(self) -> str:
        return f"{self.qubits}, {self.gates}, {self.moments}, {self.loss:.2g}, {self.step:.2f}"


class Layers:
    """Hermitian matrices, with the products of their exponentials."""

    def __init__(self, matrices: Iterable[np.ndarray]) -> None:
        self.spectra = [np.linalg.eigh(matrix) for matrix in matrices]

    def exponentials(self, times: Iterable[float]) -> list[np.ndarray]:
        """Each matrix's evolution for a time of its own."""
        timed = zip(self.spectra, times, strict=False)
        return [(v * np.exp(-1j * time * e)) @ v.conj().T for (e, v), time in timed]

    def product(self, step: float) -> np.ndarray:
        """A Trotter step of the first order."""
        return functools.reduce(np.matmul, self.exponentials(itertools.repeat(step))[::-1])


class Level:
    """The lowest level of a matrix."""

    def __init__(self, hamiltonian: np.ndarray) -> None:
        energies, states = np.linalg.eigh(hamiltonian)
        self.energy, self.state = energies[0], states[:, 0]

    def shift(self, operator: np.ndarray, step: float) -> complex:
        """How far a step moves the level, with −i times any damping. By inverse iteration."""
        relative = operator * np.exp(1j * self.energy * step)
        value, state = np.vdot(self.state, relative @ self.state), self.state
        for _ in range(2):
            state = np.linalg.solve(relative - (value + 1e-12) * np.eye(len(state)), state)
            value = np.vdot(state, relative @ state) / np.vdot(state, state)
        return 1j * np.log(value) / step

    def longest_step(self, operator_of: Callable[[float], np.ndarray]) -> float:
        """The step at which the shift first passes chemical accuracy, taken to grow as its square
        from the one of `STEPS` before."""
        longest = 0.0
        for step in STEPS:
            bias = abs(self.shift(operator_of(step), step).real)
            reached = step * math.sqrt(CHEMICAL_ACCURACY / bias)
            if reached < step:
                return min(longest, step) if longest else reached
            longest = reached
        return STEPS[-1]


def in_sector(problem: Problem) -> Callable[[Paulis], np.ndarray]:
    """Turns terms into a matrix on the basis states that the problem's state reaches."""
    reached = reach(problem, 10_000)
    assert reached is not None
    basis, _ = reached
    return lambda terms: matrix_on(basis, terms, problem.n_qubits).toarray()


@functools.cache
def on_willow(name: str) -> Setup:
    cooling = {"accuracy": CHEMICAL_ACCURACY}
    experiment = Experiment(hamiltonian=MOLECULES[name], cooling=cooling, **WILLOW)
    return Setup(experiment, experiment.problem(), local_processor(experiment.backend))


def pauli_networks(setup: Setup) -> list[compiler.Design]:
    """The shallowest first-order networks, on the qubits that the parities leave."""
    reduced = without_parities(setup.problem)
    plain = compiler.design(reduced, control="reference", order=1, processor=setup.processor)
    return list(parallel_designs(plain, setup.processor, Freedom()))


def cost_of(setup: Setup, design: compiler.Design) -> Cost:
    """That of a first-order design."""
    matrices = list(map(in_sector(design.problem), design.formula.layer_terms))
    step = Level(sum(matrices)).longest_step(Layers(matrices).product)
    family = compiler.energy_test(design, step, setup.protection()).family
    piece = family.step
    assert piece is not None
    loss = -math.log(setup.survival(family, piece))
    return Cost(len(family.qubits), piece.two_qubit_gates, len(piece.pairs), loss, step)


def best_of(setup: Setup, designs: Iterable[compiler.Design]) -> tuple[compiler.Design, Cost]:
    """The design with the least damping."""
    costs = {design: cost_of(setup, design) for design in designs}
    best = min(costs, key=lambda design: costs[design].damping)
    return best, costs[best]


def fit_shifts(setup: Setup, design: compiler.Design) -> str:
    """How far a design's Hamiltonian moves the ground level, and its estimate of that, in mHa."""
    fitted, exact = (Level(in_sector(p)(p.hamiltonian)) for p in (design.problem, setup.problem))
    return f"{1000 * (fitted.energy - exact.energy):.2f}, {1000 * design.fit_shift.lowest:.2f}"
