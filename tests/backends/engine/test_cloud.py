"""Credentials, projects, processors and their configurations."""

import dataclasses
import traceback

import cirq
import cirq_google
import google.auth
import grpc
import pytest
from cirq_google.api import v2
from google.auth.credentials import AnonymousCredentials
from google.auth.exceptions import DefaultCredentialsError
from google.oauth2.credentials import Credentials

from cirqcool.backends.engine import EngineSettings, calls, cloud, fetch_processor, limits
from cirqcool.errors import CirqcoolError, IncompleteRun, InputError
from cirqcool.processor import Processor
from tests.backends.engine import stages
from tests.backends.engine.stages import SETTINGS, backend, sample
from tests.engine_service import EngineService

SECRET = "ya29.made-up-for-this-test"


def test_missing_credentials_name_the_next_step(tmp_path, monkeypatch):
    def find_none():
        raise DefaultCredentialsError("none found")

    monkeypatch.setattr(google.auth, "default", find_none)
    with pytest.raises(InputError, match="gcloud auth application-default login"):
        backend(tmp_path, None).processor()
    assert not any(tmp_path.iterdir())


def test_the_project_comes_from_the_settings_or_the_credentials(monkeypatch):
    monkeypatch.setattr(google.auth, "default", lambda: (AnonymousCredentials(), "implied"))
    assert cloud.default_engine(None).project_id == "implied"
    assert cloud.default_engine("chosen").project_id == "chosen"
    assert not cloud.default_engine(None).context.enable_streaming
    monkeypatch.setattr(google.auth, "default", lambda: (AnonymousCredentials(), None))
    with pytest.raises(InputError, match="Set `project`"):
        fetch_processor(SETTINGS)


def test_an_unknown_processor_or_project(service):
    with pytest.raises(InputError, match="Did you mean 'willow_pink'"):
        fetch_processor(EngineSettings("willow_pin"), service.engine())
    with pytest.raises(InputError, match="check `project`"):
        fetch_processor(SETTINGS, service.engine(project="elsewhere"))


def test_settings_and_engines_that_cannot_be_used(service):
    with pytest.raises(InputError, match="got both"):
        EngineSettings("willow_pink", run_name="a", snapshot="b")
    with pytest.raises(InputError, match="belongs to the project 'mine'"):
        fetch_processor(EngineSettings("willow_pink", "mine"), service.engine())
    with pytest.raises(InputError, match="rehearsal = true"):
        fetch_processor(SETTINGS, cirq.Simulator())


@pytest.mark.parametrize(
    ("code", "preamble", "advice"),
    [
        ("UNAUTHENTICATED", "", "gcloud auth"),
        ("UNAVAILABLE", "Getting metadata from plugin failed", "gcloud auth"),
        ("PERMISSION_DENIED", "", "API enabled"),
        ("INVALID_ARGUMENT", "", "refused a request"),
        ("RESOURCE_EXHAUSTED", "", "again later"),
    ],
)
def test_no_credential_reaches_a_message_or_a_log(
    service, tmp_path, caplog, code, preamble, advice
):
    codes = [grpc.StatusCode[code]] * calls.ATTEMPTS
    service.fail_calls("CreateQuantumJob", *codes, message=f"{preamble} for Bearer {SECRET}")
    with pytest.raises(CirqcoolError, match=advice) as raised:
        sample(tmp_path, service.engine(), [stages.request(depths=1)], poll_seconds=0.001)
    assert SECRET not in "".join(traceback.format_exception(raised.value)) + caplog.text


def test_no_credential_reaches_the_folder(service, tmp_path):
    def quote_the_token():
        (job,) = service.jobs.values()
        job.execution_status.failure.error_message = f"cannot write with {SECRET}"

    service.fates = ["fail"]
    service.before("GetQuantumJob", quote_the_token)
    with pytest.raises(CirqcoolError, match=r"cannot write with \[redacted\]"):
        sample(tmp_path, service.engine(credentials=Credentials(SECRET)), [stages.request()])
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*.*"))
    assert b"cannot write" in stored
    assert SECRET.encode() not in stored


@pytest.mark.parametrize(
    "text",
    [
        "{'refresh_token': 'hidden'}",
        "client_secret=hidden",
        "Authorization: bearer hidden",
        '"private_key": "-----BEGIN PRIVATE KEY-----\nhidden\n-----END PRIVATE KEY-----"',
    ],
)
def test_redaction(text):
    assert "hidden" not in calls.redacted(text)
    assert calls.redacted(f"because {text} expired").endswith(" expired")


def test_the_processor_is_the_one_served_and_is_then_read_from_disk(tmp_path):
    virtual = Processor.named("willow_pink")
    with EngineService() as service:
        first = backend(tmp_path, service.engine()).processor()
    assert not service.calls["GetQuantumCalibration"]
    for processor in (first, backend(tmp_path, None).processor()):
        assert processor.device == virtual.device
        assert processor.pair_errors(cirq.CZ) == virtual.pair_errors(cirq.CZ)
        assert processor.calibration.readout_errors == virtual.calibration.readout_errors


