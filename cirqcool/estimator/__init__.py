"""From counts to levels and observables. It never sees the Hamiltonian."""

from cirqcool.estimator.analysis import estimate
from cirqcool.estimator.results import Budget, Estimate, Level, Result, Spectrum
from cirqcool.estimator.settings import Settings, StepError

__all__ = ["Budget", "Estimate", "Level", "Result", "Settings", "Spectrum", "StepError", "estimate"]
