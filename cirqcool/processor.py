"""A chip to compile for: its qubits, its gates and what is known of their errors."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import cirq
import cirq_google
import numpy as np
from cirq.devices.noise_utils import OpIdentifier
from cirq_google.engine import virtual_engine_factory as factory

from cirqcool.errors import InputError, suggestion

NATIVE_GATES: dict[str, cirq.Gate] = {
    "cz": cirq.CZ,
    "sqrt_iswap": cirq.SQRT_ISWAP,
    "sycamore": cirq_google.SYC,
}

#: The longest circuit that Google's hardware accepts.
MAX_DURATION_US = 40.0

# Google's published gate times, which stand in where no device states its own.
_ONE_QUBIT_NS = 25.0
_TWO_QUBIT_NS = {cirq.CZ: 42.0, cirq.SQRT_ISWAP: 32.0, cirq_google.SYC: 12.0}


@dataclass(frozen=True, eq=False)
class Processor:
    """A device, and its calibration if it has one."""

    name: str
    device: cirq_google.GridDevice
    calibration: cirq_google.GoogleNoiseProperties | None = None

    @staticmethod
    @functools.cache
    def named(name: str) -> Processor:
        """One of the virtual processors that ship with cirq-google."""
        known = factory.list_virtual_processors()
        if name not in known:
            raise InputError(f"There is no virtual processor {name!r}. {suggestion(name, known)}")
        device = factory.create_device_from_processor_id(name)
        return Processor(name, device, factory.load_device_noise_properties(name))

    @functools.cached_property
    def gatesets(self) -> list[str]:
        """The gate sets that the device accepts."""
        return [name for name, gate in NATIVE_GATES.items() if gate in self.device.metadata.gateset]

    @property
    def default_gateset(self) -> str:
        """The first gate set that has a calibration, or else the first accepted."""
        if not self.gatesets:
            raise InputError(
                f"{self.name} offers none of the gate sets {', '.join(NATIVE_GATES)}. "
                "Choose another processor or device configuration."
            )
        calibrated = [name for name in self.gatesets if self.pair_errors(NATIVE_GATES[name])]
        return (calibrated or self.gatesets)[0]

    def pair_errors(self, gate: cirq.Gate) -> dict[tuple[cirq.Qid, ...], float]:
        """The calibrated Pauli error of a two-qubit gate on each pair, in both orders."""
        errors = self.calibration.gate_pauli_errors if self.calibration else {}
        return {key.qubits: error for key, error in errors.items() if key.gate_type is type(gate)}

    def qubit_error(self, qubit: cirq.Qid, idle_ns: float) -> float | None:
        """The Pauli error of a one-qubit gate and a wait, if the qubit is calibrated."""
        known = self.calibration
        if known is None or qubit not in known.t1_ns or qubit not in known.tphi_ns:
            return None
        pulse = known.gate_pauli_errors.get(OpIdentifier(cirq.PhasedXZGate, qubit), 0.0)
        wait = functools.partial(
            cirq.qis.decoherence_pauli_error, known.t1_ns[qubit], known.tphi_ns[qubit]
        )
        return max(pulse, wait(_ONE_QUBIT_NS)) + wait(idle_ns)


def gate_times_ns(processor: Processor | None, gate: cirq.Gate) -> tuple[float, float]:
    """How long a one-qubit moment and a moment of `gate` last."""
    stated = (processor and processor.device.metadata.gate_durations) or {}

    def duration(of: cirq.Gate, default: float) -> float:
        times = [time.total_nanos() for family, time in stated.items() if of in family]
        return float(max(times, default=0)) or default

    pulse = cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.2, axis_phase_exponent=0.1)
    return duration(pulse, _ONE_QUBIT_NS), duration(gate, _TWO_QUBIT_NS[gate])


def duration_us(processor: Processor | None, gate: cirq.Gate, cycles: np.ndarray) -> np.ndarray:
    """How long circuits with these numbers of two-qubit moments last, up to their measurement."""
    single, pair = gate_times_ns(processor, gate)
    return (cycles * (single + pair) + single) / 1000
