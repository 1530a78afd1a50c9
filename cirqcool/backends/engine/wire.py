"""A job as the messages that Quantum Engine takes, and its reply as histograms."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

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
    for key, (task, batches, repetitions) in enumerate(asked):
        # Instances in another order would give the same mean. They would only leave their
        # balanced groups, whose scatter would then be overstated.
        for batch, point in zip(batches, answers.get(str(key), []), strict=False):
            bits = _bits(point.result, family, min(repetitions, point.repetitions))
            histogram[task, batch] = family.tally(bits)
    return histogram


def _sweeps(task: Task, request: Request) -> Iterator[tuple[cirq.Circuit, cirq.Sweep, int]]:
    """A task's circuit, once for each sweep, with the sweep and its repetitions."""
    family, row = request.family, request.rows[task.circuit]
    if not family.twirls:
        yield family.compact_circuit(row), cirq.UnitSweep, int(task.shots[0])
        return
    # All instances are drawn, so that a batch has the same one whichever job takes its shots.
    drawn = request.instances(task.circuit)
    circuit, instances = family.sweep(list(drawn.values()))
    angles = np.array([symbol.points for symbol in instances.sweeps])  # type: ignore[attr-defined]
    for batches, repetitions in task.sweeps():
        chosen = map(
            cirq.Points, instances.keys, angles[:, np.searchsorted(list(drawn), batches)].tolist()
        )
        yield circuit, cirq.Zip(*chosen), repetitions


class _Point(NamedTuple):
    """The reply for one instance of a circuit."""

    result: v2.result_pb2.ParameterizedResult
    repetitions: int


def _by_key(
    answers: Sequence[v2.result_pb2.SweepResult], *, expected: int
) -> dict[str, list[_Point]]:
    """A reply's points, by the key that their circuit was sent with.

    Circuits run in no promised order, so the key decides. Only a reply that has no keys and every
    sweep is matched by position, which is the order that Google's result.proto states.
    """
    keyed = any(result.params.key for answer in answers for result in answer.parameterized_results)
    if not keyed and len(answers) != expected:
        return {}
    points: dict[str, list[_Point]] = {}
    for position, answer in enumerate(answers):
        for result in answer.parameterized_results:
            key = result.params.key if keyed else str(position)
            points.setdefault(key, []).append(_Point(result, answer.repetitions))
    return points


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
