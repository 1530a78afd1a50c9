"""The real service, through the client inside a `cirq_google.Engine`.

The client's unary calls are used directly. Unlike `Engine.run_sweep` they never stream, so a job
exists once its call returns, and they never create a job again behind the caller's back.
"""

import copy
import dataclasses
import re
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

import cirq_google
import google.auth
from cirq_google.api.v2 import device_pb2, metrics_pb2, result_pb2
from cirq_google.cloud import quantum
from cirq_google.engine import util
from cirq_google.engine.engine import EngineContext

from cirqcool.backends.engine import calls
from cirqcool.backends.engine.service import Description, EngineSettings, Payload, State
from cirqcool.errors import CirqcoolError, InputError, suggestion

#: The name of the configuration and of the run, where the processor states no default.
_DEFAULT = "default"
_SNAPSHOT_IN_NAME = re.compile(r"/configSnapshots/(?P<id>[^/]+)/")

_STATES = {
    quantum.ExecutionStatus.State.RUNNING: State.RUNNING,
    quantum.ExecutionStatus.State.CANCELLING: State.CANCELLING,
    quantum.ExecutionStatus.State.SUCCESS: State.FINISHED,
    quantum.ExecutionStatus.State.FAILURE: State.FAILED,
    quantum.ExecutionStatus.State.CANCELLED: State.CANCELLED,
}


def default_engine(project: str | None) -> cirq_google.Engine:
    """An Engine with the user's application default credentials."""
    credentials, default_project = calls.call(google.auth.default, first_delay=1.0)
    if project is None:
        project = default_project
    if not project:
        raise InputError(
            "Quantum Engine needs a Google Cloud project, and your credentials name none. "
            "Set `project` in [backend], or the environment variable GOOGLE_CLOUD_PROJECT."
        )
    context = EngineContext(service_args={"credentials": credentials}, enable_streaming=False)
    return cirq_google.Engine(project, context=context)


