"""A Hamiltonian, a state and observables, each in its own form → one problem on qubits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.mappings import MappingName, map_occupations, map_terms
from cirqcool.problems.observables import is_name, named_observable
from cirqcool.problems.operator import Operator, hermitian, require_size, reverse_qubits
from cirqcool.problems.problem import Paulis, Problem
from cirqcool.problems.readers.circuits import preparation
from cirqcool.problems.readers.objects import from_pauli_sum, qubit_indices, to_source

State = tuple[int, ...] | cirq.AbstractCircuit


def assemble(
    hamiltonian: Operator | cirq.PauliSum,
    state: State | None,
    observables: Mapping[str, Any],
    *,
    state_width: int | None = None,
    mapping: MappingName = "jordan-wigner",
    reverse_labels: bool = False,
) -> Problem:
    """Put the three parts on the same qubits.

    For fermions, bits are the occupations of the modes and follow the mapping, while circuits and
    Pauli observables act on the qubits as they are. With no state, a molecule starts from
    Hartree-Fock. `state_width` is the number of qubits that a circuit's file declares.
    """
    given = {
        name: value if is_name(value) else to_source(value, f"The observable {name}")
        for name, value in observables.items()
    }
    indices, notes = _number_qubits(hamiltonian, state, given)
    operator = _on_indices(hamiltonian, indices, "The Hamiltonian")
    if state is None:
        state = _hartree_fock(operator)
        notes.append(f"The initial state is Hartree-Fock: {''.join(map(str, state))}.")
    prepared = state if isinstance(state, tuple) else preparation(state, indices)
    if isinstance(state, tuple):
        state_width = len(state)
    elif state_width is None:
        state_width = max([operator.width, *(indices[qubit] + 1 for qubit in state.all_qubits())])
    n_qubits = _require_width(operator, state_width)
    if operator.fermionic:
        notes.append(f"Fermions are mapped by {mapping.title()}, and bits give their occupations.")
        prepared = map_occupations(prepared, mapping) if isinstance(prepared, tuple) else prepared

    def on_qubits(part: Operator, what: str) -> Paulis:
        _require_fit(part, operator, n_qubits, what)
        notes.extend(part.notes)
        if part.dense:
            notes.append(_label_note(reverse_labels))
            part = reverse_qubits(part) if reverse_labels else part
        terms = map_terms(part.terms, n_qubits, mapping) if part.fermionic else part.terms
        return hermitian(terms, what)

    def observable(value: Any, what: str) -> Paulis:
        if isinstance(value, str):
            return on_qubits(named_observable(value, operator, n_qubits), what)
        return on_qubits(_on_indices(value, indices, what), what)

    paulis = on_qubits(replace(operator, notes=()), "The Hamiltonian")
    measured = {name: observable(value, f"The observable {name}") for name, value in given.items()}
    if n_qubits > operator.width:
        notes.append(f"The state has {n_qubits} qubits, and H acts on the first {operator.width}.")
    unique_notes = tuple(dict.fromkeys([*operator.notes, *notes]))
    return Problem(n_qubits, paulis, prepared, measured, operator.energy_unit, unique_notes)


def _number_qubits(
    hamiltonian: Operator | cirq.PauliSum, state: State | None, observables: Mapping[str, Any]
) -> tuple[dict[cirq.Qid, int], list[str]]:
    """One numbering for the Cirq qubits of all the parts, and a note if it is not evident."""
    sums = [part for part in observables.values() if isinstance(part, cirq.PauliSum)]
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


def _on_indices(
    part: Operator | Integrals | cirq.PauliSum, indices: Mapping[cirq.Qid, int], what: str
) -> Operator:
    if isinstance(part, Integrals):
        raise InputError(f"{what} must be an operator, and is a molecule. Give one of its terms.")
    return from_pauli_sum(part, indices, what) if isinstance(part, cirq.PauliSum) else part


def _hartree_fock(operator: Operator) -> tuple[int, ...]:
    if operator.occupations is None:
        example = ("1001" if operator.fermionic else "0101") * 16
        raise InputError(
            "Only a molecule has a default initial state, and none is given. Add a [state] table "
            f'with a circuit or with bits, such as bits = "{example[: max(operator.width, 1)]}".'
        )
    return operator.occupations


def _require_width(operator: Operator, width: int) -> int:
    require_size(qubits=width)
    if width < max(operator.width, 1) or (operator.fixed and width > operator.width):
        unit = "spin orbital" if operator.fermionic else "qubit"
        raise InputError(
            f"The initial state has the wrong length: the Hamiltonian has {operator.width} "
            f"{unit}s, and the state has {width}. Give one bit or qubit for each {unit}."
        )
    return width


def _require_fit(part: Operator, hamiltonian: Operator, n_qubits: int, what: str) -> None:
    if part.fermionic and not hamiltonian.fermionic:
        raise InputError(
            f"{what} has ladder operators, which need a fermionic Hamiltonian, and this one is "
            "given on qubits. Write the observable as Pauli terms."
        )
    if part.width > n_qubits or (part.dense and part.width not in (n_qubits, hamiltonian.width)):
        raise InputError(
            f"{what} spans {part.width} qubits, and the problem has {n_qubits}, numbered from 0. "
            "Correct the observable's labels."
        )


def _label_note(reverse_labels: bool) -> str:
    if reverse_labels:
        return "Dense labels are read with qubit 0 on the right. Bits still have qubit 0 first."
    return (
        "Dense labels are read with qubit 0 on the left. "
        "For Qiskit's order, set reverse_labels = true."
    )
