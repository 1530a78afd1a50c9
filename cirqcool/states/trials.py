"""A cheap trial state, whose energy bounds the lowest level from above.

No state has a mean energy under the lowest level of its sector. So if a trial state lies under the
lowest level that a run found, the run has missed a level.
"""

from cirqcool.problems import matrix_products
from cirqcool.problems.preparations import gates_of
from cirqcool.problems.problem import Problem, Trial
from cirqcool.states import constants
from cirqcool.states.basis_states import Landscape
from cirqcool.states.dmrg import Dmrg


def lowest_trial(problem: Problem) -> Trial | None:
    """The lowest trial state found in the sectors of the problem's initial states.

    The trials are a low basis state that H connects to the initial state, and a few sweeps of DMRG
    from there. A circuit's sector is that of its largest amplitude. The result is None if no
    initial state can be followed as a matrix product.
    """
    n, landscape = problem.n_qubits, Landscape(problem.hamiltonian)
    short = [
        gates for gates in map(gates_of, problem.states) if len(gates) <= constants.TRIAL_GATES
    ]
    states = [state for gates in short if (state := matrix_products.from_gates(gates, n))]
    starts = [landscape.descend(*matrix_products.leading_amplitudes(state, 1)) for state in states]
    trials = [
        (landscape.energy(bits), matrix_products.from_amplitudes({bits: 1})) for bits in starts
    ]
    if n <= constants.TRIAL_QUBITS and not landscape.is_classical and _is_small(problem):
        dmrg = Dmrg(problem, constants.TRIAL_BOND_DIMENSION)
        for bits in {dmrg.sectors.label(bits): bits for bits in starts}.values():
            low = dmrg.within(bits, dmrg.start(bits), sweeps=constants.TRIAL_SWEEPS)
            trials.append((low.bound, low.state))
    if not trials:
        return None
    energy, trial = min(trials, key=lambda pair: pair[0])
    return Trial(float(energy), max(matrix_products.weight(trial, state) for state in states))


def _is_small(problem: Problem) -> bool:
    operator = matrix_products.from_paulis(problem.hamiltonian, problem.n_qubits)
    return operator is not None and max(operator.bond_dims) <= constants.TRIAL_OPERATOR_BOND
