"""What symmetry says of several initial states: which never meet, and which are images."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cirqcool import gates
from cirqcool.problems.matrices import state_vector
from cirqcool.problems.moments import MAX_CIRCUIT_QUBITS
from cirqcool.problems.problem import Bits, Problem, StateMap
from cirqcool.problems.sectors import Conserved, conserved_quantities
from cirqcool.problems.symmetries import Symmetry, symmetries

#: States that differ by less than this, in norm, are taken as equal: it is far under shot noise.
NEGLIGIBLE_AMPLITUDE = 1e-7


def with_relations(problem: Problem) -> Problem:
    """The problem with its `state_sectors` and `state_maps` found from the symmetries of H.

    Circuits on too many qubits to examine keep what the problem already says of them.
    """
    all_bits = [state for state in problem.states if isinstance(state, tuple)]
    only_bits = len(all_bits) == len(problem.states)
    if not problem.further_states or (problem.n_qubits > MAX_CIRCUIT_QUBITS and not only_bits):
        return problem
    conserved = conserved_quantities(problem.hamiltonian, problem.n_qubits)
    generators = symmetries(problem.hamiltonian, problem.n_qubits)
    if only_bits:
        sectors = [conserved.sector(bits) for bits in all_bits]
        labels = [sectors.index(sector) for sector in sectors]
        maps = [_map_of_bits(symmetry, all_bits) for symmetry in generators]
    else:
        vectors = np.array([state_vector(problem.from_state(state)) for state in problem.states])
        labels = _sector_labels(conserved, vectors)
        maps = [_map_of_vectors(symmetry, vectors) for symmetry in generators]
    distinct = dict.fromkeys(state_map for state_map in maps if state_map is not None)
    return replace(problem, state_sectors=tuple(labels), state_maps=tuple(distinct))


def _map_of_bits(symmetry: Symmetry, states: list[Bits]) -> StateMap | None:
    """How a symmetry exchanges basis states, or None if it leads out of them."""
    images = [symmetry.on_bits(bits) for bits in states]
    if not set(images) <= set(states):
        return None
    phases = [
        np.prod([gates.PAULI[letter][image[q]].sum() for q, letter in symmetry.pauli])
        for image in images
    ]
    return StateMap(tuple(map(states.index, images)), tuple(map(complex, phases)))


def _map_of_vectors(symmetry: Symmetry, vectors: np.ndarray) -> StateMap | None:
    """How a symmetry exchanges any states, or None if it leads out of them."""
    images, phases = [], []
    for vector in vectors:
        moved = symmetry.on_vector(vector)
        overlaps = vectors.conj() @ moved
        image = int(np.argmax(abs(overlaps)))
        if np.linalg.norm(moved - overlaps[image] * vectors[image]) > NEGLIGIBLE_AMPLITUDE:
            return None
        images.append(image)
        phases.append(complex(overlaps[image] / abs(overlaps[image])))
    return StateMap(tuple(images), tuple(phases))


def _sector_labels(conserved: Conserved, vectors: np.ndarray) -> list[int]:
    """Equal labels for states that share a sector, directly or through a third state."""
    reached = [set(_sectors_of(conserved, vector)) for vector in vectors]
    labels = list(range(len(vectors)))
    for later, own in enumerate(reached):
        for earlier in range(later):
            if own & reached[earlier]:
                low, high = sorted((labels[earlier], labels[later]))
                labels = [low if label == high else label for label in labels]
    return labels


def _sectors_of(conserved: Conserved, vector: np.ndarray) -> Iterator[tuple[float, ...]]:
    """The sectors of the basis states in a vector."""
    n_qubits = conserved.charges.shape[1]
    support = np.flatnonzero(abs(vector) ** 2 > NEGLIGIBLE_AMPLITUDE**2 / len(vector))
    bits = (support[:, None] >> np.arange(n_qubits)[::-1] & 1).astype(np.uint8)
    masks = np.array(conserved.parities, dtype=np.int64)[:, None] >> np.arange(n_qubits) & 1
    values = np.hstack([bits @ masks.T % 2, (bits @ conserved.charges.T).round(9) + 0.0])
    _, representatives = np.unique(values, axis=0, return_index=True)
    for row in representatives:
        yield conserved.sector(bits[row].tolist())
