"""The numbers behind the manual's corrections to the paper, and the accuracy of its estimator."""

import numpy as np

import cirqcool
from benchmarks.paper import ring
from benchmarks.paper.figures import ERRORS
from cirqcool.cooling import observable_requirement
from cirqcool.cooling.functions import GAUSSIAN, SECH, TRIANGLE

SEEDS = range(30)


def peak_errors() -> dict[str, str]:
    """The paper's estimator with single shots, through `cirqcool.run`."""
    exact, errors = ring.levels().energies[:2], []
    for seed in SEEDS:
        found = cirqcool.run(ring.experiment().updated({"cooling.seed": seed})).levels
        errors.append([level.energy for level in found[:2]] - exact)
    low, next_lowest = np.sqrt(np.mean(np.square(errors), axis=0))
    return {
        f"RMS error of the two lowest peaks, {len(SEEDS)} seeds": f"{low:.4f}, {next_lowest:.4f}"
    }


def parity_shortfall() -> dict[str, str]:
    """How well the parity stands in for the projector on the target."""
    settings = [(f, *ring.parameters(f, error)) for f, errors in ERRORS.items() for error in errors]
    amplitudes = np.array([ring.cut_filter(*setting) for setting in settings])
    seen = ring.populations(amplitudes) @ ring.levels().wrong_parity / ring.infidelity(amplitudes)
    return {"Largest share of the infidelity that the parity misses": f"{1 - seen.min():.1e}"}


def corrections() -> dict[str, str]:
    """All by exact evolution or in closed form."""
    epsilon, levels = 0.01, ring.levels()
    below = np.arange(levels.energies[0] - 2, levels.energies[0] - 0.8, 0.002)
    ripple = ring.cut_spectrum(GAUSSIAN, ring.TAU, ring.CUTOFF, below)
    crests = np.flatnonzero((ripple[1:-1] > ripple[:-2]) & (ripple[1:-1] > ripple[2:])) + 1
    crest = crests[-1]
    amplitudes = ring.cut_filter(GAUSSIAN, ring.TAU, ring.CUTOFF)
    ratio = 1 - ring.paper_infidelity(GAUSSIAN, ring.TAU, ring.CUTOFF)
    theorem = observable_requirement(
        GAUSSIAN, accuracy=epsilon, overlap=levels.weights[ring.TARGET], gap=levels.gap
    )
    return {
        "Sech: tail beyond the table's L, over ε": (
            f"{SECH.tail(2 / np.pi * np.log(1 / epsilon)) / epsilon:.2f}"
        ),
        "Triangle: 6/ε over the L that suffices": f"{6 / epsilon / TRIANGLE.length(epsilon):.1f}",
        "Ripple below the ground level: energy, height": f"{below[crest]:.2f}, {ripple[crest]:.4f}",
        "Fidelity at τ = 1.7 and cutoff 4.4: true, and the paper's N/D": (
            f"{1 - ring.infidelity(amplitudes):.4f}, {ratio:.4f}"
        ),
        "Theorem 1 for a fidelity within 0.01: longest time, shots": (
            f"{theorem.tau * theorem.cutoff:.1f}, {theorem.shots:.1e}"
        ),
    }
