"""From a problem to families of native circuits."""

from cirqcool.compiler.designs import Design, design
from cirqcool.compiler.hadamard import HadamardTest, energy_test, observable_tests
from cirqcool.compiler.pieces import Protection
from cirqcool.compiler.trotter_error import TrotterError

__all__ = [
    "Design",
    "HadamardTest",
    "Protection",
    "TrotterError",
    "design",
    "energy_test",
    "observable_tests",
]
