"""A few layers of gates, optimised classically for the lowest energy.

Each gate is the Cayley transform G = (1 + iA)/(1 − iA) of a Hermitian matrix A, with the elements
that the sectors allow. The gradient of ⟨ψ|H|ψ⟩ is twice the real part of that of the overlap with
the fixed state H|ψ⟩, which is a matrix-product state. So no state vector is ever formed.
"""

import itertools

import numpy as np
import pytenet
import scipy.optimize

from cirqcool.errors import InputError
from cirqcool.gates import Gate
from cirqcool.problems import matrix_products
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.preparations import Preparation, gates_of
from cirqcool.problems.problem import Bits, Problem
from cirqcool.states import constants
from cirqcool.states.basis_states import local_scale
from cirqcool.states.layers import Contraction, layers, shortened
from cirqcool.states.sector import Sectors


def variational_state(problem: Problem, bits: Bits, depth: int) -> Preparation:
    """The lowest state found among `depth` layers of two-qubit gates on the bonds of H.

    Args:
        problem: gives H.
        bits: the basis state on which the gates act. The result stays in its sector.
        depth: the number of layers.

    Raises:
        InputError: if H or the circuit is too entangling for a matrix product.
    """
    energy = _Energy(problem, bits, depth)
    if not energy.places:
        return Preparation(bits)
    start = np.random.default_rng(0).normal(scale=constants.START_ANGLE, size=energy.size)
    options = {"maxiter": constants.VARIATIONAL_ITERATIONS, "ftol": constants.SWEEP_TOLERANCE}
    best = scipy.optimize.minimize(energy, start, jac=True, method="L-BFGS-B", options=options)
    return shortened(bits, energy.gates(energy.resolvents(best.x)))


class _Energy:
    """The energy and its gradient, as functions of real matrices P with A = P + Pᵀ + i(P − Pᵀ)."""

    def __init__(self, problem: Problem, bits: Bits, depth: int) -> None:
        _, paulis = split_constant(problem.hamiltonian)
        sectors, scale = Sectors.of(problem), local_scale(paulis)
        self.bits, self.depth = bits, depth
        self.places = list(itertools.chain(*itertools.islice(layers(paulis, sectors), depth + 1)))
        self.masks = [sectors.allowed(place) for place in self.places]
        self.size = sum(mask.sum() for mask in self.masks)
        self.contraction = Contraction(bits, self.places)
        scaled = {string: value / scale for string, value in paulis.items()}
        self.operator = matrix_products.from_paulis(scaled, len(bits))
        if self.operator is None or self.contraction.width > constants.WINDOW_QUBITS:
            raise self._too_entangling()

    def resolvents(self, parameters: np.ndarray) -> list[np.ndarray]:
        """R = 1/(1 − iA) for each gate, which is then G = 2R − 1."""
        ends = np.cumsum([mask.sum() for mask in self.masks])
        resolvents = []
        for mask, values in zip(self.masks, np.split(parameters, ends[:-1]), strict=True):
            real = np.zeros(mask.shape)
            real[mask] = values
            hermitian = (1 + 1j) * real + (1 - 1j) * real.T
            resolvents.append(np.linalg.inv(np.eye(len(mask)) - 1j * hermitian))
        return resolvents

    def gates(self, resolvents: list[np.ndarray]) -> list[Gate]:
        return list(map(Gate, self.places, (2 * r - np.eye(len(r)) for r in resolvents)))

    def __call__(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """With dG = 2i·R·dA·R, the energy changes by 2·Re tr(dG·E) = Re tr(dA·4i·R·E·R)."""
        resolvents = self.resolvents(parameters)
        sequence = self.gates(resolvents)
        state = matrix_products.from_gates(gates_of(self.bits) + sequence, len(self.bits))
        assert self.operator is not None
        if state is None or not matrix_products.can_apply(self.operator, state):
            raise self._too_entangling()
        image = pytenet.apply_mpo(self.operator, state)
        slopes = {}
        matrices = [gate.matrix for gate in sequence]
        for index, environment in self.contraction.environments(image, matrices):
            pull = 4j * resolvents[index] @ environment @ resolvents[index]
            slopes[index] = ((1 + 1j) * pull.T + (1 - 1j) * pull).real[self.masks[index]]
        gradient = np.concatenate([slopes[index] for index in range(len(sequence))])
        return pytenet.mps_vdot(state, image).real, gradient

    def _too_entangling(self) -> InputError:
        return InputError(
            f'method = "variational" follows its circuit as a matrix product, and with layers = '
            f"{self.depth} on the bonds of this Hamiltonian that grows too large. Use fewer "
            'layers, or method = "auto".'
        )
