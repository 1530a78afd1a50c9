"""A cheap guess of the Boltzmann weight of a basis state, and Metropolis chains that follow it.

The guess only decides which states are measured. The measured weights replace it in every average.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from cirqcool.problems.problem import Paulis, PauliString

#: Metropolis moves for each qubit, over which a chain is cooled from β = 0 to its own β.
_MOVES_PER_QUBIT = 8


class Guide:
    """ln q_β(s) ≈ ln ⟨s|exp(−βH)|s⟩, from one two-level system for each pattern of flips x.

    With the diagonal energy E_s, Δ = E_(s⊕x) − E_s, h = |⟨s⊕x|H|s⟩| and Ω = √(Δ²/4 + h²),

        ln q = −β·E_s + Σ_x ln[exp(−βΔ/2)·(cosh βΩ + (Δ/2Ω)·sinh βΩ)],

    which is right to second order in h.
    """

    def __init__(self, hamiltonian: Paulis, n_qubits: int) -> None:
        strings = list(hamiltonian)
        flips = _letters(strings, n_qubits, "XY")
        self._signs = _letters(strings, n_qubits, "ZY")
        values = np.array(list(hamiltonian.values())) * 1j ** (flips * self._signs).sum(axis=1)
        diagonal = ~flips.any(axis=1)
        patterns, pattern_of = np.unique(flips, axis=0, return_inverse=True)
        moving = np.flatnonzero(patterns.any(axis=1))
        self._diagonal, self._energies = diagonal, values.real[diagonal]
        clashes = self._signs[diagonal] @ patterns[moving].T % 2
        self._changes = -2 * self._energies[:, None] * clashes
        places = (np.arange(len(strings)), pattern_of.ravel())
        self._couplings = sparse.csc_array((np.real_if_close(values), places))[:, moving]

    def energies(self, bits: np.ndarray) -> np.ndarray:
        """E_s = ⟨s|H|s⟩, for each row of bits."""
        return _term_signs(bits, self._signs[self._diagonal]) @ self._energies

    def variances(self, bits: np.ndarray) -> np.ndarray:
        """⟨s|H²|s⟩ − E_s², for each row of bits."""
        return np.sum(self._squared_couplings(bits), axis=1)

    def ground_energy(self, bits: np.ndarray) -> float:
        """A guess, not a bound: the least E_s − Σ_x (Ω − |Δ|/2) over the rows of the least E_s."""
        energies = self.energies(bits)
        half_gap, rabi = self._two_levels(bits[np.isclose(energies, energies.min())])
        return float(energies.min() - (rabi - abs(half_gap)).sum(axis=1).max())

    def log_weights(self, bits: np.ndarray, beta: float | np.ndarray) -> np.ndarray:
        """ln q for each row of bits, at one β or at a β for each row."""
        half_gap, rabi = self._two_levels(bits)
        column = np.reshape(beta, (-1, 1))
        lower = (1 + half_gap / rabi) / 2  # the weight of s on the lower of the two levels
        with np.errstate(divide="ignore"):
            both = np.logaddexp(np.log(lower), np.log1p(-lower) - 2 * column * rabi)
        lowering = (both + column * (rabi - half_gap)).sum(axis=1)
        return lowering - column.ravel() * self.energies(bits)

    def _two_levels(self, bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Δ/2 and Ω, for each row of bits and each pattern of flips."""
        half_gap = _term_signs(bits, self._signs[self._diagonal]) @ self._changes / 2
        return half_gap, np.sqrt(half_gap**2 + self._squared_couplings(bits)) + np.finfo(float).tiny

    def _squared_couplings(self, bits: np.ndarray) -> np.ndarray:
        return abs(_term_signs(bits, self._signs) @ self._couplings) ** 2


