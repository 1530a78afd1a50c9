"""Running one point, wherever that is. Its run folder arrives and leaves as bytes."""

import contextlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import threadpoolctl

from cirqcool.api import execute
from cirqcool.errors import InputError
from cirqcool.experiment.definition import Experiment, from_tables, with_changes
from cirqcool.files import scratch_folder
from cirqcool.problems import exact_levels
from cirqcool.problems.storage import problem_from_json
from cirqcool.runs.exact_comparison import comparison
from cirqcool.runs.hardware import Submission
from cirqcool.runs.store import Folder
from cirqcool.studies.curve_rows import curve_cells
from cirqcool.studies.objects import with_objects
from cirqcool.studies.rows import Row, compared, measured, unfinished

#: A folder's files, by their paths within it.
Packed = dict[str, bytes]

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FILE_KEYS = (
    ("hamiltonian", "file"),
    ("hamiltonian", "molecule"),
    ("state", "circuit"),
    ("backend", "processor"),
)


@dataclass(frozen=True)
class Task:
    """An experiment, the `inputs` that it reads in `directory`, and what `folder` has of it.

    `objects` are those whose tags stand in the tables.
    """

    tables: dict[str, Any]
    exact: bool
    directory: Path
    inputs: tuple[str, ...]
    folder: Path
    stored: Packed
    objects: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """A point's row, and its run folder if it finished."""

    row: Row
    files: Packed = field(default_factory=dict)


def attempt(task: Task, inputs: Mapping[str, bytes] | None = None) -> Outcome:
    """Run a task, and record a failure instead of raising it. Away from home, give its `inputs`.

    This leaves the process at one thread: sums then round alike, whatever the machine's cores.
    """
    os.environ.update(ONE_THREAD)
    threadpoolctl.threadpool_limits(1)
    with scratch_folder() as scratch:
        run = scratch / "run"
        copies = {} if inputs is None else _copied(task.inputs, inputs, scratch)
        try:
            for name, content in task.stored.items():
                _write(run / name, content)
            row = _run(_experiment(task, copies), run, exact=task.exact)
            return Outcome(row, pack(run))
        except Exception as error:
            homes = {copy: task.directory / name for name, copy in copies.items()}
            return failure(error, homes | {run: task.folder})


def failure(error: BaseException, homes: Mapping[Path, Path] | None = None) -> Outcome:
    """The record of an error. It names files by their `homes`, not by their passing copies."""
    refused = isinstance(error, InputError)
    message = str(error) if refused else f"{type(error).__name__}: {error}"
    for copy, home in (homes or {}).items():
        message = message.replace(str(copy), str(home))
    return Outcome(unfinished("refused" if refused else "failed", message))


def pack(folder: Path) -> Packed:
    """All files but locks and half-written ones, whose names start with a dot."""
    paths = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _run(experiment: Experiment, folder: Path, *, exact: bool) -> Row:
    result = execute(experiment, folder, Submission(), plot=False)
    if not exact:
        return measured(result) | curve_cells(result, experiment)
    manifest = Folder.read(folder).manifest
    problem = problem_from_json(manifest.problem)
    try:
        levels = [] if result.curve else exact_levels(problem)
        if result.curve or result.response:
            result = comparison(problem, manifest.options)(result)
    except InputError as too_large:  # the estimates stand without their comparison
        result, levels = replace(result, warnings=[*result.warnings, str(too_large)]), []
    return compared(measured(result), levels, experiment.cooling) | curve_cells(result, experiment)


def _copied(names: tuple[str, ...], inputs: Mapping[str, bytes], scratch: Path) -> dict[str, Path]:
    """Where each input file now lies. One that could not be read at home is missing here too."""
    copies = {name: scratch / f"input-{i}" / Path(name).name for i, name in enumerate(names)}
    for name, copy in copies.items():
        with contextlib.suppress(KeyError):
            _write(copy, inputs[name])
    return copies


def _experiment(task: Task, copies: Mapping[str, Path]) -> Experiment:
    """A task's experiment, which reads these copies in place of the files that it names."""
    named = {f"{table}.{key}": task.tables.get(table, {}).get(key) for table, key in _FILE_KEYS}
    paths = {name: str(copy) for name, copy in copies.items()}
    moved = {key: with_objects(value, paths) for key, value in named.items() if value is not None}
    tables = with_objects(with_changes(task.tables, moved), task.objects)
    return from_tables(tables, task.directory)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
