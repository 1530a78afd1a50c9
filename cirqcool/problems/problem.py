"""A problem in qubit form: the one description that every later stage reads."""

from __future__ import annotations

from dataclasses import dataclass, field

import cirq

#: A Pauli string as (qubit, letter) pairs in ascending order. The identity is ().
PauliString = tuple[tuple[int, str], ...]

#: A Hermitian operator: real, finite, non-zero coefficients of Pauli strings.
Paulis = dict[PauliString, float]


def label(string: PauliString) -> str:
    """A Pauli string as text, such as "X0 Z3". The identity is ""."""
    return " ".join(f"{letter}{qubit}" for qubit, letter in string)


@dataclass(frozen=True)
class Problem:
    """A Hamiltonian, an initial state and observables on qubits 0 to `n_qubits` − 1.

    The state is either bits, qubit 0 first, or a unitary circuit on `cirq.LineQubit`s that
    prepares it from zeros. `notes` say how the input was read, and are shown with the result.
    """

    n_qubits: int
    hamiltonian: Paulis
    state: tuple[int, ...] | cirq.FrozenCircuit
    observables: dict[str, Paulis] = field(default_factory=dict)
    energy_unit: str = ""
    notes: tuple[str, ...] = ()
