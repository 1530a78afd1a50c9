"""The same path on the virtual engine, with no account."""

import cirq
import cirq_google
import numpy as np
import pytest

from cirqcool.backends.engine import EngineSettings, JobsPending, fetch_processor, jobs
from cirqcool.backends.engine.rehearsal import RehearsalService
from cirqcool.errors import InputError
from cirqcool.processor import Processor
from tests.backends.engine import stages
from tests.backends.engine.stages import backend, sample

REHEARSAL = EngineSettings("willow_pink", project="unused", device_config="unused", rehearsal=True)


@pytest.mark.parametrize("twirls", [0, 4])
def test_counts_are_near_the_ideal_and_show_the_processors_noise(tmp_path, twirls):
    request = stages.request(twirls=twirls, depths=2, shots=20_000)
    request.rows[2:, 0] = 100
    counts = sample(tmp_path, None, [request], settings=REHEARSAL)["plain"]

    np.testing.assert_array_equal(counts.shots, request.shots)
    assert len(counts.histogram) == (twirls or 1)
    seen = counts.histogram.sum(axis=0) / request.shots[:, None]
    ideal = np.array([stages.ideal(request.family, row) for row in request.rows])
    mixed = np.array([1, 1, 1, 1, 4]) / 8
    contrast = np.linalg.norm(seen - mixed, axis=1) / np.linalg.norm(ideal - mixed, axis=1)
    # Three cycles keep most of the signal. 200 gates at 0.3% and 13 µs of decay lose most of it.
    assert abs(seen - ideal)[:2].max() < 0.05
    assert contrast[2:].max() < 0.7


def test_a_rehearsal_is_seeded_and_outlives_its_client(tmp_path, monkeypatch):
    requests = stages.stage()
    unbroken = sample(tmp_path / "a", None, requests, settings=REHEARSAL, run_id="a")

    with monkeypatch.context() as slow:
        slow.setattr(RehearsalService, "state", lambda self, job_id: ("queued", ""))
        with pytest.raises(JobsPending):
            sample(tmp_path, None, requests, settings=REHEARSAL, wait=False)
    later = backend(tmp_path, None, settings=REHEARSAL, submit=False)
    assert [job.state for job in later.status()] == ["finished"] * 2
    assert later.cancel() == 0
    collected = {request.name: counts for request, counts in later.sample(requests)}
    for name, counts in unbroken.items():
        np.testing.assert_array_equal(collected[name].histogram, counts.histogram)


def test_jobs_of_the_same_content_draw_different_shots(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "MAX_TOTAL_REPETITIONS", 1000)
    request = stages.request(depths=1)
    request.shots[:] = 2000
    sample(tmp_path, None, [request], settings=REHEARSAL)
    replies = {np.load(path)["reply"].tobytes() for path in tmp_path.glob("engine/rehearsal/*")}
    assert len(replies) == 4


def test_a_rehearsal_never_touches_a_given_engine(service, tmp_path):
    sample(tmp_path, service.engine(), [stages.request(depths=1)], settings=REHEARSAL)
    assert not service.calls


@pytest.mark.parametrize("name", ["rainbow", "weber", "willow_pink"])
def test_every_virtual_processor_comes_with_its_calibration(name):
    processor, virtual = (
        fetch_processor(EngineSettings(name, rehearsal=True)),
        Processor.named(name),
    )
    assert processor.calibration.gate_pauli_errors == virtual.calibration.gate_pauli_errors
    assert processor.default_gateset == virtual.default_gateset


@pytest.mark.parametrize(("gate", "twirls"), [(cirq.SQRT_ISWAP, 0), (cirq_google.SYC, 2)])
def test_the_other_native_gates(tmp_path, gate, twirls):
    request = stages.request(gate=gate, twirls=twirls, depths=3)
    counts = sample(tmp_path, None, [request], settings=EngineSettings("weber", rehearsal=True))
    np.testing.assert_array_equal(counts["plain"].shots, request.shots)


def test_an_unknown_virtual_processor():
    with pytest.raises(InputError, match="Did you mean 'willow_pink'"):
        fetch_processor(EngineSettings("willow", rehearsal=True))
