"""Running the method that a problem's request for a state names."""

from collections.abc import Callable
from dataclasses import replace

from cirqcool.compiler.designs import require_compilable
from cirqcool.compiler.plain_step import plain_step
from cirqcool.errors import InputError
from cirqcool.problems.matrix_products import MAX_OPERATOR_BOND
from cirqcool.problems.problem import Bits, Problem, StateRequest, bit_text
from cirqcool.problems.readers.gate_lists import MAX_GATES
from cirqcool.problems.several_states import together
from cirqcool.states import constants
from cirqcool.states.adiabatic import ramp
from cirqcool.states.auto import Choice, automatic_states
from cirqcool.states.basis_states import local_scale, lowest_bits
from cirqcool.states.candidates import Survival, best_circuit, nominal_survival
from cirqcool.states.dmrg import Dmrg
from cirqcool.states.search import low_states
from cirqcool.states.sector import Sectors
from cirqcool.states.variational import variational_state


def prepared(problem: Problem, levels: int, survival: Survival = nominal_survival) -> Problem:
    """The problem with the states that it requests, or as it is if it has them.

    Args:
        problem: a problem, perhaps with a pending request.
        levels: how many of the lowest levels are wanted.
        survival: the price of a preparation's gates, for the methods that have a choice.
    """
    request = problem.request
    if request is None or not request.pending:
        return problem
    require_compilable(problem)
    if request.method == "auto":
        choice = automatic_states(problem, request.bits, levels, request.bond_dimension, survival)
    else:
        choice = _METHODS[request.method](problem, request, survival)
    done = replace(
        problem,
        notes=(*problem.notes, choice.note),
        request=replace(request, pending=False),
        trial=choice.trial,
    )
    chosen = together([done.from_state(one.state()) for one in choice.preparations])
    if chosen.further_states and not chosen.state_sectors:  # too wide for that to be found
        return replace(chosen, state_sectors=choice.sectors)
    return chosen


def starting_bits(problem: Problem, request: StateRequest) -> Bits:
    """The bits of the request, or else a leading basis state of the lowest sector found."""
    if request.bits is not None:
        return request.bits
    require_compilable(problem)
    _, bits = lowest_bits(problem.hamiltonian, problem.n_qubits)[0]
    if not Sectors.of(problem).quantities:
        return bits
    dmrg = Dmrg(problem, request.bond_dimension)
    return low_states(problem, dmrg, None, 1)[0].bits if dmrg.is_quick(bits) else bits


def _fitted(problem: Problem, request: StateRequest, survival: Survival) -> Choice:
    """A circuit for DMRG's lowest state. The product state is the one with no two-qubit layer."""
    dmrg = Dmrg(problem, request.bond_dimension)
    if not dmrg.can_hold(request.bits):
        raise InputError(
            f'method = "{request.method}" needs H as a matrix product with a bond dimension of at '
            f"most {MAX_OPERATOR_BOND}, and this H has too many long terms for that. Use "
            'method = "cisd" for a molecule, or give bits.'
        )
    low = low_states(problem, dmrg, request.bits, 1)[0]
    layers = 0 if request.method == "product" else request.layers
    circuit = best_circuit(low, problem.hamiltonian, dmrg.sectors, survival, layers)
    note = (
        f"The initial state is {circuit}, with weight {circuit.weight:.2g} on the lowest state "
        f"that DMRG found ({low})."
    )
    return Choice([circuit.preparation], note, low.trial(request.bits, circuit.weight))


def _variational(problem: Problem, request: StateRequest, _: Survival) -> Choice:
    bits = starting_bits(problem, request)
    layers = constants.VARIATIONAL_LAYERS if request.layers is None else request.layers
    note = (
        f"The initial state is variational: {bit_text(bits)}, and then gates on the bonds "
        f"of H (layers = {layers}), optimised classically for the energy."
    )
    return Choice([variational_state(problem, bits, layers)], note)


def _adiabatic(problem: Problem, request: StateRequest, _: Survival) -> Choice:
    bits, scale = starting_bits(problem, request), local_scale(problem.hamiltonian)
    interval = constants.RAMP_INTERVAL / scale
    steps, duration = request.ramp_steps, request.ramp_time
    if steps is None:
        steps = constants.RAMP_STEPS if duration is None else max(round(duration / interval), 1)
    if duration is None:
        duration = steps * interval
    step = plain_step(problem.hamiltonian, problem.n_qubits)
    if (count := steps * len(step(interval))) > MAX_GATES:
        raise InputError(
            f"A preparation may have at most {MAX_GATES:,} gates, and a ramp of {steps:,} steps "
            f"has {count:,}. Lower ramp_steps or ramp_time, or choose another method."
        )
    note = (
        f"The initial state is adiabatic: a ramp from {bit_text(bits)} to H, in {steps} "
        f"steps over the time {duration:.3g}."
    )
    return Choice([ramp(bits, step, constants.RAMP_FIELD * scale, duration, steps)], note)


_METHODS: dict[str, Callable[[Problem, StateRequest, Survival], Choice]] = {
    "product": _fitted,
    "mps": _fitted,
    "variational": _variational,
    "adiabatic": _adiabatic,
}
