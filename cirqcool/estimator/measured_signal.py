"""The signal of a series that was measured elsewhere."""

from dataclasses import dataclass

import numpy as np

from cirqcool.estimator.signals import Signal

#: φ is fitted from a first guess, so this prior on it, in radians, is in effect none.
ROTATION_PRIOR = 1.0


@dataclass(frozen=True, eq=False)
class MeasuredSignal(Signal):
    """Means of Re(exp(i·(phase + sense·φ))·G(t)), at times on no grid, for an unknown φ.

    Attributes:
        phases: the phase of each test.
        senses: 1, or −1 for a test that was made at −t and is turned round to +t.
    """

    phases: np.ndarray
    senses: np.ndarray

    @property
    def quadrature(self) -> np.ndarray:
        return np.exp(-1j * self.phases)
