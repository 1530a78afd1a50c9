"""From a problem to families of native circuits.

1. `candidates` picks a `Design`: the kind of control, a product formula, and the qubits. Under
   noise, `alternatives` offers shallower ones.
2. `steps` turns the formula into gates, as blocks or through a network: of Pauli strings
   (`network`, `parallel_network`), of SWAPs (`swap_network`) or of Givens rotations (`hopping`,
   `factorised_step`).
3. `hadamard` and `pieces` put the test around the steps.
4. `synthesis` and `native` write every gate as PhasedXZ gates and one native two-qubit gate.
"""

from cirqcool.compiler.candidates import design
from cirqcool.compiler.designs import Design
from cirqcool.compiler.hadamard import HadamardTest, energy_test, observable_tests
from cirqcool.compiler.pieces import Protection

__all__ = [
    "Design",
    "HadamardTest",
    "Protection",
    "design",
    "energy_test",
    "observable_tests",
]
