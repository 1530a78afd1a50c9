"""Product formulas: a Hamiltonian's terms grouped into factors, and the factors into layers."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np

from cirqcool import gates
from cirqcool.compiler import constants
from cirqcool.problems.problem import Paulis, PauliString, is_real

#: Coefficients that cancel to within this fraction of their size count as cancelled.
CANCELLED = 1e-9
#: The phase that each Pauli gives |0⟩ and |1⟩.
_PHASES = {"X": (1, 1), "Y": (1j, -1j), "Z": (1, -1)}


@dataclass(frozen=True, eq=False)
class Formula:
    """Factors that are each exponentiated exactly, in layers whose factors commute.

    A second-order step runs the first and the last layer once and the others twice, so those two
    are the costliest.
    """

    layers: tuple[tuple[Paulis, ...], ...]

    @property
    def factors(self) -> list[Paulis]:
        return [factor for layer in self.layers for factor in layer]

    @property
    def terms(self) -> Paulis:
        return summed(self.factors)

    @property
    def layer_terms(self) -> list[Paulis]:
        """The terms of each layer."""
        return [summed(layer) for layer in self.layers]

    @property
    def key(self) -> Hashable:
        """Equal for equal formulas."""
        return tuple(tuple(tuple(factor.items()) for factor in layer) for layer in self.layers)

    def energy_of(self, bits: Sequence[int]) -> float | None:
        """The energy of a basis state, or None unless it is an eigenstate of every factor."""
        energy = 0.0
        scale = sum(map(abs, self.terms.values()))
        for factor in self.factors:
            images = images_of(factor, bits)
            energy += images.pop((), 0).real
            if any(abs(amplitude) > CANCELLED * scale for amplitude in images.values()):
                return None
        return energy


def summed(parts: Iterable[Paulis]) -> Paulis:
    """The sum of Pauli sums."""
    total: Paulis = {}
    for part in parts:
        for string, c in part.items():
            total[string] = total.get(string, 0.0) + c
    return total


def support(factor: Iterable[PauliString]) -> tuple[int, ...]:
    """The qubits that any of these strings acts on, ascending."""
    return tuple(sorted({q for string in factor for q, _ in string}))


def flips(string: PauliString) -> tuple[int, ...]:
    """The qubits that a Pauli string flips."""
    return tuple(q for q, letter in string if letter != "Z")


def factor_matrix(factor: Paulis) -> np.ndarray:
    """A factor as a matrix on its own few qubits."""
    qubits = support(factor)
    return np.sum(
        [c * gates.pauli_matrix(dict(s).get(q, "I") for q in qubits) for s, c in factor.items()],
        axis=0,
    )


def symplectic(strings: Sequence[PauliString]) -> tuple[np.ndarray, np.ndarray]:
    """The X parts and the Z parts of Pauli strings, as arrays (strings, qubits) of 0 and 1.

    They are floats, whose matrix products are far quicker than those of integers.
    """
    n_qubits = max(support(strings), default=0) + 1
    x, z = np.zeros((2, len(strings), n_qubits), dtype=np.float32)
    for row, string in enumerate(strings):
        for q, letter in string:
            x[row, q], z[row, q] = letter != "Z", letter != "X"
    return x, z


def odd(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Whether each row of `a` overlaps each row of `b` on an odd number of qubits."""
    return ((a @ b.T).astype(np.int32) & 1).astype(bool)


def anticommuting(strings: Sequence[PauliString]) -> np.ndarray:
    """Whether each of these strings anticommutes with each other: x·z′ + z·x′ is then odd."""
    half = odd(*symplectic(strings))
    return half ^ half.T


def images_of(terms: Paulis, bits: Sequence[int]) -> dict[tuple[int, ...], complex]:
    """An operator applied to a basis state: the amplitude for each set of flipped qubits."""
    images: dict[tuple[int, ...], complex] = defaultdict(complex)
    for string, c in terms.items():
        images[flips(string)] += c * math.prod(_PHASES[letter][bits[q]] for q, letter in string)
    return images


def bond_formula(terms: Paulis) -> Formula | None:
    """One factor for each pair of qubits and each single qubit, or None if a term is longer."""
    if any(len(string) > 2 for string in terms):
        return None
    factors: dict[tuple[int, ...], Paulis] = defaultdict(dict)
    for string, c in terms.items():
        factors[support([string])][string] = c
    bonds = [factors[qubits] for qubits in sorted(factors) if len(qubits) == 2]
    fields = [factors[qubits] for qubits in sorted(factors) if len(qubits) == 1]
    layers = [_in_rounds(layer) for layer in _commuting_layers(bonds)]
    return _costliest_outermost([*layers, fields] if fields else layers)


