"""Packing circuits into jobs, and the messages that carry them."""

import dataclasses

import cirq
import cirq_google
import numpy as np
import pytest
from cirq_google.api import v2
from scipy import stats

from cirqcool.backends.engine import jobs, runtime, wire
from cirqcool.family import MEASUREMENT_KEY
from tests.backends.engine import stages
from tests.engine_service import probabilities


def plan(*requests, run_id="run", serial=0):
    named = {request.name: request for request in requests}
    missing = {request.name: request.instance_shots for request in requests}
    return jobs.plan(named, missing, run_id=run_id, serial=serial)


def unpacked(job, request):
    payload = wire.encode(job, {request.name: request})
    keyed = cirq_google.CIRCUIT_SERIALIZER.deserialize_multi_program(payload.program)
    return [
        (circuit, v2.sweep_from_proto(entry.sweep), entry.repetitions)
        for (_, _, circuit), entry in zip(keyed, payload.context.parameter_sweeps, strict=True)
    ]


@pytest.mark.parametrize("twirls", [0, 32])
def test_jobs_hold_every_shot_and_stay_within_the_repetition_limit(twirls):
    request = stages.request(twirls=twirls, shots=300_001, depths=20)
    request.shots[3] = 12_000_001
    planned = plan(request)
    taken = np.zeros_like(request.instance_shots)
    for job in planned:
        assert job.shots.sum() <= 5_000_000
        for task in job.tasks:
            taken[:, task.circuit] += task.shots
    np.testing.assert_array_equal(taken, request.instance_shots)
    assert len({job.id for job in planned}) == len(planned) <= 7


@pytest.mark.parametrize(("twirls", "limit"), [(0, 12_000), (32, 40_000)])
def test_messages_stay_within_the_size_limit(monkeypatch, twirls, limit):
    monkeypatch.setattr(jobs, "MAX_MESSAGE_SIZE", limit)
    request = stages.request(twirls=twirls, qubits=5, cycles=4)
    planned = plan(request)
    assert len(planned) > 2
    assert sum(job.shots.sum() for job in planned) == request.shots.sum()
    for job in planned:
        payload = wire.encode(job, {request.name: request})
        assert payload.program.ByteSize() + payload.context.ByteSize() <= limit


def test_depths_are_interleaved():
    request = stages.request(depths=100)
    (job,) = plan(request)
    depths = [request.rows[task.circuit, 0] for task in job.tasks]
    assert abs(stats.spearmanr(depths, range(200)).statistic) < 3 / np.sqrt(200)


def test_circuits_that_read_other_qubits_travel_apart():
    assert len(plan(stages.request(), stages.request("b", seed=1))) == 1
    assert len(plan(stages.request(), stages.request("b", measured=(0, 2)))) == 2


def test_ids_follow_from_content_and_run():
    request = stages.request()
    variants = [
        plan(request),
        plan(request, run_id="another"),
        plan(request, serial=1),
        plan(stages.request(shots=501)),
        plan(dataclasses.replace(request, family=stages.family(seed=9))),  # only angles differ
    ]
    assert len({job.id for (job,) in variants}) == len(variants)
    assert plan(stages.request())[0].id == variants[0][0].id


@pytest.mark.parametrize("twirls", [0, 4])
def test_what_travels_is_the_written_out_circuit_to_float32(twirls):
    request = stages.request(twirls=twirls, shots=400)
    (job,) = plan(request)
    sent = unpacked(job, request)
    rows = [request.rows[task.circuit] for task in job.tasks for _ in task.sweeps()]
    for (circuit, sweep, _), row in zip(sent, rows, strict=True):
        for weights in probabilities(circuit, sweep).reshape(-1, 4, 2):
            outcomes = [*weights[:, 0], weights[:, 1].sum()]
            np.testing.assert_allclose(outcomes, stages.ideal(request.family, row), atol=1e-5)
    repeats = any(
        isinstance(op, cirq.CircuitOperation) for c, *_ in sent for op in c.all_operations()
    )
    assert repeats == (not twirls)


