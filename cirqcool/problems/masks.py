"""Pauli strings as two bit masks, in which products and actions on basis states are cheap.

The pair (x, z) stands for X^x·Z^z, with bit q of each mask on qubit q. As Y = i·X·Z, the
coefficient of a pair carries one factor of i for each Y.
"""

from collections.abc import Iterator, Mapping, Sequence

from cirqcool.problems.problem import PauliString

Masks = dict[tuple[int, int], complex]

_POWERS_OF_I = (1, 1j, -1, -1j)


def to_masks(paulis: Mapping[PauliString, complex]) -> Masks:
    masks = {}
    for string, value in paulis.items():
        x = sum(1 << qubit for qubit, letter in string if letter != "Z")
        z = sum(1 << qubit for qubit, letter in string if letter != "X")
        masks[x, z] = value * _POWERS_OF_I[(x & z).bit_count() % 4]
    return masks


def from_masks(masks: Masks) -> dict[PauliString, complex]:
    paulis = {}
    for (x, z), value in masks.items():
        string = tuple((q, "IXZY"[(x >> q & 1) + 2 * (z >> q & 1)]) for q in set_bits(x | z))
        paulis[string] = value * _POWERS_OF_I[-(x & z).bit_count() % 4]
    return paulis


def multiply(left: Masks, right: Masks) -> Masks:
    product: Masks = {}
    for (x1, z1), a in left.items():
        for (x2, z2), b in right.items():
            key = x1 ^ x2, z1 ^ z2
            product[key] = product.get(key, 0) + sign(z1 & x2) * a * b
    return product


def sign(mask: int) -> int:
    """−1 to the number of set bits."""
    return -1 if mask.bit_count() & 1 else 1


def pack(bits: Sequence[int]) -> int:
    return sum(bit << qubit for qubit, bit in enumerate(bits))


def set_bits(mask: int) -> Iterator[int]:
    """The positions of the set bits, in ascending order."""
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1
