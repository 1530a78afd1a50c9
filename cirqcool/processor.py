"""A chip to compile for: its qubits, its gates and what is known of their errors."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import cirq
import cirq_google
import networkx as nx
import numpy as np
from cirq.devices.noise_utils import OpIdentifier
from cirq_google.engine import virtual_engine_factory as factory

from cirqcool.errors import InputError, suggestion

#: Stands for any one-qubit gate. Its angles are arbitrary, and make it no special one.
PULSE = cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.2, axis_phase_exponent=0.1)

NATIVE_GATES: dict[str, cirq.Gate] = {
    "cz": cirq.CZ,
    "sqrt_iswap": cirq.SQRT_ISWAP,
    "sycamore": cirq_google.SYC,
}

#: The longest circuit that Google's hardware accepts, with its measurement.
MAX_DURATION_US = 40.0

# Google's published gate times, which stand in where no device states its own.
_ONE_QUBIT_NS = 25.0
_TWO_QUBIT_NS = {cirq.CZ: 42.0, cirq.SQRT_ISWAP: 32.0, cirq_google.SYC: 12.0}
_MEASUREMENT_NS = 4000.0

#: With the loss L, of which C is coherent, a level's error goes as √(L² + K·C²). An hour's twirls
#: for some million shots give K ≈ 15, so at C = L/10 one more of C costs K·C/L times one of L.
_SCATTER_COST = 1.5


@dataclass(frozen=True, eq=False)
class Processor:
    """A device, and its calibration if it has one.

    Attributes:
        name: what results and messages call it.
        device: its qubits, couplers and gates.
        calibration: the errors of those, if they are known.
        few_twirls: whether each circuit runs as a limited number of twirled instances, which
            makes a pair's coherent error dearer than its other errors.
    """

    name: str
    device: cirq_google.GridDevice
    calibration: cirq_google.GoogleNoiseProperties | None = None
    few_twirls: bool = False

    @staticmethod
    @functools.cache
    def named(name: str) -> Processor:
        """One of the virtual processors that ship with cirq-google.

        Args:
            name: "rainbow", "weber" or "willow_pink".
        """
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
        return calibrated[0] if calibrated else self.gatesets[0]

    def pair_errors(self, gate: cirq.Gate) -> dict[tuple[cirq.Qid, ...], float]:
        """The calibrated Pauli error of a two-qubit gate on each pair, in both orders."""
        errors = self.calibration.gate_pauli_errors if self.calibration else {}
        return {key.qubits: error for key, error in errors.items() if key.gate_type is type(gate)}

    def angle_errors(self, gate: cirq.Gate) -> dict[tuple[cirq.Qid, ...], np.ndarray]:
        """The published coherent error of a two-qubit gate on each pair, as θ, ζ, χ, γ and φ."""
        return {pair: fsim_angles(error) for pair, error in self._error_gates(gate).items()}

    def coherent_errors(self, gate: cirq.Gate) -> dict[tuple[cirq.Qid, ...], float]:
        """The infidelity 1 − |tr E/4|² of each pair's published coherent error E."""
        return {pair: _infidelity(error) for pair, error in self._error_gates(gate).items()}

    def _error_gates(self, gate: cirq.Gate) -> dict[tuple[cirq.Qid, ...], cirq.PhasedFSimGate]:
        errors = self.calibration.fsim_errors if self.calibration else {}
        return {key.qubits: error for key, error in errors.items() if key.gate_type is type(gate)}

    def pair_costs(self, gate: cirq.Gate) -> dict[tuple[cirq.Qid, ...], float]:
        """What a gate on each pair costs an estimate, in units of a Pauli error.

        Twirled, a coherent error damps the signal like any other. With few twirls it also makes
        them scatter. Only CZ is left to its twirls: other gates are compiled for their angles.
        """
        errors = self.pair_errors(gate)
        if not self.few_twirls or gate != cirq.CZ:
            return errors
        coherent = self.coherent_errors(gate)
        return {
            pair: error + _SCATTER_COST * coherent.get(pair, 0.0) for pair, error in errors.items()
        }

    @functools.cached_property
    def with_few_twirls(self) -> Processor:
        """The same chip, as it is for a run that loads each of its twirls."""
        return replace(self, few_twirls=True)

    def couplers(self, gate: cirq.Gate) -> nx.Graph:
        """The qubits, joined where a two-qubit gate works.

        A device may list a pair that has no working gate, and only its missing metrics show that.
        So if the calibration has this gate on any pair, the pairs without it are left out.
        """
        graph = nx.Graph(self.device.metadata.nx_graph)
        if errors := self.pair_errors(gate):
            graph.remove_edges_from([pair for pair in graph.edges if pair not in errors])
        return graph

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

    def readout_error(self, qubit: cirq.Qid) -> float:
        """The chance that a qubit is misread, as the mean for 0 and 1. It is 0 if not known."""
        errors = self.calibration.readout_errors if self.calibration else {}
        return float(np.mean(errors.get(qubit, 0.0)))


def gateset_of(gate: cirq.Gate) -> str:
    """The name of a native gate."""
    return next(name for name, native in NATIVE_GATES.items() if native == gate)


def fsim_angles(gate: cirq.PhasedFSimGate) -> np.ndarray:
    """The five angles, in the order in which `cirq.PhasedFSimGate` takes them."""
    return np.array([gate.theta, gate.zeta, gate.chi, gate.gamma, gate.phi], dtype=float)


@functools.cache
def _infidelity(error: cirq.Gate) -> float:
    return float(1 - abs(np.trace(cirq.unitary(error)) / 4) ** 2)


def gate_times_ns(processor: Processor | None, gate: cirq.Gate) -> tuple[float, float]:
    """How long a one-qubit moment and a moment of `gate` last."""
    single = _duration_ns(processor, PULSE, _ONE_QUBIT_NS)
    return single, _duration_ns(processor, gate, _TWO_QUBIT_NS[gate])


def duration_us(processor: Processor | None, gate: cirq.Gate, cycles: np.ndarray) -> np.ndarray:
    """How long circuits with these numbers of two-qubit moments last, with their measurement."""
    single, pair = gate_times_ns(processor, gate)
    measurement = _duration_ns(processor, cirq.MeasurementGate(1, key="m"), _MEASUREMENT_NS)
    return (cycles * (single + pair) + single + measurement) / 1000


def _duration_ns(processor: Processor | None, gate: cirq.Gate, default: float) -> float:
    """The time that the device states for a gate, if any circuit could hold so long a gate.

    The specifications of rainbow and weber give 4 ms for a measurement that takes 4 µs.
    """
    if processor is None or processor.device.metadata.gate_durations is None:
        return default
    stated = processor.device.metadata.gate_durations.items()
    times = [float(time.total_nanos()) for family, time in stated if gate in family]
    return max((time for time in times if 0 < time < 1000 * MAX_DURATION_US), default=default)
