"""Connecting a run folder to Quantum Engine."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cirq_google

from cirqcool.backends.engine import Cost, EngineBackend, EngineSettings, fetch_processor
from cirqcool.errors import InputError
from cirqcool.experiment.backend_table import BackendTable
from cirqcool.processor import Processor
from cirqcool.runs.store import Folder


@dataclass(frozen=True)
class Submission:
    """What one call may do on Engine: send new jobs, send failed ones again, and wait."""

    engine: cirq_google.Engine | None = None
    confirm: bool | Callable[[Cost], bool] = False
    retry: bool = False
    submit: bool = True
    wait: bool = True


def processor(table: BackendTable, engine: cirq_google.Engine | None) -> Processor:
    return fetch_processor(_settings(table), engine)


def backend(table: BackendTable, folder: Folder, submission: Submission) -> EngineBackend:
    def confirm(cost: Cost) -> bool:
        if callable(submission.confirm):
            return submission.confirm(cost)
        return submission.confirm or table.rehearsal

    return EngineBackend(
        _settings(table),
        folder.path / "engine",
        run_id=folder.manifest.id,
        engine=submission.engine,
        confirm=confirm,
        submit=submission.submit,
        wait=submission.wait,
        retry_failed=submission.retry,
    )


def stored_table(path: Path) -> BackendTable:
    """The [backend] table of a stored run on Engine."""
    manifest = Folder.read(path).manifest
    if manifest.options["backend"].get("kind") != "engine":
        raise InputError(
            f"{path} is not a run on Engine, so it has no jobs. Try `cirqcool analyze`."
        )
    return manifest.restored_options().backend


def stored_backend(path: Path) -> EngineBackend:
    """The back end of a stored run, to ask about its jobs or cancel them."""
    return backend(stored_table(path), Folder.read(path), Submission())


def _settings(table: BackendTable) -> EngineSettings:
    keys = [field.name for field in dataclasses.fields(EngineSettings)]
    return EngineSettings(**{key: getattr(table, key) for key in keys})
