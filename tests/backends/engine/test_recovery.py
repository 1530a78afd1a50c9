"""Kills and faults: a run ends complete or says what is missing, and nothing is bought twice."""

import multiprocessing
import signal

import grpc
import numpy as np
import pytest

from cirqcool import files
from cirqcool.backends.engine import JobsPending, calls, jobs
from cirqcool.errors import IncompleteRun, StorageError
from tests.backends.engine import stages
from tests.backends.engine.stages import backend, never, sample
from tests.engine_service import BUSY, UNAVAILABLE, Refusal, engine_at


def run_client(folder, port):
    jobs.MAX_TOTAL_REPETITIONS = 2000
    sample(folder, engine_at(port), stages.stage())


def assert_finishes(service, folder, **options):
    counts = sample(folder, service.engine(), stages.stage(), **options)
    stages.assert_right(stages.stage(), counts)
    stages.assert_each_shot_counted_once(service, counts)


def test_clients_killed_before_submitting_after_it_and_while_collecting(service, tmp_path):
    def kill():
        client.kill()
        raise Refusal(UNAVAILABLE, "the client is gone")

    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__])  # Cirq is imported once for all the clients

    for hook, method, call in [
        (service.before, "CreateQuantumJob", 1),
        (service.after, "CreateQuantumJob", 2),
        (service.after, "GetQuantumResult", 4),
    ]:
        hook(method, kill, call=call)
        client = processes.Process(target=run_client, args=(tmp_path, service.port))
        client.start()
        client.join()
        assert client.exitcode == -signal.SIGKILL
    assert_finishes(service, tmp_path, submit=False)
    assert service.shots == stages.total(stages.stage())


class Killed(BaseException):
    pass


def test_a_stop_between_any_two_writes(service, tmp_path, monkeypatch, small_jobs):
    """Each client gets one write further than the last, until one finishes."""
    write, allowed = files.write_bytes, []

    def mortal_write(path, content):
        if not allowed:
            raise Killed
        allowed.pop()
        write(path, content)

    monkeypatch.setattr(files, "write_bytes", mortal_write)
    for writes in range(100):
        allowed[:] = range(writes)
        try:
            assert_finishes(service, tmp_path)
            break
        except Killed:
            continue
    assert 5 < writes < 99
    assert service.shots == stages.total(stages.stage())


@pytest.mark.parametrize("accepted", [1, 3])
def test_resuming_with_a_subset_of_the_requests(service, tmp_path, small_jobs, accepted):
    def stop(task, done, total):
        if (task, done) == ("Submitting jobs", accepted):
            raise Killed

    requests, engine = stages.stage(), service.engine()
    with pytest.raises(Killed):
        list(backend(tmp_path, engine).sample(requests, stop))
    counts = sample(tmp_path, engine, requests[:1]) | sample(tmp_path, engine, requests[1:])
    stages.assert_right(requests, counts)
    stages.assert_each_shot_counted_once(service, counts)


@pytest.mark.parametrize("after", [False, True])
def test_passing_errors_are_waited_out(service, tmp_path, after):
    codes = (BUSY, UNAVAILABLE, grpc.StatusCode.ABORTED, grpc.StatusCode.DEADLINE_EXCEEDED)
    methods = ["GetQuantumProcessor", "CreateQuantumProgram", "CreateQuantumJob", "GetQuantumJob"]
    for method in [*methods, "GetQuantumResult"]:
        service.fail_calls(method, *codes, after=after)
    assert_finishes(service, tmp_path)
    assert service.calls["GetQuantumResult"] == len(service.jobs) + len(codes)


@pytest.mark.parametrize("code", [BUSY, UNAVAILABLE])
def test_a_lasting_error_ends_with_what_is_missing(service, tmp_path, code):
    service.fail_calls("CreateQuantumJob", *[code] * calls.ATTEMPTS, message="over quota")
    with pytest.raises(IncompleteRun, match=r"(?s)\(over quota\).*Not submitted: 8,280 shots"):
        sample(tmp_path, service.engine(), stages.stage())
    assert service.calls["CreateQuantumJob"] == calls.ATTEMPTS
    assert_finishes(service, tmp_path)


