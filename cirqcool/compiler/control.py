"""Ways to a Hadamard test that leave the evolution itself uncontrolled."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.compiler.central import split_constants
from cirqcool.compiler.formula import string_formula
from cirqcool.compiler.opening import stand_in
from cirqcool.compiler.parity_equations import solve
from cirqcool.problems.problem import Paulis, PauliString, Problem, State

#: The rotation that takes X to Y, Y to Z and Z to X.
_CYCLE = (gates.I2 - 1j * (gates.X + gates.Y + gates.Z)) / 2
#: The bits that a letter on qubit 0 sets in a row of `reversing_string`.
_EQUATION_BITS = {"Z": 0b01, "X": 0b10, "Y": 0b11}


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

    def has_stand_in(self, states: Sequence[State]) -> bool:
        """Whether a system qubit tells each state from the reference, and can be its control."""
        return all(stand_in(state, self.bits) is not None for state in states)


def find_reference(problem: Problem) -> Reference | None:
    """A state with all qubits along one axis that every factor keeps, as near the initial state
    as there is one."""
    state = problem.state if isinstance(problem.state, tuple) else ()

    def qubits_to_flip(bit: int) -> float:
        """A state that equals the reference has no qubit to stand in for the ancilla."""
        differing = state.count(1 - bit)
        return differing if differing else math.inf

    fillings = sorted((0, 1), key=qubits_to_flip)
    for turns in range(3):
        rotated = Reference((), turns).rotate(problem)
        formula = string_formula(split_constants(rotated)[1])
        for bit in fillings:
            if formula.energy_of((bit,) * problem.n_qubits) is not None:
                return Reference((bit,) * problem.n_qubits, turns)
    return None


def reversing_string(strings: list[PauliString]) -> PauliString | None:
    """A Pauli string that anticommutes with all of these, and so turns H into −H.

    A string (x, z) anticommutes with the answer (a, b) if z·a + x·b = 1 over GF(2). That is one
    linear equation for each string, in which bits 2q and 2q + 1 stand for a and b on qubit q.
    """
    rows = [sum(_EQUATION_BITS[letter] << 2 * q for q, letter in string) for string in strings]
    answer = solve((row, 1) for row in rows)
    if answer is None:
        return None
    codes = [(answer >> 2 * q) % 4 for q in range((answer.bit_length() + 1) // 2)]
    return tuple((q, "IXZY"[code]) for q, code in enumerate(codes) if code)
