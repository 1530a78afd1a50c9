"""Low matrix-product states from PyTeNet's density-matrix renormalisation group (DMRG).

DMRG lowers the energy of a matrix-product state one tensor at a time, at a fixed bond dimension.
Here it minimises H + λ·P + w·Σ|φ⟩⟨φ|. The penalty P holds the state in a sector, and the last term
keeps it away from the states φ that are already known.
"""

import collections
import functools
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pytenet
from pytenet import MPO, MPS

from cirqcool import gates
from cirqcool.problems import matrix_products
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.problem import Bits, Problem, Trial
from cirqcool.states import constants
from cirqcool.states.basis_states import local_scale
from cirqcool.states.sector import Sectors


@dataclass(frozen=True, eq=False)
class LowState:
    """A matrix-product state that stands for an eigenstate.

    Attributes:
        state: the state itself.
        bits: a basis state of large amplitude, which also names the sector.
        energy: its mean energy.
        doubt: an estimate of how far below that the eigenstate may lie. The error of a variational
            energy is its variance over the energy of what is mixed in, about the local scale.
        bound: an energy that the lowest level of the sector is proven not to exceed.
    """

    state: MPS
    bits: Bits
    energy: float
    doubt: float
    bound: float

    def __str__(self) -> str:
        return f"bond dimension {max(self.state.bond_dims)}, energy {self.energy:.6g}"

    def trial(self, sector: Bits | None, weight: float) -> Trial:
        """This state as a bound on the lowest level of its sector, or for None of all sectors."""
        return Trial(self.energy if sector is None else self.bound, weight)


