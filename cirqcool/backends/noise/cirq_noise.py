"""Any `cirq.NoiseModel` as a source of noise."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import cirq
import cirq_google

from cirqcool.backends.noise import channels
from cirqcool.backends.noise.calibrated import require_coverage
from cirqcool.backends.noise.sources import PULSE, READ, Layer
from cirqcool.errors import InputError
from cirqcool.gates import Gate

#: A model that adds the same noise to these as to `PULSE` is taken to ignore a gate's angles.
_OTHER_PULSES = [
    cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a)
    for x, z, a in ((0, 0, 0), (0.9, -0.6, 0.7))
]


class NotLocal(Exception):
    """A model's noise is not a fixed channel after each gate, so no walk can stand in for it."""


@dataclass(frozen=True)
class CirqNoise:
    """Any `cirq.NoiseModel`, which is asked for the noise of one moment at a time.

    Attributes:
        model: the model. If its noise is not a fixed channel after each gate, every circuit is
            simulated on its own, which is far slower.
    """

    model: cirq.NoiseModel

    def channels(self, layer: Layer) -> Iterator[Gate]:
        properties = getattr(self.model, "_noise_properties", None)
        if isinstance(properties, cirq_google.GoogleNoiseProperties):
            require_coverage(properties, layer, "the noise model")
        added = self._added(layer, layer.gate)
        if layer.gate == PULSE and any(self._added(layer, p) != added for p in _OTHER_PULSES):
            raise NotLocal("depends on the angles of a gate")
        for gate in transfer_matrices(added, layer.qubits):
            if len(gate.qubits) == 2 and not {gate.qubits, gate.qubits[::-1]} & set(layer.sites):
                raise NotLocal("couples qubits that share no gate")
            yield gate

    def _added(self, layer: Layer, gate: cirq.Gate) -> list[cirq.Operation]:
        """The operations that the model adds after a layer's gates, or before its measurement."""
        sites = [[layer.qubits[q] for q in site] for site in layer.sites]
        if gate == READ:
            moment = cirq.Moment(cirq.measure(*(qubit for (qubit,) in sites), key="m"))
        else:
            moment = cirq.Moment(gate.on(*site) for site in sites)
        # Google's model finds idle qubits from the moments it is given, so one must touch them all.
        opening = [cirq.Moment(PULSE.on_each(layer.qubits))]
        skipped = len(self.noisy(opening, layer.qubits))
        once, twice = (self.noisy(opening + [moment] * n, layer.qubits)[skipped:] for n in (1, 2))
        if gate == READ:
            return before_measurement(once)
        if set(once[: len(sites)]) != set(moment):
            raise NotLocal("acts before a gate or replaces it")
        if twice != once + once:
            raise NotLocal("changes along the circuit")
        return once[len(sites) :]

    def noisy(
        self, moments: Sequence[cirq.Moment], qubits: Sequence[cirq.Qid]
    ) -> list[cirq.Operation]:
        """The moments' operations with the model's among them."""
        tree = self.model.noisy_moments(moments, sorted(qubits))
        return [op.untagged for op in cirq.flatten_to_ops(tree)]


def before_measurement(operations: Iterable[cirq.Operation]) -> list[cirq.Operation]:
    """The operations up to the first measurement. Those after it change no outcome."""
    return list(itertools.takewhile(lambda op: not cirq.is_measurement(op), operations))


def transfer_matrices(
    operations: Sequence[cirq.Operation], qubits: Sequence[cirq.Qid]
) -> Iterator[Gate]:
    """Each operation's channel, on the positions of its qubits in `qubits`."""
    for op in operations:
        if len(op.qubits) > 2 or not cirq.has_kraus(op) or not set(op.qubits) <= set(qubits):
            raise InputError(
                f"The noise model adds {op}, which is not a channel on one or two of the "
                "circuit's qubits. Pass a simulator that handles it as `sampler` instead."
            )
        if op.qubits:
            yield Gate(tuple(map(qubits.index, op.qubits)), channels.of_kraus(cirq.kraus(op)))
