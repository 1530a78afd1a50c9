"""Z₂ tapering: leave out the qubits whose values follow from the others by symmetry.

From a basis state b, the Hamiltonian reaches only b + V, where V is spanned over GF(2) by the
patterns of qubits that its terms flip. Each string of Z that is orthogonal to V is a conserved
parity. One qubit for each basis vector of V is enough to tell the states of b + V apart.
Several initial states add their differences to V, so only the parities that they share are fixed.
"""

from dataclasses import replace

from cirqcool.errors import InputError
from cirqcool.problems.masks import from_masks, pack, reduced_basis, remainder, sign, to_masks
from cirqcool.problems.operator import collect, hermitian
from cirqcool.problems.problem import Paulis, Problem, mode_strings


def taper(problem: Problem) -> Problem:
    """The problem within the symmetry sector of its initial state, on at least one qubit.

    Terms of an observable that leave the sector have no expectation in it, and are dropped.
    """
    states = [state for state in problem.states if isinstance(state, tuple)]
    if len(states) < len(problem.states):
        raise InputError(
            "Tapering needs an initial state with definite parities, and this one is a circuit. "
            "Give the state as bits, or set taper = false."
        )
    flips = [x for x, _ in to_masks(problem.hamiltonian)]
    differences = [pack(bits) ^ pack(states[0]) for bits in states[1:]]
    basis = reduced_basis(flips + differences)
    if not basis:  # H is diagonal. A circuit still needs a qubit, so qubit 0 stays.
        basis = {0: 1}
    origin = remainder(pack(states[0]), basis)
    first, *further = (tuple(bits[qubit] for qubit in basis) for bits in states)

    def restrict_flips(x: int) -> int:
        return pack([x >> qubit & 1 for qubit in basis])

    def restrict_string(z: int) -> int:
        """Z^z gives each vector of V a sign, and a kept qubit gets a Z where that sign is −1."""
        return pack([(z & vector).bit_count() & 1 for vector in basis.values()])

    def restrict(paulis: Paulis) -> Paulis:
        terms = collect(
            ((restrict_flips(x), restrict_string(z)), sign(z & origin) * value)
            for (x, z), value in to_masks(paulis).items()
            if not remainder(x, basis)
        )
        return hermitian(from_masks(terms), "A tapered operator")

    note = (
        f"Tapered from {problem.n_qubits} qubits to {len(basis)}: only levels with the initial "
        f"state's parities remain. The qubits kept are {', '.join(map(str, basis))}."
    )
    return replace(
        problem,
        n_qubits=len(basis),
        hamiltonian=restrict(problem.hamiltonian),
        state=first,
        further_states=tuple(further),
        observables={name: restrict(paulis) for name, paulis in problem.observables.items()},
        notes=(*problem.notes, note),
        occupation_masks=tuple(map(restrict_string, mode_strings(problem))),
    )
