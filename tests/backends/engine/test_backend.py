"""A stage on the real client when nothing goes wrong, and what is checked before it starts."""

import dataclasses
import json

import cirq_google
import numpy as np
import pytest

from cirqcool.backends.engine import JobsPending
from cirqcool.errors import IncompleteRun, InputError
from tests.backends.engine import stages
from tests.backends.engine.stages import backend, never, sample


@pytest.mark.parametrize("streaming", [False, True])
def test_a_stage_takes_exactly_its_shots_at_the_confirmed_cost(service, tmp_path, streaming):
    requests, costs = stages.stage(), []
    engine = service.engine(streaming=streaming)

    counts = sample(tmp_path, engine, requests, confirm=lambda cost: costs.append(cost) or True)

    stages.assert_right(requests, counts)
    stages.assert_each_shot_counted_once(service, counts)
    (cost,) = costs
    assert (cost.jobs, cost.circuits, cost.shots) == (2, 16, stages.total(requests))
    assert (len(service.jobs), service.shots) == (cost.jobs, cost.shots)
    assert engine.context.client.max_retry_delay_seconds == 3600


def test_fewer_shots_than_twirls(service, tmp_path):
    request = stages.request(twirls=16, depths=2, shots=1)
    stages.assert_right([request], sample(tmp_path, service.engine(), [request]))
    assert service.shots == request.shots.sum()


def test_circuits_with_twirls_of_their_own_are_one_sweep_each(service, tmp_path):
    request = stages.request(twirls=32, depths=2)
    twirls = np.array([4, 72, 8, 3])
    request = dataclasses.replace(request, shots=100 * twirls, twirls=twirls)
    counts = sample(tmp_path, service.engine(), [request])["plain"]
    (sent,) = service.received.values()
    assert sorted(len(sweep) for _, sweep, _ in sent.values()) == sorted(twirls)
    np.testing.assert_array_equal(counts.histogram.sum(axis=2), request.instance_shots)
    ideal = np.array([stages.ideal(request.family, row) for row in request.rows])
    seen = counts.histogram.sum(axis=0) / request.shots[:, None]
    assert (abs(seen - ideal) < 4 * 0.5 / np.sqrt(request.shots)[:, None]).all()


def test_a_finished_stage_needs_no_service(service, tmp_path):
    first = sample(tmp_path, service.engine(), stages.stage())
    again = sample(tmp_path, None, stages.stage(), confirm=never)
    for name, counts in first.items():
        np.testing.assert_array_equal(again[name].histogram, counts.histogram)


def test_ids_are_stored_before_anything_is_sent(service, tmp_path, small_jobs):
    ledgers = []
    path = tmp_path / "engine" / "ledger.json"
    service.before("CreateQuantumProgram", lambda: ledgers.append(json.loads(path.read_text())))
    sample(tmp_path, service.engine(), stages.stage())
    assert [job["id"] for job in ledgers[0]["jobs"]] == list(service.jobs)


def test_declining_sends_nothing(service, tmp_path):
    with pytest.raises(IncompleteRun, match=r"(?s)not confirmed.*cirqcool submit"):
        sample(tmp_path, service.engine(), stages.stage(), confirm=lambda cost: False)
    assert not service.programs
    assert backend(tmp_path, None).status() == []


def test_collecting_never_spends(service, tmp_path):
    with pytest.raises(IncompleteRun, match="Not submitted: 4,196 shots") as raised:
        sample(tmp_path, service.engine(), [stages.request()], submit=False, confirm=never)
    assert not isinstance(raised.value, JobsPending)
    assert not service.programs


def test_submit_then_status_then_collect(service, tmp_path):
    requests, engine = stages.stage(), service.engine()
    service.hold = True
    with pytest.raises(JobsPending, match=f"in 2 jobs. Run `cirqcool collect {tmp_path}`"):
        sample(tmp_path, engine, requests, wait=False)
    service.release(1)
    status = backend(tmp_path, engine).status()
    assert [job.state for job in status] == ["finished", "queued"]
    assert sum(job.shots for job in status) == stages.total(requests)

    counts = {}
    arriving = backend(tmp_path, engine, submit=False, wait=False).sample(requests)
    with pytest.raises(JobsPending, match=r"in 1 job\."):
        counts.update((request.name, part) for request, part in arriving)
    assert 0 < len(counts) < len(requests)

    service.release()
    counts |= sample(tmp_path, engine, [r for r in requests if r.name not in counts], submit=False)
    stages.assert_right(requests, counts)
    stages.assert_each_shot_counted_once(service, counts)
    assert [job.state for job in backend(tmp_path, None).status()] == ["collected"] * 2


def test_waiting_outlasts_the_queue(service, tmp_path):
    service.hold = True
    service.before("GetQuantumJob", service.release, call=7)
    stages.assert_right(stages.stage(), sample(tmp_path, service.engine(), stages.stage()))


def test_cancelled_jobs_come_back_only_on_request(service, tmp_path):
    requests, engine = stages.stage(), service.engine()
    service.hold = True
    with pytest.raises(JobsPending):
        sample(tmp_path, engine, requests, wait=False)
    service.before("CancelQuantumJob", lambda: service.release(1))  # one finishes just in time
    assert backend(tmp_path, engine).cancel() == 1
    assert backend(tmp_path, engine).cancel() == 0

    service.release()
    with pytest.raises(IncompleteRun, match=r"(?s)Cancelled: .*--retry"):
        sample(tmp_path, engine, requests, confirm=never)
    stages.assert_right(requests, sample(tmp_path, engine, requests, retry_failed=True))
    assert service.shots == stages.total(requests)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"depths": 300}, "may take 40 µs, but the longest of 'bad' takes 41.16"),
        ({"gate": cirq_google.SYC}, "gate which is not supported"),
        ({"row": 40}, "Qubit not on device"),
    ],
)
def test_one_invalid_request_stops_the_whole_stage(service, tmp_path, changes, message):
    requests = [stages.request(), stages.request("bad", **changes)]
    with pytest.raises(InputError, match=message):
        sample(tmp_path, service.engine(), requests, confirm=never)
    assert not service.programs


def test_a_pair_with_no_coupler_is_found_inside_a_step(service, tmp_path):
    step = dataclasses.replace(stages.family().step, pairs=(((0, 1),), ((0, 2),)))
    with pytest.raises(InputError, match="pair is not valid"):
        sample(tmp_path, service.engine(), [stages.request(step=step)])


def test_a_request_may_not_change_under_its_name(service, tmp_path):
    sample(tmp_path, service.engine(), [stages.request()])
    with pytest.raises(InputError, match="other circuits or shots"):
        sample(tmp_path, service.engine(), [stages.request(shots=600)])