def test_the_older_metric_names_are_read_too(service):
    service.calibration = cirq_google.engine.load_median_device_calibration(
        "willow_pink"
    ).to_proto()
    served = fetch_processor(SETTINGS, service.engine()).calibration
    assert served.tphi_ns == Processor.named("willow_pink").calibration.tphi_ns


@pytest.mark.parametrize("lacking", [None, "cz_inferred"])
def test_no_calibration_or_none_of_pairs(service, tmp_path, lacking):
    kept = [metric for metric in service.calibration.metrics if (lacking or "") not in metric.name]
    service.calibration = v2.metrics_pb2.MetricsSnapshot(metrics=kept) if lacking else None
    assert backend(tmp_path, service.engine()).processor().calibration is None


def selected(job):
    sent = job.scheduling_config.processor_selector.device_config_selector
    return sent.run_name, sent.snapshot_id, sent.config_alias


@pytest.mark.parametrize("chosen", [{}, {"run_name": "tuned"}, {"snapshot": "s1"}])
def test_jobs_run_in_the_configuration_compiled_for(service, tmp_path, chosen):
    settings = dataclasses.replace(SETTINGS, device_config="small", **chosen)
    with pytest.raises(InputError, match="has no device configuration 'small'"):
        fetch_processor(settings, service.engine())

    small = v2.device_pb2.DeviceSpecification(
        valid_qubits=["6_3", "6_4", "6_5"], valid_gates=service.specification.valid_gates
    )
    pairs = [{"ids": ["6_3", "6_4"]}, {"ids": ["6_4", "6_5"]}]
    small.valid_targets.add(name="2_qubit_targets", target_ordering="SYMMETRIC", targets=pairs)
    service.configurations["small"] = small, service.calibration
    sample(tmp_path, service.engine(), [stages.request(depths=1)], settings=settings)

    processor = backend(tmp_path, None, settings=settings).processor()
    assert processor.device.metadata.qubit_set == set(stages.family().qubits)
    assert list(map(selected, service.jobs.values())) == [("", "s1", "small")]


@pytest.mark.parametrize(
    "default", [{"run": "nightly"}, {"snapshot_id": "s1"}, {}], ids=["run", "snapshot", "none"]
)
def test_every_job_names_the_snapshot_that_the_run_began_with(service, tmp_path, default):
    service.default_configuration = default | {"config_alias": "usual"}
    service.run_names.add("default")
    sample(tmp_path, service.engine(), [stages.request(depths=1)])
    service.recalibrate(without_pair(service.calibration))
    sample(tmp_path, service.engine(), [stages.request("later", depths=1)])
    assert list(map(selected, service.jobs.values())) == [("", "s1", "usual")] * 2


def without_pair(calibration):
    kept = [metric for metric in calibration.metrics if set(metric.targets) != {"6_3", "6_4"}]
    return v2.metrics_pb2.MetricsSnapshot(metrics=kept)


def test_a_pair_without_metrics_is_refused_before_anything_is_sent(service, tmp_path):
    service.calibration = without_pair(service.calibration)
    with pytest.raises(InputError, match=r"q\(6, 3\) and q\(6, 4\).*no calibrated gate"):
        sample(tmp_path, service.engine(), [stages.request()])
    assert not service.programs


@pytest.mark.parametrize(
    ("depths", "dead", "reason"), [(296, False, "over 40 µs"), (1, True, "no working gate")]
)
def test_the_service_fails_what_the_checks_refuse(
    service, tmp_path, monkeypatch, depths, dead, reason
):
    """The first is 39.9 µs of gates, and passes the limit only with its measurement."""
    request = stages.request(depths=1)
    request.rows[:, 0] = depths
    if dead:
        service.calibration = without_pair(service.calibration)
    with pytest.raises(InputError, match="Nothing was submitted"):
        sample(tmp_path, service.engine(), [request])
    monkeypatch.setattr(limits, "validate", lambda *_: None)
    with pytest.raises(IncompleteRun, match=reason):
        sample(tmp_path, service.engine(), [request])


def test_a_reply_larger_than_grpcs_default(service, tmp_path):
    request = stages.request(depths=1, twirls=100)
    request.rows[:, 0] = 80
    with pytest.raises(InputError, match="max_receive_message_length"):
        sample(tmp_path, service.engine(largest_reply=2**22), [request])
    assert max(reply.ByteSize() for reply in service.replies.values()) > 2**22
    counts = sample(tmp_path, service.engine(), [request], confirm=stages.never)
    stages.assert_right([request], counts)


@pytest.mark.parametrize("change", [{"project": "b"}, {"processor": "weber"}, {"rehearsal": True}])
def test_a_folder_keeps_its_settings(service, tmp_path, change):
    backend(tmp_path, service.engine()).processor()
    with pytest.raises(InputError, match=f"started with {next(iter(change))}"):
        sample(tmp_path, None, stages.stage(), settings=dataclasses.replace(SETTINGS, **change))
