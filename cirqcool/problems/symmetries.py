"""The symmetries of H among Pauli strings and permutations of the sites.

A state that breaks a symmetry has partners of the same energy. Their sum and difference lie in
different levels, which in an ordered phase are so close that they pass for one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.problems.automorphisms import WEIGHT_TOLERANCE, site_permutations
from cirqcool.problems.masks import (
    from_masks,
    orthogonal_basis,
    reduced_basis,
    to_masks,
)
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.problem import Bits, Paulis, PauliString

#: An orbit is followed this far: beyond the translations and mirrors of a hundred-site ring.
MAX_ORBIT = 256


@dataclass(frozen=True)
class Symmetry:
    """The unitary that moves each site q to `sites[q]`, and then applies the string `pauli`."""

    sites: tuple[int, ...]
    pauli: PauliString = ()

    @property
    def moves_sites(self) -> bool:
        return self.sites != tuple(range(len(self.sites)))

    def on_bits(self, bits: Sequence[int]) -> Bits:
        """The image of a basis state, without its phase."""
        image = [0] * len(bits)
        for site, bit in zip(self.sites, bits, strict=True):
            image[site] = bit
        for site, letter in self.pauli:
            if letter != "Z":
                image[site] ^= 1
        return tuple(image)

    def on_vector(self, vector: np.ndarray) -> np.ndarray:
        """The image of 2^n amplitudes, with qubit 0 as the most significant bit of an index."""
        n = len(self.sites)
        tensor = np.moveaxis(vector.reshape([2] * n), range(n), self.sites)
        for site, letter in self.pauli:
            tensor = cirq.targeted_left_multiply(gates.PAULI[letter], tensor, [site])
        return tensor.reshape(-1)


def symmetries(hamiltonian: Paulis, n_qubits: int) -> list[Symmetry]:
    """Generators of the symmetries of H, found at polynomial cost.

    Args:
        hamiltonian: The Pauli sum H.
        n_qubits: The number of sites.

    Returns:
        Generators of all Pauli strings that commute with H, then of the permutations that keep H.
        Last come permutations that keep H only together with a string, such as the mirror and spin
        flip of a chain in a staggered field; a few of those may be missed.
    """
    _, paulis = split_constant(hamiltonian)
    unmoved = tuple(range(n_qubits))
    rows = reduced_basis(_commutation_row(x, z, n_qubits) for x, z in to_masks(paulis))
    vectors = orthogonal_basis(rows, 2 * n_qubits)
    found = [Symmetry(unmoved, _string(vector, n_qubits)) for vector in vectors]
    found += [Symmetry(sites) for sites in site_permutations(paulis, n_qubits)]
    sizes = {string: abs(value) for string, value in paulis.items()}
    for sites in site_permutations(sizes, n_qubits):
        if string := _string_that_mends_signs(paulis, sites):
            found.append(Symmetry(sites, string))
    return found


def orbit(bits: Bits, generators: Sequence[Symmetry]) -> list[Bits]:
    """A basis state and then its images under products of the generators, up to `MAX_ORBIT`."""
    found, seen = [bits], {bits}
    for known in found:
        for symmetry in generators:
            if len(found) < MAX_ORBIT and (image := symmetry.on_bits(known)) not in seen:
                found.append(image)
                seen.add(image)
    return found


def _commutation_row(x: int, z: int, n_qubits: int) -> int:
    """X^a·Z^b commutes with X^x·Z^z if a·z + b·x is even. This is the row that (a, b) meets."""
    return z | x << n_qubits


def _string(vector: int, n_qubits: int) -> PauliString:
    """The string X^a·Z^b, from a in the low bits of a vector and b in the high ones."""
    high, low = divmod(vector, 1 << n_qubits)
    (string,) = from_masks({(low, high): 1})
    return string


def _string_that_mends_signs(paulis: Paulis, sites: tuple[int, ...]) -> PauliString | None:
    """A string that anticommutes with just the terms whose signs a permutation changes, if any."""
    n = len(sites)
    negligible = WEIGHT_TOLERANCE * max(map(abs, paulis.values()), default=0)
    odd = 1 << 2 * n
    equations = []
    for string, value in paulis.items():
        image = tuple(sorted((sites[site], letter) for site, letter in string))
        ((x, z),) = to_masks({image: 1})
        row = _commutation_row(x, z, n)
        equations.append(row if abs(paulis[image] - value) <= 2 * negligible else row | odd)
    solved = reduced_basis(equations)
    if odd in solved.values():
        return None
    return _string(sum(1 << pivot for pivot, row in solved.items() if row & odd), n)
