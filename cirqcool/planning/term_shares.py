"""How the observables' shots are shared among the groups of terms that are read together."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.compiler.hadamard import term_groups
from cirqcool.planning import constants
from cirqcool.planning.run_setup import Setup
from cirqcool.problems.problem import PauliString

#: The qubits on which terms are read together without noise, with it, and with it on a wide
#: system. Each shared qubit doubles the outcomes, and under noise each outcome costs a walk.
_SHARED_QUBITS, _SHARED_IF_NOISY, _SHARED_IF_WIDE = 5, 3, 1
_WIDE = 10  # qubits


def shared_qubits(setup: Setup) -> int:
    """On how many qubits terms may be read together."""
    if setup.noise is None:
        return _SHARED_QUBITS
    return _SHARED_IF_NOISY if setup.problem.n_qubits < _WIDE else _SHARED_IF_WIDE


@dataclass(frozen=True, eq=False)
class TermShares:
    """The groups, in the compiler's order.

    Attributes:
        groups: their Pauli strings. The identity is a group of its own, or else is read with all.
        squares: Σ c² over a group's strings, for each observable (rows) and group (columns).
        measures_identity: whether D comes from these circuits.
    """

    groups: list[list[PauliString]]
    squares: np.ndarray
    measures_identity: bool

    @staticmethod
    def of(setup: Setup) -> "TermShares":
        groups = term_groups(setup.design, shared_qubits(setup))
        squares = [
            [sum(terms.get(string, 0.0) ** 2 for string in group if string) for group in groups]
            for terms in setup.design.problem.observables.values()
        ]
        return TermShares(groups, np.array(squares), setup.mitigation.same_circuits)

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
