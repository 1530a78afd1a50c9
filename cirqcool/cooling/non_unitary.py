"""Non-unitary evolution as a short sum of unitary ones.

For a Hermitian L with ‖L‖·t ≤ Λ, U_k = exp(−i(H + kL)t) is a function of k whose Fourier
transform lies within [−Λ, Λ], whether or not L commutes with H. So if numbers w_k satisfy

    Σ_k w_k·exp(−ikx) ≈ exp(−x)        for |x| ≤ Λ,

then Σ_k w_k·U_k ≈ U_(−i) = exp(−i(H − iL)t). This is the linear combination of Hamiltonian
simulations (arXiv:2508.19238). Its published kernels serve every Λ at once, and
need dozens of nodes k. Weights that are fitted to one Λ need a handful.
"""

import math
from dataclasses import dataclass

import numpy as np

#: The most nodes. Circuits grow as their square, and the shots are out of reach long before.
MOST_NODES = 40
#: The largest Λ for which so many nodes follow exp(−x) to a thousandth of its peak.
MOST_REACH = 12.0
#: The period of the sum in x is 2Λ and one of these, over which it returns from e^−Λ to e^Λ.
_PADDINGS = (1.0, 1.5, 2.0, 3.0, 4.5, 7.0, 10.0)
#: The ridge parameters to try, from the one that keeps the weights smallest.
_RIDGES = np.logspace(0, -20, 81)
#: Points of x at which the sum is fitted: six or more for each node.
_POINTS = 6 * MOST_NODES + 1


@dataclass(frozen=True, eq=False)
class Weights:
    """The `values` w_k, and the largest `misfit` of their sum on [−Λ, Λ]."""

    values: np.ndarray
    misfit: float

    @property
    def norm(self) -> float:
        """Σ|w_k|, which is at least e^Λ. The shots grow as its fourth power."""
        return float(abs(self.values).sum())


def best_nodes(reach: float, tolerance: float) -> np.ndarray:
    """Evenly spaced nodes k for Λ = `reach`, with the least count³·(Σ|w|)⁴.

    That is the shots, times the pairs of nodes that must be compiled and loaded, and once more
    their count, as few circuits with many shots are what a processor runs fastest. If no set meets
    the tolerance, this is the one that comes nearest.
    """
    if reach == 0:
        return np.zeros(1)
    best, least = np.zeros(1), (math.inf, math.inf)
    for count in range(2, MOST_NODES + 1):
        if least <= (tolerance, count**3 * math.exp(4 * reach)):
            break  # more nodes cannot win, even at the least norm that is possible
        for padding in _PADDINGS:
            nodes = (np.arange(count) - (count - 1) / 2) * 2 * np.pi / (2 * reach + padding)
            weights = node_weights(nodes, reach, tolerance)
            cost = (max(weights.misfit, tolerance), count**3 * weights.norm**4)
            if cost < least:
                best, least = nodes, cost
    return best


def node_weights(nodes: np.ndarray, reach: float, tolerance: float) -> Weights:
    """The smallest weights whose sum is within the tolerance of exp(−x) for |x| ≤ `reach`."""
    if reach == 0:
        return Weights(np.full(len(nodes), 1 / len(nodes), dtype=complex), misfit=0.0)
    x = reach * np.cos(np.linspace(0, np.pi, _POINTS))  # dense at the ends, where the misfit peaks
    waves, target = np.exp(-1j * np.outer(x, nodes)), np.exp(-x)
    left, singular, right = np.linalg.svd(waves, full_matrices=False)
    damped = singular / (singular**2 + _POINTS * _RIDGES[:, None])
    candidates = (damped * (left.conj().T @ target)) @ right.conj()
    misfits = abs(candidates @ waves.T - target).max(axis=1)
    chosen = np.argmin(np.maximum(misfits, tolerance))
    return Weights(candidates[chosen], float(misfits[chosen]))
