"""What a source of noise is, the simple sources, and how sources combine."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import cirq
import numpy as np

from cirqcool import gates
from cirqcool.backends.noise import channels
from cirqcool.gates import Gate
from cirqcool.processor import PULSE, Processor, gate_times_ns

READ = cirq.MeasurementGate(1, key="m")


class Layer(NamedTuple):
    """A moment without its angles: one kind of gate, and the positions in `qubits` that it acts
    on. `PULSE` stands for any PhasedXZ gate, and `READ` for the measurement."""

    qubits: tuple[cirq.Qid, ...]
    gate: cirq.Gate
    sites: tuple[tuple[int, ...], ...]


class Source(Protocol):
    """One kind of noise. This folder's `__init__.py` says how to add another."""

    def channels(self, layer: Layer) -> Iterator[Gate]:
        """The transfer matrices that follow a layer's gates, or precede its measurement.

        Each is on one qubit, busy or idle, or on one of the layer's pairs. It comes as a `Gate` of
        positions in `layer.qubits` and a matrix from `channels.py`. `Noise` keeps the answer for
        each layer, so it must be the same every time.
        """


@dataclass(frozen=True)
class Depolarizing:
    """A random Pauli error after each gate, as in `cirq.depolarize`.

    Attributes:
        one_qubit: the probability of an error after a one-qubit gate.
        two_qubit: the same after a two-qubit gate.
    """

    one_qubit: float = 0.0
    two_qubit: float = 0.0

    def channels(self, layer: Layer) -> Iterator[Gate]:
        if layer.gate == READ:
            return
        for site in layer.sites:
            probability = self.one_qubit if len(site) == 1 else self.two_qubit
            yield Gate(site, channels.depolarizing(probability, len(site)))


@dataclass(frozen=True)
class Relaxation:
    """Decay on every qubit, busy or idle, for as long as each moment lasts.

    Attributes:
        t1_us: the lifetime of |1⟩, in microseconds.
        t2_us: the lifetime of coherence, which is at most twice that.
        processor: gives the gates' durations. Without it they are those that Google publishes.
    """

    t1_us: float
    t2_us: float
    processor: Processor | None = None

    def channels(self, layer: Layer) -> Iterator[Gate]:
        if layer.gate == READ:
            return
        if layer.gate == PULSE:
            duration_ns, _ = gate_times_ns(self.processor, cirq.CZ)
        else:
            _, duration_ns = gate_times_ns(self.processor, layer.gate)
        decay = channels.relaxation(duration_ns / 1000, self.t1_us, self.t2_us)
        yield from (Gate((q,), decay) for q in range(len(layer.qubits)))


@dataclass(frozen=True)
class Readout:
    """Errors of measurement, the same on every qubit.

    Attributes:
        one_for_zero: the probability of reading 1 from |0⟩.
        zero_for_one: the probability of reading 0 from |1⟩.
    """

    one_for_zero: float
    zero_for_one: float

    def channels(self, layer: Layer) -> Iterator[Gate]:
        if layer.gate == READ:
            error = channels.misreading(self.one_for_zero, self.zero_for_one)
            yield from (Gate(site, error) for site in layer.sites)


@dataclass(frozen=True)
class Overrotation:
    """A coherent error of the two-qubit gates.

    Attributes:
        fraction: each gate G runs as G^(1 + fraction).
    """

    fraction: float

    def channels(self, layer: Layer) -> Iterator[Gate]:
        if cirq.num_qubits(layer.gate) == 2:
            excess = channels.of_unitary(cirq.unitary(layer.gate**self.fraction))
            yield from (Gate(site, excess) for site in layer.sites)


@dataclass(frozen=True, eq=False)
class Noise:
    """All the noise of a simulation.

    Attributes:
        sources: the kinds of noise, which act one after another.
        on: the qubits that have noise. The error of a gate between the ancilla and the system
            counts as the ancilla's.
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
        """Whether a channel on these qubits is on the side of the test that has noise."""
        side = "ancilla" if ancilla in qubits else "system"
        return self.on in ("all", side)

    def _combine(self, layer: Layer, ancilla: int | None) -> dict[tuple[int, ...], np.ndarray]:
        site_of: dict[int, tuple[int, ...]] = {q: (q,) for q in range(len(layer.qubits))}
        site_of |= {q: site for site in layer.sites for q in site}
        total = {site: np.eye(4 ** len(site)) for site in site_of.values()}
        for qubits, transfer in (c for source in self.sources for c in source.channels(layer)):
            site = site_of[qubits[0]]
            if not self.acts_on(qubits, ancilla):
                continue
            if len(qubits) < len(site):
                transfer = gates.kron(transfer, channels.IDENTITY)
            if qubits[0] != site[0]:
                transfer = gates.exchanged(transfer)
            total[site] = transfer @ total[site]
        return total
