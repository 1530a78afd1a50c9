"""Preparations as lists of one- and two-qubit gates, to and from Cirq's circuits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.gates import Gate
from cirqcool.problems.masks import pack, patterns_on
from cirqcool.problems.problem import State

#: Wider operations are whole subcircuits, which unroll with their phase.
WIDEST_CHECKED = 12
#: An amplitude this small is what rounding left of a zero.
ZERO_AMPLITUDE = 1e-10
#: A basis state is followed through gates for at most this many amplitudes in all: half a second.
MAX_FOLLOWED = 300_000


@dataclass(frozen=True, eq=False)
class Preparation:
    """A basis state, and the gates that then act on it.

    If the gates leave the reference state alone, as those that conserve particle number leave the
    vacuum, a Hadamard test needs its control only for the bits.
    """

    bits: tuple[int, ...]
    gates: tuple[Gate, ...] = ()

    @staticmethod
    def of(state: State, n_qubits: int) -> "Preparation":
        """A state's preparation, with the flips that come first on each qubit read as bits."""
        if isinstance(state, tuple):
            return Preparation(state)
        bits, rest, phase = [0] * n_qubits, [], complex(1)
        busy: set[int] = set()
        for gate in gates_of(state):
            qubit = gate.qubits[0]
            if len(gate.qubits) == 1 and qubit not in busy:
                column = gate.matrix[:, bits[qubit]]
                if abs(column).min() < ZERO_AMPLITUDE:
                    bits[qubit] = int(np.argmax(abs(column)))
                    phase *= column[bits[qubit]]
                    continue
            rest.append(gate)
            busy.update(gate.qubits)
        if abs(phase - 1) > ZERO_AMPLITUDE:
            rest.append(Gate((0,), phase * gates.I2))
        return Preparation(tuple(bits), tuple(rest))

    def state(self) -> State:
        """Bits if there are no gates, and otherwise a circuit that has the gates in their order."""
        if not self.gates:
            return self.bits
        qubits = cirq.LineQubit.range(len(self.bits))
        circuit = cirq.Circuit(cirq.X(qubit) for qubit in qubits if self.bits[qubit.x])
        operations = [
            cirq.MatrixGate(gate.matrix.astype(complex)).on(*(qubits[q] for q in gate.qubits))
            for gate in self.gates
        ]
        return circuit.freeze() + cirq.FrozenCircuit(
            operations, strategy=cirq.InsertStrategy.INLINE
        )

    def eigenvalue(self, bits: Sequence[int]) -> complex | None:
        """The phase that the gates give a basis state, or None if they are not seen to keep it."""
        amplitudes = self.image(bits)
        if amplitudes is None or list(amplitudes) != [pack(bits)]:
            return None
        return amplitudes[pack(bits)]

    def image(self, bits: Sequence[int]) -> dict[int, complex] | None:
        """The amplitudes that the gates make of a basis state, or None if they are too many."""
        amplitudes, followed = {pack(bits): complex(1)}, 0
        for gate in self.gates:
            amplitudes = applied(gate, amplitudes)
            followed += len(amplitudes)
            if followed > MAX_FOLLOWED:
                return None
        return amplitudes


def applied(gate: Gate, amplitudes: dict[int, complex]) -> dict[int, complex]:
    """A gate's action on a few basis states, each a mask with bit q for qubit q."""
    patterns = patterns_on(gate.qubits)
    columns = dict(zip(patterns, gate.matrix.T.tolist(), strict=True))
    image: dict[int, complex] = defaultdict(complex)
    for basis_state, amplitude in amplitudes.items():
        inside = basis_state & patterns[-1]
        for pattern, element in zip(patterns, columns[inside], strict=True):
            if element:
                image[basis_state ^ inside | pattern] += element * amplitude
    return {state: value for state, value in image.items() if abs(value) > ZERO_AMPLITUDE}


def gates_of(state: State) -> list[Gate]:
    """The one- and two-qubit gates that prepare a state from zeros, with its global phase."""
    if isinstance(state, tuple):
        return [Gate((q,), gates.X) for q, bit in enumerate(state) if bit]
    return [gate for operation in state.all_operations() for gate in _small_gates(operation)]


def _small_gates(operation: cirq.Operation) -> list[Gate]:
    qubits = tuple(q.x for q in operation.qubits)  # type: ignore[attr-defined]
    if not qubits:
        return [Gate((0,), cirq.unitary(operation).item() * gates.I2)]
    if len(qubits) <= 2:
        return [Gate(qubits, cirq.unitary(operation))]
    parts = cirq.decompose_once(operation, None)
    if parts is None:
        matrix = cirq.unitary(operation)
        parts = list(cirq.quantum_shannon_decomposition(list(operation.qubits), matrix))
    sequence = [gate for part in parts for gate in _small_gates(part)]
    if len(qubits) <= WIDEST_CHECKED:  # Cirq promises a decomposition only up to a phase
        built, whole = (
            cirq.Circuit(ops).final_state_vector(qubit_order=operation.qubits, dtype=np.complex128)
            for ops in (parts, operation)
        )
        sequence.append(Gate(qubits[:1], np.vdot(built, whole) * gates.I2))
    return sequence
