"""Noise models that combine: each is a source of channels for a moment."""

import dataclasses
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import cirq
import cirq_google
import numpy as np
from cirq.devices.noise_utils import OpIdentifier

from cirqcool import gates
from cirqcool.backends.noise import channels
from cirqcool.errors import InputError
from cirqcool.gates import Gate
from cirqcool.processor import Processor, fsim_angles, gate_times_ns

PULSE = cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.2, axis_phase_exponent=0.1)
READ = cirq.MeasurementGate(1, key="m")


class Layer(NamedTuple):
    """A moment without its angles: one kind of gate, and the positions in `qubits` that it acts
    on. `PULSE` stands for any PhasedXZ gate, and `READ` for the measurement."""

    qubits: tuple[cirq.Qid, ...]
    gate: cirq.Gate
    sites: tuple[tuple[int, ...], ...]


class Source(Protocol):
    def channels(self, layer: Layer) -> Iterator[Gate]:
        """The transfer matrices that follow a layer's gates, or precede its measurement."""


@dataclass(frozen=True)
class Depolarizing:
    """A Pauli error after each gate, with one probability for each size of gate."""

    one_qubit: float = 0.0
    two_qubit: float = 0.0

    def channels(self, layer: Layer) -> Iterator[Gate]:
        for site in layer.sites if layer.gate != READ else ():
            probability = self.one_qubit if len(site) == 1 else self.two_qubit
            yield Gate(site, channels.depolarizing(probability, len(site)))


@dataclass(frozen=True)
class Relaxation:
    """T1 and T2 on every qubit, busy or idle, for as long as each moment lasts."""

    t1_us: float
    t2_us: float
    processor: Processor | None = None

    def channels(self, layer: Layer) -> Iterator[Gate]:
        if layer.gate == READ:
            return
        single = layer.gate == PULSE
        times = gate_times_ns(self.processor, cirq.CZ if single else layer.gate)
        decay = channels.relaxation(times[not single] / 1000, self.t1_us, self.t2_us)
        yield from (Gate((q,), decay) for q in range(len(layer.qubits)))


@dataclass(frozen=True)
class Readout:
    """The probabilities of reading 1 for 0, and 0 for 1."""

    one_for_zero: float
    zero_for_one: float

    def channels(self, layer: Layer) -> Iterator[Gate]:
        for site in layer.sites if layer.gate == READ else ():
            yield Gate(site, channels.misreading(self.one_for_zero, self.zero_for_one))


@dataclass(frozen=True)
class Overrotation:
    """Every two-qubit gate G runs as G^(1 + fraction)."""

    fraction: float

    def channels(self, layer: Layer) -> Iterator[Gate]:
        if cirq.num_qubits(layer.gate) == 2:
            excess = channels.of_unitary(cirq.unitary(layer.gate**self.fraction))
            yield from (Gate(site, excess) for site in layer.sites)


