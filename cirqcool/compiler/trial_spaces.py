"""Spaces of bounded size around the initial state, in which a formula's layers are small matrices.

A molecule gets the determinants that its state reaches first, as in selected configuration
interaction. A large lattice is cut into patches, each with the qubits outside it held fixed. No
space has more than a few thousand basis states, whatever the size of the problem.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import scipy.sparse

from cirqcool.compiler import constants
from cirqcool.compiler.formula import flips, summed, support
from cirqcool.problems import matrix_products
from cirqcool.problems.masks import pack
from cirqcool.problems.matrices import locate, matrix_on, state_vector, transitions
from cirqcool.problems.preparations import gates_of
from cirqcool.problems.problem import Paulis, PauliString, Problem

_INDEX_BITS = 62  # the most qubits whose basis states NumPy's integers can number
_NO_AMPLITUDE = 1e-6  # a smaller one adds nothing that an estimate of an error could show


@dataclass(frozen=True, eq=False)
class Space:
    """Each layer of a formula as a matrix, and the initial state as a unit vector."""

    layers: list[scipy.sparse.csr_array]
    state: np.ndarray


@dataclass(frozen=True, eq=False)
class Cover:
    """Spaces that together stand for a problem, and the part of its couplings that they hold."""

    spaces: list[Space]
    kept: float = 1.0


def covers(layers: Sequence[Paulis], problem: Problem) -> Iterator[Cover]:
    """Ways to stand for the problem. There is none for a circuit too wide to know its state.

    A lattice is cut in two ways, as all that happens in a state may lie on a cut.
    """
    n = problem.n_qubits
    amplitudes = _leading_amplitudes(problem)
    if amplitudes is None:
        return
    graph = _couplings(layers, n)
    if n > constants.PATCH_QUBITS and 2 * graph.number_of_edges() <= constants.LOCAL_DEGREE * n:
        bits = max(amplitudes, key=lambda bits: abs(amplitudes[bits]))
        for first_size in (constants.PATCH_QUBITS, constants.PATCH_QUBITS // 2):
            patches = _patches(graph, first_size)
            inside = sum(graph.subgraph(patch).size("weight") for patch in patches)
            kept = inside / graph.size("weight") if inside else 1.0
            yield Cover([_patch_space(layers, patch, bits) for patch in patches], kept)
    elif n <= _INDEX_BITS:
        occupied = np.array([pack(bits[::-1]) for bits in amplitudes])
        yield Cover([_space(layers, n, occupied, np.array(list(amplitudes.values())))])


def _leading_amplitudes(problem: Problem) -> dict[tuple[int, ...], complex] | None:
    """All the state's amplitudes if it is no wider than a patch, and else the largest. None for a
    wide circuit that entangles too much to be followed as a matrix-product state."""
    n, state = problem.n_qubits, problem.state
    if isinstance(state, tuple):
        return {state: 1.0}
    if n <= constants.PATCH_QUBITS:
        every = zip(itertools.product((0, 1), repeat=n), state_vector(problem), strict=True)
        return {bits: amplitude for bits, amplitude in every if abs(amplitude) > _NO_AMPLITUDE}
    chain = matrix_products.from_gates(gates_of(state), n)
    return (
        None
        if chain is None
        else matrix_products.leading_amplitudes(chain, constants.WIDE_AMPLITUDES)
    )


def _couplings(layers: Sequence[Paulis], n_qubits: int) -> nx.Graph:
    """Which qubits act on each other, and how strongly. A fermion's Z string is just a sign."""
    weights: dict[tuple[int, ...], float] = defaultdict(float)
    for layer in layers:
        for string, c in layer.items():
            qubits = flips(string) if len(flips(string)) > 1 else support([string])
            for pair in itertools.combinations(qubits, 2):
                weights[pair] += abs(c)
    graph = nx.empty_graph(n_qubits)
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in weights.items())
    return graph


def _patches(graph: nx.Graph, first_size: int) -> list[list[int]]:
    """Sets of qubits, each grown by the qubit that is most strongly coupled to it."""
    left = set(graph)
    patches: list[list[int]] = []
    while left:
        size = constants.PATCH_QUBITS if patches else first_size
        pull: dict[int, float] = defaultdict(float)
        patch: list[int] = []
        while left and len(patch) < size:
            qubit = max(sorted(left), key=pull.__getitem__)
            left.remove(qubit)
            patch.append(qubit)
            for neighbour, edge in graph[qubit].items():
                pull[neighbour] += edge["weight"]
        patches.append(sorted(patch))
    return patches


def _patch_space(layers: Sequence[Paulis], patch: list[int], bits: tuple[int, ...]) -> Space:
    """The space in which only the patch's qubits leave these bits."""
    place = {qubit: i for i, qubit in enumerate(patch)}
    start = pack([bits[qubit] for qubit in reversed(patch)])
    restricted = [_restricted(layer, place, bits) for layer in layers]
    return _space(restricted, len(patch), np.array([start]), np.ones(1))


def _restricted(terms: Paulis, place: dict[int, int], bits: tuple[int, ...]) -> Paulis:
    """Terms on the qubits that have a place. Elsewhere a Z is a sign, and a flip gives nothing."""
    kept: dict[PauliString, float] = defaultdict(float)
    for string, c in terms.items():
        inside = tuple((place[q], letter) for q, letter in string if q in place)
        outside = [(q, letter) for q, letter in string if q not in place]
        if inside and all(letter == "Z" for _, letter in outside):
            kept[inside] += c * (-1) ** sum(bits[q] for q, _ in outside)
    return kept


def _space(
    layers: Sequence[Paulis], n_qubits: int, occupied: np.ndarray, amplitudes: np.ndarray
) -> Space:
    """The space around a state with these amplitudes on these basis states."""
    terms = summed(layers)
    size = int(np.clip(constants.SPACE_EFFORT // (len(terms) + 1), *constants.SPACE_SIZES))
    largest = np.argsort(-abs(amplitudes), kind="stable")[:size]
    occupied, amplitudes = occupied[largest], amplitudes[largest]
    basis = _reached(terms, n_qubits, occupied, abs(amplitudes), size)
    state = np.zeros(len(basis), dtype=complex)
    state[np.searchsorted(basis, occupied)] = amplitudes / np.linalg.norm(amplitudes)
    return Space([matrix_on(basis, layer, n_qubits) for layer in layers], state)


def _reached(
    terms: Paulis, n_qubits: int, shell: np.ndarray, strengths: np.ndarray, size: int
) -> np.ndarray:
    """At most `size` basis states, ascending: whole shells of those that H reaches in turn, and
    of the last shell those with the largest Σⱼ |Hᵢⱼ|·strengthⱼ."""
    basis = np.sort(shell)
    while terms and len(shell) and len(basis) < size:
        moves = list(transitions(shell, terms, n_qubits))
        images = np.concatenate([shell ^ flipped for flipped, _ in moves])
        pulls = np.concatenate([abs(elements) * strengths for _, elements in moves])
        _, known = locate(basis, images)
        new = (pulls > 0) & ~known
        shell, where = np.unique(images[new], return_inverse=True)
        strengths = np.bincount(where, pulls[new])
        strongest = np.argsort(-strengths, kind="stable")[: size - len(basis)]
        shell, strengths = shell[strongest], strengths[strongest]
        basis = np.union1d(basis, shell)
    return basis