class CloudService:
    """Each job has a program of its own, under the same id."""

    def __init__(
        self, settings: EngineSettings, engine: cirq_google.Engine, *, first_delay: float
    ) -> None:
        if not isinstance(engine, cirq_google.Engine):
            raise InputError(
                f"`engine` must be a cirq_google.Engine, but got {type(engine).__name__}. "
                "For a virtual engine, set `rehearsal = true` in [backend] instead."
            )
        if settings.project not in (None, engine.project_id):
            raise InputError(
                f"This run belongs to the project {settings.project!r}, but the engine is for "
                f"{engine.project_id!r}. Pass an engine for {settings.project!r}."
            )
        self._settings = dataclasses.replace(settings, project=engine.project_id)
        self._first_delay = first_delay
        # The client would retry for hours by itself. A copy leaves the caller's engine as it was.
        self._client = copy.copy(engine.context.client)
        self._client.max_retry_delay_seconds = 0

    def describe(self) -> Description:
        """The device and the calibration in the configuration that the settings select."""
        settings = self._with_defaults()
        revision: cirq_google.Snapshot | cirq_google.Run
        if settings.snapshot:
            revision = cirq_google.Snapshot(settings.snapshot)
        else:
            revision = cirq_google.Run(str(settings.run_name))
        found = self._call(
            self._client.get_quantum_processor_config,
            processor_id=settings.processor,
            config_name=settings.device_config,
            device_config_revision=revision,
            unless=HTTPStatus.NOT_FOUND,
        )
        if found is None:
            raise InputError(
                f"{settings.processor} has no device configuration {settings.device_config!r} in "
                f"{revision}. Check `device_config`, `run_name` and `snapshot` in [backend]; "
                "cirq_google.Engine.list_processor_configs lists those that exist."
            )
        in_snapshot = _SNAPSHOT_IN_NAME.search(found.name)
        return Description(
            settings,
            device_pb2.DeviceSpecification.FromString(found.device_specification.value),
            metrics_pb2.MetricsSnapshot.FromString(found.characterization.value),
            snapshot=in_snapshot["id"] if in_snapshot else settings.snapshot,
        )

    def send(self, job_id: str, payload: Payload) -> None:
        settings = self._settings
        code = util.pack_any(payload.program)
        self._call(self._client.create_program, job_id, code, unless=HTTPStatus.CONFLICT)
        self._call(
            self._client.create_job,
            program_id=job_id,
            job_id=job_id,
            processor_id=settings.processor,
            run_context=util.pack_any(payload.context),
            device_config_name=_name(settings.device_config, otherwise=""),
            run_name=_name(settings.run_name, otherwise=""),
            snapshot_id=_name(settings.snapshot, otherwise=""),
            unless=HTTPStatus.CONFLICT,
        )

    def state(self, job_id: str) -> tuple[State, str]:
        job = self._call(self._client.get_job, job_id, job_id, False, unless=HTTPStatus.NOT_FOUND)
        if job is None:
            return State.UNSENT, ""
        state = _STATES.get(job.execution_status.state, State.QUEUED)
        if state != State.FAILED:
            return state, ""
        failure = job.execution_status.failure
        code = getattr(failure.error_code, "name", failure.error_code)  # a new code has no name
        return state, calls.redacted(f"{code}: {failure.error_message}")

    def reply(self, job_id: str) -> result_pb2.Result:
        found = self._call(
            self._client.get_job_results, job_id, job_id, unless=HTTPStatus.NOT_FOUND
        )
        if found is None or not found.result.value:
            return result_pb2.Result()
        if not found.result.type_url.endswith(".v2.Result"):
            raise CirqcoolError(
                f"Job {job_id} replied in the unknown format {found.result.type_url!r}. Its "
                "results stay with the service. Upgrade cirqcool and collect again."
            )
        return result_pb2.Result.FromString(found.result.value)

    def cancel(self, job_id: str) -> bool:
        try:
            self._call(self._client.cancel_job, job_id, job_id)
        except calls.Refused:
            if self.state(job_id)[0] in (State.QUEUED, State.RUNNING):
                raise
            return False
        return True

    def _with_defaults(self) -> EngineSettings:
        """The settings, with the processor's own configuration and run where they name none."""
        settings = self._settings
        found = self._call(
            self._client.get_processor, settings.processor, unless=HTTPStatus.NOT_FOUND
        )
        if found is None:
            raise self._unknown_processor()
        default = found.default_device_config_key
        if not settings.device_config:
            alias = _name(default.config_alias, otherwise=_DEFAULT)
            settings = dataclasses.replace(settings, device_config=alias)
        if settings.run_name or settings.snapshot:
            return settings
        if default.snapshot_id:
            return dataclasses.replace(settings, snapshot=default.snapshot_id)
        return dataclasses.replace(settings, run_name=_name(default.run, otherwise=_DEFAULT))

    def _unknown_processor(self) -> InputError:
        name, project = self._settings.processor, self._settings.project
        listed = self._call(self._client.list_processors, unless=HTTPStatus.NOT_FOUND)
        if not listed:
            return InputError(
                f"The project {project!r} has no processors: check `project` in [backend]."
            )
        known = [processor.name.rpartition("/")[2] for processor in listed]
        return InputError(
            f"The project {project!r} has no processor {name!r}. {suggestion(name, known)}"
        )

    def _call(
        self, method: Callable[..., Any], *args: Any, unless: int | None = None, **options: Any
    ) -> Any:
        """A client method's answer within the project, or None if it is refused with `unless`."""
        try:
            return calls.call(
                lambda: method(self._settings.project, *args, **options),
                first_delay=self._first_delay,
            )
        except calls.Refused as refusal:
            if unless is None or refusal.code != unless:
                raise
            return None


def _name(stated: str | None, *, otherwise: str) -> str:
    """The service leaves a name out as an empty string, and the settings as None."""
    return stated if stated else otherwise
