"""Circuits of ever more layers that approach a matrix-product state.

With all other gates fixed, the overlap with the target is tr(G·E), linear in one gate G. If
E = U·S·V†, the best unitary is G = V·U†, and the overlap is then the sum of the singular values.
Sweeps of such updates can only raise it. Where sectors forbid some elements of G, the same holds
for each of its blocks.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from pytenet import MPS

from cirqcool.gates import Gate
from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import Bits, Paulis
from cirqcool.states import constants
from cirqcool.states.layers import Contraction, Place, layers, shortened
from cirqcool.states.sector import Sectors


def fitted_circuits(
    target: MPS, bits: Bits, paulis: Paulis, sectors: Sectors, deepest: int
) -> Iterator[tuple[int, Preparation]]:
    """Fits to a target, each with its number of two-qubit layers, from 0 on.

    Args:
        target: the state to approach.
        bits: a basis state that overlaps it, on which the gates act.
        paulis: H, on whose bonds the gates stand.
        sectors: what the gates conserve.
        deepest: the most layers.

    The fits end early when the next would be too wide to contract.
    """
    places: list[Place] = []
    matrices: list[np.ndarray] = []
    masks: list[np.ndarray] = []
    random = np.random.default_rng(0)
    for depth, layer in enumerate(itertools.islice(layers(paulis, sectors), deepest + 1)):
        places += layer
        masks += map(sectors.allowed, layer)
        matrices += [np.eye(2 ** len(place), dtype=complex) for place in layer]
        if depth > 1:
            matrices = [
                _jolted(matrix, mask, random) for matrix, mask in zip(matrices, masks, strict=True)
            ]
        contraction = Contraction(bits, places)
        if contraction.width > constants.WINDOW_QUBITS:
            return
        if layer:
            _fit(contraction, target, matrices, masks)
            yield depth, shortened(bits, list(map(Gate, places, matrices)))


def _jolted(matrix: np.ndarray, mask: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A gate moved at random. A fit with a new layer of idle gates often lies on a saddle point,
    which no update of a single gate leaves."""
    real, imaginary = random.normal(scale=constants.JOLT, size=(2, *mask.shape))
    return _nearest_unitary(matrix + real + 1j * imaginary, mask)


def _nearest_unitary(matrix: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The unitary factor of a matrix's allowed blocks. The last mask clears rounding errors."""
    left, _, right = np.linalg.svd(mask * matrix)
    return mask * (left @ right)


def _fit(
    contraction: Contraction, target: MPS, matrices: list[np.ndarray], masks: list[np.ndarray]
) -> None:
    before = overlap = 0.0
    for _ in range(constants.MAX_FIT_SWEEPS):
        for index, environment in contraction.environments(target, matrices):
            allowed = masks[index] * environment.conj().T
            pull = constants.INERTIA * max(abs(allowed).max(), np.finfo(float).tiny ** 0.5)
            matrices[index] = _nearest_unitary(allowed + pull * matrices[index], masks[index])
            overlap = abs(np.trace(matrices[index] @ environment))
        if overlap <= before * (1 + constants.FIT_TOLERANCE):
            return
        before = overlap
