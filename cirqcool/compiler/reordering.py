"""The same fermions in another Jordan-Wigner order.

A change of the order is the unitary D = Π CZ(a, b), over the pairs of modes that pass each other.
The qubits keep their numbers, so D is diagonal. It leaves diagonal observables and the empty state
as they are, and gives any other basis state a sign.
"""

import dataclasses
import itertools
from collections.abc import Sequence

import cirq
import networkx as nx

from cirqcool.compiler.formula import flips
from cirqcool.compiler.parity_equations import solve
from cirqcool.problems.masks import from_masks, pack, set_bits, sign, to_masks
from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import Paulis, Problem, State

Crossings = list[tuple[int, int]]


def species(terms: Paulis, n_qubits: int) -> list[list[int]]:
    """The sets of modes among which particles hop, such as the two spins of a Hubbard model."""
    hops = nx.empty_graph(n_qubits)
    for string in terms:
        nx.add_path(hops, flips(string))
    return sorted(sorted(modes) for modes in nx.connected_components(hops))


def can_reorder(problem: Problem) -> bool:
    """Whether every observable is diagonal, so that its strings keep their meaning."""
    return not any(flips(string) for terms in problem.observables.values() for string in terms)


def spin_blocked(problem: Problem) -> Problem | None:
    """The problem with each species ordered by itself, if that shortens its strings.

    Where species interleave, the string of a hop passes over the others' modes.
    """
    if not can_reorder(problem):
        return None
    order = list(itertools.chain(*species(problem.hamiltonian, problem.n_qubits)))
    letters = sum(map(len, reordered_terms(problem.hamiltonian, order)))
    return reordered(problem, order) if letters < sum(map(len, problem.hamiltonian)) else None


def reordered(problem: Problem, order: Sequence[int]) -> Problem:
    """The problem with D·H·D and the states D|φ⟩, whose amplitudes ⟨φ_a|U|φ_b⟩ are the same.

    Args:
        problem: one that `can_reorder`.
        order: all modes, in their new order.
    """
    crossed = _crossings(order)
    # A sign that all states share has no effect, and so the first stays a basis state if it is one.
    shared = _parity(pack(problem.state), crossed) if isinstance(problem.state, tuple) else 0
    first, *further = (
        _reordered_state(state, problem.n_qubits, crossed, shared) for state in problem.states
    )
    hamiltonian = reordered_terms(problem.hamiltonian, order)
    return dataclasses.replace(
        problem, hamiltonian=hamiltonian, state=first, further_states=tuple(further)
    )


def reordered_terms(terms: Paulis, order: Sequence[int]) -> Paulis:
    """D·H·D. Each X_a becomes X_a·Π Z_b, over the modes b that a passes."""
    passed = [0] * len(order)
    for a, b in _crossings(order):
        passed[a] |= 1 << b
        passed[b] |= 1 << a
    conjugated = {}
    for (x, z), value in to_masks(terms).items():
        added = 0
        for qubit in set_bits(x):
            value *= sign(added & 1 << qubit)  # an earlier Z moves to the right of this X
            added ^= passed[qubit]
        conjugated[x, z ^ added] = value
    return {string: c.real for string, c in from_masks(conjugated).items()}


def _crossings(order: Sequence[int]) -> Crossings:
    return sorted((b, a) for a, b in itertools.combinations(order, 2) if a > b)


def _parity(occupied: int, crossed: Crossings) -> int:
    """1 if D changes the sign of a basis state, which has bit q for qubit q, and else 0."""
    return sum(occupied >> a & occupied >> b & 1 for a, b in crossed) % 2


def _reordered_state(state: State, n_qubits: int, crossed: Crossings, shared: int) -> State:
    """(−1)^shared·D|state⟩.

    On a state with few amplitudes, D is often a sign times a product of Z, which needs no
    two-qubit gate. That is one linear equation for each amplitude, whose last unknown is the sign.
    """
    qubits = cirq.LineQubit.range(n_qubits)
    preparation = Preparation.of(state, n_qubits)
    amplitudes = preparation.image(preparation.bits)
    found = None
    if amplitudes is not None:
        found = solve([(bits | 1 << n_qubits, _parity(bits, crossed)) for bits in amplitudes])
    if isinstance(state, tuple):
        operations, minus = [], _parity(pack(state), crossed)
    elif found is None:
        operations, minus = [cirq.CZ(qubits[a], qubits[b]) for a, b in crossed], 0
    else:
        operations = [cirq.Z(qubits[q]) for q in set_bits(found) if q < n_qubits]
        minus = found >> n_qubits
    if minus != shared:
        operations.append(cirq.global_phase_operation(-1))
    if not operations:
        return state
    if isinstance(state, tuple):
        state = cirq.FrozenCircuit(cirq.X(qubit) for qubit in qubits if state[qubit.x])
    return cirq.FrozenCircuit(*state.moments, operations)
