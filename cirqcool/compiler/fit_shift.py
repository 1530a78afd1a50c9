"""How far the levels move if the circuits evolve under a fit H + Δ in place of H.

Unlike the Trotter shift, this does not shrink with the step, so no extrapolation removes it. It
is estimated as in `level_shift.py`, around trial states φ in a space of bounded size. The lowest
level gets the sizes of the first two orders of perturbation theory,

    |⟨φ|Δ|φ⟩| + Σⱼ |⟨j|Δ|φ⟩|²/|E − Eⱼ|.

The others go by ‖Δφ‖, as H + Δ has a level within that of each level φ of H. Only these sizes
leave this file: no estimate is corrected by them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.compiler import constants, perturbation
from cirqcool.compiler.perturbation import Matrix, Ritz
from cirqcool.compiler.trial_spaces import covers
from cirqcool.problems.problem import Paulis, Problem


class FitShift(NamedTuple):
    """How far a fit may move the `lowest` level, and any `other`, at one σ."""

    lowest: float = 0.0
    other: float = 0.0


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """H, its trial states, and some `changes` of it, as matrices in one space."""

    hamiltonian: Matrix
    ritz: Ritz
    changes: list[Matrix]

    @staticmethod
    def of(problem: Problem, changes: Sequence[Paulis]) -> "Sensitivity | None":
        """That of a problem's first state, or None if no single space stands for the problem.

        Args:
            problem: gives H and the state.
            changes: none may cancel a term of H, which the space would then not follow.
        """
        found = list(covers([problem.hamiltonian, *changes], problem))
        if len(found) != 1:
            return None
        (space,) = found[0].spaces
        hamiltonian, *matrices = space.layers
        hamiltonian = perturbation.centred(hamiltonian)
        return Sensitivity(hamiltonian, perturbation.lanczos(hamiltonian, space.state), matrices)

    def strength(self, change: Matrix) -> float:
        """‖Δφ‖ on the lowest level."""
        return np.linalg.norm(change @ self.ritz.vectors[:, self.ritz.sought], axis=0).max()

    def shift(self, change: Matrix) -> FitShift:
        """The sizes at the top of this file. They are infinite if Δ mixes the lowest level with
        another, as one that breaks a symmetry can, since two orders then tell nothing."""
        ritz = self.ritz
        perturbed = change @ ritz.vectors
        norms = np.linalg.norm(perturbed, axis=0)
        lowest = constants.LEAST_FIT_SHIFT * self.strength(change)
        for level in ritz.sought:
            near = max(constants.DEGENERATE * ritz.spread, norms[level])
            trial = ritz.vectors[:, level]
            orders = perturbation.orders_of(self.hamiltonian, trial, perturbed[:, level], near)
            second = orders.strengths @ (1 / abs(orders.distances))
            lowest = max(lowest, abs(orders.first) + second + orders.splitting)
            changed = perturbation.lanczos(self.hamiltonian + change, trial)
            if changed.weights.max() < constants.LEAST_KEPT_WEIGHT:
                return FitShift(math.inf, math.inf)
        other = constants.OTHER_FIT_SHIFT * norms[ritz.weights > constants.LEAST_WEIGHT].max()
        return FitShift(float(lowest), float(max(lowest, other)))