class Dmrg:
    """Runs of DMRG on one problem. They are seeded, and so give the same states each time."""

    def __init__(self, problem: Problem, bond_dimension: int | None) -> None:
        """With no bond dimension given, it is the default, and a doubtful state may be refined."""
        self.n_qubits, self.may_refine = problem.n_qubits, bond_dimension is None
        self.bond_dimension = constants.BOND_DIMENSION if bond_dimension is None else bond_dimension
        self.sectors = Sectors.of(problem)
        self.constant, paulis = split_constant(problem.hamiltonian)
        self.scale = local_scale(paulis)
        scaled = {string: value / self.scale for string, value in paulis.items()}
        self.operator = matrix_products.from_paulis(scaled, self.n_qubits)
        self._norm = sum(map(abs, scaled.values()))
        self._penalty = functools.cache(self.sectors.penalty)
        self._random = np.random.default_rng(0)

    def can_hold(self, sector: Bits | None) -> bool:
        """Whether H, and the penalty for a sector, are small enough to build. Penalties are all
        alike in size, so with no sector given, that of the zeros stands in."""
        bits = (0,) * self.n_qubits if sector is None else sector
        return self.operator is not None and self._penalty(bits) is not None

    def is_quick(self, sector: Bits | None) -> bool:
        """Whether a whole search takes no more than seconds."""
        if self.operator is None or not self.can_hold(sector):
            return False
        return max(self.operator.bond_dims) <= constants.QUICK_OPERATOR_BOND

    def start(self, bits: Bits, axis: str = "Z", noise: float = constants.START_NOISE) -> MPS:
        """A product state with each qubit along an axis or against it, plus random entries."""
        directions = np.real_if_close(gates.TO_Z[axis].conj())
        tensors = [directions[bit].reshape(1, 2, 1) for bit in bits]
        return self._widened(tensors, self.bond_dimension, noise)

    def refined(self, low: LowState) -> LowState:
        """The lowest state of its sector near this one, at twice the bond dimension."""
        start = self._widened(low.state.a, 2 * self.bond_dimension, constants.REFINING_NOISE)
        return self.within(low.bits, start)

    def anywhere(self, start: MPS) -> LowState:
        """The lowest state near a start, in whichever sector it mostly lies."""
        assert self.operator is not None
        state = self._sweep(self.operator, start, constants.MAX_SWEEPS)
        samples = [self._sample(state) for _ in range(constants.SECTOR_SAMPLES)]
        counts = collections.Counter(map(self.sectors.label, samples))
        bits = max(samples, key=lambda sample: counts[self.sectors.label(sample)])
        if self._leak(state, bits) > constants.MOST_LEAK:
            return self.within(bits, state)
        return self._described(state, bits)

    def within(
        self,
        bits: Bits,
        start: MPS,
        known: Sequence[LowState] = (),
        sweeps: int = constants.MAX_SWEEPS,
    ) -> LowState:
        """The lowest state near a start that is in the sector of some bits, and not yet known."""
        operator, penalty = self.operator, self._penalty(bits)
        assert operator is not None
        for low in known:
            operator = operator + _times(constants.OVERLAP_PENALTY, _projector(low.state))
        if not self.sectors.quantities or penalty is None:
            return self._described(self._sweep(operator, start, sweeps), bits)
        state = start
        for rise in range(constants.PENALTY_RISES + 1):
            price = constants.SECTOR_PENALTY * constants.PENALTY_GROWTH**rise
            # A state that has left the sector altogether has no way back, so it starts again.
            origin = state if rise and self._leak(state, bits) < constants.LOST_LEAK else start
            state = self._sweep(operator + _times(price, penalty), origin, sweeps)
            if self._leak(state, bits) <= constants.MOST_LEAK:
                break
        return self._described(state, bits)

    def _widened(self, tensors: Sequence[np.ndarray], bond_dimension: int, noise: float) -> MPS:
        """Tensors padded to a bond dimension, with random entries added."""
        n = self.n_qubits
        bonds = [min(bond_dimension, 2 ** min(cut, n - cut)) for cut in range(n + 1)]
        widened = []
        for qubit, tensor in enumerate(tensors):
            entries = self._random.normal(size=(bonds[qubit], 2, bonds[qubit + 1]))
            padded = (noise / bond_dimension**0.5 * entries).astype(tensor.dtype)
            padded[: tensor.shape[0], :, : tensor.shape[2]] += tensor
            widened.append(padded)
        return matrix_products.as_state(widened)

    def _sweep(self, operator: MPO, start: MPS, sweeps: int) -> MPS:
        kind = np.result_type(*start.a, *operator.a)
        state = matrix_products.as_state([tensor.astype(kind) for tensor in start.a])
        if self.n_qubits == 1:  # PyTeNet's sweeps need a bond
            lowest = np.linalg.eigh(operator.to_matrix())[1][:, 0]
            return matrix_products.as_state([lowest.reshape(1, 2, 1)])
        before = np.inf
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "beta", RuntimeWarning)  # Lanczos converged early
            for _ in range(sweeps):
                (energy,) = pytenet.dmrg_singlesite(operator, state, 1, constants.LANCZOS_STEPS)
                if before - energy < constants.SWEEP_TOLERANCE * self.n_qubits:
                    break
                before = energy
        return state

    def _leak(self, state: MPS, bits: Bits) -> float:
        """At least the state's weight outside the sector of these bits."""
        penalty = self._penalty(bits)
        return 1.0 if penalty is None else max(pytenet.mpo_average(state, penalty).real, 0.0)

    def _described(self, state: MPS, bits: Bits) -> LowState:
        """H has no elements between sectors. So with a weight p outside, where no energy is under
        −Σ|c|, the part inside has a mean energy of at most (E + p·Σ|c|)/(1 − p)."""
        assert self.operator is not None
        mean, spread = matrix_products.moments(self.operator, state)
        leak = self._leak(state, bits)
        bound = (mean + leak * self._norm) / (1 - leak) if leak < 1 else self._norm
        sector = self.sectors.label(bits)
        leading = matrix_products.leading_amplitudes(state, constants.NAMING_AMPLITUDES)
        return LowState(
            state,
            bits=next((found for found in leading if self.sectors.label(found) == sector), bits),
            energy=self.constant + self.scale * mean,
            doubt=self.scale * spread**2,
            bound=self.constant + self.scale * bound,
        )

    def _sample(self, state: MPS) -> Bits:
        """Bits drawn with their probability. A sweep leaves isometries right of the first qubit,
        so the norm of a partial product is the chance of the bits so far."""
        bits, row = [], np.ones(1)
        for tensor in state.a:
            rows = (row @ tensor.reshape(len(row), -1)).reshape(2, -1)
            chances = (abs(rows) ** 2).sum(axis=1)
            bits.append(1 if self._random.random() * chances.sum() < chances[1] else 0)
            row = rows[bits[-1]] / chances[bits[-1]] ** 0.5
        return tuple(bits)


def _times(factor: float, operator: MPO) -> MPO:
    first, *rest = operator.a
    return matrix_products.as_operator([factor * first, *rest])


def _projector(state: MPS) -> MPO:
    """|φ⟩⟨φ|."""
    return matrix_products.as_operator(
        [
            np.einsum("asb,ctd->acstbd", tensor, tensor.conj()).reshape(len(tensor) ** 2, 2, 2, -1)
            for tensor in state.a
        ]
    )
