"""The OpenQASM that goes out, as Cirq's reader understands it."""

import cirq
import cirq_google
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm

from cirqcool.backends.file_exchange import qasm
from tests.backends.engine import stages


@pytest.mark.parametrize("twirls", [0, 2])
@pytest.mark.parametrize("gate", [cirq.CZ, cirq.SQRT_ISWAP, cirq_google.SYC])
def test_a_file_holds_the_written_out_circuit(gate, twirls):
    family, row = stages.family(gate=gate, twirls=twirls), (2, 1, 0)
    text = qasm.circuit_text(family, family.instance(row, np.random.default_rng(1)))
    read = circuit_from_qasm(text)
    measured = {op.gate.key: op.qubits for op in read.all_operations() if cirq.is_measurement(op)}
    assert measured == {f"c_{q}": (cirq.NamedQubit(f"q_{q}"),) for q in range(3)}
    cirq.testing.assert_allclose_up_to_global_phase(
        read.unitary(), family.circuit(row).unitary(), atol=1e-7
    )
