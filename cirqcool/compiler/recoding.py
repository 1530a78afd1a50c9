"""The same levels on fewer qubits, or with shorter strings.

Each recoding keeps the levels that the initial state reaches, their weights, the observables'
strings, and a reference state in which all qubits are equal.
"""

import dataclasses
import itertools
from collections.abc import Iterator

import cirq
import networkx as nx

from cirqcool.compiler.central import split_constants
from cirqcool.compiler.formula import flips, string_formula
from cirqcool.problems.masks import from_masks, set_bits, sign, to_masks
from cirqcool.problems.problem import Problem
from cirqcool.problems.tapering import taper


def without_parities(problem: Problem) -> Problem | None:
    """The problem without the qubits that follow from the others, if there are any.

    Plain tapering fixes every conserved parity, and so may lose the reference state. This fixes
    only those in which the initial state agrees with the empty or the full state. H₄ then takes
    5 of its 8 qubits, and H₂ 2 of its 4.
    """
    if problem.observables or problem.further_states or not isinstance(problem.state, tuple):
        return None
    tapered = [
        taper(dataclasses.replace(problem, further_states=(reference,)))
        for reference in _uniform_references(problem)
    ]
    smallest = min(tapered, key=lambda one: one.n_qubits, default=problem)
    if smallest.n_qubits == problem.n_qubits:
        return None
    return dataclasses.replace(smallest.from_state(smallest.state), notes=problem.notes)


def _uniform_references(problem: Problem) -> Iterator[tuple[int, ...]]:
    formula = string_formula(split_constants(problem)[1])
    for bit in (0, 1):
        if formula.energy_of((bit,) * problem.n_qubits) is not None:
            yield (bit,) * problem.n_qubits


def spin_blocked(problem: Problem) -> Problem | None:
    """The problem with each species of fermion ordered by itself, if that shortens its strings.

    A species is a set of modes among which particles hop, such as one spin of a Hubbard model.
    Where species interleave, the Jordan-Wigner string of a hop passes over the others' modes.
    Putting one species before another is the unitary D = Π CZ(a, b), over the pairs of modes that
    change their order. The qubits keep their numbers, so D is diagonal: it leaves basis states
    and diagonal observables as they are.
    """
    off_diagonal = any(flips(s) for terms in problem.observables.values() for s in terms)
    if off_diagonal or problem.further_states:
        return None
    hops = nx.empty_graph(problem.n_qubits)
    for string in problem.hamiltonian:
        nx.add_path(hops, flips(string))
    species = {q: min(modes) for modes in nx.connected_components(hops) for q in modes}
    crossed = [
        (a, b)
        for a, b in itertools.combinations(range(problem.n_qubits), 2)
        if species[a] > species[b]
    ]
    partners = [0] * problem.n_qubits
    for a, b in crossed:
        partners[a] |= 1 << b
        partners[b] |= 1 << a

    # D·X_a·D = X_a·Z^partners[a], and each Z is then moved to the right of the later X.
    conjugated = {}
    for (x, z), value in to_masks(problem.hamiltonian).items():
        added = 0
        for qubit in set_bits(x):
            value *= sign(added & 1 << qubit)
            added ^= partners[qubit]
        conjugated[x, z ^ added] = value
    hamiltonian = {string: c.real for string, c in from_masks(conjugated).items()}
    if sum(map(len, hamiltonian)) >= sum(map(len, problem.hamiltonian)):
        return None
    state = problem.state
    if not isinstance(state, tuple):
        qubits = cirq.LineQubit.range(problem.n_qubits)
        reordering = [cirq.CZ(qubits[a], qubits[b]) for a, b in crossed]
        state = cirq.FrozenCircuit(*state.moments, reordering)
    return dataclasses.replace(problem, hamiltonian=hamiltonian, state=state)
