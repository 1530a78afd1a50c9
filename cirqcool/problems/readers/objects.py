"""Operators from the Python objects of OpenFermion and Cirq."""

from collections.abc import Iterable, Mapping
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.integrals import Integrals, from_molecular_data, tensor_terms
from cirqcool.problems.operator import MAX_QUBITS, Operator, Terms, collect, from_terms
from cirqcool.problems.readers.sums import parse_terms
from cirqcool.problems.readers.text import excerpt

#: A Hamiltonian or observable. Cirq's sums wait until all the qubits of the problem are known.
Source = Operator | Integrals | cirq.PauliSum


def to_source(value: Any, name: str) -> Source:
    """What a user gave as an operator: text, or an object of Cirq or OpenFermion."""
    if isinstance(value, str):
        return parse_terms(value, name)
    if isinstance(value, cirq.PauliSum | cirq.PauliString):
        if isinstance(value, cirq.PauliString):
            _numeric([((), value.coefficient)], name)
        return cirq.PauliSum.wrap(value)

    import openfermion

    if isinstance(value, openfermion.QubitOperator | openfermion.IsingOperator):
        return from_terms(_numeric(value.terms.items(), name))
    if isinstance(value, openfermion.FermionOperator):
        return from_terms(_numeric(value.terms.items(), name), fermionic=True)
    if isinstance(value, openfermion.InteractionOperator | openfermion.QuadraticHamiltonian):
        return from_terms(tensor_terms(value.n_body_tensors), fermionic=True, width=value.n_qubits)
    if isinstance(value, openfermion.MolecularData):
        return from_molecular_data(lambda attribute: getattr(value, attribute), name)
    raise InputError(
        f"{name} must be an operator, and is the {type(value).__name__} {excerpt(value)}. Give "
        'text such as "0.5 [X0 X1]", a cirq.PauliSum, or an OpenFermion QubitOperator, '
        "FermionOperator, InteractionOperator or MolecularData."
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
    return from_terms(_numeric(terms, name))


def _numeric(terms: Iterable[tuple[Any, Any]], name: str) -> Terms:
    try:
        return collect(
            (tuple((int(index), action) for index, action in term), complex(value))
            for term, value in terms
        )
    except TypeError as error:
        raise InputError(
            f"The coefficients of {name} must be numbers, and one is symbolic. Give it a value."
        ) from error
