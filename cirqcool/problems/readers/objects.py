"""Operators from the Python objects of Cirq, OpenFermion, Qiskit and PennyLane."""

from collections.abc import Iterable, Mapping
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.integrals import Integrals, from_molecular_data, tensor_terms
from cirqcool.problems.operator import MAX_QUBITS, Operator, from_terms, numeric_terms
from cirqcool.problems.readers.foreign_operators import foreign_operator, is_foreign_operator
from cirqcool.problems.readers.sums import parse_terms
from cirqcool.problems.readers.text import excerpt

#: A Hamiltonian or observable. Cirq's sums wait until all the qubits of the problem are known.
Source = Operator | Integrals | cirq.PauliSum


def is_operator(value: object) -> bool:
    """Whether it is an object of the kinds that `to_source` is for."""
    of_openfermion = any(k.__module__.startswith("openfermion.") for k in type(value).__mro__)
    of_cirq = isinstance(value, cirq.PauliSum | cirq.PauliString)
    return of_openfermion or of_cirq or is_foreign_operator(value)


def to_source(value: Any, name: str) -> Source:
    """What a user gave as an operator: text, or an object of one of those libraries."""
    if isinstance(value, str):
        return parse_terms(value, name)
    if isinstance(value, Operator | Integrals):
        return value
    if isinstance(value, cirq.PauliSum | cirq.PauliString):
        if isinstance(value, cirq.PauliString):
            numeric_terms([((), value.coefficient)], name)
        return cirq.PauliSum.wrap(value)
    if is_foreign_operator(value):
        return foreign_operator(value, name)

    import openfermion

    if isinstance(value, openfermion.QubitOperator | openfermion.IsingOperator):
        return from_terms(numeric_terms(value.terms.items(), name))
    if isinstance(value, openfermion.FermionOperator):
        return from_terms(numeric_terms(value.terms.items(), name), fermionic=True)
    if isinstance(value, openfermion.InteractionOperator | openfermion.QuadraticHamiltonian):
        return from_terms(tensor_terms(value.n_body_tensors), fermionic=True, width=value.n_qubits)
    if isinstance(value, openfermion.MolecularData):
        return from_molecular_data(lambda attribute: getattr(value, attribute), name)
    raise InputError(
        f"{name} must be an operator, and is the {type(value).__name__} {excerpt(value)}. Give "
        'text such as "0.5 [X0 X1]", a cirq.PauliSum, a Qiskit SparsePauliOp, a PennyLane '
        "operator, or an OpenFermion QubitOperator, FermionOperator or InteractionOperator."
    )


def qubit_indices(qubits: Iterable[cirq.Qid]) -> dict[cirq.Qid, int]:
    """Number Cirq's qubits: line qubits by their own index, and others in sorted order."""
    ordered, allowed = sorted(set(qubits)), range(MAX_QUBITS)
    on_line = [qubit for qubit in ordered if isinstance(qubit, cirq.LineQubit)]
    for qubit in ordered:
        if qubit.dimension != 2 or (isinstance(qubit, cirq.LineQubit) and qubit.x not in allowed):
            raise InputError(
                f"A qubit must have two levels, and an index from 0 to {MAX_QUBITS - 1}, and one "
                f"is {qubit!r}. Use cirq.LineQubit.range."
            )
        if on_line and not isinstance(qubit, cirq.LineQubit):
            raise InputError(
                f"Line qubits cannot be put in order with other kinds, and the problem has both "
                f"{on_line[0]!r} and {qubit!r}. Use one kind in the Hamiltonian, the state and "
                "the observables."
            )
    if on_line:
        return {qubit: int(qubit.x) for qubit in on_line}
    return {qubit: index for index, qubit in enumerate(ordered)}


def from_pauli_sum(paulis: cirq.PauliSum, indices: Mapping[cirq.Qid, int], name: str) -> Operator:
    terms = (
        (tuple(sorted((indices[q], str(pauli)) for q, pauli in string.items())), string.coefficient)
        for string in paulis
    )
    return from_terms(numeric_terms(terms, name))
