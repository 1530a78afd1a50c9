"""Product formulas: a Hamiltonian's terms grouped into factors, and the factors into layers."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from cirqcool import gates
from cirqcool.problems.problem import Paulis, PauliString, Problem

#: Coefficients that cancel to within this fraction of their size count as cancelled.
_TOLERANCE = 1e-9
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
        return {string: c for factor in self.factors for string, c in factor.items()}

    @property
    def key(self) -> Hashable:
        """Equal for equal formulas."""
        return tuple(tuple(tuple(factor.items()) for factor in layer) for layer in self.layers)

    def energy_of(self, bits: Sequence[int]) -> float | None:
        """The energy of a basis state, if every factor has it as an eigenstate."""
        energy = 0.0
        scale = sum(map(abs, self.terms.values()))
        for factor in self.factors:
            images = _apply(factor, bits)
            energy += images.pop((), 0).real
            if any(abs(amplitude) > _TOLERANCE * scale for amplitude in images.values()):
                return None
        return energy


def support(factor: Iterable[PauliString]) -> tuple[int, ...]:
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
    """The X parts and the Z parts of Pauli strings, as arrays (strings, qubits) of 0 and 1."""
    x, z = np.zeros((2, len(strings), max(support(strings), default=0) + 1), dtype=np.float32)
    for row, string in enumerate(strings):
        for q, letter in string:
            x[row, q], z[row, q] = letter != "Z", letter != "X"
    return x, z


def odd(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Whether each row of `a` overlaps each row of `b` on an odd number of qubits."""
    return ((a @ b.T).astype(np.int32) & 1).astype(bool)


def anticommuting(strings: Sequence[PauliString]) -> np.ndarray:
    """Whether each of these strings anticommutes with each other."""
    half = odd(*symplectic(strings))
    return half ^ half.T


def split_constants(problem: Problem) -> tuple[float, Paulis]:
    """A constant energy, and the terms that are left for the circuit.

    Beside the identity, diagonal terms that commute with everything are constant on a basis state.
    Several basis states must agree on that constant, and no loss or probe may change the state.
    """
    terms = dict(problem.hamiltonian)
    offset = terms.pop((), 0.0)
    all_bits = [state for state in problem.states if isinstance(state, tuple)]
    if len(all_bits) < len(problem.states) or problem.loss or problem.probes:
        return offset, terms
    constant = {s: terms[s] for s in central_terms(terms) if not flips(s)}
    values = [_apply(constant, bits).get((), 0).real for bits in all_bits]
    if np.ptp(values) > _TOLERANCE * sum(map(abs, constant.values())):
        return offset, terms
    return offset + values[0], {s: c for s, c in terms.items() if s not in constant}


def central_terms(terms: Paulis) -> Paulis:
    """The terms that commute with every factor: those that commute with all terms, if the rest
    of their factor does too, and the sum of all Z fields, where the Hamiltonian conserves it."""
    clashes = dict(zip(terms, anticommuting(list(terms)).sum(axis=1), strict=True))
    bound = {flips(string) for string in terms if clashes[string]} - {()}
    central = {s: c for s, c in terms.items() if not clashes[s] and flips(s) not in bound}
    fields = {s: c for s, c in terms.items() if len(s) == 1 and not flips(s)}
    return central | (fields if _conserves(terms, {s[0][0]: c for s, c in fields.items()}) else {})


def bond_formula(terms: Paulis) -> Formula | None:
    """One factor for each pair of qubits and each single qubit, if no term is longer."""
    if any(len(string) > 2 for string in terms):
        return None
    factors: dict[tuple[int, ...], Paulis] = defaultdict(dict)
    for string, c in terms.items():
        factors[support([string])][string] = c
    ordered = [factors[qubits] for qubits in sorted(factors)]
    bonds = _layers([factor for factor in ordered if len(support(factor)) == 2])
    fields = [factor for factor in ordered if len(support(factor)) == 1]
    return _outermost([_in_rounds(layer) for layer in bonds] + ([fields] if fields else []))


