"""Operators from the objects of Qiskit and PennyLane, known by what they can do.

Neither library is a dependency. Qiskit's qubit i, and PennyLane's wire i, is qubit i here.
"""

import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

from cirqcool.errors import InputError
from cirqcool.problems.operator import Operator, from_terms, numeric_terms
from cirqcool.problems.readers.printed_pennylane import named_wires_refusal

#: An observable given as a matrix is expanded in 4ⁿ Pauli strings, which takes seconds here.
_MAX_MATRIX_WIRES = 8
_QISKIT_METHODS = ("as_paulis", "to_list", "to_label")
_FERMIONIC = ("FermiWord", "FermiSentence")
_PHASES = {"": 1, "-": -1, "i": 1j, "-i": -1j}
_QISKIT_NOTE = (
    "Qiskit's qubit i is qubit i here. Bits have qubit 0 first, where Qiskit has it last."
)


def is_foreign_operator(value: object) -> bool:
    of_qiskit = hasattr(value, "num_qubits") and any(hasattr(value, m) for m in _QISKIT_METHODS)
    return of_qiskit or type(value).__name__ in _FERMIONIC or hasattr(value, "pauli_rep")


def foreign_operator(value: Any, name: str) -> Operator:
    """The operator of an object for which `is_foreign_operator` holds."""
    if (kind := type(value).__name__) in _FERMIONIC:
        words = [(value, 1)] if kind == "FermiWord" else value.items()
        ladders = ((_ladders(word, name), coefficient) for word, coefficient in words)
        return from_terms(numeric_terms(ladders, name), fermionic=True)
    if hasattr(value, "pauli_rep"):
        strings = ((_string(word, name), c) for word, c in _pauli_sentence(value, name).items())
        wires = wire_numbers(getattr(value, "wires", ()), name)
        return from_terms(numeric_terms(strings, name), width=max(wires, default=-1) + 1)
    operator = from_terms(numeric_terms(_qiskit_terms(value), name), width=int(value.num_qubits))
    return replace(operator, qiskit_order=True, notes=(_QISKIT_NOTE,))


def wire_numbers(wires: Iterable[Any], what: str) -> list[int]:
    numbers = []
    for wire in wires:
        if not isinstance(wire, Integral) or wire < 0:
            raise named_wires_refusal(what, wire)
        numbers.append(int(wire))
    return numbers


def _qiskit_terms(value: Any) -> Iterable[tuple[tuple, Any]]:
    """The terms of a SparseObservable, a SparsePauliOp or a Pauli."""
    if hasattr(value, "as_paulis"):
        return (
            (tuple(sorted(zip(qubits, letters, strict=True))), coefficient)
            for letters, qubits, coefficient in value.as_paulis().to_sparse_list()
        )
    if hasattr(value, "to_list"):
        return (_from_the_right(label, coefficient) for label, coefficient in value.to_list())
    return [_from_the_right(value.to_label(), 1)]


def _from_the_right(label: str, coefficient: Any) -> tuple[tuple, Any]:
    letters = re.sub("^[-i]+", "", label)
    string = tuple((q, letter) for q, letter in enumerate(reversed(letters)) if letter != "I")
    return string, _PHASES[label.removesuffix(letters)] * coefficient


def _pauli_sentence(operator: Any, name: str) -> Mapping[Any, Any]:
    if operator.pauli_rep is not None:
        return operator.pauli_rep
    if not getattr(operator, "has_matrix", False) or len(operator.wires) > _MAX_MATRIX_WIRES:
        raise InputError(
            f"{name} must be a sum of Pauli operators, or a matrix on at most {_MAX_MATRIX_WIRES} "
            "wires. Expand it with qml.pauli_decompose."
        )
    return sys.modules["pennylane"].pauli_decompose(
        operator.matrix(), wire_order=operator.wires, pauli=True, check_hermitian=False
    )


def _string(word: Mapping[Any, str], name: str) -> tuple:
    factors = zip(wire_numbers(word.keys(), name), word.values(), strict=True)
    return tuple(sorted(factor for factor in factors if factor[1] != "I"))


def _ladders(word: Mapping[tuple[int, int], str], name: str) -> tuple:
    """A FermiWord maps (place in the product, mode) to "+" or "-"."""
    places = sorted(word.keys())
    modes = wire_numbers((mode for _, mode in places), name)
    actions = (1 if word[place] == "+" else 0 for place in places)
    return tuple(zip(modes, actions, strict=True))