@pytest.mark.parametrize(
    ("fate", "message"),
    [
        ("fail", r"Failed: .*SYSTEM_ERROR: the fridge warmed up"),
        ("empty", r"Short reply: .*\(0 of"),
        ("short", r"Short reply: .*\([1-9][\d,]+ of"),
        ("gap", r"Short reply: .*\([1-9][\d,]+ of"),
    ],
)
def test_only_what_a_job_left_out_is_bought_again(service, tmp_path, small_jobs, fate, message):
    requests, costs = stages.stage(), []
    service.fates = [fate, "ok", fate, fate]
    for _ in range(2):
        with pytest.raises(IncompleteRun, match=rf"(?s){message}.*--retry") as raised:
            sample(tmp_path, service.engine(), requests, confirm=lambda c: costs.append(c) or True)
    missing = stages.total(requests) - service.delivered
    assert str(raised.value).startswith(f"{missing:,} shots are missing")
    assert not isinstance(raised.value, JobsPending)
    assert len(costs) == 1

    assert_finishes(service, tmp_path, retry_failed=True, confirm=lambda c: c.shots == missing)
    assert [job.state for job in backend(tmp_path, None).status()].count("replaced") == 3


def test_a_retry_that_fails_is_not_repeated_unasked(service, tmp_path):
    service.fates = ["fail", "fail"]
    for attempts in (1, 2):
        with pytest.raises(IncompleteRun, match="Failed"):
            sample(tmp_path, service.engine(), [stages.request()], retry_failed=True)
        assert len(service.jobs) == attempts


def test_a_reply_that_becomes_whole_is_fetched_instead_of_bought(service, tmp_path):
    def withhold():
        withheld.update(service.replies)
        service.replies.clear()

    withheld = {}
    service.before("GetQuantumResult", withhold)
    with pytest.raises(IncompleteRun, match="Short reply"):
        sample(tmp_path, service.engine(), stages.stage())
    service.replies.update(withheld)
    assert_finishes(service, tmp_path, retry_failed=True, confirm=never)


def test_a_job_that_the_service_forgets_is_not_sent_again_unasked(service, tmp_path):
    def forget():
        forgotten.update(service.jobs)
        service.jobs.clear()

    forgotten = {}
    service.before("GetQuantumJob", forget)
    for _ in range(2):
        with pytest.raises(IncompleteRun, match=r"Lost: .*no longer knows"):
            sample(tmp_path, service.engine(), stages.stage())
    service.jobs.update(forgotten)
    assert_finishes(service, tmp_path, retry_failed=True, confirm=never)


def test_damaged_counts_are_reported_and_can_be_fetched_again(service, tmp_path):
    first = sample(tmp_path, service.engine(), [stages.request()])
    (path,) = tmp_path.glob("engine/counts/*.npz")
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(StorageError, match="damaged"):
        sample(tmp_path, service.engine(), [stages.request()])
    path.unlink()
    again = sample(tmp_path, service.engine(), [stages.request()], confirm=never)
    np.testing.assert_array_equal(again["plain"].histogram, first["plain"].histogram)


@pytest.mark.parametrize("name", ["ledger.json", "processor.json"])
@pytest.mark.parametrize("content", [None, "{", "{}", "[]"])
def test_a_damaged_record_stops_the_run_before_it_spends(service, tmp_path, name, content):
    sample(tmp_path, service.engine(), [stages.request(depths=1)])
    path = tmp_path / "engine" / name
    path.unlink() if content is None else path.write_text(content)
    with pytest.raises(StorageError, match=f"{name} is damaged"):
        sample(tmp_path, service.engine(), stages.stage()[1:], confirm=never)
