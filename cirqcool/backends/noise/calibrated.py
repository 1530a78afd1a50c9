"""A processor's calibration as a source of noise."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq
import cirq_google
import numpy as np
from cirq.devices.noise_utils import OpIdentifier

from cirqcool.backends.noise import channels
from cirqcool.backends.noise.sources import PULSE, READ, Layer
from cirqcool.errors import InputError
from cirqcool.gates import Gate
from cirqcool.processor import fsim_angles


@dataclass(frozen=True)
class Calibration:
    """The channels of `cirq_google.NoiseModelFromGoogleNoiseProperties`, with none skipped.

    Attributes:
        name: the processor's name, for messages.
        properties: its calibration.
        scale: multiplies every error probability and rate, and so coherent angles by its root.
        coherent: whether two-qubit gates have their coherent errors. Without them, depolarizing
            noise makes up each gate's stated error.
        drift: each coherent angle is larger or smaller than published by this share of itself.
        seed: decides which of the two, for each pair.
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
        """The channel that, with the decay during the gate, makes up its stated Pauli error.

        That is the coherent turn, after a depolarizing channel whose probability is the stated
        error less those of the decay and of the turn.
        """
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
        if not (covered and all(q in known.t1_ns and q in known.tphi_ns for q in qubits)):
            gate = {PULSE: "PhasedXZ", READ: "measurement"}.get(layer.gate, str(layer.gate))
            raise InputError(
                f"The calibration of {name} does not cover the gate {gate} on "
                f"{', '.join(map(str, qubits))}, so it would run without its noise. Choose the "
                "processor, gate set and qubits that it covers: circuit.gateset left out does."
            )