@dataclass(frozen=True, eq=False)
class Basis:
    """The basis states that a trace runs over.

    Attributes:
        particles: their number of particles, or None for all states.
        mode_bits: the qubits that occupying each mode flips; for spins, the identity matrix.
    """

    particles: int | None
    mode_bits: np.ndarray

    @property
    def dimension(self) -> int:
        modes = len(self.mode_bits)
        return (
            2**modes if self.particles is None else special.comb(modes, self.particles, exact=True)
        )

    def bits(self, occupations: np.ndarray) -> np.ndarray:
        return (occupations @ self.mode_bits).astype(np.int64) & 1

    def every_state(self) -> np.ndarray:
        """The bits of all states, which takes 2^n time."""
        modes = len(self.mode_bits)
        occupations = np.arange(2**modes)[:, None] >> np.arange(modes) & 1
        if self.particles is not None:
            occupations = occupations[occupations.sum(axis=1) == self.particles]
        return self.bits(occupations)

    def uniform(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The occupations of states that are drawn with equal chances."""
        modes = len(self.mode_bits)
        if self.particles is None:
            return rng.integers(2, size=(count, modes))
        filled = np.where(np.arange(modes) < self.particles, 1, 0)
        return rng.permuted(np.tile(filled, (count, 1)), axis=1)

    def moved(self, occupations: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A symmetric proposal for each row: flip one spin, or exchange two modes."""
        rows = np.arange(len(occupations))
        first, second = rng.integers(len(self.mode_bits), size=(2, len(rows)))
        proposal = occupations.copy()
        if self.particles is None:
            proposal[rows, first] ^= 1
        else:
            proposal[rows, first] = occupations[rows, second]
            proposal[rows, second] = occupations[rows, first]
        return proposal


def metropolis_draws(
    guide: Guide, basis: Basis, betas: Sequence[float], chains: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """States s_i and weights u_i such that Σ_i u_i·f(s_i) estimates Σ_s f(s) for any f.

    Each chain starts uniform and is cooled to one of the β, and gives only its last state. So the
    draws are independent, with no autocorrelation, and the weights w_i of annealed importance
    sampling make up for whatever a chain lacks of equilibrium. With M_k chains and
    Z_k = Σ_s q_k(s) at each β, the draws of all β serve together as

        u_i = (w_i/⟨w⟩) / Σ_k M_k·q_k(s_i)/Z_k.

    Returns:
        The bits of each draw, and the weights.
    """
    stratum = np.arange(chains) % len(betas)
    targets = np.array(betas)[stratum]
    occupations = basis.uniform(chains, rng)
    current = guide.log_weights(basis.bits(occupations), targets)
    moves = _MOVES_PER_QUBIT * len(basis.mode_bits)
    log_annealing = np.zeros(chains)
    for move in range(1, moves + 1):
        log_annealing += current / moves
        proposal = basis.moved(occupations, rng)
        proposed = guide.log_weights(basis.bits(proposal), targets)
        accepted = -rng.exponential(size=chains) < (proposed - current) * move / moves
        occupations[accepted], current[accepted] = proposal[accepted], proposed[accepted]

    bits = basis.bits(occupations)
    sizes = np.bincount(stratum)
    log_means = np.array(
        [special.logsumexp(log_annealing[stratum == k], b=1 / size) for k, size in enumerate(sizes)]
    )
    log_sums = log_means + np.log(float(basis.dimension))
    log_chances = np.array([guide.log_weights(bits, beta) for beta in betas]) - log_sums[:, None]
    log_mixture = special.logsumexp(log_chances, b=sizes[:, None], axis=0)
    return bits, np.exp(log_annealing - log_means[stratum] - log_mixture)


def diagonal_values(terms: Paulis, bits: np.ndarray) -> np.ndarray:
    """⟨s|O|s⟩ for each row of bits."""
    return Guide(terms, bits.shape[1]).energies(bits) if terms else np.zeros(len(bits))


def _term_signs(bits: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """For each row of bits and each term, −1 if an odd number of the term's marked qubits are 1."""
    return 1.0 - 2 * ((bits @ marks.T).astype(np.int64) & 1)


def _letters(strings: Sequence[PauliString], n_qubits: int, letters: str) -> np.ndarray:
    """For each string, 1 on the qubits where it has one of these letters."""
    marks = np.zeros((len(strings), n_qubits))
    for row, string in enumerate(strings):
        marks[row, [qubit for qubit, letter in string if letter in letters]] = 1
    return marks
