"""How the operators and the bits of one problem come onto its qubits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import cirq

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.chemistry.paired import pair_occupations, pair_terms, require_whole_pairs
from cirqcool.problems.mappings import MappingName, map_occupations, map_terms
from cirqcool.problems.masks import to_masks
from cirqcool.problems.models.probes import is_probe_name, named_probes
from cirqcool.problems.observables import is_name, named_observables
from cirqcool.problems.operator import Operator, Terms, hermitian, reverse_qubits
from cirqcool.problems.problem import ComplexPaulis, Paulis
from cirqcool.problems.readers.objects import Source, from_pauli_sum, to_source


@dataclass(frozen=True)
class Encoding:
    """Puts any operator on the qubits of a Hamiltonian, and collects `notes` on how it did.

    `width` counts the Hamiltonian's qubits or fermionic modes, with those that the state adds.
    `indices` numbers the qubits of Cirq's objects.
    """

    hamiltonian: Operator
    width: int
    indices: Mapping[cirq.Qid, int]
    mapping: MappingName = "jordan-wigner"
    reverse_labels: bool | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def n_qubits(self) -> int:
        return self.width // 2 if self.mapping == "paired" else self.width

    def bits(self, occupations: tuple[int, ...]) -> tuple[int, ...]:
        """The qubits' values for bits as a user gives them: for fermions, the occupations."""
        if self.mapping == "paired":
            return pair_occupations(occupations, self.n_qubits)
        if self.hamiltonian.fermionic:
            return map_occupations(occupations, self.mapping)
        return occupations

    def occupation_masks(self) -> tuple[int, ...]:
        """The string of Z that tells each mode's occupation, unless it is the mode's own qubit."""
        if not self.hamiltonian.fermionic or self.mapping in ("jordan-wigner", "paired"):
            return ()
        numbers: list[Terms] = [{((mode, 1), (mode, 0)): complex(1)} for mode in range(self.width)]
        images = [to_masks(map_terms(terms, self.width, self.mapping)) for terms in numbers]
        return tuple(max(z for _, z in image) for image in images)

    def hamiltonian_terms(self) -> ComplexPaulis:
        """The Hamiltonian on the qubits, before any check that it is Hermitian."""
        return self._on_qubits(self.hamiltonian, "The Hamiltonian")

    def observables(self, given: Mapping[str, Any]) -> dict[str, Paulis]:
        """Hermitian operators by name. A short name, such as a profile, may stand for several."""
        measured: dict[str, Paulis] = {}
        for key, value in given.items():
            what = f"The observable {key}"
            for suffix, part in self._operators(value, what).items():
                # A named observable's expectation in a paired state is that of its paired part.
                if self.mapping == "paired" and not is_name(value):
                    require_whole_pairs(part, what)
                if key + suffix in measured:
                    raise InputError(f"Two observables are named {key + suffix}. Rename one.")
                measured[key + suffix] = hermitian(self._on_qubits(part, what), what)
        return measured

    def operators(self, value: Any, what: str) -> dict[str, ComplexPaulis]:
        """Operators to act with: they need not be Hermitian, nor keep the number of particles.

        Args:
            value: an operator in any form that an observable takes, or the name of a probe.
            what: names the operator in messages.

        Returns:
            Each operator under the suffix of its name. Unless a short name stands for several,
            there is one, under "".
        """
        if is_probe_name(value):
            parts = named_probes(value, self.hamiltonian, self.width)
        else:
            parts = self._operators(value, what)
        if self.mapping == "paired":
            for part in parts.values():
                require_whole_pairs(part, what)
        return {suffix: self._on_qubits(part, what) for suffix, part in parts.items()}

    def _operators(self, value: Any, what: str) -> dict[str, Operator]:
        if is_name(value):
            # Bonds are read from the terms, so those must be on their final qubits.
            ordered = in_label_order(self.hamiltonian, self.reverse_labels)
            return named_observables(value, ordered, self.width)
        return {"": on_indices(to_source(value, what), self.indices, what)}

    def _on_qubits(self, part: Operator, what: str) -> ComplexPaulis:
        self._require_fit(part, what)
        if self.reverse_labels is None and self.hamiltonian.qiskit_order:
            part = replace(part, qiskit_order=True)  # One problem, one order.
        part = in_label_order(part, self.reverse_labels)
        self.notes.extend(part.notes)
        if not part.fermionic:
            return part.terms
        if self.mapping == "paired":
            return pair_terms(part.terms)
        return map_terms(part.terms, self.width, self.mapping)

    def _require_fit(self, part: Operator, what: str) -> None:
        if part.fermionic and not self.hamiltonian.fermionic:
            raise InputError(
                f"{what} has ladder operators, which need a fermionic Hamiltonian, and this one is "
                "given on qubits. Write the observable as Pauli terms."
            )
        size = self.width if part.fermionic else self.n_qubits
        if part.width > size or (part.dense and part.width not in (size, self.hamiltonian.width)):
            raise InputError(
                f"{what} spans {part.width} qubits, and the problem has {size}, numbered from 0. "
                "Correct the observable's labels."
            )


def on_indices(part: Source, indices: Mapping[cirq.Qid, int], what: str) -> Operator:
    """An operator whose qubits are numbers."""
    if isinstance(part, Integrals):
        raise InputError(f"{what} must be an operator, and is a molecule. Give one of its terms.")
    return from_pauli_sum(part, indices, what) if isinstance(part, cirq.PauliSum) else part


def in_label_order(part: Operator, reverse_labels: bool | None) -> Operator:
    """Dense labels start from the end that the user says, or else that their source has."""
    if not part.dense:
        return part
    from_the_right = part.qiskit_order if reverse_labels is None else reverse_labels
    if from_the_right:
        note = "Dense labels are read with qubit 0 on the right. Bits still have qubit 0 first."
        return replace(reverse_qubits(part), notes=(*part.notes, note))
    note = (
        "Dense labels are read with qubit 0 on the left. "
        "For Qiskit's order, set reverse_labels = true."
    )
    return replace(part, notes=(*part.notes, note))
