"""Choosing a run's initial states against its noise, and saying what the best of them is."""

import dataclasses
import functools
import math
from typing import Any

import cirq

from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.hadamard import energy_tests
from cirqcool.compiler.native import lower
from cirqcool.experiment.state_methods import prepared
from cirqcool.planning.run_setup import Setup
from cirqcool.problems.moments import energy_moments
from cirqcool.problems.preparations import Preparation, gates_of
from cirqcool.problems.problem import Problem, State
from cirqcool.states.candidates import nominal_survival

_ANY_STEP = 0.1  # the gates around the evolution are the same for every step


def with_chosen_states(setup: Setup) -> Setup:
    """The setup with the states that its problem requests, their gates weighed against noise."""
    request = setup.problem.request
    if request is None or not request.pending:
        return setup
    survival = functools.partial(_survival, setup) if setup.noisy else nominal_survival
    problem = prepared(setup.problem, setup.options.cooling.levels, survival)
    return dataclasses.replace(setup, problem=problem)


def _survival(setup: Setup, preparation: Preparation, other: Preparation | None = None) -> float:
    """The signal that is left by the native gates before and after the evolution.

    Where the noise is too weak to matter, the nominal price still prefers the shorter circuit.
    """
    further = () if other is None else (other.state(),)
    problem = setup.problem.from_state(preparation.state())
    own = dataclasses.replace(setup, problem=dataclasses.replace(problem, further_states=further))
    (test,) = energy_tests(own.design, _ANY_STEP, own.protection(), [(0, len(further))])
    family = test.family
    left = math.prod(own.survival(family, piece) for piece in (family.head, family.tails[0]))
    return left * nominal_survival(preparation, other)


def best_state(problem: Problem, setup: Setup | None = None) -> dict[str, Any]:
    """The `energy` and the `two_qubit_gates` of the initial state that has the lowest energy.

    The gates are those of its own preparation, without the control that a Hadamard test adds.
    With a setup they are native and routed, and otherwise CZs between any qubits. The energy is
    None for a circuit that is too wide and too deep to follow.
    """
    moments = [energy_moments(problem.from_state(state)) for state in problem.states]
    energies = [math.inf if known is None else float(known[0]) for known in moments]
    best = energies.index(min(energies))
    if setup is None:
        count = _two_qubit_gates(problem.states[best], Coupling(problem.n_qubits), cirq.CZ)
    else:
        design = setup.design
        count = _two_qubit_gates(design.states[best], design.layout.coupling, design.gate)
    return {"energy": None if moments[best] is None else energies[best], "two_qubit_gates": count}


def _two_qubit_gates(state: State, coupling: Coupling, native: cirq.Gate) -> int:
    if isinstance(state, tuple):
        return 0
    return lower(ladders.routed(gates_of(state), coupling), coupling.size, native).two_qubit_gates