def test_a_batch_keeps_its_own_instance_in_any_job():
    request = stages.request(twirls=3)

    def instances(circuit, shots):
        job = jobs.Job("job", (jobs.Task(request.name, circuit, np.array(shots)),))
        return [
            tuple(point) for _, sweep, _ in unpacked(job, request) for point in sweep.param_tuples()
        ]

    together = instances(6, [5, 5, 5])
    assert len(set(together)) == 3
    assert instances(6, [0, 2, 1]) == [together[2], together[1]]
    first_layer = slice(9)  # rows 6 and 7 differ only in their tails
    assert [i[first_layer] for i in instances(7, [5, 5, 5])] != [i[first_layer] for i in together]


def test_the_time_estimate_is_googles():
    request = stages.request(twirls=4)
    (job,) = plan(request)
    sweeps = [
        cirq_google.engine.runtime_estimator.estimate_run_sweep_time(*s, latency=0)
        for s in unpacked(job, request)
    ]
    assert jobs.cost([job], {request.name: request}).seconds == pytest.approx(1.5 + sum(sweeps))
    written = [len(request.family.circuit(row)) for row in request.rows]
    assert request.family.depth(request.rows).tolist() == written


@pytest.mark.parametrize(("width", "points"), [(3, 1), (3, 4), (20, 40), (60, 7)])
def test_the_time_of_a_sweep_is_googles_at_any_size(width, points):
    circuit = cirq.Circuit([cirq.Moment(cirq.X.on_each(cirq.LineQubit.range(width)))] * 90)
    sweep = cirq.Linspace("x", 0, 1, points)
    googles = cirq_google.engine.runtime_estimator.estimate_run_sweep_time(circuit, sweep, 5000)
    ours = runtime.JOB_SECONDS + runtime.sweep_seconds(width, 90, points, 5000)
    assert ours == pytest.approx(googles)


@pytest.fixture
def exchange():
    """A job of two circuits of 16 shots, its whole reply, and their family."""
    family = stages.family()
    job = jobs.Job("job", tuple(jobs.Task("plain", i, np.array([16])) for i in range(2)))
    results = [
        [cirq.ResultDict(measurements={MEASUREMENT_KEY: np.array([bits] * 16, dtype=bool)})]
        for bits in ([1, 0, 0], [0, 1, 0])
    ]
    reply = v2.results_to_proto(results, v2.find_measurements(cirq.Circuit(family.measurement)))
    return job, reply, family


def records(reply, sweep):
    (point,) = reply.sweep_results[sweep].parameterized_results
    return point.measurement_results[0].qubit_measurement_results


def test_qubits_are_matched_by_name(exchange):
    records(exchange[1], 0).reverse()
    assert wire.decode(*exchange)[:, 0].tolist() == [[0, 0, 16, 0, 0], [0, 16, 0, 0, 0]]


def test_only_shots_with_every_qubit_count(exchange):
    records(exchange[1], 0)[1].results = b"\0"
    records(exchange[1], 1).pop()
    assert wire.decode(*exchange).sum(axis=(1, 2)).tolist() == [8, 0]


def test_circuits_that_come_back_in_another_order_are_matched_by_key(exchange):
    for key, sweep in zip("10", exchange[1].sweep_results, strict=True):
        sweep.parameterized_results[0].params.key = key
    assert wire.decode(*exchange)[:, 0].tolist() == [[0, 16, 0, 0, 0], [0, 0, 16, 0, 0]]


def test_a_reply_with_a_gap_is_never_matched_by_position(exchange):
    reply = exchange[1]
    reply.sweep_results.pop(0)
    assert not wire.decode(*exchange).any()
    reply.sweep_results[0].parameterized_results[0].params.key = "1"
    assert wire.decode(*exchange).sum(axis=(1, 2)).tolist() == [0, 16]
