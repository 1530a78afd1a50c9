"""Circuits and Pauli sums as matrix products, whose cost grows only linearly with the qubits.

A matrix-product state (MPS) has the amplitudes ψ(b) = A₀[b₀]·A₁[b₁]···, with one matrix for each
value of each qubit. The size of the matrices is the bond dimension. A matrix-product operator
(MPO) has two indices for each qubit. The containers and the contractions are PyTeNet's.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pytenet
from pytenet import MPO, MPS

from cirqcool import gates
from cirqcool.gates import Gate
from cirqcool.problems.masks import from_masks, to_masks
from cirqcool.problems.problem import Paulis

#: The largest bond dimensions of a state, an operator and their product. Each keeps the work for
#: one qubit under about a tenth of a second.
MAX_STATE_BOND = 128
MAX_OPERATOR_BOND = 256
MAX_IMAGE_BOND = 512
#: A singular value this small is what rounding left of a zero.
ZERO_SINGULAR_VALUE = 1e-10
#: A large amplitude may have an unlikely beginning. So the search for the largest keeps this many
#: beginnings for each that is wanted, and this many more.
_BEAM_FACTOR, _BEAM_MARGIN = 4, 16

#: X^x·Z^z for each letter. All are real, and so a real H keeps its arithmetic real.
_FACTORS = {"I": gates.I2.real, "X": gates.X.real, "Z": gates.Z.real, "Y": (-1j * gates.Y).real}
_NO_CHARGES = (0, 0)


def as_state(tensors: Sequence[np.ndarray]) -> MPS:
    """Arrays (left bond, bit, right bond) as an MPS."""
    state = MPS(_NO_CHARGES, _bonds(tensors), fill="postpone")
    state.a = list(tensors)
    return state


def as_operator(tensors: Sequence[np.ndarray]) -> MPO:
    """Arrays (left bond, row, column, right bond) as an MPO."""
    operator = MPO(_NO_CHARGES, _bonds(tensors), fill="postpone")
    operator.a = list(tensors)
    return operator


def from_paulis(paulis: Paulis, n_qubits: int) -> MPO | None:
    """A Pauli sum as an MPO, or None if its bond dimension would pass `MAX_OPERATOR_BOND`.

    Each term is a path through the bonds' indices. Up to its pivot, the qubit of its range nearest
    the middle, an index names the letters so far, and afterwards those still to come. So terms
    that begin or end alike share their indices. The coefficient stands at the pivot.
    """
    before, after = ("before", ()), ("after", ())
    bonds: list[dict[tuple, int]] = [{before: 0, after: 1} for _ in range(n_qubits + 1)]
    shared, weighted = {}, []
    for (x, z), value in to_masks(paulis).items():
        (string,) = from_masks({(x, z): 1})
        letters = dict(string) if string else {0: "I"}
        first, last = min(letters), max(letters)
        pivot = min(max(n_qubits // 2, first), last)
        left = bonds[first][before]
        for qubit in range(first, last + 1):
            if qubit < pivot:
                name = ("before", tuple(pair for pair in string if pair[0] <= qubit))
            else:
                name = ("after", tuple(pair for pair in string if pair[0] > qubit))
            right = bonds[qubit + 1].setdefault(name, len(bonds[qubit + 1]))
            if right >= MAX_OPERATOR_BOND:
                return None
            factor = _FACTORS[letters.get(qubit, "I")]
            if qubit == pivot:
                weighted.append((qubit, left, right, complex(value) * factor))
            else:
                shared[qubit, left, right] = factor
            left = right
    tensors = [np.zeros((len(bonds[q]), 2, 2, len(bonds[q + 1])), complex) for q in range(n_qubits)]
    for tensor in tensors:
        tensor[0, :, :, 0] = tensor[1, :, :, 1] = gates.I2
    for (qubit, left, right), factor in shared.items():
        tensors[qubit][left, :, :, right] = factor
    for qubit, left, right, factor in weighted:
        tensors[qubit][left, :, :, right] += factor
    tensors[0] = tensors[0][:1]
    tensors[-1] = tensors[-1][..., 1:2]
    if any(tensor.imag.any() for tensor in tensors):
        return as_operator(tensors)
    return as_operator([tensor.real.copy() for tensor in tensors])


def from_gates(sequence: Iterable[Gate], n_qubits: int) -> MPS | None:
    """The state that gates prepare from zeros, or None if it would pass `MAX_STATE_BOND`."""
    chain = _Chain(n_qubits)
    for qubits, matrix in sequence:
        if len(qubits) == 1:
            chain.tensors[qubits[0]] = matrix @ chain.tensors[qubits[0]]
            continue
        low, high = sorted(qubits)
        ordered = matrix if qubits[0] == low else gates.exchanged(matrix)
        swaps = [(site, gates.SWAP) for site in range(low, high - 1)]
        for site, step in [*swaps, (high - 1, ordered), *reversed(swaps)]:
            if chain.apply(site, step) > MAX_STATE_BOND:
                return None
    return as_state(chain.tensors)


def from_amplitudes(amplitudes: Mapping[tuple[int, ...], complex]) -> MPS:
    """A normalised superposition of a few basis states, with one index of each bond for each."""
    values = np.array(list(amplitudes.values()))
    paths = np.arange(len(values))
    tensors = []
    for bits in zip(*amplitudes, strict=True):
        tensors.append(np.zeros((len(values), 2, len(values))))
        tensors[-1][paths, bits, paths] = 1
    tensors[0] = np.tensordot([values / np.linalg.norm(values)], tensors[0], 1)
    tensors[-1] = tensors[-1].sum(axis=2, keepdims=True)
    return as_state(tensors)


def can_apply(operator: MPO, state: MPS) -> bool:
    """Whether the product of the two stays within `MAX_IMAGE_BOND`."""
    return max(np.multiply(operator.bond_dims, state.bond_dims)) <= MAX_IMAGE_BOND


def moments(operator: MPO, state: MPS) -> tuple[float, float]:
    """⟨H⟩ and √(⟨H²⟩ − ⟨H⟩²) in a normalised state."""
    image = pytenet.apply_mpo(operator, state)
    mean = pytenet.mps_vdot(state, image).real
    return float(mean), math.sqrt(max(pytenet.mps_vdot(image, image).real - mean**2, 0))


def weight(first: MPS, second: MPS) -> float:
    """|⟨first|second⟩|²."""
    return float(abs(pytenet.mps_vdot(first, second)) ** 2)


def leading_amplitudes(state: MPS, count: int) -> dict[tuple[int, ...], complex]:
    """About the largest `count` amplitudes of a normalised state, the largest first.

    The search goes from qubit 0 on, and keeps the likeliest beginnings of a string of bits.
    """
    canonical = as_state(state.a)
    canonical.orthonormalize(mode="right")
    strings: list[tuple[int, ...]] = [()]
    rows = np.ones((1, 1))
    for tensor in canonical.a:
        rows = np.tensordot(rows, tensor, 1).reshape(2 * len(rows), -1)
        norms = np.linalg.norm(rows, axis=1)
        kept = np.argsort(-norms, kind="stable")[: _BEAM_FACTOR * count + _BEAM_MARGIN]
        kept = kept[norms[kept] > ZERO_SINGULAR_VALUE * norms.max()]
        strings, rows = [(*strings[index // 2], index % 2) for index in kept.tolist()], rows[kept]
    return dict(zip(strings[:count], rows[:count, 0].tolist(), strict=True))


def _bonds(tensors: Sequence[np.ndarray]) -> list[np.ndarray]:
    """A charge of zero for each index of each bond."""
    return [np.zeros(size, int) for size in [*map(len, tensors), 1]]


class _Chain:
    """An MPS whose tensors are isometries on both sides of a centre.

    In that form, the singular values at the centre are the state's Schmidt coefficients.
    """

    def __init__(self, n_qubits: int) -> None:
        self.tensors = [np.array([[[1], [0]]], complex) for _ in range(n_qubits)]
        self.centre = 0

    def apply(self, site: int, matrix: np.ndarray) -> int:
        """Apply a gate to this site and the next, and return the bond dimension between them."""
        self._move_centre(min(max(self.centre, site), site + 1))
        first, second = self.tensors[site : site + 2]
        pair = matrix @ np.tensordot(first, second, 1).reshape(len(first), 4, -1)
        left, values, right = np.linalg.svd(pair.reshape(2 * len(first), -1), full_matrices=False)
        kept = values > ZERO_SINGULAR_VALUE
        self.tensors[site] = left[:, kept].reshape(len(first), 2, -1)
        self.tensors[site + 1] = (values[kept, None] * right[kept]).reshape(kept.sum(), 2, -1)
        self.centre = site + 1
        return int(kept.sum())

    def _move_centre(self, target: int) -> None:
        tensors = self.tensors
        for site in range(self.centre, target):
            isometry, rest = np.linalg.qr(tensors[site].reshape(2 * len(tensors[site]), -1))
            tensors[site] = isometry.reshape(len(tensors[site]), 2, -1)
            tensors[site + 1] = np.tensordot(rest, tensors[site + 1], 1)
        for site in range(self.centre, target, -1):
            isometry, rest = np.linalg.qr(tensors[site].reshape(len(tensors[site]), -1).T)
            tensors[site] = isometry.T.reshape(len(rest), 2, -1)
            tensors[site - 1] = tensors[site - 1] @ rest.T
        self.centre = target
