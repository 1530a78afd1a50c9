"""A cooling filter of few times, fitted to the levels that a state is known to have.

The filter g(H) = Σ_k f_k·U(t_k) passes the wanted level, g(E₀) = 1. What it leaves of the other
levels has the relative norm ε, with ε² = Σ_n (w_n/w₀)·|g(E_n)|² for the state's weights w_n.
A Gaussian needs some fifty times to make ε small; placing zeros on the levels takes about ten.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Unwanted:
    """Where the rest of the state may lie: `distances` E_n − E₀, and `weights` w_n/w₀."""

    distances: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class LevelFilter:
    """The `coefficients` f_k·exp(−iE₀t_k), which add up to 1, and the `leak` ε."""

    coefficients: np.ndarray
    leak: float

    @property
    def norm(self) -> float:
        """Σ|f_k|. With a filter on each side, the shots grow as its fourth power."""
        return float(abs(self.coefficients).sum())


def level_filter(times: np.ndarray, unwanted: Unwanted, ridge: float) -> LevelFilter:
    """The filter that minimises ε² + ridge·Σ|f_k|².

    With the Gram matrix M of that quadratic form, it is M⁻¹·1/(1ᵀ·M⁻¹·1).
    """
    waves = np.exp(-1j * np.outer(unwanted.distances, times))
    gram = waves.conj().T @ (unwanted.weights[:, None] * waves) + ridge * np.eye(len(times))
    coefficients = np.linalg.solve(gram, np.ones(len(times)))
    coefficients /= coefficients.sum()
    return LevelFilter(
        coefficients, float(np.sqrt(unwanted.weights @ abs(waves @ coefficients) ** 2))
    )
