"""The simulator that a run gets, and the refusal of one that would not fit in memory."""

import math

from cirqcool import machine
from cirqcool.backends import QsimBackend
from cirqcool.backends.simulator import constants, methods
from cirqcool.backends.simulator.kernel import Device
from cirqcool.backends.simulator.methods import Method
from cirqcool.backends.simulator.sector import reach
from cirqcool.backends.simulator.sector.basis import Basis
from cirqcool.errors import InputError
from cirqcool.gates import fuse
from cirqcool.planning.recipe import Task
from cirqcool.planning.run_setup import Setup
from cirqcool.problems.masks import to_masks
from cirqcool.problems.preparations import gates_of
from cirqcool.problems.problem import Problem
from cirqcool.problems.sectors import conserved_quantities


def simulator(setup: Setup, earlier: Method | None = None) -> QsimBackend:
    """The back end for a simulated run.

    Args:
        setup: the run.
        earlier: the method of a run that is being resumed. Under noise it stands, whatever this
            machine's memory, as the counts of the two noisy methods cannot be added up.

    Raises:
        InputError: if the simulation would not fit. Where it can, this comes before compiling.
    """
    table, qubits = setup.options.backend, setup.problem.n_qubits
    device = Device(table.threads, table.gpu)
    method = methods.choose_method(qubits, noisy=setup.noise is not None, method=table.method)
    if setup.noise is not None:
        methods.require_room(qubits, "state_vector")
        method = _noisy_method(setup) if earlier is None else earlier
        methods.require_room(len(setup.design.layout.qubits), method)
    elif method == "state_vector":
        methods.require_room(qubits, method)
    elif method == "sector" or not methods.state_vector_fits(qubits):
        for state in setup.problem.states:
            _require_small_sector(setup.problem.from_state(state), forced=method == "sector")
    return QsimBackend(setup.noise, method, table.trajectories, table.shot_noise, device)


def expected_method(setup: Setup, task: Task) -> Method:
    """The method that a task of a run is expected to get, found without simulating.

    Without noise this goes by a bound on the sector's size, so a run may yet find it small enough.
    """
    if setup.noise is not None:
        return _noisy_method(setup)
    problem = setup.design.problem
    method = methods.choose_method(
        problem.n_qubits, noisy=False, method=setup.options.backend.method
    )
    if method != "auto":
        return method
    branches = 1 if setup.design.reference else 2
    most = methods.most_states(task.test.family, task.rows, forced=False)
    if most > 0 and branches * sector_bound(problem) <= most:
        return "sector"
    return "state_vector"


def sector_bound(problem: Problem) -> int:
    """An upper bound on the basis states that the Hamiltonian reaches from the first state."""
    start = _occupied(problem)
    if start is None:
        return 2**problem.n_qubits
    return reach.reach_bound(conserved_quantities(problem.hamiltonian, problem.n_qubits), start)


def _occupied(problem: Problem) -> Basis | None:
    """The basis states in the initial state, unless they are very many."""
    gates = fuse(gates_of(problem.state))
    return reach.occupied_states(gates, problem.n_qubits, constants.TRIAL_STATES)


def _noisy_method(setup: Setup) -> Method:
    width = len(setup.design.layout.qubits)
    return methods.choose_method(width, noisy=True, method=setup.options.backend.method)


def _require_small_sector(problem: Problem, *, forced: bool) -> None:
    """Refuse a state whose sector would not fit, without building that sector."""
    qubits, hamiltonian = problem.n_qubits, problem.hamiltonian
    remedy = methods.SMALLER_PROBLEM
    if not methods.state_vector_fits(qubits):
        remedy = f"A state vector of {qubits} qubits does not fit either. {remedy}"
    elif forced:
        remedy = "Leave backend.method out."
    start = _occupied(problem)
    if start is None and methods.state_vector_fits(qubits):
        return  # even all 2^n states are few enough for the simulation itself to find out
    if start is None:
        raise InputError(
            "The simulation is too large for memory: the initial state alone spreads over more "
            f"than {constants.TRIAL_STATES:,} basis states. {remedy}"
        )
    bound = sector_bound(problem)
    # A second-order step runs most of its factors twice.
    factors = 2 * len({flips for flips, _ in to_masks(hamiltonian)})
    needed = methods.sector_bytes(bound, factors)
    if needed > machine.usable_bytes() and not reach.stays_small(hamiltonian, start):
        count = f"{bound:,}" if bound < 10**12 else f"about 10^{math.log10(bound):.0f}"
        machine.require_memory(needed, f"The initial state's sector of {count} states", remedy)
