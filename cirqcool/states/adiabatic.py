"""A ramp from a basis state towards the ground state of its sector.

The ramp evolves under H(s) = (1 − s)·H₀ + s·H as s goes from 0 to 1. H₀ = −h·Σ (−1)^b·Z pins each
qubit to its starting bit b, and conserves every parity and charge. If the ramp is slow beside the
gaps of H(s), the state follows the lowest level.
"""

from collections.abc import Callable

import numpy as np

from cirqcool import gates
from cirqcool.gates import Gate
from cirqcool.problems.preparations import Preparation
from cirqcool.problems.problem import Bits


def ramp(
    bits: Bits, step: Callable[[float], list[Gate]], pinning: float, duration: float, steps: int
) -> Preparation:
    """The ramp as Trotter steps, each with H(s) at its middle.

    Args:
        bits: the starting state.
        step: gives the gates of one Trotter step of H, for a time.
        pinning: the field h.
        duration: the time of the whole ramp.
        steps: the number of steps.
    """
    interval = duration / steps
    sequence = []
    for progress in (np.arange(steps) + 0.5) / steps:
        angle = pinning * (1 - progress) * interval / 2
        half = [
            Gate((qubit,), np.diag(np.exp(1j * angle * (-1) ** bit * np.diag(gates.Z))))
            for qubit, bit in enumerate(bits)
        ]
        sequence += [*half, *step(progress * interval), *half]
    return Preparation(bits, tuple(gates.fuse(sequence, cancel=True)))
