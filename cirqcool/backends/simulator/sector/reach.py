"""How many basis states a Hamiltonian reaches from a state, found without building the sector."""

import math
from collections.abc import Sequence

import numpy as np

from cirqcool.actions import Exponential
from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.sector.basis import Basis
from cirqcool.backends.simulator.sector.chains import States, TooManyStates, carried, closure
from cirqcool.gates import Gate
from cirqcool.problems.masks import generators_of
from cirqcool.problems.problem import Paulis
from cirqcool.problems.sectors import CHARGE_DECIMALS, Conserved


def occupied_states(preparation: Sequence[Gate], qubits: int, most: int) -> Basis | None:
    """The basis states that some gates make from zeros, or None if they pass more than `most`."""
    try:
        return carried(preparation, States.zeros(qubits), most).basis
    except TooManyStates:
        return None


def reach_bound(conserved: Conserved, start: Basis) -> int:
    """An upper bound on the states in reach of some: the sizes of the sectors that they lie in.

    Qubits that enter every charge alike form a class. If there are as many charges as classes,
    the number k of ones in each class of n is conserved, and a sector has Π C(n, k) states.
    """
    qubits = conserved.charges.shape[1]
    columns = conserved.charges.T.round(CHARGE_DECIMALS)
    charged = np.flatnonzero(columns.any(axis=1))
    labels = np.unique(columns[charged], axis=0, return_inverse=True)[1].ravel()
    classes = [charged[labels == label].tolist() for label in np.unique(labels)]
    if len(classes) > len(conserved.charges):
        classes = [list(range(qubits))] if conserved.has_number else []
    free = qubits - sum(map(len, classes))

    ones = np.zeros((len(start), len(classes)), dtype=int)
    for column, members in enumerate(classes):
        ones[:, column] = sum(start.spell([q]) for q in members)
    by_charges = 2**free * sum(
        math.prod(math.comb(len(members), k) for members, k in zip(classes, filling, strict=True))
        for filling in np.unique(ones, axis=0).tolist()
    )
    parities = np.array([start.odd(mask) for mask in conserved.parities]).reshape(-1, len(start))
    by_parities = len(np.unique(parities.T, axis=0)) * 2 ** (qubits - len(conserved.parities))
    return min(by_charges, by_parities)


def stays_small(hamiltonian: Paulis, start: Basis) -> bool:
    """Whether a brief search finds all states in reach. A constraint that is no charge, such as a
    blockade or the number of fermions under Bravyi-Kitaev, can keep them far below the bound."""
    scale = max((abs(c) for string, c in hamiltonian.items() if string), default=1.0)
    operations = [Exponential(generator, 1 / scale) for generator in generators_of(hamiltonian)]
    try:
        closure(operations, start, constants.TRIAL_STATES)
    except TooManyStates:
        return False
    return True
