"""The first moments ⟨s|O·Hᵐ|s⟩ of basis states s, at a cost polynomial in the system's size.

If H has p patterns of flipped qubits, then H²|s⟩ has at most p² amplitudes. The moments up to the
fourth are products of two such vectors, ⟨s|O·Hᵃ⁺ᵇ|s⟩ = (Hᵃ·O|s⟩)†·(Hᵇ|s⟩).
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cirqcool.problems.masks import to_masks
from cirqcool.problems.matrices import transitions
from cirqcool.problems.problem import Paulis

#: H is applied at most twice. A third time would reach a third of all states of eight spins, and
#: leave the circuits little to do.
_MOST_APPLICATIONS = 2
#: The most products of amplitudes for one state, which take less time than compiling its circuits.
_MOST_PRODUCTS = 200_000
#: States are taken in batches with about this many products, which bounds the memory to 0.2 GB.
_BATCH_PRODUCTS = 2_000_000


class _Vectors(NamedTuple):
    """The columns of `amplitudes` are vectors, and its rows belong to the states in `basis`."""

    basis: np.ndarray
    amplitudes: sparse.csr_array


def affordable_count(hamiltonian: Paulis, operators: Iterable[Paulis]) -> int:
    """How many of the moments m = 0, 1, 2, … are cheap for all these operators: 5, 3 or 1."""
    widest = max([1, *map(_patterns, operators)])
    applications = _MOST_APPLICATIONS
    while applications and widest * _patterns(hamiltonian) ** applications > _MOST_PRODUCTS:
        applications -= 1
    return 2 * applications + 1


def basis_moments(
    operator: Paulis, hamiltonian: Paulis, bits: np.ndarray, count: int, *, split: bool = False
) -> np.ndarray:
    """Re ⟨s|O·Hᵐ|s⟩, with a row for each row s of bits and a column for each m under `count`.

    If `split`, each factor H stands on either side of O with equal chances, which gives
    2⁻ᵐ·Σ_a C(m, a)·⟨s|Hᵃ·O·Hᵐ⁻ᵃ|s⟩. Those are the moments of ⟨s|U(t/2)·O·U(t/2)|s⟩.
    """
    if not operator or count == 0:
        return np.zeros((len(bits), count))
    products = _patterns(operator) * _patterns(hamiltonian) ** (count // 2)
    size = max(_BATCH_PRODUCTS // products, 1)
    batches = (bits[start : start + size] for start in range(0, len(bits), size))
    return np.vstack([_of_batch(operator, hamiltonian, b, count, split=split) for b in batches])


def _of_batch(
    operator: Paulis, hamiltonian: Paulis, bits: np.ndarray, count: int, *, split: bool
) -> np.ndarray:
    n_qubits, most = bits.shape[1], count // 2

    def powers(start: _Vectors, highest: int) -> list[_Vectors]:
        found = [start]
        for _ in range(highest):
            found.append(_applied(hamiltonian, found[-1], n_qubits))
        return found

    indices = bits @ (1 << np.arange(n_qubits)[::-1])
    kets = powers(_Vectors(indices, sparse.eye_array(len(bits), format="csr")), most)
    moments = np.zeros((len(bits), count))
    # The real part is the same for (left, right) and (right, left), so left ≤ right is enough.
    for left in range(most + 1 if split else 1):
        bras = powers(_applied(operator, kets[left], n_qubits), most - left)
        for right in range(left, count - left):
            on_ket, power = min(right, most), left + right
            share = (1 if left == right else 2) * math.comb(power, left) / 2**power if split else 1
            moments[:, power] += share * _overlaps(bras[right - on_ket], kets[on_ket])
    return moments


def _applied(terms: Paulis, vectors: _Vectors, n_qubits: int) -> _Vectors:
    flips, elements = map(np.array, zip(*transitions(vectors.basis, terms, n_qubits), strict=True))
    patterns, sources = np.nonzero(elements)
    basis, targets = np.unique(vectors.basis[sources] ^ flips[patterns], return_inverse=True)
    shape = (len(basis), len(vectors.basis))
    matrix = sparse.csr_array((elements[patterns, sources], (targets, sources)), shape)
    return _Vectors(basis, matrix @ vectors.amplitudes)


def _overlaps(bras: _Vectors, kets: _Vectors) -> np.ndarray:
    """Re ⟨bra|ket⟩, column by column."""
    _, in_bras, in_kets = np.intersect1d(bras.basis, kets.basis, return_indices=True)
    return (bras.amplitudes[in_bras].conj() * kets.amplitudes[in_kets]).sum(axis=0).real


def _patterns(terms: Paulis) -> int:
    return len({flipped for flipped, _ in to_masks(terms)})
