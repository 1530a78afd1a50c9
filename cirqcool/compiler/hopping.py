"""Steps in which all hops of a fermion model run at once and exactly, as in a Hubbard model.

The Hamiltonian is V + T, where V is diagonal and T = Σ h[p, q]·c†_p·c_q. Evolution under T is the
change of orbitals exp(−i·h·t). A network of Givens rotations carries that out on a line of qubits
for each species, with no Jordan-Wigner strings and whatever the lattice is.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from cirqcool import gates
from cirqcool.compiler import constants, ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import Formula, bond_formula, flips, images_of, support
from cirqcool.compiler.givens import givens_network
from cirqcool.compiler.remembering import remembered
from cirqcool.compiler.reordering import species
from cirqcool.compiler.steps import Evolution, Sweep, routed_blocks
from cirqcool.gates import Gate
from cirqcool.problems.operator import CANCELLATION
from cirqcool.problems.problem import Paulis


@dataclass(frozen=True, eq=False)
class Hopping:
    """The `matrix` h, and for each species its modes in the order of their line."""

    matrix: np.ndarray
    lines: list[tuple[int, ...]]

    @property
    def order(self) -> list[int]:
        """The Jordan-Wigner order that the networks need."""
        return list(itertools.chain(*self.lines))

    def traffic(self, terms: Paulis) -> np.ndarray:
        """How many blocks each pair of qubits has in a step, with the diagonal ones of H."""
        network = self.network(_typical_time(self.matrix))
        pairs: list[tuple[int, ...]] = [gate.qubits for gate in network if len(gate.qubits) == 2]
        pairs += [support([s]) for s in terms if len(s) == 2 and not flips(s)]
        traffic = np.zeros(self.matrix.shape)
        for pair in pairs:
            traffic[pair] += 1
        return traffic + traffic.T

    def network(self, time: float) -> list[Gate]:
        """The gates of exp(−i·T·time)."""
        return [gate for line in self.lines for gate in _network(self.matrix, line, time)]

    def sweep(self, terms: Paulis, coupling: Coupling) -> tuple[Formula, Sweep]:
        """The formula of the two layers V and T, and the sweep that runs it.

        Args:
            terms: those of H, in the Jordan-Wigner `order`.
            coupling: a connected graph.
        """
        hops = {string: c for string, c in terms.items() if flips(string)}
        diagonal = bond_formula({s: c for s, c in terms.items() if s not in hops})
        assert diagonal is not None
        exact = Evolution(lambda time: ladders.routed(self.network(time), coupling))
        sweep = Sweep(first=routed_blocks(diagonal.factors, coupling), last=[exact])
        layers = (tuple(diagonal.factors), (hops,))
        return Formula(tuple(layer for layer in layers if layer)), sweep


def find_hopping(terms: Paulis, n_qubits: int) -> Hopping | None:
    """The hops of a Hamiltonian, if all else in it is diagonal and on at most two qubits.

    In the Jordan-Wigner order of the qubits, a hop flips two of them and has Z on all between.
    Its matrix element is then ⟨1_p|T|1_q⟩, between states of one particle.
    """
    hops: dict[tuple[int, ...], Paulis] = {}
    for string, c in terms.items():
        if not (ends := flips(string)):
            if len(string) > 2:
                return None
            continue
        if len(ends) != 2 or support([string]) != tuple(range(min(ends), max(ends) + 1)):
            return None
        hops.setdefault(ends, {})[string] = c
    matrix = np.zeros((n_qubits, n_qubits), dtype=complex)
    vacuum = [0] * n_qubits
    for (p, q), hop in hops.items():
        matrix[p, q] = images_of(hop, [*vacuum[:q], 1, *vacuum[q + 1 :]])[p, q]
        pair_creation = images_of(hop, vacuum)[p, q]
        if abs(pair_creation) > CANCELLATION * abs(matrix[p, q]):
            return None
    matrix += matrix.conj().T
    all_species = species(terms, n_qubits)
    if not hops or max(map(len, all_species)) > constants.MOST_GIVENS_MODES:
        return None
    lines = []
    for modes in all_species:
        places = _shallowest_order(matrix[np.ix_(modes, modes)])
        lines.append(tuple(modes[place] for place in places))
    return Hopping(matrix, lines)


@remembered(lambda matrix: matrix.tobytes())
def _shallowest_order(matrix: np.ndarray) -> tuple[int, ...]:
    """The order of one species' modes whose network has the fewest rounds, and then gates.

    A symmetric lattice can save a round. On a square, only the sum of two opposite corners is
    coupled to the other two, so the hops are: form both sums, hop between them, and part them.
    """
    modes = range(len(matrix))
    if len(modes) > constants.MOST_PERMUTED_MODES:
        return tuple(modes)
    return min(itertools.permutations(modes), key=functools.partial(_cost, matrix))


def _cost(matrix: np.ndarray, line: Sequence[int]) -> tuple[int, int]:
    """The rounds and the gates of a line's network."""
    network = _network(matrix, line, _typical_time(matrix))
    return gates.depth(network), len(network)


def _network(matrix: np.ndarray, line: Sequence[int], time: float) -> list[Gate]:
    return givens_network(scipy.linalg.expm(-1j * time * matrix[np.ix_(line, line)]), line)


def _typical_time(matrix: np.ndarray) -> float:
    """A time in which a particle makes about one hop, so that no rotation vanishes by chance."""
    return 1 / np.linalg.norm(matrix, ord=2) if matrix.any() else 1.0
