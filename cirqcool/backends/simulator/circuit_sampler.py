"""An exact noisy sampler for single native circuits, where no family can be walked."""

import functools
from collections.abc import Iterator, Sequence

import cirq
import numpy as np

from cirqcool import gates, machine
from cirqcool.backends.noise import channels
from cirqcool.backends.noise.calibrated import Calibration
from cirqcool.backends.noise.cirq_noise import CirqNoise, before_measurement, transfer_matrices
from cirqcool.backends.noise.sources import PULSE, READ, Layer, Noise
from cirqcool.backends.simulator.densities import ZERO_DENSITY, density_program
from cirqcool.errors import InputError
from cirqcool.gates import Gate
from cirqcool.processor import NATIVE_GATES, Processor

#: Four copies in single precision, qsim's own included.
_BYTES_PER_ENTRY = 32
#: Engine's serializer keeps angles in single precision.
_ANGLE_ROUNDING = 1e-6
#: From the means of I and Z to the chances of 0 and 1.
_TO_CHANCES = np.array([[1, 1], [1, -1]]) / 2


class CircuitSimulator(cirq.Sampler):
    """Samples the density matrix of a circuit of alternating moments and one last measurement."""

    def __init__(self, noise: Noise, seed: int, *, ancilla: cirq.Qid | None = None) -> None:
        self._models = [source for source in noise.sources if isinstance(source, CirqNoise)]
        self._noise = Noise(tuple(s for s in noise.sources if s not in self._models), noise.on)
        self._rng = np.random.default_rng(seed)
        self._ancilla = ancilla
        if self._models and (len(noise.sources) > 1 or noise.on != "all"):
            raise InputError(
                "This cirq.NoiseModel needs whole circuits, so it cannot be combined with other "
                "noise or limited to some qubits. Put all the noise into the model."
            )

    def run_sweep(
        self, program: cirq.AbstractCircuit, params: cirq.Sweepable, repetitions: int = 1
    ) -> Sequence[cirq.Result]:
        moments = list(_unrolled(program))
        (measurement,) = moments[-1]
        qubits = tuple(sorted(program.all_qubits()))
        machine.require_memory(
            _BYTES_PER_ENTRY * 4 ** len(qubits), "The density matrix", "Use fewer qubits."
        )
        read = [qubits.index(q) for q in measurement.qubits]
        results = []
        for resolver in cirq.to_resolvers(params):
            sequence = gates.fuse(self._channels(moments, qubits, resolver))
            outcomes = self._rng.choice(
                2 ** len(qubits), repetitions, p=_diagonal(sequence, qubits)
            )
            shifts = len(qubits) - 1 - np.array(read)
            bits = ((outcomes[:, None] >> shifts) & 1).astype(np.int8)
            record = {cirq.measurement_key_name(measurement): bits}
            results.append(cirq.ResultDict(params=resolver, measurements=record))
        return results

    def _channels(
        self, moments: list[cirq.Moment], qubits: tuple[cirq.Qid, ...], resolver: cirq.ParamResolver
    ) -> Iterator[Gate]:
        """The transfer matrices of a circuit's gates and noise, up to its measurement."""
        if self._models:
            resolved = [cirq.resolve_parameters(moment, resolver) for moment in moments]
            noisy = self._models[0].noisy(resolved, qubits)
            yield from transfer_matrices(before_measurement(noisy), qubits)
            return
        index = {qubit: i for i, qubit in enumerate(qubits)}
        ancilla = None if self._ancilla is None else index.get(self._ancilla)
        for moment in moments:
            gate = _kind(moment)
            sites = tuple(tuple(index[q] for q in op.qubits) for op in moment)
            if gate == READ:
                sites = tuple((q,) for q in sites[0])
            elif gate == PULSE:
                yield from map(Gate, sites, channels.of_unitary(_pulses(moment, resolver)))
            else:
                yield from (Gate(site, _native_transfer(gate)) for site in sites)
            after = self._noise.after(Layer(qubits, gate, sites), ancilla)
            yield from map(Gate._make, after.items())


class NoisySampler(CircuitSimulator):
    """A processor's stand-in, with the noise of its calibration."""

    def __init__(self, processor: Processor, seed: int) -> None:
        known = processor.calibration
        super().__init__(Noise((Calibration(processor.name, known),) if known else ()), seed)


def _unrolled(circuit: cirq.AbstractCircuit) -> Iterator[cirq.Moment]:
    """The moments that are not empty, with each repeated subcircuit written out."""
    for moment in circuit:
        inner = [op for op in moment if isinstance(op, cirq.CircuitOperation)]
        if inner and len(moment) == 1:
            yield from list(_unrolled(inner[0].circuit)) * int(inner[0].repetitions)
        elif moment:
            yield moment


def _kind(moment: cirq.Moment) -> cirq.Gate:
    """The one kind of gate in a moment. Any other would run without its noise, so is refused."""
    first = moment.operations[0].gate
    if all(isinstance(op.gate, cirq.PhasedXZGate) for op in moment):
        return PULSE
    if isinstance(first, cirq.MeasurementGate) and len(moment) == 1:
        return READ
    if first is not None and all(op.gate == first for op in moment) and (gate := _native(first)):
        return gate
    raise InputError(f"The noise model does not cover the moment {moment!r}. Use native gates.")


@functools.lru_cache(maxsize=64)
def _native(gate: cirq.Gate) -> cirq.Gate | None:
    """The native gate that this one is, though a serializer may have rounded its angles."""
    matrix = cirq.unitary(gate, None)
    if matrix is None or cirq.num_qubits(gate) != 2:
        return None
    for native in NATIVE_GATES.values():
        if np.allclose(cirq.unitary(native), matrix, atol=_ANGLE_ROUNDING):
            return native
    return None


@functools.cache
def _native_transfer(gate: cirq.Gate) -> np.ndarray:
    return channels.of_unitary(cirq.unitary(gate))


def _pulses(moment: cirq.Moment, resolver: cirq.ParamResolver) -> np.ndarray:
    """The matrices Z^z·Z^a·X^x·Z^−a of a moment of PhasedXZ gates, up to their phases."""
    pulses = [op.gate for op in moment if isinstance(op.gate, cirq.PhasedXZGate)]
    exponents = [(g.x_exponent, g.z_exponent, g.axis_phase_exponent) for g in pulses]
    x, z, a = np.pi * np.array([list(map(resolver.value_of, row)) for row in exponents], float).T
    cos, sin = np.cos(x / 2), -1j * np.sin(x / 2)
    rows = [[cos, sin * np.exp(-1j * a)], [sin * np.exp(1j * (z + a)), cos * np.exp(1j * z)]]
    return np.array(rows).transpose(2, 0, 1)


def _diagonal(sequence: list[Gate], qubits: Sequence[cirq.Qid]) -> np.ndarray:
    """The probability of each basis state after these channels act on zeros."""
    zeros = functools.reduce(np.kron, [ZERO_DENSITY] * len(qubits))
    density = density_program(sequence, len(qubits))(zeros).reshape([4] * len(qubits))
    values = density[(slice(0, 4, 3),) * len(qubits)].astype(float)  # the strings of I and Z
    for _ in qubits:
        values = np.tensordot(values, _TO_CHANCES, axes=(0, 0))
    probabilities = values.ravel().clip(min=0)
    return probabilities / probabilities.sum()
