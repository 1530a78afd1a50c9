"""From circuit families to counts."""

from cirqcool.backends.base import Request
from cirqcool.backends.cirq_noise import CirqNoise
from cirqcool.backends.noise import (
    Calibration,
    Depolarizing,
    Noise,
    Overrotation,
    Readout,
    Relaxation,
)
from cirqcool.backends.qsim import QsimBackend
from cirqcool.backends.sampler import SamplerBackend

__all__ = [
    "Calibration",
    "CirqNoise",
    "Depolarizing",
    "Noise",
    "Overrotation",
    "QsimBackend",
    "Readout",
    "Relaxation",
    "Request",
    "SamplerBackend",
]
