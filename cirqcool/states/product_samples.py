"""The product states whose series stand for a thermal trace: all of them, or a weighted sample."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cirqcool.cooling.boltzmann import Density
from cirqcool.problems.matrices import split_constant
from cirqcool.problems.problem import Paulis, Problem
from cirqcool.problems.symmetries import symmetries
from cirqcool.states.boltzmann_guide import Basis, Guide, diagonal_values, metropolis_draws
from cirqcool.states.orbits import Group

#: The most qubits whose basis states are all listed, which takes milliseconds.
_MOST_LISTED_QUBITS = 16
#: Metropolis chains. They cost no shots, and their own luck adds about 1% of an observable's
#: spread.
_CHAINS = 8192
#: Uniform draws for the mean and the spread of the energy at β = 0, good to a few percent.
_DENSITY_DRAWS = 2048
#: The least spread, over that of all sectors together. A filled shell has none, and the Fourier
#: series would then allow for countless levels.
_LEAST_SPREAD = 0.05


@dataclass(frozen=True)
class Sample:
    """States for which Σ_s weights[s]·f(s) estimates the sum of f over the basis.

    Attributes:
        states: each as the integer whose bit q is qubit q.
        weights: how many basis states each stands for.
        doubts: the relative variance of each weight. The estimate has the variance
            Σ doubts·(weights·f)², which is zero for a full sum.
    """

    states: list[int]
    weights: list[float]
    doubts: list[float]

    def bits(self, n_qubits: int) -> np.ndarray:
        return np.array(self.states)[:, None] >> np.arange(n_qubits) & 1


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The basis of a problem's thermal trace, and the samples of it that serve these β."""

    problem: Problem
    betas: Sequence[float]
    seed: int

    @functools.cached_property
    def basis(self) -> Basis:
        fermions = self.problem.fermions
        if fermions is None:
            return Basis(None, np.eye(self.problem.n_qubits))
        return Basis(fermions.particles, np.array(fermions.mode_bits, dtype=float))

    @functools.cached_property
    def guide(self) -> Guide:
        return Guide(self.problem.hamiltonian, self.problem.n_qubits)

    @functools.cached_property
    def group(self) -> Group:
        """The symmetries of H that keep the basis. At a fixed particle number those are the ones
        that flip no qubit, provided that the qubits are the modes."""
        n_qubits = self.problem.n_qubits
        candidates = symmetries(self.problem.hamiltonian, n_qubits)
        if self.basis.particles is not None:
            plain = np.array_equal(self.basis.mode_bits, np.eye(n_qubits))
            candidates = [s for s in candidates if plain and not any(s.on_bits((0,) * n_qubits))]
        return Group.of(candidates, n_qubits)

    @functools.cached_property
    def density(self) -> Density:
        """The mean and the spread of the energy over the basis, from uniform draws."""
        bits = self.basis.bits(self.basis.uniform(_DENSITY_DRAWS, np.random.default_rng(0)))
        energies = self.guide.energies(bits)
        spread = np.sqrt(energies.var() + self.guide.variances(bits).mean())
        _, terms = split_constant(self.problem.hamiltonian)
        rounding = np.finfo(np.float32).eps * max(abs(energies).max(), 1)
        least = max(_LEAST_SPREAD * math.hypot(*terms.values()), rounding)
        return Density(
            float(self.basis.dimension), float(energies.mean()), float(max(spread, least))
        )

    @functools.cached_property
    def full_sum(self) -> Sample | None:
        """One state of each orbit, or None if the basis is too large to list."""
        if self.problem.n_qubits > _MOST_LISTED_QUBITS:
            return None
        least = self.group.representatives(self.basis.every_state())
        states, sizes = np.unique(least, return_counts=True)
        return Sample(states.tolist(), sizes.astype(float).tolist(), [0.0] * len(states))

    def sample(self, size: int) -> Sample:
        """At most `size` states. A larger sample starts with the states of a smaller one.

        An orbit that v chains reached has the priority v/r, with r uniform in (0, 1]. The orbits of
        highest priority are taken, and with the next priority z each had the chance min(1, v/z)
        (priority sampling). Its weight is divided by that chance.
        """
        pool = self._pool
        threshold = pool.priorities[size] if size < len(pool.states) else 1.0
        chances = np.minimum(1, pool.visits[:size] / threshold)
        doubts = (1 - chances) + chances * pool.doubts[:size]
        weights = pool.weights[:size] / chances
        return Sample(pool.states[:size].tolist(), weights.tolist(), doubts.tolist())

    def sampling_error(self, sample: Sample, diagonals: Sequence[Paulis]) -> float:
        """The largest error of the draw that the guide foresees in these diagonal operators."""
        bits, worst = sample.bits(self.problem.n_qubits), 0.0
        values = [diagonal_values(terms, bits) for terms in diagonals]
        for beta in self.betas:
            logs = self.guide.log_weights(bits, beta)
            shares = sample.weights * np.exp(logs - logs.max())
            shares /= shares.sum()
            for value in values:
                deviations = shares * (value - shares @ value)
                worst = max(worst, float(np.sqrt(sample.doubts @ deviations**2)))
        return worst

    @functools.cached_property
    def _pool(self) -> "_Pool":
        """The orbits that the chains reached, by falling priority.

        Some chains stay at β = 0, so that no state is left out for the guide's being wrong.
        """
        rng = np.random.default_rng(self.seed)
        betas = sorted({0.0, *self.betas})
        bits, weights = metropolis_draws(self.guide, self.basis, betas, _CHAINS, rng)
        least = self.group.representatives(bits)
        states, orbit, visits = np.unique(least, return_inverse=True, return_counts=True)
        totals = np.bincount(orbit, weights)
        doubts = np.bincount(orbit, weights**2) / totals**2
        priorities = visits / (1 - rng.random(len(states)))
        order = np.argsort(-priorities)
        return _Pool(*(part[order] for part in (states, visits, totals, doubts, priorities)))


@dataclass(frozen=True, eq=False)
class _Pool:
    states: np.ndarray
    visits: np.ndarray
    weights: np.ndarray
    doubts: np.ndarray
    priorities: np.ndarray