def string_formula(terms: Paulis) -> Formula:
    """One factor for the terms that flip the same qubits and commute.

    Two such strings commute if both are real or both imaginary. For fermions a factor is then one
    excitation with its conjugate, so it conserves particle number. Where no term is on more than
    two qubits, a ZZ term joins the XX or YY term of its bond.
    """
    only_bonds = all(len(string) <= 2 for string in terms)
    kinds = {string: _Kind(flips(string), imaginary=not is_real(string)) for string in terms}
    present = set(kinds.values())
    factors: dict[_Kind, Paulis] = defaultdict(dict)
    for string, c in terms.items():
        exchange = _Kind(support([string]), imaginary=False)
        is_zz = len(string) == 2 and not flips(string)
        joins = only_bonds and is_zz and exchange in present
        factors[exchange if joins else kinds[string]][string] = c
    return _costliest_outermost(_commuting_layers([factors[kind] for kind in sorted(factors)]))


def in_order(factors: list[Paulis]) -> Formula:
    """The formula that runs these factors one after another, each in the earliest layer it can."""
    clashes = _clashes(factors)
    layer_of = np.zeros(len(factors), dtype=int)
    for index in range(len(factors)):
        must_follow = np.flatnonzero(clashes[index, :index])
        layer_of[index] = layer_of[must_follow].max(initial=-1) + 1
    layers = [np.flatnonzero(layer_of == layer) for layer in range(layer_of.max() + 1)]
    return Formula(tuple(tuple(factors[index] for index in layer) for layer in layers))


def spectrum_bounds(terms: Paulis) -> tuple[float, float]:
    """An interval that holds every eigenvalue.

    By Weyl's inequalities, the extreme eigenvalues of a sum lie within the sums of its parts'. The
    parts are the terms of each bond, those of each qubit, and each longer term by itself.
    """
    short = {string: c for string, c in terms.items() if len(string) <= 2}
    high = sum(abs(c) for string, c in terms.items() if string not in short)
    low = -high
    parts = bond_formula(short)
    assert parts is not None
    for factor in parts.factors:
        energies = np.linalg.eigvalsh(factor_matrix(factor))
        low, high = low + energies.min(), high + energies.max()
    return float(low), float(high)


class _Kind(NamedTuple):
    """What the strings of one factor have in common."""

    flipped: tuple[int, ...]
    imaginary: bool


def _commuting_layers(factors: list[Paulis]) -> list[list[Paulis]]:
    return _coloured(factors, _clashes(factors))


def _clashes(factors: list[Paulis]) -> np.ndarray:
    """Whether each factor has a string that anticommutes with one of each other factor."""
    owner = np.repeat(np.arange(len(factors)), [len(factor) for factor in factors])
    first, second = np.nonzero(anticommuting([s for factor in factors for s in factor]))
    clashes = np.zeros((len(factors), len(factors)), dtype=bool)
    clashes[owner[first], owner[second]] = True
    return clashes


def _in_rounds(layer: list[Paulis]) -> list[Paulis]:
    """Commuting bonds in an order that lets disjoint ones run side by side."""
    qubits = [set(support(factor)) for factor in layer]
    overlaps = np.array([[not a.isdisjoint(b) for b in qubits] for a in qubits])
    return [factor for group in _coloured(layer, overlaps) for factor in group]


def _coloured(factors: list[Paulis], clashes: np.ndarray) -> list[list[Paulis]]:
    """The factors in few groups, within which no two clash."""
    np.fill_diagonal(clashes, False)
    graph = nx.from_numpy_array(clashes, edge_attr=None)
    sparse = graph.number_of_edges() <= constants.SPARSE_CLASHES * len(factors)
    affordable = sparse and len(factors) <= constants.MOST_SATURATED_FACTORS
    colours = nx.greedy_color(graph, "saturation_largest_first" if affordable else "largest_first")
    groups: list[list[Paulis]] = [[] for _ in set(colours.values())]
    for index, factor in enumerate(factors):
        groups[colours[index]].append(factor)
    return groups


def _costliest_outermost(layers: list[list[Paulis]]) -> Formula:
    """The formula with the costliest layer first and the next costliest last."""

    def cost(layer: list[Paulis]) -> int:
        return sum(len(string) - 1 for factor in layer for string in factor)

    ranked = sorted(layers, key=cost, reverse=True)
    costliest, next_costliest, others = ranked[:1], ranked[1:2], ranked[2:]
    return Formula(tuple(map(tuple, costliest + others + next_costliest)))
