"""Several initial states in one problem, and the check that each adds something.

States are linearly independent if their Gram matrix S_ab = ⟨φ_a|φ_b⟩ has no zero eigenvalue. Its
least eigenvalue is the least squared norm of Σ v_a|φ_a⟩ over unit vectors v, and no series can
show more of that combination than this.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.matrices import state_vector
from cirqcool.problems.moments import MAX_CIRCUIT_QUBITS
from cirqcool.problems.problem import Problem
from cirqcool.problems.state_relations import with_relations

#: The circuits, and the numbers that are fitted, grow as the square of the number of states.
MAX_STATES = 8

#: A combination of smaller squared norm needs over a million shots to be seen at all.
LEAST_NORM = 1e-3


def require_few(count: int) -> None:
    """Refuse more states than can be used together."""
    if count > MAX_STATES:
        raise InputError(
            f"At most {MAX_STATES} initial states can be used together, and {count} are given. "
            "Keep those of the lowest energy, or combine some into one superposition."
        )


def together(problems: Sequence[Problem]) -> Problem:
    """One problem with the initial states of all these, which are otherwise the same.

    Raises:
        InputError: if the states are on different qubits, or are nearly dependent.
    """
    first, *others = problems
    if not others:
        return first
    for number, other in enumerate(others, start=2):
        if (other.n_qubits, other.hamiltonian) != (first.n_qubits, first.hamiltonian):
            raise InputError(
                f"Initial states must have the same length and qubits, but the first has "
                f"{first.n_qubits} and state {number} has {other.n_qubits}, or others. Give each "
                "state one bit or qubit for each qubit of the Hamiltonian."
            )
    problem = replace(first, further_states=tuple(other.state for other in others))
    require_independent(problem)
    return with_relations(problem)


def gram_matrix(problem: Problem) -> np.ndarray | None:
    """S_ab = ⟨φ_a|φ_b⟩, or None for circuits on too many qubits to write their states out."""
    states = problem.states
    if all(isinstance(state, tuple) for state in states):
        return np.array([[bra == ket for ket in states] for bra in states], dtype=float)
    if problem.n_qubits > MAX_CIRCUIT_QUBITS:
        return None
    vectors = np.array([state_vector(problem.from_state(state)) for state in states])
    return vectors.conj() @ vectors.T


def require_independent(problem: Problem) -> None:
    """Refuse states of which one is nearly a combination of those before it."""
    gram = gram_matrix(problem)
    if gram is None:
        return
    for count in range(2, len(gram) + 1):
        least = np.linalg.eigvalsh(gram[:count, :count])[0]
        if least < LEAST_NORM:
            raise InputError(
                f"The initial states are nearly linearly dependent: state {count} repeats one "
                "before it, or a combination of them. The least eigenvalue of their overlaps is "
                f"{max(least, 0):.1g}, and must be at least {LEAST_NORM:g}. Remove state {count}, "
                "or replace it by one that differs more."
            )
