"""Electron pairs: every orbital is empty or doubly occupied, and takes one qubit.

With b† = a†↑ a†↓ and n = b†b, a molecule's Hamiltonian within these states is an XXZ model,

    H = Σ_p (2h_pp + (pp|pp)) n_p + Σ_{p<q} (4(pp|qq) − 2(pq|qp)) n_p n_q
        + Σ_{p≠q} (pq|qp) b†_p b_q.

Google ran this model in arXiv:2210.10799. Here any fermionic operator is projected term by term,
so the Hamiltonian and the observables cannot come out in different conventions.
"""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.masks import Masks, from_masks, multiply
from cirqcool.problems.operator import Operator, Terms, collect
from cirqcool.problems.problem import PauliString

#: (mode, 1) creates and (mode, 0) annihilates.
Ladders = Sequence[tuple[int, int]]

_LOWER = np.array([[0, 1], [0, 0]])
#: a↑ and a↓ on one orbital's states |empty⟩, |↓⟩, |↑⟩ and |↑↓⟩ = a†↑ a†↓ |empty⟩.
_ANNIHILATORS = (np.kron(_LOWER, np.eye(2)), np.kron(np.diag([1, -1]), _LOWER))
_EMPTY_AND_FULL = np.ix_([0, 3], [0, 3])


def pair_terms(terms: Terms) -> dict[PauliString, complex]:
    """P·O·P as a Pauli sum, where P projects on the paired states and qubit p counts pair p."""
    images = (_image(term, value) for term, value in terms.items() if _keeps_pairs(term))
    return from_masks(collect(part for image in images for part in image.items()))


def pair_occupations(bits: Sequence[int], n_orbitals: int) -> tuple[int, ...]:
    """One bit for each orbital, from that or from the occupations of the spin orbitals."""
    if len(bits) == n_orbitals:
        return tuple(bits)
    up, down = tuple(bits[0::2]), tuple(bits[1::2])
    if up != down:
        raise InputError(
            'With mapping = "paired" every orbital is empty or full, and the bits '
            f"{''.join(map(str, bits))} leave one half full. Give one bit for each orbital, or "
            "choose another mapping."
        )
    return up


def require_whole_pairs(operator: Operator, what: str) -> None:
    """Refuse an operator with a term that leads out of the paired states."""
    if operator.fermionic and not all(map(_keeps_pairs, operator.terms)):
        raise InputError(
            f'{what} breaks electron pairs, and with mapping = "paired" the qubits hold only '
            'whole ones. Choose mapping = "jordan-wigner", or an operator that keeps the pairs.'
        )


def _by_orbital(term: Ladders) -> dict[int, Ladders]:
    """Each orbital's own factors, as (spin, action), in their order."""
    orbitals = sorted({mode // 2 for mode, _ in term})
    return {
        orbital: tuple((mode % 2, action) for mode, action in term if mode // 2 == orbital)
        for orbital in orbitals
    }


def _keeps_pairs(term: Ladders) -> bool:
    """Whether the term changes the two spins of every orbital by the same number of electrons."""
    imbalance: dict[int, int] = {}
    for mode, action in term:
        orbital, spin = divmod(mode, 2)
        change = 1 if action else -1
        imbalance[orbital] = imbalance.get(orbital, 0) + (-change if spin else change)
    return not any(imbalance.values())


def _image(term: Ladders, coefficient: complex) -> Masks:
    """Sorting the factors by orbital gives a sign. Each orbital's are even, and so commute."""
    exchanges = [(a, b) for (a, _), (b, _) in itertools.combinations(term, 2) if a // 2 > b // 2]
    image: Masks = {(0, 0): coefficient * (-1) ** len(exchanges)}
    for orbital, factors in _by_orbital(term).items():
        own = {(x << orbital, z << orbital): value for (x, z), value in _on_pair(factors).items()}
        image = multiply(image, own)
    return image


@functools.cache
def _on_pair(factors: Ladders) -> Masks:
    """One orbital's factors between its empty and its full state, as a sum of 1, Z, X and X·Z."""
    matrices = [
        _ANNIHILATORS[spin].T if action else _ANNIHILATORS[spin] for spin, action in factors
    ]
    (empty, lowering), (raising, full) = functools.reduce(np.matmul, matrices)[_EMPTY_AND_FULL]
    parts = {
        (0, 0): (empty + full) / 2,
        (0, 1): (empty - full) / 2,
        (1, 0): (raising + lowering) / 2,
        (1, 1): (raising - lowering) / 2,
    }
    return {masks: float(value) for masks, value in parts.items() if value}
