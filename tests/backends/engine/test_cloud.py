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

from cirqcool.backends.engine import EngineSettings, calls, cloud, fetch_processor
from cirqcool.errors import CirqcoolError, InputError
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
    for processor in (first, backend(tmp_path, None).processor()):
        assert processor.device == virtual.device
        assert processor.pair_errors(cirq.CZ) == virtual.pair_errors(cirq.CZ)
        assert processor.calibration.tphi_ns == virtual.calibration.tphi_ns


@pytest.mark.parametrize("lacking", [None, "t1_micros", "incoherent", "two_qubit", "single_qubit"])
def test_no_or_partial_calibration(service, tmp_path, lacking):
    kept = [metric for metric in service.calibration.metrics if (lacking or "") not in metric.name]
    service.calibration = v2.metrics_pb2.MetricsSnapshot(metrics=kept) if lacking else None
    assert backend(tmp_path, service.engine()).processor().calibration is None


@pytest.mark.parametrize(
    ("chosen", "path", "selector"),
    [
        ({"device_config": "small"}, "configAutomationRuns/daily/configs/small", "daily small"),
        ({"run_name": "tuned"}, "configAutomationRuns/tuned/configs/usual", "tuned usual"),
        (
            {"snapshot": "s1", "device_config": "small"},
            "configSnapshots/s1/configs/small",
            "s1 small",
        ),
    ],
)
def test_jobs_run_in_the_configuration_compiled_for(service, tmp_path, chosen, path, selector):
    settings = dataclasses.replace(SETTINGS, **chosen)
    service.default_configuration = {"run": "daily", "config_alias": "usual"}
    with pytest.raises(InputError, match="has no device configuration"):
        fetch_processor(settings, service.engine())

    qubits = stages.family().qubits
    small = cirq_google.GridDevice._from_device_information(
        qubit_pairs=[qubits[:2], qubits[1:]],
        gateset=Processor.named("willow_pink").device.metadata.gateset,
    )
    service.configurations[path] = small.to_proto(), service.calibration
    sample(tmp_path, service.engine(), [stages.request(depths=1)], settings=settings)

    processor = backend(tmp_path, None, settings=settings).processor()
    assert processor.device.metadata.qubit_set == set(qubits)
    (job,) = service.jobs.values()
    sent = job.scheduling_config.processor_selector.device_config_selector
    assert f"{sent.run_name or sent.snapshot_id} {sent.config_alias}" == selector


@pytest.mark.parametrize("change", [{"project": "b"}, {"processor": "weber"}, {"rehearsal": True}])
def test_a_folder_keeps_its_settings(service, tmp_path, change):
    backend(tmp_path, service.engine()).processor()
    with pytest.raises(InputError, match=f"started with {next(iter(change))}"):
        sample(tmp_path, None, stages.stage(), settings=dataclasses.replace(SETTINGS, **change))
