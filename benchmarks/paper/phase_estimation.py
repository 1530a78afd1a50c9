"""The infidelity of phase estimation and of cooling at one evolution time, by exact evolution.

Each method multiplies a level at a distance δ from the target by the Fourier transform of a window
in time. All are given the exact energy and the gap, and nothing else about the spectrum. Phase
estimation then has the target on the centre of a bin, which is its best case, and keeps the runs
that read that bin. A circuit for N evolves by t and back by t′, so cooling's time is twice τ·x_m.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from benchmarks.paper import ring
from cirqcool.cooling.functions import GAUSSIAN

REGISTER = 2**11  # states of the ancillas, enough that no level aliases at the times drawn


def textbook(time: float) -> np.ndarray:
    """Ancillas in the even superposition, whose controlled evolutions add up to `time`."""
    return special.diric(ring.levels().detunings * time / (REGISTER - 1), REGISTER)


def repeated(time: float) -> np.ndarray:
    """Textbook rounds in a row on one system, as many as minimise the bound (2r/TΔ)^r."""
    rounds = max(1, round(time * ring.levels().gap / (2 * np.e)))
    return textbook(time / rounds) ** rounds


def kaiser(time: float) -> np.ndarray:
    """Ancillas prepared in a Kaiser window whose main lobe ends at the gap."""
    beta = np.sqrt(max((time * ring.levels().gap / 2) ** 2 - np.pi**2, 0))
    phases = np.outer(ring.levels().detunings, np.linspace(-time / 2, time / 2, REGISTER))
    return np.cos(phases) @ np.kaiser(REGISTER, beta)


def gaussian_cooling(time: float) -> np.ndarray:
    """With τ and the cutoff as in the figure of infidelities."""

    def excess(log_error: float) -> float:
        return 2 * np.prod(ring.parameters(GAUSSIAN, np.exp(log_error))) - time

    error = np.exp(optimize.brentq(excess, -120, -1e-3))
    return ring.cut_filter(GAUSSIAN, *ring.parameters(GAUSSIAN, error))


def balanced_cooling(time: float) -> np.ndarray:
    """With τΔ = x_m/2, so that the filter at the gap equals its dual at the cutoff."""
    tau = np.sqrt(time / (4 * ring.levels().gap))
    return ring.cut_filter(GAUSSIAN, tau, time / (2 * tau))


METHODS: dict[str, Callable[[float], np.ndarray]] = {
    "Phase estimation, textbook": textbook,
    "Phase estimation, textbook, repeated": repeated,
    "Phase estimation, Kaiser window": kaiser,
    "Gaussian cooling, the paper's rule": gaussian_cooling,
    "Gaussian cooling, balanced": balanced_cooling,
}


def infidelities(times: np.ndarray) -> dict[str, np.ndarray]:
    return {
        name: ring.infidelity(np.array([method(time) for time in times]))
        for name, method in METHODS.items()
    }


def time_needed(times: np.ndarray, curve: np.ndarray, infidelity: float) -> float | None:
    """The time after which a curve stays below an infidelity, if it is well within those given.

    The margin keeps a dip at the end of an oscillating curve from counting.
    """
    last = times[curve > infidelity].max(initial=0)
    return float(times[times > last][0]) if last < 0.8 * times[-1] else None
