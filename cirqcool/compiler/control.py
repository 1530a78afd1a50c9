"""Ways to a Hadamard test that leave the evolution itself uncontrolled."""

import dataclasses
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.compiler.formula import split_constants, string_formula
from cirqcool.compiler.opening import stand_in
from cirqcool.problems.problem import Paulis, PauliString, Problem, State

#: The rotation that takes X to Y, Y to Z and Z to X.
_CYCLE = (gates.I2 - 1j * (gates.X + gates.Y + gates.Z)) / 2


@dataclass(frozen=True)
class Reference:
    """A product eigenstate: these bits, once every qubit's axes are cycled `turns` times."""

    bits: tuple[int, ...]
    turns: int = 0

    def relabel(self, string: PauliString, direction: int = 1) -> PauliString:
        """A string in the cycled axes, or with a direction of −1, back in the user's."""
        shift = direction * self.turns
        return tuple((q, "XYZ"[("XYZ".index(letter) + shift) % 3]) for q, letter in string)

    def rotate(self, problem: Problem) -> Problem:
        """The same problem in the axes in which the reference is a basis state."""
        if not self.turns:
            return problem

        def relabelled(terms: Paulis) -> Paulis:
            return {self.relabel(string): c for string, c in terms.items()}

        qubits = cirq.LineQubit.range(problem.n_qubits)
        turn = cirq.MatrixGate(np.linalg.matrix_power(_CYCLE, self.turns))

        def turned(state: State) -> cirq.FrozenCircuit:
            if isinstance(state, tuple):
                state = cirq.FrozenCircuit(cirq.X(q) for q in qubits if state[q.x])
            return cirq.FrozenCircuit(*state.moments, turn.on_each(qubits))

        return dataclasses.replace(
            problem,
            hamiltonian=relabelled(problem.hamiltonian),
            state=turned(problem.state),
            further_states=tuple(map(turned, problem.further_states)),
            observables={name: relabelled(terms) for name, terms in problem.observables.items()},
        )

    def has_stand_in(self, problem: Problem) -> bool:
        """Whether a system qubit tells each state from the reference, and can be its control."""
        return all(stand_in(state, self.bits) is not None for state in problem.states)


def find_reference(problem: Problem) -> Reference | None:
    """A state with all qubits along one axis that every factor keeps, as near the initial state
    as there is one."""
    state = problem.state if isinstance(problem.state, tuple) else ()
    fillings = sorted((0, 1), key=lambda bit: state.count(1 - bit) or len(state) + 1)
    for turns in range(3):
        rotated = Reference((), turns).rotate(problem)
        formula = string_formula(split_constants(rotated)[1])
        for bit in fillings:
            if formula.energy_of((bit,) * problem.n_qubits) is not None:
                return Reference((bit,) * problem.n_qubits, turns)
    return None


def reversing_string(strings: list[PauliString]) -> PauliString | None:
    """A Pauli string that anticommutes with all of these, and so turns H into −H.

    Each string gives one linear equation over GF(2). Bit 0 of a row is its right-hand side, and
    bits 2q + 1 and 2q + 2 multiply the X part and the Z part of the answer on qubit q.
    """
    pivots: dict[int, int] = {}
    for string in strings:
        row = 1 + sum({"Z": 2, "X": 4, "Y": 6}[letter] << 2 * q for q, letter in string)
        while row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row == 1:
            return None
        if row:
            pivots[row.bit_length()] = row
    answer = 1
    for length, row in sorted(pivots.items()):
        answer |= ((row & answer).bit_count() & 1) << (length - 1)
    letters = ((q, "IXZY"[answer >> 2 * q + 1 & 3]) for q in range(answer.bit_length() // 2))
    return tuple((q, letter) for q, letter in letters if letter != "I")
