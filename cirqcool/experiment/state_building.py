"""From the [state] table to a problem's initial states, or to the request for them.

A state that needs a search is only requested here. `state_methods` runs the search later, when
the noise is known, and not at all if a run folder already holds its result.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cirq

from cirqcool.errors import InputError
from cirqcool.experiment.state_methods import starting_bits
from cirqcool.experiment.state_table import StateTable
from cirqcool.problems.assembly import GivenState
from cirqcool.problems.encoding import Encoding
from cirqcool.problems.mappings import MappingName
from cirqcool.problems.operator import Operator
from cirqcool.problems.problem import Bits, Problem, StateRequest, bit_text
from cirqcool.problems.readers.circuits import given_circuit, parse_bits
from cirqcool.problems.several_states import together
from cirqcool.problems.tapering import taper
from cirqcool.states import factors
from cirqcool.states.amplitudes import from_amplitudes
from cirqcool.states.cisd import leading_determinants

#: A norm this near to 1 comes from typing a few digits, and is mended without a note.
_NORM_TOLERANCE = 1e-6


@dataclass(frozen=True)
class StateBuilder:
    """Puts initial states beside one Hamiltonian.

    Attributes:
        source: the Hamiltonian as it was given.
        assembled: gives the problem for a state, and for the width that the state's file declares.
        mapping: how fermions come onto qubits.
        tapered: whether the problem is to be tapered.
    """

    source: Operator | cirq.PauliSum
    assembled: Callable[[GivenState | None, int | None], Problem]
    mapping: MappingName
    tapered: bool

    def problem(self, table: StateTable, directory: Path) -> Problem:
        """The problem with the table's states. Files are looked for relative to `directory`."""
        if table.amplitudes is not None:
            given = [{parse_bits(k): value for k, value in one.items()} for one in table.amplitudes]
            return _with_notes(self._superpositions(given), *_scaling_notes(given))
        if table.product is not None:
            return self._product(table.product)
        method = table.method
        if method is None and not (table.all_bits or table.all_circuits or self._fermionic):
            method = "auto"
        if method is None:
            problem = together(self._written(table, directory))
            return taper(problem) if self.tapered else problem
        bits = parse_bits(table.bits) if table.bits is not None else self._hartree_fock
        if method == "cisd" or (method == "auto" and self._has_determinants(bits)):
            return self._cisd(bits, table.determinants)
        if method == "dimers":
            return self._dimers(bits, table.pairs)
        return self._requested(method, bits, table)

    @property
    def _fermionic(self) -> bool:
        return isinstance(self.source, Operator) and self.source.fermionic

    @property
    def _hartree_fock(self) -> Bits | None:
        return self.source.occupations if isinstance(self.source, Operator) else None

    def _written(self, table: StateTable, directory: Path) -> list[Problem]:
        """The problem for each of the bits or circuits, or else for the default state."""
        if table.all_bits:
            return [self.assembled(parse_bits(bits), None) for bits in table.all_bits]
        if not table.all_circuits:
            return [self.assembled(None, None)]
        circuits = [given_circuit(circuit, directory) for circuit in table.all_circuits]
        return [_with_notes(self.assembled(c.circuit, c.width), *c.notes) for c in circuits]

    def _has_determinants(self, bits: Bits | None) -> bool:
        molecular = isinstance(self.source, Operator) and self.source.integrals is not None
        return molecular and bits is not None and self.mapping != "paired"

    def _posed(self, bits: Bits | None) -> Problem:
        """The problem with these bits as its state, or else with zeros."""
        if bits is not None:
            return self.assembled(bits, None)
        problem = self.assembled(cirq.Circuit(), None)
        return problem.from_state((0,) * problem.n_qubits)

    def _with_basis_states(
        self, problem: Problem, basis_states: Sequence[Bits]
    ) -> tuple[Problem, list[Bits]]:
        """The problem and some basis states, both tapered if that is asked for."""
        if not self.tapered:
            return problem, list(basis_states)
        first, *further = basis_states
        problem = taper(replace(problem, state=first, further_states=tuple(further)))
        return problem, [bits for bits in problem.states if isinstance(bits, tuple)]

    def _superpositions(self, states: Sequence[Mapping[Bits, complex]]) -> Problem:
        given = list(dict.fromkeys(bits for state in states for bits in state))
        by_length = {len(bits): bits for bits in given}
        problem = together([self._posed(bits) for bits in by_length.values()])
        encoded = given
        if isinstance(self.source, Operator) and self._fermionic:
            width = max(self.source.width, len(given[0]))
            encoded = list(map(Encoding(self.source, width, {}, self.mapping).bits, given))
        problem, on_qubits = self._with_basis_states(problem, encoded)
        places = dict(zip(given, on_qubits, strict=True))
        prepared = [
            from_amplitudes({places[bits]: value for bits, value in state.items()}).state()
            for state in states
        ]
        return together([problem.from_state(state) for state in prepared])

    def _factored(self, problem: Problem, state: factors.Factors) -> Problem:
        problem, basis_states = self._with_basis_states(problem, state.basis_states)
        prepared = replace(state, basis_states=tuple(basis_states)).preparation()
        return problem.from_state(prepared.state())

    def _product(self, directions: Sequence[tuple[float, float]]) -> Problem:
        problem = self.assembled(cirq.Circuit(), len(directions))
        return self._factored(problem, factors.product_state(directions))

    def _dimers(self, bits: Bits | None, pairs: Sequence[factors.Pair] | None) -> Problem:
        if self._fermionic and self.mapping != "paired":
            raise InputError(
                'method = "dimers" pairs spins, and this Hamiltonian is one of fermions. Use '
                'method = "auto", with bits that fix the number of particles.'
            )
        problem = self._posed(bits)
        rest = problem.state
        assert isinstance(rest, tuple)
        if pairs is None:
            pairs = factors.dimer_pairs(problem.hamiltonian, None if bits is None else rest)
        for first, second in pairs:
            if max(first, second) >= len(rest):
                raise InputError(
                    f"state.pairs names qubit {max(first, second)}, and the problem has "
                    f"{len(rest)}, numbered from 0. Correct the pair."
                )
            if bits is not None and rest[first] == rest[second]:
                raise InputError(
                    f"A singlet has one 0 and one 1, and the bits are equal on the pair [{first}, "
                    f"{second}]. Change the pair or the bits."
                )
        shown = ", ".join(f"({first}, {second})" for first, second in pairs)
        problem = self._factored(problem, factors.dimers(problem.hamiltonian, pairs, rest))
        return _with_notes(problem, f"The initial state has dimers on the pairs {shown}.")

    def _cisd(self, bits: Bits | None, count: int | None) -> Problem:
        if not self._has_determinants(bits):
            raise InputError(
                'method = "cisd" needs molecular integrals with a qubit for each spin orbital, and '
                'this problem is not of that kind. Use method = "mps" or "auto".'
            )
        assert isinstance(self.source, Operator)
        assert self.source.integrals is not None
        assert bits is not None
        if len(bits) != self.source.width:
            self._posed(bits)  # says what is wrong with the length
        determinants, share = leading_determinants(self.source.integrals, bits, count)
        note = (
            f"The initial state has the {len(determinants)} leading determinants of CISD from "
            f"{bit_text(bits)}, which hold {share:.1%} of that state."
        )
        request = StateRequest("cisd", bits, determinants=count, pending=False)
        return replace(_with_notes(self._superpositions([determinants]), note), request=request)

    def _requested(self, method: str, bits: Bits | None, table: StateTable) -> Problem:
        request = StateRequest(
            method,
            layers=table.layers,
            bond_dimension=table.bond_dimension,
            ramp_steps=table.ramp_steps,
            ramp_time=table.ramp_time,
        )
        problem = self._posed(bits)
        if self.tapered and bits is None:
            bits = starting_bits(problem, request)
            note = f"Tapering keeps the sector of {bit_text(bits)}, the lowest found."
            problem = _with_notes(problem.from_state(bits), note)
        problem = taper(problem) if self.tapered else problem
        assert isinstance(problem.state, tuple)
        sector = None if bits is None else problem.state
        return replace(problem, request=replace(request, bits=sector))


def _scaling_notes(states: Sequence[Mapping[Bits, complex]]) -> list[str]:
    norms = [math.hypot(*map(abs, state.values())) for state in states]
    return [
        f"The amplitudes had the norm {norm:.7g}, and were normalised: scaled to a norm of 1."
        for norm in norms
        if abs(norm - 1) > _NORM_TOLERANCE
    ]


def _with_notes(problem: Problem, *notes: str) -> Problem:
    return replace(problem, notes=(*problem.notes, *notes))
