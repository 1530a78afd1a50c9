"""Pauli strings as two bit masks, in which products and actions on basis states are cheap.

The pair (x, z) stands for X^x·Z^z, with bit q of each mask on qubit q. As Y = i·X·Z, the
coefficient of a pair carries one factor of i for each Y.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from cirqcool.actions import Generator
from cirqcool.problems.problem import Bits, PauliString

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


def by_flips(paulis: Mapping[PauliString, float]) -> dict[int, dict[int, complex]]:
    """The terms of a Pauli sum, gathered by the qubits that they flip: coefficients by x and z."""
    gathered: dict[int, dict[int, complex]] = {}
    for (x, z), coefficient in to_masks(paulis).items():
        gathered.setdefault(x, {})[z] = coefficient
    return gathered


def generators_of(paulis: Mapping[PauliString, float]) -> list[Generator]:
    """A generator for each pattern of flips in a Pauli sum."""
    return [Generator(x, tuple(terms.items())) for x, terms in by_flips(paulis).items()]


def multiply(left: Masks, right: Masks) -> Masks:
    """The product of two sums. Moving Z^z₁ past X^x₂ gives a sign for each qubit in both."""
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
    """A basis state as a mask, with bit q for qubit q."""
    return sum(bit << qubit for qubit, bit in enumerate(bits))


def unpack(mask: int, n_qubits: int) -> Bits:
    """The bits that `pack` made this mask of."""
    return tuple(mask >> qubit & 1 for qubit in range(n_qubits))


def patterns_on(qubits: Sequence[int]) -> list[int]:
    """The masks of all values of some qubits, in the order of the rows of a gate's matrix."""
    patterns = [0]
    for qubit in qubits:
        patterns = [pattern | bit << qubit for pattern in patterns for bit in (0, 1)]
    return patterns


def set_bits(mask: int) -> Iterator[int]:
    """The positions of the set bits, in ascending order."""
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def reduced_basis(vectors: Iterable[int]) -> dict[int, int]:
    """A basis of the span over GF(2), keyed in ascending order by each vector's pivot.

    The pivot is the vector's lowest set bit, and no other basis vector has that bit.
    """
    basis: dict[int, int] = {}
    for vector in vectors:
        if new := remainder(vector, basis):
            pivot = (new & -new).bit_length() - 1
            basis = {bit: old ^ new if old >> pivot & 1 else old for bit, old in basis.items()}
            basis[pivot] = new
    return dict(sorted(basis.items()))


def remainder(vector: int, basis: dict[int, int]) -> int:
    """What is left of a vector once a reduced basis has cleared its pivot bits."""
    for bit in set_bits(vector):
        vector ^= basis.get(bit, 0)
    return vector


def orthogonal_basis(basis: dict[int, int], width: int) -> list[int]:
    """A basis of the vectors of `width` bits that overlap each of a reduced basis evenly."""
    vectors = {bit: 1 << bit for bit in range(width) if bit not in basis}
    for pivot, row in basis.items():
        for bit in set_bits(row ^ 1 << pivot):
            vectors[bit] |= 1 << pivot
    return list(vectors.values())
