"""A first-order step of a factorised molecule, on a ladder of qubits.

Each spin stands on one side of the ladder. Givens networks change the orbitals from one factor to
the next, and a swap network runs each factor's couplings. With n orbitals, a factor takes about 7n
moments of CZ, where a Pauli network's depth grows as n³ or faster.
"""

from collections.abc import Sequence

import numpy as np

from cirqcool import gates
from cirqcool.compiler import ladders
from cirqcool.compiler.coupling import Coupling
from cirqcool.compiler.factorisation import Factor
from cirqcool.compiler.givens import givens_network
from cirqcool.compiler.steps import Evolution, Sweep
from cirqcool.gates import Gate

_SPINS = (0, 1)
_FERMIONIC_SWAP = gates.SWAP @ gates.CZ

#: For each spin, a matrix whose column k is the orbital that the k-th qubit of its line holds.
_Frame = Sequence[np.ndarray]


def factorised_sweep(factors: Sequence[Factor], coupling: Coupling) -> Sweep:
    """The sweep of a first-order step. It serves no other order.

    The qubits are first turned into the orbitals in which a step ends, and are not turned back
    between steps.

    Args:
        factors: one with no couplings, and then at least one with them.
        coupling: a connected graph. SWAPs are added if it holds no ladder.
    """
    own = [np.eye(len(factors[0].orbitals)) for _ in _SPINS]
    lead_in = _change_of_orbitals(own, _frame_after(factors[-1]))

    def gates_for(time: float) -> list[Gate]:
        return ladders.routed(_step(factors, time), coupling)

    return Sweep(lead_in=ladders.routed(lead_in, coupling), first=[Evolution(gates_for)])


def ladder(n_orbitals: int) -> np.ndarray:
    """Which pairs of qubits have gates: neighbours of one spin, and the two of an orbital."""
    along = np.eye(n_orbitals, k=1) + np.eye(n_orbitals, k=-1)
    return np.kron(along, np.eye(2)) + np.kron(np.eye(n_orbitals), 1 - np.eye(2))


def _step(factors: Sequence[Factor], time: float) -> list[Gate]:
    """The factor with no couplings is itself a change of orbitals, and so takes no gates."""
    uncoupled, *coupled = factors
    u = uncoupled.orbitals
    evolution = (u * np.exp(-1j * time * uncoupled.fields)) @ u.T
    frame: _Frame = [evolution @ held for held in _frame_after(coupled[-1])]
    sequence = []
    for factor in coupled:
        sequence += _change_of_orbitals(frame, [factor.orbitals for _ in _SPINS])
        network, _ = _swap_network(factor, time)
        sequence += network
        frame = _frame_after(factor)
    return sequence


def _change_of_orbitals(old: _Frame, new: _Frame) -> list[Gate]:
    sequence = []
    for spin in _SPINS:
        line = range(spin, 2 * len(old[spin]), 2)
        sequence += givens_network(new[spin].T @ old[spin], line)
    return sequence


def _frame_after(factor: Factor) -> _Frame:
    _, orders = _swap_network(factor, 0.0)
    return [factor.orbitals[:, order] for order in orders]


def _swap_network(factor: Factor, time: float) -> tuple[list[Gate], list[list[int]]]:
    """A factor's gates in its own orbitals, and the order in which they leave each spin's.

    The two lines swap their even and their odd pairs in turn, out of step with each other. In as
    many rounds as there are orbitals, all pairs of one spin pass each other, and all pairs of
    opposite spins face each other across the ladder.
    """
    size = len(factor.fields)
    phases = np.exp(-1j * time * (factor.fields + factor.couplings.diagonal() / 2))
    sequence = [Gate((q,), np.diag([1, phases[q // 2]])) for q in range(2 * size)]
    up, down = orders = [list(range(size)) for _ in _SPINS]

    def coupling(a: int, b: int) -> np.ndarray:
        return np.diag([1, 1, 1, np.exp(-1j * time * factor.couplings[a, b])])

    for number in range(size):
        sequence += [Gate((2 * k, 2 * k + 1), coupling(up[k], down[k])) for k in range(size)]
        for spin, order in enumerate(orders):
            for k in range((number + spin) % 2, size - 1, 2):
                block = coupling(order[k], order[k + 1])
                if number < size - 1:  # the last round has nobody left to meet
                    block = _FERMIONIC_SWAP @ block
                    order[k], order[k + 1] = order[k + 1], order[k]
                sequence.append(Gate((2 * k + spin, 2 * k + 2 + spin), block))
    return sequence, orders
