"""How the observables' shots are shared among the groups of terms that are read together."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler import Design
from cirqcool.compiler.formula import flips
from cirqcool.compiler.hadamard import term_groups
from cirqcool.compiler.joint_reading import can_read_jointly
from cirqcool.planning import constants
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.simulation import sector_bound
from cirqcool.problems.problem import Paulis, PauliString

#: The qubits on which terms are read together without noise, with it, and with it on a wide
#: system. Each shared qubit doubles the outcomes, and under noise each outcome costs a walk.
_SHARED_QUBITS, _SHARED_IF_NOISY, _SHARED_IF_WIDE = 5, 3, 1
_WIDE = 10  # qubits
#: With fewer groups than this, verification saves more shots than joining them saves circuits.
_FEWEST_TO_JOIN = 5
#: A thousand times of a sector with this many states take a few GB in the simulator.
_LARGEST_JOINED_SECTOR = 2**14


def shared_qubits(setup: Setup) -> int:
    """On how many qubits terms may be read together."""
    if setup.noise is None:
        return _SHARED_QUBITS
    return _SHARED_IF_NOISY if setup.problem.n_qubits < _WIDE else _SHARED_IF_WIDE


def reads_jointly(setup: Setup) -> bool:
    """Whether to read all terms together that commute, as in `compiler/joint_reading.py`.

    That gives up verification, so it is for runs without noise that do not insist on it. It must
    halve the groups, and the simulator must be able to hold a state for each time.
    """
    design = setup.design
    if setup.noisy or setup.sampled or setup.processor or setup.options.mitigation.verification:
        return False
    apart = term_groups(design, shared_qubits(setup))
    if len(apart) < _FEWEST_TO_JOIN or not can_read_jointly(design):
        return False
    if 2 * len(term_groups(design, shared_qubits(setup), jointly=True)) > len(apart):
        return False
    return design.reference is None or sector_bound(design.problem) <= _LARGEST_JOINED_SECTOR


@dataclass(frozen=True, eq=False)
class TermShares:
    """The groups, in the compiler's order.

    Attributes:
        groups: their Pauli strings. The identity is a group of its own, or else is read with all.
        squares: Σ c² over a group's strings, for each observable (rows) and group (columns).
            For groups read jointly, it is what `_joint_square` gives.
        measures_identity: whether D comes from these circuits.
        jointly: whether the groups are those of `reads_jointly`.
    """

    groups: list[list[PauliString]]
    squares: np.ndarray
    measures_identity: bool
    jointly: bool

    @staticmethod
    def of(setup: Setup) -> "TermShares":
        design, jointly = setup.design, reads_jointly(setup)
        groups = term_groups(design, shared_qubits(setup), jointly=jointly)
        square = functools.partial(_joint_square, design) if jointly else _square
        squares = [
            [square({string: terms.get(string, 0.0) for string in group}) for group in groups]
            for terms in design.problem.observables.values()
        ]
        return TermShares(groups, np.array(squares), setup.mitigation.same_circuits, jointly)

    @property
    def burden(self) -> int:
        """What one pair of times costs to simulate and to store, in circuits of a single term.
        A group that is read jointly has fewer circuits than its terms had, but more outcomes."""
        return sum(map(len, self.groups)) if self.jointly else len(self.groups)

    @functools.cached_property
    def shares(self) -> np.ndarray:
        """In proportion to √Σ c², which gives the least sum of the observables' variances."""
        weights = np.sqrt(self.squares.sum(axis=0))
        weights = np.maximum(weights, constants.LEAST_GROUP_SHARE * weights.mean())
        if self._identity_apart:
            values = constants.TYPICAL_VALUE * math.sqrt(self.squares.sum())
            weights[0] = values if self.measures_identity else 0.0
        return weights / weights.sum()

    def variance(self) -> float:
        """The largest variance of any observable, in units of one string's with all the shots.

        With the shares f it is Σ c²/f over the groups, and ⟨O⟩²/f for D. The 2-norm of the
        coefficients stands for ⟨O⟩.
        """
        run = self.shares > 0
        of_terms = self.squares[:, run] @ (1 / self.shares[run])
        own_identity = self._identity_apart and self.measures_identity
        of_identity = self.squares.sum(axis=1) / (self.shares[0] if own_identity else 1.0)
        return float(np.max(of_terms + of_identity))

    @property
    def _identity_apart(self) -> bool:
        return self.groups[0] == [()]


def _square(terms: Paulis) -> float:
    return sum(c**2 for string, c in terms.items() if string)


def _joint_square(design: Design, terms: Paulis) -> float:
    """The mean square of a group's value: Σ c², and the square of its mean in a basis state, as
    strings of Z add up in step there. Beside a reference, it doubles for the lost verification."""
    state, mean = design.problem.state, 0.0
    if isinstance(state, tuple):
        diagonal = {string: c for string, c in terms.items() if not flips(string)}
        mean = sum(c * (-1) ** sum(state[q] for q, _ in string) for string, c in diagonal.items())
    return (_square(terms) + mean**2) * (2 if design.reference else 1)