def string_formula(terms: Paulis) -> Formula:
    """One factor for the terms that flip the same qubits and commute.

    For fermions such a factor is one excitation with its conjugate, so it conserves particle
    number. A ZZ term joins its bond where the bond has an XX or YY term.
    """
    two_local = all(len(string) <= 2 for string in terms)
    keys = {s: (flips(s), sum(letter == "Y" for _, letter in s) % 2) for s in terms}
    present = set(keys.values())
    factors: dict[tuple, Paulis] = defaultdict(dict)
    for string, c in terms.items():
        bond = (support([string]), 0)
        joins = two_local and len(string) == 2 and not flips(string) and bond in present
        factors[bond if joins else keys[string]][string] = c
    return _outermost(_layers([factors[key] for key in sorted(factors)]))


def in_order(factors: list[Paulis]) -> Formula:
    """The formula that runs these factors one after another, each in the earliest layer it can."""
    clashes = _clashes(factors)
    layer_of = np.zeros(len(factors), dtype=int)
    for index in range(len(factors)):
        layer_of[index] = layer_of[:index][clashes[index, :index]].max(initial=-1) + 1
    layers = [np.flatnonzero(layer_of == layer) for layer in range(layer_of.max() + 1)]
    return Formula(tuple(tuple(factors[index] for index in layer) for layer in layers))


def spectrum_bounds(terms: Paulis) -> tuple[float, float]:
    """An interval that holds every eigenvalue: the sum of the intervals of one- and two-qubit
    parts, and of the sizes of longer terms."""
    short = {string: c for string, c in terms.items() if len(string) <= 2}
    rest = sum(abs(c) for string, c in terms.items() if string not in short)
    parts = bond_formula(short)
    assert parts is not None
    ranges = [np.linalg.eigvalsh(factor_matrix(factor))[[0, -1]] for factor in parts.factors]
    low, high = sum(ranges, np.array([-rest, rest]))
    return float(low), float(high)


def _apply(terms: Paulis, bits: Sequence[int]) -> dict[tuple[int, ...], complex]:
    """An operator applied to a basis state: the amplitude for each set of flipped qubits."""
    images: dict[tuple[int, ...], complex] = defaultdict(complex)
    for string, c in terms.items():
        images[flips(string)] += c * math.prod(_PHASES[letter][bits[q]] for q, letter in string)
    return images


def _conserves(terms: Paulis, fields: dict[int, float]) -> bool:
    """Whether the terms commute with Σ fields[q]·Z_q."""
    commutator: dict[PauliString, float] = defaultdict(float)
    size = 0.0
    for string, c in terms.items():
        for i, (q, letter) in enumerate(string):
            if letter != "Z" and q in fields:
                other, sign = ("Y", 1) if letter == "X" else ("X", -1)
                commutator[(*string[:i], (q, other), *string[i + 1 :])] += sign * c * fields[q]
                size = max(size, abs(c * fields[q]))
    return all(abs(c) <= 1e-3 * _TOLERANCE * size for c in commutator.values())


def _layers(factors: list[Paulis]) -> list[list[Paulis]]:
    return _colour(factors, _clashes(factors))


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
    overlaps = np.array([[bool(a & b) for b in qubits] for a in qubits])
    return [factor for group in _colour(layer, overlaps) for factor in group]


def _colour(factors: list[Paulis], clashes: np.ndarray) -> list[list[Paulis]]:
    np.fill_diagonal(clashes, False)
    graph = nx.from_numpy_array(clashes, edge_attr=None)
    # Saturation gives the best colourings of lattices, but takes cubic time on dense graphs.
    sparse = graph.number_of_edges() <= 8 * len(factors) <= 4000
    colours = nx.greedy_color(graph, "saturation_largest_first" if sparse else "largest_first")
    layers: list[list[Paulis]] = [[] for _ in set(colours.values())]
    for index, factor in enumerate(factors):
        layers[colours[index]].append(factor)
    return layers


def _outermost(layers: list[list[Paulis]]) -> Formula:
    ranked = sorted(layers, key=lambda layer: -sum(len(s) - 1 for f in layer for s in f))
    return Formula(tuple(map(tuple, ranked[:1] + ranked[2:] + ranked[1:2])))
