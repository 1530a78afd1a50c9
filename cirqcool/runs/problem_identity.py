"""Whether an experiment poses the problem that a run folder holds. Both come as stored data.

A run that is resumed uses the folder's own problem. So the two need only mean the same, and may
differ in how a release wrote a gate down, or in a state that the user left to that release.
"""

import math
from typing import Any

import cirq

from cirqcool.problems.operator import HARTREE_FOCK, UNCONVERGED
from cirqcool.problems.problem import State
from cirqcool.problems.sectors import conserved_quantities
from cirqcool.problems.storage import problem_from_json

StoredProblem = dict[str, Any]

#: Molecular integrals differ by less than this between machines, relatively and in hartree.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-10, 1e-11
#: Two ways to write one gate give matrices that differ by far less than this.
_GATE_ROUNDING = 1e-9


def problem_difference(stored: StoredProblem, posed: StoredProblem) -> str | None:
    """Words for the first part in which a posed problem differs from a folder's, if one does."""
    if stored["n_qubits"] != posed["n_qubits"]:
        return "the number of qubits"
    if not nearly_equal(stored["hamiltonian"], posed["hamiltonian"]):
        return "the hamiltonian"
    if not _same_states(stored, posed):
        return "the state"
    for part in ("observables", "fermions", "loss", "probes"):
        if not nearly_equal(stored.get(part), posed.get(part)):
            return f"the {part}"
    return None


def nearly_equal(a: Any, b: Any) -> bool:
    """Whether two pieces of JSON data are equal but for the last digits of their numbers."""
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(nearly_equal, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(nearly_equal(a[key], b[key]) for key in a)
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=_RELATIVE_ROUNDING, abs_tol=_ABSOLUTE_ROUNDING)
    return a == b


def _same_states(stored: StoredProblem, posed: StoredProblem) -> bool:
    if nearly_equal(_definition(stored), _definition(posed)):
        return True
    if any("request" in problem or "further_states" in problem for problem in (stored, posed)):
        return False
    then, now = problem_from_json(stored), problem_from_json(posed)
    if not (isinstance(then.state, tuple) and isinstance(now.state, tuple)):
        return _same_gates(then.state, now.state)
    # Where no determinant is Hartree-Fock, as in a Hubbard model, the default state is a guess.
    # The first release guessed otherwise, and gave its guess that name.
    guessed = _is_default(then.notes, HARTREE_FOCK) and _is_default(now.notes, UNCONVERGED)
    sector = conserved_quantities(then.hamiltonian, then.n_qubits).sector
    return guessed and sector(then.state) == sector(now.state)


def _definition(problem: StoredProblem) -> Any:
    """The states as the user defined them.

    A computed state is known by its request, as a search may end elsewhere on another machine.
    """
    if "request" in problem:
        return problem["request"] | {"pending": None}
    return [problem["state"], *problem.get("further_states", ())]


def _is_default(notes: tuple[str, ...], determinant: str) -> bool:
    return any(note.startswith(f"The initial state is {determinant}: ") for note in notes)


def _same_gates(first: State, second: State) -> bool:
    """Whether two circuits have the same matrices in the same places, but for global phases."""
    if isinstance(first, tuple) or isinstance(second, tuple):
        return False
    ours, theirs = _by_place(first), _by_place(second)
    return ours.keys() == theirs.keys() and all(
        cirq.allclose_up_to_global_phase(
            cirq.unitary(ours[place]), cirq.unitary(theirs[place]), rtol=0, atol=_GATE_ROUNDING
        )
        for place in ours
    )


def _by_place(circuit: cirq.FrozenCircuit) -> dict[tuple, cirq.Operation]:
    """Each gate under its moment and its qubits."""
    return {
        (index, operation.qubits): operation
        for index, moment in enumerate(circuit)
        for operation in moment
    }
