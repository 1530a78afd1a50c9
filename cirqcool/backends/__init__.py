"""From circuit families to counts."""

from cirqcool.backends.base import Request
from cirqcool.backends.noise.calibrated import Calibration
from cirqcool.backends.noise.cirq_noise import CirqNoise
from cirqcool.backends.noise.sources import (
    Depolarizing,
    Noise,
    Overrotation,
    Readout,
    Relaxation,
)
from cirqcool.backends.sampler import SamplerBackend
from cirqcool.backends.simulator.qsim import QsimBackend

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
