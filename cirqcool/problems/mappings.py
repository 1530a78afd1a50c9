"""From fermions to qubits.

OpenFermion gives the image of each ladder operator. The products and sums are taken here, since
its own addition drops every coefficient below 1e-8. The paired mapping has no image of a single
ladder operator, and is in `chemistry/paired.py`.
"""

import functools
from collections.abc import Sequence
from typing import Literal

from cirqcool.errors import InputError
from cirqcool.problems.masks import Masks, from_masks, multiply, to_masks, unpack
from cirqcool.problems.operator import Terms, collect
from cirqcool.problems.problem import PauliString

MappingName = Literal["jordan-wigner", "bravyi-kitaev", "paired"]

#: A product of k ladder operators has up to 2^k Pauli terms.
MAX_LADDER_OPERATORS = 16


def map_terms(terms: Terms, n_modes: int, mapping: MappingName) -> dict[PauliString, complex]:
    """The Pauli sum, on as many qubits as there are modes, of a fermionic operator."""

    def image(term: Sequence[tuple[int, int]], coefficient: complex) -> Masks:
        if len(term) > MAX_LADDER_OPERATORS:
            raise InputError(
                f"A fermionic term may have at most {MAX_LADDER_OPERATORS} ladder operators, and "
                f"one has {len(term)}. Simplify it, or map the operator to qubits yourself."
            )
        factors = (_ladder(mode, action, n_modes, mapping) for mode, action in term)
        return functools.reduce(multiply, factors, {(0, 0): coefficient})

    return from_masks(collect(part for item in terms.items() for part in image(*item).items()))


def map_occupations(occupations: Sequence[int], mapping: MappingName) -> tuple[int, ...]:
    """The qubits' values in the state with the given modes filled."""
    flipped = 0
    for mode, filled in enumerate(occupations):
        if filled:
            # Both terms of a creation operator flip the same qubits.
            flips, _ = next(iter(_ladder(mode, 1, len(occupations), mapping)))
            flipped ^= flips
    return unpack(flipped, len(occupations))


@functools.lru_cache(maxsize=1024)
def _ladder(mode: int, action: int, n_modes: int, mapping: MappingName) -> Masks:
    import openfermion

    ladder = openfermion.FermionOperator(((mode, action),))
    if mapping == "bravyi-kitaev":
        return to_masks(openfermion.bravyi_kitaev(ladder, n_modes).terms)
    return to_masks(openfermion.jordan_wigner(ladder).terms)
