"""The course of a stage on Quantum Engine: collect, plan, confirm, submit, wait."""

import functools
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import cirq_google

from cirqcool import files
from cirqcool.backends.base import JobStatus, Request
from cirqcool.backends.engine import device, jobs, limits, wire
from cirqcool.backends.engine.cloud import CloudService, default_engine
from cirqcool.backends.engine.jobs import Cost
from cirqcool.backends.engine.ledger import Entry, Ledger
from cirqcool.backends.engine.rehearsal import RehearsalService, describe_virtual
from cirqcool.backends.engine.service import (
    BROKEN,
    WAITING,
    Description,
    EngineSettings,
    Service,
    State,
    Unreachable,
)
from cirqcool.backends.engine.status import job_status, shortfall
from cirqcool.counts import Counts
from cirqcool.processor import Processor
from cirqcool.progress import Progress, silent

POLL_SECONDS = 10.0
_DESCRIPTION = "processor.json"


def fetch_processor(
    settings: EngineSettings, engine: cirq_google.Engine | None = None
) -> Processor:
    """The processor as the service describes it now. Nothing is stored."""
    return device.processor_of(_describe(settings, engine, POLL_SECONDS))


class EngineBackend:
    """Takes shots on Quantum Engine, and records every job in `directory` before it is sent.

    `confirm` is asked once in each call of `sample` that would send anything. Without `submit`
    nothing is sent, and without `wait` only what has finished is collected. The shots of failed,
    cancelled and short jobs are taken again only with `retry_failed`. After a passing error the
    first delay is a tenth of `poll_seconds`. A rehearsal never uses `engine`.
    """

    def __init__(
        self,
        settings: EngineSettings,
        directory: Path,
        *,
        run_id: str,
        engine: cirq_google.Engine | None = None,
        confirm: Callable[[Cost], bool],
        submit: bool = True,
        wait: bool = True,
        retry_failed: bool = False,
        poll_seconds: float = POLL_SECONDS,
    ) -> None:
        self._settings = settings
        self._directory = directory
        self._run_id = run_id
        self._engine = engine
        self._confirm = confirm
        self._submit = submit
        self._wait = wait
        self._retry_failed = retry_failed
        self._poll_seconds = poll_seconds
        self._unreachable = False

    def processor(self) -> Processor:
        """The processor as the service described it when this directory was first used."""
        return self._processor

    def sample(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """Yield each request once its counts are whole. `IncompleteRun` tells of the rest."""
        self.processor()  # refuses a directory of other settings
        ledger = Ledger(self._directory)
        for request in requests:
            ledger.check(request)
        yield from self._advance(ledger, requests, progress, submit=self._submit)

    def collect(
        self, requests: Sequence[Request], progress: Progress = silent
    ) -> Iterator[tuple[Request, Counts]]:
        """As `sample`, but nothing is sent, so the families need not hold their gates."""
        yield from self._advance(Ledger(self._directory), requests, progress, submit=False)

    def holds(self, names: Iterable[str]) -> bool:
        """Whether jobs were made for any of these requests."""
        return not self.identities().keys().isdisjoint(names)

    def identities(self) -> dict[str, str]:
        """The hash of every request for which jobs were made, by its name."""
        return Ledger(self._directory).identities

    def received(self, request: Request) -> Counts:
        """The counts of a request that have arrived, whole or not."""
        return Ledger(self._directory).counts(request)

    def may_give_up(self, names: Collection[str]) -> bool:
        """Whether no more shots of these requests will come, and the user has asked to go on."""
        ledger = Ledger(self._directory)
        if not self._submit or self._unreachable or ledger.current(names, *WAITING):
            return False
        return self._retry_failed or not ledger.current(names, *BROKEN)

    def abandon(self, names: Iterable[str]) -> None:
        """Stop counting the jobs of these requests, so that others can take their names."""
        Ledger(self._directory).abandon(names)

    def name_a_configuration(self) -> None:
        """Describe the processor anew if the folder is from before jobs named a configuration."""
        settings = self._description.settings
        if settings.rehearsal or settings.device_config:
            return
        self._description = self._describe_and_store(settings)
        self._processor = device.processor_of(self._description)
        self._service = _connect(self._description.job_settings, self._engine, self._poll_seconds)

    def remarks(self) -> list[str]:
        """Nothing: a reply holds what was asked for, or its job is reported as short."""
        return []

    def status(self) -> list[JobStatus]:
        """Every job of the run, in the order of submission. Nothing is written."""
        return [job_status(entry, *self._state(entry)) for entry in Ledger(self._directory)]

    def cancel(self) -> int:
        """Cancel the jobs that are queued or running, and count them. Nothing is written."""
        return sum(
            self._service.cancel(entry.job.id)
            for entry in Ledger(self._directory)
            if self._state(entry)[0] in (State.QUEUED, State.RUNNING)
        )

    def _advance(
        self, ledger: Ledger, requests: Sequence[Request], progress: Progress, *, submit: bool
    ) -> Iterator[tuple[Request, Counts]]:
        """Collect, send what is missing if `submit` allows, and wait if the back end is to."""
        lacking = {request.name: request for request in requests}
        total = sum(int(request.shots.sum()) for request in requests)

        def collected(*states: State) -> Iterator[tuple[Request, Counts]]:
            for entry in ledger.current(lacking, *states):
                self._collect(ledger, entry, lacking)
            missing = {name: ledger.missing(request) for name, request in lacking.items()}
            progress("Collecting shots", total - sum(missing.values()), total)
            for name, shots in missing.items():
                if not shots:
                    request = lacking.pop(name)
                    yield request, ledger.counts(request)

        cause = ""
        try:
            # Before anything is bought: an unsent job may have arrived just before a kill, a lost
            # one may have turned up, and a short reply may be whole now.
            yield from collected(State.UNSENT, State.LOST, State.SHORT, *WAITING)
            if lacking and submit:
                if not self._send_missing(ledger, lacking, progress):
                    cause = "The submission was not confirmed, so nothing was sent."
                yield from collected(*WAITING)
            while self._wait and not cause and ledger.current(lacking, *WAITING):
                time.sleep(self._poll_seconds)
                yield from collected(*WAITING)
        except Unreachable as error:
            self._unreachable = True
            cause = str(error)
        if lacking:
            raise shortfall(ledger, lacking, self._directory.parent, cause=cause)

    def _send_missing(
        self, ledger: Ledger, requests: Mapping[str, Request], progress: Progress
    ) -> bool:
        """Send every shot that no job at the service answers for. False if that is declined."""
        # An unsent job keeps its id, unless it cannot be built because a request is not given.
        unsent = ledger.current(requests, State.UNSENT)
        replacing = [entry for entry in unsent if not entry.job.requests <= requests.keys()]
        resumed = [entry.job for entry in unsent if entry not in replacing]
        if self._retry_failed:
            replacing += ledger.current(requests, *BROKEN)
        missing = {name: ledger.unclaimed(r, replacing=replacing) for name, r in requests.items()}
        if not resumed and not any(shots.any() for shots in missing.values()):
            return True

        self.name_a_configuration()
        for request in requests.values():
            limits.validate(request, self.processor())
        new = jobs.plan(requests, missing, run_id=self._run_id, serial=len(ledger))
        outgoing = resumed + new
        service = self._service  # lacking credentials are reported before the question
        if not self._confirm(jobs.cost(outgoing, requests)):
            return False
        ledger.add(new, requests, replacing=replacing)
        for done, job in enumerate(outgoing):
            progress("Submitting jobs", done, len(outgoing))
            service.send(job.id, wire.encode(job, requests))
            ledger.mark(job, State.QUEUED)
        progress("Submitting jobs", len(outgoing), len(outgoing))
        return True

    def _collect(self, ledger: Ledger, entry: Entry, requests: Mapping[str, Request]) -> None:
        """Bring a job's entry up to date, with its counts if it has finished."""
        job = entry.job
        state, detail = self._state(entry)
        if state in (State.FINISHED, State.SHORT):
            family = requests[min(job.requests & requests.keys())].family
            ledger.store(job, wire.decode(job, self._service.reply(job.id), family))
        else:
            ledger.mark(job, state, detail)

    def _state(self, entry: Entry) -> tuple[State, str]:
        """Where a job stands. The service is asked only if the ledger has not seen it end."""
        if entry.state in (State.COLLECTED, State.SHORT, State.FAILED, State.CANCELLED):
            return entry.state, entry.detail
        state, detail = self._service.state(entry.job.id)
        if state == State.UNSENT and entry.state != State.UNSENT:
            # It may have run before it was deleted, so it is not sent again unasked.
            return State.LOST, "the service no longer knows this job"
        return state, detail

    def _describe_and_store(self, settings: EngineSettings) -> Description:
        description = _describe(settings, self._engine, self._poll_seconds)
        device.processor_of(description)  # an unusable one is refused before it is stored
        device.write_description(self._directory / _DESCRIPTION, description)
        return description

    @functools.cached_property
    def _description(self) -> Description:
        path = self._directory / _DESCRIPTION
        if path.exists():
            return device.read_description(path, self._settings)
        if len(Ledger(self._directory)):
            raise files.damaged(path, "it is missing, though jobs were made for it")
        return self._describe_and_store(self._settings)

    @functools.cached_property
    def _processor(self) -> Processor:
        return device.processor_of(self._description)

    @functools.cached_property
    def _service(self) -> Service:
        settings = self._description.job_settings
        if settings.rehearsal:
            return RehearsalService(settings.processor, self._directory / "rehearsal")
        return _connect(settings, self._engine, self._poll_seconds)


def _describe(
    settings: EngineSettings, engine: cirq_google.Engine | None, poll_seconds: float
) -> Description:
    if settings.rehearsal:
        return describe_virtual(settings.processor)
    return _connect(settings, engine, poll_seconds).describe()


def _connect(
    settings: EngineSettings, engine: cirq_google.Engine | None, poll_seconds: float
) -> CloudService:
    if engine is None:
        engine = default_engine(settings.project)
    return CloudService(settings, engine, first_delay=poll_seconds / 10)
