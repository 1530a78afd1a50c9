"""A cheap trial state, whose energy bounds the lowest level from above.

No state has a mean energy under the lowest level of its sector. So if a trial state lies under the
lowest level that a run found, the run has missed a level.
"""

import numpy as np
import scipy.linalg
from pytenet import MPS

from cirqcool.problems import matrix_products
from cirqcool.problems.masks import pack
from cirqcool.problems.matrices import indices, matrix_on
from cirqcool.problems.preparations import gates_of
from cirqcool.problems.problem import Bits, Problem, Trial
from cirqcool.states import constants
from cirqcool.states.basis_states import Landscape
from cirqcool.states.dmrg import Dmrg


def lowest_trial(problem: Problem) -> Trial | None:
    """The lowest trial state found in the sectors of the problem's initial states.

    The trials are a low basis state that H connects to the initial state, and a few sweeps of DMRG
    from there. If H is too large for DMRG, the lowest mixture of that basis state and its
    neighbours stands in. A circuit's sector is that of its largest amplitude. The result is None
    if no initial state can be followed as a matrix product.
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
    elif not landscape.is_classical and len(problem.hamiltonian) <= constants.TRIAL_TERMS:
        for bits in dict.fromkeys(starts):
            trials += _mixtures(problem, landscape, bits)
    if not trials:
        return None
    energy, trial = min(trials, key=lambda pair: pair[0])
    return Trial(float(energy), max(matrix_products.weight(trial, state) for state in states))


def _mixtures(problem: Problem, landscape: Landscape, bits: Bits) -> list[tuple[float, MPS]]:
    """The lowest state near a basis state, and near that state's own leading one if it differs.

    A level that Hartree-Fock hardly overlaps is led by another determinant, and gains its
    correlation energy only from the neighbours of that one.
    """
    energy, amplitudes = _lowest_near(problem, landscape, bits)
    found = [(energy, amplitudes)]
    if (leading := next(iter(amplitudes))) != bits:
        found.append(_lowest_near(problem, landscape, leading))
    return [(value, matrix_products.from_amplitudes(state)) for value, state in found]


def _lowest_near(
    problem: Problem, landscape: Landscape, bits: Bits
) -> tuple[float, dict[Bits, complex]]:
    """The lowest state in the span of a basis state and its neighbours under H.

    For a molecule this is configuration interaction with singles and doubles.

    Returns:
        Its energy, and its leading amplitudes, the largest first.
    """
    neighbours = landscape.neighbours(bits)
    if len(neighbours) > constants.TRIAL_NEIGHBOURS:
        neighbours = sorted(neighbours, key=landscape.energy)[: constants.TRIAL_NEIGHBOURS]
    span = sorted([bits, *neighbours])
    basis = indices([pack(state[::-1]) for state in span], problem.n_qubits)
    matrix = matrix_on(basis, problem.hamiltonian, problem.n_qubits).toarray()
    energies, vectors = scipy.linalg.eigh(matrix, subset_by_index=(0, 0))
    vector = vectors.ravel()
    largest = np.argsort(-abs(vector), kind="stable")[: constants.TRIAL_AMPLITUDES]
    return energies.item(), {span[place]: vector[place] for place in largest}


def _is_small(problem: Problem) -> bool:
    operator = matrix_products.from_paulis(problem.hamiltonian, problem.n_qubits)
    return operator is not None and max(operator.bond_dims) <= constants.TRIAL_OPERATOR_BOND
