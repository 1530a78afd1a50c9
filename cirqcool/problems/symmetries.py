"""The symmetries of H among Pauli strings and permutations of the sites, and what a state keeps.

A state that breaks a symmetry has partners of the same energy. Their sum and difference lie in
different levels, which in an ordered phase are so close that they pass for one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cirq
import numpy as np

from cirqcool.problems.automorphisms import WEIGHT_TOLERANCE, site_permutations
from cirqcool.problems.masks import (
    from_masks,
    orthogonal_basis,
    reduced_basis,
    to_masks,
)
from cirqcool.problems.matrices import split_constant, state_vector
from cirqcool.problems.moments import MAX_CIRCUIT_QUBITS
from cirqcool.problems.problem import Paulis, PauliString, Problem, label
from cirqcool.problems.sectors import conserved_quantities

#: Two states are one if their overlap is within this of 1: angles are often typed to six digits.
SAME_STATE_TOLERANCE = 1e-6

Bits = tuple[int, ...]


@dataclass(frozen=True)
class Symmetry:
    """The unitary that moves each site q to `sites[q]`, and then applies the string `pauli`."""

    sites: tuple[int, ...]
    pauli: PauliString = ()

    @property
    def moves_sites(self) -> bool:
        return self.sites != tuple(range(len(self.sites)))

    def __str__(self) -> str:
        """Words for a message, such as "a permutation of the sites with X0 X1"."""
        shown = label(self.pauli)
        if len(self.pauli) > 6:
            shown = f"{label(self.pauli[:2])} … {label(self.pauli[-1:])}"
        if not self.moves_sites:
            return shown
        return f"a permutation of the sites with {shown}" if shown else "a permutation of the sites"

    def on_bits(self, bits: Sequence[int]) -> Bits:
        """The image of a basis state, without its phase."""
        image = [0] * len(bits)
        for site, bit in zip(self.sites, bits, strict=True):
            image[site] = bit
        for site, letter in self.pauli:
            if letter != "Z":
                image[site] ^= 1
        return tuple(image)

    def on_circuit(self, circuit: cirq.FrozenCircuit) -> cirq.FrozenCircuit:
        """A preparation of the image of the state that a circuit prepares from zeros."""
        qubits = cirq.LineQubit.range(len(self.sites))
        places = {qubit: qubits[site] for qubit, site in zip(qubits, self.sites, strict=True)}
        moved = circuit.unfreeze().transform_qubits(lambda qubit: places[qubit])  # type: ignore[index]
        moved.append(getattr(cirq, letter)(qubits[site]) for site, letter in self.pauli)
        return moved.freeze()

    def on_vector(self, vector: np.ndarray) -> np.ndarray:
        """The image of 2^n amplitudes, with qubit 0 as the most significant bit of an index."""
        n = len(self.sites)
        tensor = np.moveaxis(vector.reshape([2] * n), range(n), self.sites)
        for site, letter in self.pauli:
            matrix = cirq.unitary(getattr(cirq, letter))
            tensor = cirq.targeted_left_multiply(matrix, tensor, [site])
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


def broken_symmetries(problem: Problem, *, same_sector: bool = False) -> list[Symmetry]:
    """The generators of which the initial state is not an eigenstate.

    Args:
        problem: H and the state. A circuit too wide to examine is taken to break them all.
        same_sector: For bits, count only symmetries that lead to a partner with the same parities
            and charges. Other partners have exactly the same levels, and so make no close pair.
    """
    generators = symmetries(problem.hamiltonian, problem.n_qubits)
    state = problem.state
    if isinstance(state, tuple):
        broken = [symmetry for symmetry in generators if symmetry.on_bits(state) != state]
        if same_sector and broken and not partners(problem, limit=1, same_sector=True):
            return []
        return broken
    if problem.n_qubits > MAX_CIRCUIT_QUBITS:
        return generators
    vector = state_vector(problem)
    return [symmetry for symmetry in generators if not _same(symmetry.on_vector(vector), vector)]


def partners(
    problem: Problem, *, limit: int = 8, same_sector: bool = False
) -> list[Bits | cirq.FrozenCircuit]:
    """The other states to which the symmetries take the initial state, nearest first.

    Args:
        problem: H and the state. A circuit too wide to examine has no partners.
        limit: The most to return.
        same_sector: For bits, return only partners with the same parities and charges.
    """
    generators = symmetries(problem.hamiltonian, problem.n_qubits)
    state = problem.state
    if isinstance(state, tuple):
        images = orbit(state, generators)[1:]
        if same_sector:
            sector = conserved_quantities(problem.hamiltonian, problem.n_qubits).sector
            images = [bits for bits in images if sector(bits) == sector(state)]
        return list(images[:limit])
    if problem.n_qubits > MAX_CIRCUIT_QUBITS:
        return []
    circuits, vectors = [state], [state_vector(problem)]
    for circuit in circuits:
        vector = state_vector(replace(problem, state=circuit))
        for symmetry in generators:
            image = symmetry.on_vector(vector)
            if len(circuits) <= limit and not any(_same(image, known) for known in vectors):
                circuits.append(symmetry.on_circuit(circuit))
                vectors.append(image)
    return list(circuits[1:])


def orbit(bits: Bits, generators: Sequence[Symmetry], limit: int = 256) -> list[Bits]:
    """A basis state and then its images under products of the generators, up to `limit` in all."""
    found, seen = [bits], {bits}
    for known in found:
        for symmetry in generators:
            if len(found) < limit and (image := symmetry.on_bits(known)) not in seen:
                found.append(image)
                seen.add(image)
    return found


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    return abs(np.vdot(first, second)) > 1 - SAME_STATE_TOLERANCE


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
