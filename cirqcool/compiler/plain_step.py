"""A Trotter step as gates on any pairs of qubits, for use inside a preparation."""

from collections.abc import Callable

import scipy.linalg

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.formula import factor_matrix, string_formula, support
from cirqcool.gates import Gate
from cirqcool.problems.problem import Paulis


def plain_step(terms: Paulis, n_qubits: int) -> Callable[[float], list[Gate]]:
    """The second-order step of a Pauli sum, as a function of its time.

    Each factor is finished before the next begins, where the steps of a run share their gates. So
    the circuit can be seen to keep the vacuum, and then needs no control.
    """
    factors = string_formula({s: c for s, c in terms.items() if s}).factors
    coupling = Coupling(n_qubits)

    def step(time: float) -> list[Gate]:
        halves = [_exponential(factor, time / 2, coupling) for factor in factors]
        return [gate for half in halves + halves[::-1] for gate in half]

    return step


def _exponential(factor: Paulis, time: float, coupling: Coupling) -> list[Gate]:
    """exp(−i·time·factor), for a factor whose strings commute."""
    if len(qubits := support(factor)) <= 2:
        return [Gate(qubits, scipy.linalg.expm(-1j * time * factor_matrix(factor)))]
    sequence = []
    for string, value in factor.items():
        root = string[0][0]
        gathering = ladders.gather(string, root, coupling, spare=coupling.size)
        turn = Gate((root,), scipy.linalg.expm(-1j * time * value * gates.Z))
        sequence += [*gathering, turn, *gates.inverse(gathering)]
    return sequence
