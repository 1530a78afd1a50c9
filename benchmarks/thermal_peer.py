"""timeseries-qmc on the critical Ising ring of 8:  python -P benchmarks/thermal_peer.py [SEEDS]

Run it in an environment of its own, with timeseries-qmc, quspin and qiskit-aer. The parts
peer-1e6 and peer-1e8 of `questions.py` are cirqcool's side.

Two things are made ideal for the peer. Its echoes have the shot noise of Hadamard tests but no
Trotter error. And its averages are those of an endless Markov chain, which has measured each basis
state once and has no sampling error.
"""

import functools
import itertools
import sys

import numpy as np
import timeseries_qmc

SITES = 8
BETAS = (0.25, 0.5, 1.0)
BONDS = [[site, (site + 1) % SITES] for site in range(SITES)]
STATES = np.array(list(itertools.product((0, 1), repeat=SITES)))
#: Series to try, as (t_max, n_t): those of the peer's example and of its tutorial.
SERIES = ((0.5, 8), (1.0, 20))


def ring() -> np.ndarray:
    """H = −Σ ZZ − Σ X."""
    spins, indices = 1 - 2 * STATES, np.arange(len(STATES))
    matrix = np.diag(-1.0 * sum(spins[:, a] * spins[:, b] for a, b in BONDS))
    for site in range(SITES):
        matrix[indices, indices ^ (1 << site)] = -1
    return matrix


ENERGIES, VECTORS = np.linalg.eigh(ring())
#: Z·Z, averaged over the bonds, in each basis state.
BOND_VALUES = np.mean([1 - 2 * (STATES[:, a] ^ STATES[:, b]) for a, b in BONDS], axis=0)


class SampledEcho(timeseries_qmc.loschmidt.LoschmidtEchoEvaluator):
    """⟨s|U(t)|s⟩ from `shots` for each part, with the peer's rule of one more of each outcome."""

    def __init__(self, shots: int, seed: int) -> None:
        self.shots, self.rng = shots, np.random.default_rng(seed)

    def evaluate(self, bits: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = VECTORS[int("".join(map(str, bits)), 2)] ** 2
        echo = np.exp(-1j * np.outer(times, ENERGIES)) @ weights
        ones = self.rng.binomial(self.shots, (1 - np.array([echo.real, echo.imag])) / 2)
        chances = (ones + 1) / (self.shots + 2)
        errors = np.sqrt(4 * chances * (1 - chances) / (self.shots + 2))
        return [1, 1j] @ (1 - 2 * chances), [1, 1j] @ errors


def misses(shots: int, series: tuple[float, int], seed: int) -> np.ndarray:
    """The errors of the energy per site and of ⟨Z0 Z1⟩, in a row for each β."""
    longest, count = series
    model = timeseries_qmc.models.Ising.from_coupling_list(SITES, BONDS, 1.0, 1.0)
    echo = SampledEcho(shots // (2 * count * len(STATES)), seed)
    calculator = timeseries_qmc.boltzmann.NNLS(
        model, BETAS[0], echo, t_max=longest, n_t=count, discrepency_factor=2
    )
    # A state's density does not depend on β, so it is fitted once.
    calculator.estimate_density = functools.cache(calculator.estimate_density)
    rows = []
    for beta in BETAS:
        calculator.beta = beta
        weights, energies, _ = np.transpose([calculator.calculate(tuple(s)) for s in STATES])
        gibbs = np.exp(-beta * ENERGIES)
        energy = np.average(energies, weights=weights) - np.average(ENERGIES, weights=gibbs)
        true_bond = np.average(BOND_VALUES, weights=VECTORS**2 @ gibbs)
        rows.append((energy / SITES, np.average(BOND_VALUES, weights=weights) - true_bond))
    return np.array(rows)


def main(count: str = "10") -> None:
    print("| Shots | t_max, n_t | β | RMS, energy per site | RMS, ⟨Z0 Z1⟩ |\n" + "|---" * 5 + "|")
    for shots, series in itertools.product((10**6, 10**8), SERIES):
        found = [misses(shots, series, seed) for seed in range(int(count))]
        errors = np.sqrt(np.mean(np.square(found), axis=0))
        for beta, (energy, bond) in zip(BETAS, errors, strict=True):
            print(f"| {shots:.0e} | {series} | {beta:g} | {energy:.2g} | {bond:.2g} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
