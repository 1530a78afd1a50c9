"""What the back end needs from Quantum Engine, real or virtual, and how a user selects it."""

import dataclasses
import enum
from dataclasses import dataclass
from typing import Protocol

from cirq_google.api.v2 import device_pb2, metrics_pb2, program_pb2, result_pb2, run_context_pb2

from cirqcool.errors import CirqcoolError, InputError


@dataclass(frozen=True)
class EngineSettings:
    """Where jobs run. A rehearsal uses the virtual processor of that name and ignores the rest."""

    processor: str
    project: str | None = None
    device_config: str | None = None
    run_name: str | None = None
    snapshot: str | None = None
    rehearsal: bool = False

    def __post_init__(self) -> None:
        if not self.processor:
            raise InputError("Quantum Engine needs a processor. Set `processor` in [backend].")
        if self.run_name and self.snapshot:
            raise InputError(
                "A device configuration belongs to a run or to a snapshot, but got both run_name "
                f"{self.run_name!r} and snapshot {self.snapshot!r}. Remove one from [backend]."
            )


@dataclass(frozen=True)
class Description:
    """A processor as the service states it.

    `settings` has the service's defaults filled in. `snapshot` is the id of the snapshot that holds
    this specification and calibration: a run's name moves on to each new one, and the id does not.
    """

    settings: EngineSettings
    specification: device_pb2.DeviceSpecification
    metrics: metrics_pb2.MetricsSnapshot
    snapshot: str | None = None

    @property
    def job_settings(self) -> EngineSettings:
        """The settings that make a job run on the processor as it is described here."""
        if self.snapshot is None:
            return self.settings
        return dataclasses.replace(self.settings, run_name=None, snapshot=self.snapshot)


@dataclass(frozen=True)
class Payload:
    """A job as it travels: keyed circuits, and a sweep with its repetitions for each."""

    program: program_pb2.Program
    context: run_context_pb2.RunContext


class State(enum.StrEnum):
    """Where a job stands."""

    UNSENT = "not submitted"
    QUEUED = "queued"
    RUNNING = "running"
    CANCELLING = "cancelling"
    FINISHED = "finished"
    COLLECTED = "collected"
    SHORT = "short reply"
    FAILED = "failed"
    CANCELLED = "cancelled"
    LOST = "lost"


#: The service holds the job, and its counts have yet to be fetched.
WAITING = (State.QUEUED, State.RUNNING, State.CANCELLING, State.FINISHED)
#: The job ended without giving all its shots.
BROKEN = (State.SHORT, State.FAILED, State.CANCELLED, State.LOST)


class Unreachable(CirqcoolError):
    """The service stayed busy or out of reach for as long as it was tried."""


class Service(Protocol):
    """Takes jobs under ids that the caller chooses. Every call is safe to repeat."""

    def send(self, job_id: str, payload: Payload) -> None:
        """Create a job, unless one with this id exists."""

    def state(self, job_id: str) -> tuple[State, str]:
        """Where a job stands, and why if it failed. An unknown job is `UNSENT`."""

    def reply(self, job_id: str) -> result_pb2.Result:
        """The measurements of a finished job."""

    def cancel(self, job_id: str) -> bool:
        """Stop a job. False if it had already ended."""
