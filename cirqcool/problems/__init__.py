"""Hamiltonians, initial states and observables on qubits, and their exact levels.

`Problem` is what every later stage reads. `exact_levels` gives its `ExactLevel`s, to compare with
estimates. These three names are public; the modules of this folder are not.
"""

from cirqcool.problems.exact import ExactLevel, exact_levels
from cirqcool.problems.problem import Problem

__all__ = ["ExactLevel", "Problem", "exact_levels"]