@dataclass(frozen=True)
class Calibration:
    """The channels of `cirq_google.NoiseModelFromGoogleNoiseProperties`, with none skipped.

    `scale` multiplies every error probability and rate, and so coherent angles by its root.
    Without the `coherent` part, depolarizing noise makes up each gate's stated error.
    With a `drift`, each angle is larger or smaller than published by that share of itself, as
    `seed` decides for each pair.
    """

    name: str
    properties: cirq_google.GoogleNoiseProperties
    scale: float = 1.0
    coherent: bool = True
    drift: float = 0.0
    seed: int = 0

    def channels(self, layer: Layer) -> Iterator[Gate]:
        known = self.properties
        require_coverage(known, layer, self.name)
        if layer.gate == READ:
            for (q,) in layer.sites:
                errors = map(self._probability, known.readout_errors[layer.qubits[q]])
                yield Gate((q,), channels.misreading(*errors))
            return
        for site in layer.sites:
            yield Gate(site, self._gate_error(layer.gate, [layer.qubits[q] for q in site]))
        # Google's model times a moment by the first listed type that the gate is an instance of.
        duration = next(
            t for kind, t in known.gate_times_ns.items() if isinstance(layer.gate, kind)
        )
        for q, qubit in enumerate(layer.qubits):
            t2 = 1 / (0.5 / known.t1_ns[qubit] + 1 / known.tphi_ns[qubit])
            yield Gate((q,), channels.relaxation(self.scale * duration, known.t1_ns[qubit], t2))

    def _gate_error(self, gate: cirq.Gate, qubits: Sequence[cirq.Qid]) -> np.ndarray:
        known, key = self.properties, OpIdentifier(type(gate), *qubits)
        duration = self.scale * known.gate_times_ns[type(gate)]
        error = self._probability(known.gate_pauli_errors[key]) - sum(
            cirq.qis.decoherence_pauli_error(known.t1_ns[q], known.tphi_ns[q], duration)
            for q in qubits
        )
        if not self.coherent or key not in known.fsim_errors:
            return channels.depolarizing(max(error, 0.0), len(qubits))
        published = np.sqrt(self.scale) * fsim_angles(known.fsim_errors[key])
        error -= 1 - channels.fidelity(_turn(published))
        drifted = published * (1 + self.drift * self._directions(qubits, len(published)))
        return _turn(drifted) @ channels.depolarizing(max(error, 0.0), len(qubits))

    def _directions(self, qubits: Sequence[cirq.Qid], count: int) -> np.ndarray:
        """Which way each angle of a pair has drifted, as ±1."""
        pair = zlib.crc32(str(sorted(qubits)).encode())
        return np.random.default_rng([self.seed, pair]).choice((-1, 1), size=count)

    def _probability(self, calibrated: float) -> float:
        if self.scale * calibrated > 1:
            raise InputError(
                f"noise.scale = {self.scale:g} takes an error probability of {calibrated:.3g} on "
                f"{self.name} above 1. Use a scale of at most {1 / calibrated:.3g}."
            )
        return self.scale * calibrated


def _turn(angles: np.ndarray) -> np.ndarray:
    """The transfer matrix of a coherent error with these five angles."""
    return channels.of_unitary(cirq.unitary(cirq.PhasedFSimGate(*angles)))


def require_coverage(known: cirq_google.GoogleNoiseProperties, layer: Layer, name: str) -> None:
    """Refuse a gate for which a calibration has no figure, where Google's model would skip it."""
    for site in layer.sites:
        qubits = [layer.qubits[q] for q in site]
        if layer.gate == READ:
            covered = qubits[0] in known.readout_errors
        else:
            covered = OpIdentifier(type(layer.gate), *qubits) in known.gate_pauli_errors
        if not (covered and all(q in known.t1_ns for q in qubits)):
            gate = {PULSE: "PhasedXZ", READ: "measurement"}.get(layer.gate, str(layer.gate))
            raise InputError(
                f"The calibration of {name} does not cover the gate {gate} on "
                f"{', '.join(map(str, qubits))}, so it would run without its noise. Choose the "
                "processor, gate set and qubits that it covers: circuit.gateset left out does."
            )


@dataclass(frozen=True, eq=False)
class Noise:
    """Sources that act one after another, on all qubits or on one side of the test.

    The error of a gate between the ancilla and the system counts as the ancilla's.
    """

    sources: tuple[Source, ...]
    on: Literal["all", "ancilla", "system"] = "all"
    _known: dict = dataclasses.field(default_factory=dict, init=False, repr=False)

    def after(self, layer: Layer, ancilla: int | None) -> dict[tuple[int, ...], np.ndarray]:
        """The transfer matrix for each of a layer's sites, and for each idle qubit."""
        if (layer, ancilla) not in self._known:
            self._known[layer, ancilla] = self._combine(layer, ancilla)
        return self._known[layer, ancilla]

    def acts_on(self, qubits: Sequence[int], ancilla: int | None) -> bool:
        return self.on == "all" or (ancilla in qubits) == (self.on == "ancilla")

    def _combine(self, layer: Layer, ancilla: int | None) -> dict[tuple[int, ...], np.ndarray]:
        site_of: dict[int, tuple[int, ...]] = {q: (q,) for q in range(len(layer.qubits))}
        site_of |= {q: site for site in layer.sites for q in site}
        total = {site: np.eye(4 ** len(site)) for site in site_of.values()}
        for qubits, transfer in (c for source in self.sources for c in source.channels(layer)):
            site = site_of[qubits[0]]
            if self.acts_on(qubits, ancilla):
                if len(qubits) < len(site):
                    transfer = gates.kron(transfer, channels.IDENTITY)
                total[site] = (transfer if qubits[0] == site[0] else gates.exchanged(transfer)) @ (
                    total[site]
                )
        return total
