"""A job as the messages that Quantum Engine takes, and its reply as histograms."""

from collections.abc import Iterator, Mapping, Sequence

import cirq
import cirq_google
import numpy as np
from cirq_google.api import v2

from cirqcool.backends.base import Request
from cirqcool.backends.engine.jobs import Job, Task
from cirqcool.backends.engine.service import Payload
from cirqcool.family import MEASUREMENT_KEY, Family


def encode(job: Job, requests: Mapping[str, Request]) -> Payload:
    """One keyed circuit for each sweep of each task, keyed by its position."""
    circuits: dict[str, cirq.Circuit] = {}
    context = v2.run_context_pb2.RunContext()
    for task in job.tasks:
        for circuit, sweep, repetitions in _sweeps(task, requests[task.request]):
            circuits[str(len(circuits))] = circuit
            v2.run_context_to_proto(sweep, repetitions, out=context)
    return Payload(cirq_google.CIRCUIT_SERIALIZER.serialize_multi_program(circuits), context)


def decode(job: Job, reply: v2.result_pb2.Result, family: Family) -> np.ndarray:
    """The counts in a reply, which may be short: an array (tasks, batches, outcomes).

    `family` is that of any task, since all are read out alike.
    """
    asked = [(i, *sweep) for i, task in enumerate(job.tasks) for sweep in task.sweeps()]
    answers = _by_key(reply.sweep_results, expected=len(asked))
    histogram = np.zeros((*job.shots.shape, family.outcomes), dtype=np.int64)
    for position, (task, batches, repetitions) in enumerate(asked):
        answer = answers.get(str(position), v2.result_pb2.SweepResult())
        for batch, point in zip(batches, answer.parameterized_results, strict=False):
            bits = _bits(point, family, min(repetitions, answer.repetitions))
            histogram[task, batch] = family.tally(bits)
    return histogram


def _sweeps(task: Task, request: Request) -> Iterator[tuple[cirq.Circuit, cirq.Sweep, int]]:
    family, row = request.family, request.rows[task.circuit]
    if not family.twirls:
        yield family.compact_circuit(row), cirq.UnitSweep, int(task.shots[0])
        return
    # All instances are drawn, so that a batch has the same one whichever job takes its shots.
    rng = np.random.default_rng([request.seed, task.circuit])
    circuit, instances = family.sweep(row, family.twirls, rng)
    angles = np.array([symbol.points for symbol in instances.sweeps])  # type: ignore[attr-defined]
    for batches, repetitions in task.sweeps():
        chosen = map(cirq.Points, instances.keys, angles[:, batches].tolist())
        yield circuit, cirq.Zip(*chosen), repetitions


def _by_key(
    answers: Sequence[v2.result_pb2.SweepResult], *, expected: int
) -> dict[str, v2.result_pb2.SweepResult]:
    """Match by position if every sweep is there. Otherwise only a key tells which ones are."""
    if len(answers) == expected:
        return {str(position): answer for position, answer in enumerate(answers)}
    return {a.parameterized_results[0].params.key: a for a in answers if a.parameterized_results}


def _bits(point: v2.result_pb2.ParameterizedResult, family: Family, shots: int) -> np.ndarray:
    """The shots in which every qubit was read: an array (shots, qubits read).

    `v2.results_from_proto` would fail on a cut record, and trust the order of the qubits.
    """
    packed = {
        record.qubit.id: record.results
        for measurement in point.measurement_results
        if measurement.key == MEASUREMENT_KEY
        for record in measurement.qubit_measurement_results
    }
    (measurement,) = family.measurement
    records = [packed.get(v2.qubit_to_proto_id(qubit), b"") for qubit in measurement.qubits]
    shots = min(shots, 8 * min(map(len, records)))
    return np.column_stack([v2.unpack_bits(record, shots) for record in records])
