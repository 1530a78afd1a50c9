"""A Hamiltonian, a state and observables, each in its own form → one problem on qubits."""

from collections.abc import Iterable, Mapping
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.encoding import Encoding, on_indices
from cirqcool.problems.mappings import MappingName
from cirqcool.problems.operator import Operator, require_size
from cirqcool.problems.problem import Paulis, Problem, bit_text
from cirqcool.problems.question_operators import (
    LEVELS,
    QuestionInput,
    fixed_particles,
    hamiltonian_and_loss,
    probes,
)
from cirqcool.problems.readers.circuits import preparation
from cirqcool.problems.readers.objects import qubit_indices
from cirqcool.problems.readers.text import excerpt

#: Bits, or a circuit on any kind of qubit, before it is checked and put on the problem's qubits.
GivenState = tuple[int, ...] | cirq.AbstractCircuit


def assemble(
    hamiltonian: Operator | cirq.PauliSum,
    state: GivenState | None,
    observables: Mapping[str, Any],
    *,
    state_width: int | None = None,
    mapping: MappingName = "jordan-wigner",
    reverse_labels: bool | None = None,
    question: QuestionInput = LEVELS,
) -> Problem:
    """Put the three parts on the same qubits.

    For fermions, bits are the occupations of the modes and follow the mapping, while circuits and
    Pauli observables act on the qubits as they are. With no state, a molecule starts from
    Hartree-Fock. `state_width` is the number of qubits that a circuit's file declares.
    """
    indices, notes = _number_qubits(
        hamiltonian, state, [*observables.values(), *question.operators]
    )
    operator = on_indices(hamiltonian, indices, "The Hamiltonian")
    notes = [*operator.notes, *notes]
    if state is None:
        state = _hartree_fock(operator)
        notes.append(_default_state_note(operator, state, mapping))
    width = _width(operator, state, state_width, indices, mapping)
    if operator.fermionic and mapping != "paired":
        notes.append(f"Fermions are mapped by {mapping.title()}, and bits give their occupations.")

    encoding = Encoding(operator, width, indices, mapping, reverse_labels, notes)
    prepared = encoding.bits(state) if isinstance(state, tuple) else preparation(state, indices)
    paulis, loss = hamiltonian_and_loss(encoding, question)
    fermions = fixed_particles(encoding, question.occupations) if question.thermal else None
    applied = probes(encoding, question)
    measured = encoding.observables(observables)
    notes += _idle_qubit_notes(operator, paulis, loss)
    if width > operator.width:
        notes.append(f"The state has {width} qubits, and H acts on the first {operator.width}.")
    unique_notes = tuple(dict.fromkeys(notes))
    return Problem(
        encoding.n_qubits,
        paulis,
        prepared,
        measured,
        operator.energy_unit,
        unique_notes,
        occupation_masks=encoding.occupation_masks(),
        fermions=fermions,
        loss=loss,
        probes=applied,
    )


def _number_qubits(
    hamiltonian: Operator | cirq.PauliSum, state: GivenState | None, others: Iterable[Any]
) -> tuple[dict[cirq.Qid, int], list[str]]:
    """One numbering for the Cirq qubits of all the parts, and a note if it is not evident."""
    sums = [part for part in others if isinstance(part, cirq.PauliSum | cirq.PauliString)]
    qubits = set(state.all_qubits()) if isinstance(state, cirq.AbstractCircuit) else set()
    qubits.update(hamiltonian.qubits if isinstance(hamiltonian, cirq.PauliSum) else ())
    indices = qubit_indices(qubits.union(*(part.qubits for part in sums)))
    if all(isinstance(qubit, cirq.LineQubit) for qubit in indices):
        return indices, []
    width = hamiltonian.width if isinstance(hamiltonian, Operator) else 0
    width = max(width, len(state) if isinstance(state, tuple) else 0)
    names = ", ".join(map(str, indices))
    if len(indices) < width:
        raise InputError(
            f"Qubits other than cirq.LineQubit are numbered in sorted order, so all {width} must "
            f"appear, and only these do: {names}. Use line qubits, or put cirq.I on the idle "
            "qubits in a preparation circuit."
        )
    return indices, [f"Counted from 0, the qubits are {names}."]


def _idle_qubit_notes(operator: Operator, hamiltonian: Paulis, loss: Paulis) -> list[str]:
    """Terms that are numbered from 1 leave qubit 0 idle, which shows in the multiplicities."""
    if operator.fermionic or operator.fixed:
        return []
    touched = {qubit for string in (*hamiltonian, *loss) for qubit, _ in string}
    if not (idle := sorted(set(range(operator.width)) - touched)):
        return []
    return [
        f"Qubits are counted from 0, and H does not act on these: {excerpt(idle)}. Each of them "
        "doubles the degeneracy of every level."
    ]


def _hartree_fock(operator: Operator) -> tuple[int, ...]:
    if operator.occupations is None:
        example = "1001" * 16
        raise InputError(
            "Of fermions, only a molecule has a default initial state, and none is given. Add a "
            f'[state] table with bits, such as bits = "{example[: max(operator.width, 1)]}". With '
            'method = "auto" beside them, they only fix the number of particles.'
        )
    return operator.occupations


def _default_state_note(
    operator: Operator, occupations: tuple[int, ...], mapping: MappingName
) -> str:
    bits = bit_text(occupations)
    if mapping == "paired":
        return f"The initial state has a pair in each of the fullest orbitals: {bits[::2]}."
    return f"The initial state is {operator.determinant}: {bits}."


def _width(
    operator: Operator,
    state: GivenState,
    declared: int | None,
    indices: Mapping[cirq.Qid, int],
    mapping: MappingName,
) -> int:
    """The problem's qubits or modes: the Hamiltonian's own, and any that the state may add."""
    needed, unit = operator.width, "spin orbital" if operator.fermionic else "qubit"
    spin_orbital_bits = isinstance(state, tuple) and len(state) == operator.width
    if mapping == "paired" and not spin_orbital_bits:
        needed, unit = operator.width // 2, "orbital"

    if isinstance(state, tuple):
        given = len(state)
    elif declared is not None:
        given = declared
    else:
        given = max([needed, *(indices[qubit] + 1 for qubit in state.all_qubits())])
    require_size(qubits=given)
    if not given and not needed:
        raise InputError(
            "The Hamiltonian is a constant, and acts on no qubit. Check its terms, and that they "
            "do not cancel."
        )
    if given < needed or (operator.fixed and given > needed):
        raise InputError(
            f"The initial state has the wrong length: the Hamiltonian has {needed} {unit}s, and "
            f"the state has {given}. Give one bit or qubit for each {unit}."
        )
    return max(given, operator.width)
