"""The same levels on fewer qubits.

The recoding keeps the levels that the initial state reaches, their weights, and a reference state
in which all qubits are equal.
"""

import dataclasses
from collections.abc import Iterator

from cirqcool.compiler.central import split_constants
from cirqcool.compiler.formula import string_formula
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
