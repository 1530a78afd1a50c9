"""The paper's 8-site ring, and what exact evolution gives for it. No circuit runs here."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cirqcool
from cirqcool.cooling import CoolingFunction
from cirqcool.cooling.functions import Curve
from cirqcool.problems import exact_levels

ROOT = Path(__file__).parents[2]
TAU, CUTOFF, SHOTS = 1.7, 4.4, 100_000
TARGET = 1  # the first excited level, which the paper calls the second eigenstate

#: Flipping all spins changes the sign of the target, but not of its one near neighbour. So this
#: projector holds nearly all of the infidelity, and has one Pauli string for circuits to read.
WRONG_PARITY = "0.5 [] + 0.5 [X0 X1 X2 X3 X4 X5 X6 X7]"

#: L(ε) from the paper's table, which is a little longer than it need be.
_LENGTHS = {
    "gaussian": lambda tail: 2 * np.sqrt(-np.log(tail)),
    "exponential": lambda tail: 2 / (np.pi * tail),
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


class Levels(NamedTuple):
    """The levels in reach of the Néel state."""

    energies: np.ndarray
    weights: np.ndarray
    wrong_parity: np.ndarray

    @property
    def detunings(self) -> np.ndarray:
        return self.energies - self.energies[TARGET]

    @property
    def gap(self) -> float:
        return float(np.delete(abs(self.detunings), TARGET).min())


def experiment() -> cirqcool.Experiment:
    """The paper's settings: a random time for every shot, and levels as the peaks of D."""
    ring = cirqcool.load(ROOT / "hamiltonians" / "xxz_ring.toml")
    return ring.updated({"cooling.schedule": "random", "cooling.estimator": "peaks"})


@functools.cache
def levels() -> Levels:
    found = exact_levels(experiment().updated({"observables.parity": WRONG_PARITY}).problem())
    rows = [(level.energy, level.weight, level.observables["parity"]) for level in found]
    return Levels(*np.array(rows).T)


def ideal_spectrum(function: CoolingFunction, tau: float, energies: np.ndarray) -> np.ndarray:
    """D(E) with no cutoff."""
    return function.g(tau * np.subtract.outer(energies, levels().energies)) ** 2 @ levels().weights


def cut_spectrum(
    function: CoolingFunction, tau: float, cutoff: float, energies: np.ndarray
) -> np.ndarray:
    """D(E) with y cut off."""
    h = tau * np.subtract.outer(energies, levels().energies)
    return _cut_transform(function.p_tilde, cutoff, h) @ levels().weights


def cut_filter(function: CoolingFunction, tau: float, cutoff: float) -> np.ndarray:
    """The amplitude left of each level when x is cut off and the filter is on the target."""
    return _cut_transform(function.p, cutoff, tau * levels().detunings)


def populations(amplitudes: np.ndarray) -> np.ndarray:
    """Each level's share of the state that a filter with these amplitudes leaves."""
    kept = levels().weights * abs(amplitudes) ** 2
    return kept / kept.sum(axis=-1, keepdims=True)


def infidelity(amplitudes: np.ndarray) -> np.ndarray:
    return np.delete(populations(amplitudes), TARGET, axis=-1).sum(axis=-1)


def paper_infidelity(function: CoolingFunction, tau: float, cutoff: float) -> float:
    """The paper's 1 − N/D for the target's projector, with x and x′ cut in N but y in D."""
    numerator = levels().weights[TARGET] * cut_filter(function, tau, cutoff)[TARGET] ** 2
    return float(1 - numerator / cut_spectrum(function, tau, cutoff, levels().energies[TARGET]))


def parameters(function: CoolingFunction, error: float) -> tuple[float, float]:
    """The τ and cutoff at which the paper's reference line stands at `error`.

    That line is the bound (1 − p)/p·g(τΔ)² on the error from finite τ, plus the paper's bound on
    the tail mass that the cutoff drops. Each gets half.
    """
    odds = 1 / levels().weights[TARGET] - 1
    tau = function.inverse(np.sqrt(error / 2 / odds)) / levels().gap
    return float(tau), float(_LENGTHS[function.name](error / 2))


def _cut_transform(density: Curve, cutoff: float, h: np.ndarray) -> np.ndarray:
    """∫ density(x)·cos(xh) dx over ±cutoff, by Gauss-Legendre quadrature on short panels."""
    panels = int(cutoff * (abs(h).max() / 16 + 1)) + 1
    x = np.add.outer(np.arange(panels), (_NODES + 1) / 2).ravel() * cutoff / panels
    weights = np.tile(_WEIGHTS, panels) * cutoff / panels
    return np.cos(np.multiply.outer(h, x)) @ (weights * density(x))
