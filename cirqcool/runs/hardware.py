"""Connecting a run folder to a machine: Quantum Engine, or any other through files."""

import dataclasses
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cirq_google

from cirqcool.backends.base import Remote
from cirqcool.backends.engine import Cost, EngineBackend, EngineSettings, fetch_processor
from cirqcool.backends.file_exchange import FilesBackend
from cirqcool.errors import InputError
from cirqcool.experiment.backend_table import BackendTable
from cirqcool.planning.run_setup import local_processor
from cirqcool.processor import Processor
from cirqcool.progress import Progress
from cirqcool.runs.pending import collect_pending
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
    """The processor as Quantum Engine describes it now."""
    return fetch_processor(_settings(table), engine)


def resume(
    table: BackendTable, folder: Folder, submission: Submission, progress: Progress
) -> tuple[Remote, Processor | None]:
    """Take in all shots that the folder is waiting for, before anything is planned or compiled.

    Returns:
        The back end, and the processor to compile any further stage for.
    """
    folder.save()  # the folder must be known as a run before anything else goes into it
    remote = backend(table, folder, submission)
    collect_pending(folder, remote, progress)
    if isinstance(remote, FilesBackend):
        _require_device(table)
        return remote, local_processor(table)
    return remote, remote.processor()


def backend(
    table: BackendTable, folder: Folder, submission: Submission
) -> EngineBackend | FilesBackend:
    """The back end that a [backend] table selects, working in this folder."""
    if table.kind == "files":
        return FilesBackend(folder.path, run_id=folder.manifest.id)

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
    """The [backend] table of a stored run on a machine."""
    manifest = Folder.read(path).manifest
    if "kind" not in manifest.options["backend"]:
        raise InputError(
            f"{path} is not a run on Engine or through files, so it has no jobs. Try "
            "`cirqcool analyze`."
        )
    return manifest.restored_options().backend


def stored_backend(path: Path) -> EngineBackend | FilesBackend:
    """The back end of a stored run, to ask about its jobs."""
    return backend(stored_table(path), Folder.read(path), Submission())


def cancel(path: Path) -> int:
    """Cancel a stored run's waiting jobs, and count them."""
    remote = stored_backend(path)
    if isinstance(remote, FilesBackend):
        raise InputError(
            f"The circuits of {path} go out as files, so cirqcool has no jobs to cancel. Stop "
            "them on the machine that runs them."
        )
    return remote.cancel()


def _require_device(table: BackendTable) -> None:
    """Of a device that was given as an object, the folder keeps only its class and a hash."""
    if isinstance(table.processor, str) and re.fullmatch(r"\w+ [0-9a-f]{16}", table.processor):
        raise InputError(
            "This run's processor is an object from Python, which the folder does not hold. Any "
            "counts in the inbox were taken in. Go on with cirqcool.run(experiment, out=...)."
        )


def _settings(table: BackendTable) -> EngineSettings:
    keys = [field.name for field in dataclasses.fields(EngineSettings)]
    return EngineSettings(**{key: getattr(table, key) for key in keys})
