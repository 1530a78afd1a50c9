"""The folder of a study: what it is a study of, and a run folder for each finished point."""

import contextlib
import hashlib
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cirqcool import files
from cirqcool.errors import InputError, StorageError
from cirqcool.runs.store import MANIFEST, locked, require_unused
from cirqcool.studies.rows import Row
from cirqcool.studies.study import Point, Study
from cirqcool.studies.sweep import digest
from cirqcool.studies.task import Outcome, Task, pack

FORMAT = 1
_STUDY = "study.json"
_POINTS = "points"
_ROW = "row.json"


@contextlib.contextmanager
def open_study(path: Path, study: Study) -> Iterator[None]:
    """Hold a folder for writing: a new one, or one whose points share this base experiment."""
    if not (path / _STUDY).exists():
        require_unused(path, "a study")
    with locked(path):
        keys, inputs = _keys(study), _inputs(study)
        if (path / _POINTS).exists():  # until then there is nothing to mix with
            inputs |= _require_same(path, keys, inputs)
        files.write_json(path / _STUDY, {"format": FORMAT, "experiment": keys, "inputs": inputs})
        yield


def stored_row(path: Path, study: Study, point: Point) -> Row | None:
    """A point's row, if it was finished with these very shots and options."""
    with contextlib.suppress(StorageError, KeyError, TypeError):  # else the counts give it again
        stored = files.read_json(path / _POINTS / point.name / _ROW)
        if stored["checksum"] == _checksum(study, point, stored["row"]):
            return stored["row"]
    return None


def task_for(path: Path, study: Study, point: Point) -> Task:
    """A point as a task, with whatever its run folder already holds."""
    folder = path / _POINTS / point.name
    return Task(
        tables=study.tables(point),
        exact=study.sweep.exact,
        directory=study.directory,
        inputs=point.needs.files,
        folder=folder,
        stored=pack(folder),
        objects=point.needs.objects,
    )


def keep(path: Path, study: Study, point: Point, outcome: Outcome) -> Row:
    """Store a finished point, so that an interruption at any moment leaves a run that resumes.

    A new folder appears whole. An old one grows as any run does, with its manifest first.
    """
    if not outcome.files:
        return outcome.row
    folder = path / _POINTS / point.name
    partial = path / f".point{files.PARTIAL_SUFFIX}"
    shutil.rmtree(partial, ignore_errors=True)
    target = folder if folder.exists() else partial
    for name in sorted(outcome.files.keys() - {_ROW}, key=lambda name: name != MANIFEST):
        if not (target / name).resolve().is_relative_to(target.resolve()):
            raise StorageError(f"A worker sent {name!r}, which is no file of a run folder.")
        files.write_bytes(target / name, outcome.files[name])
    row = outcome.row | {"folder": f"{_POINTS}/{point.name}"}
    files.write_json(target / _ROW, {"checksum": _checksum(study, point, row), "row": row})
    if target == partial:
        folder.parent.mkdir(exist_ok=True)
        partial.replace(folder)
    return row


def _checksum(study: Study, point: Point, row: Row) -> str:
    return digest([study.tables(point), study.sweep.exact, row])


def _keys(study: Study) -> dict[str, Any]:
    """The base experiment, but for its shots, which may grow."""
    keys = {f"{name}.{k}": v for name, table in study.base.items() for k, v in table.items()}
    return {key: value for key, value in keys.items() if key != "cooling.shots"}


def _inputs(study: Study) -> dict[str, str]:
    """A hash of each input file that can be read."""
    hashes = {}
    for name in sorted({name for point in study.points for name in point.needs.files}):
        with contextlib.suppress(OSError), (study.directory / name).open("rb") as stream:
            hashes[name] = hashlib.file_digest(stream, "sha256").hexdigest()
    return hashes


def _require_same(path: Path, keys: dict[str, Any], inputs: dict[str, str]) -> dict[str, str]:
    """Refuse another base experiment, and return the hashes of the input files seen so far."""
    old = files.read_json(path / _STUDY)
    try:
        if old["format"] > FORMAT:
            raise InputError(f"{path} was written by a later release. Upgrade cirqcool.")
        was, seen = old["experiment"], dict(old["inputs"])
        changed = [key for key in was | keys if digest(was.get(key)) != digest(keys.get(key))]
        changed += [f"the file {name}" for name, h in inputs.items() if seen.get(name, h) != h]
    except (KeyError, TypeError, AttributeError) as error:
        raise files.damaged(path / _STUDY, repr(error)) from error
    if changed:
        raise InputError(
            f"{path} holds a study of another experiment: {changed[0]} differs. It was left "
            "untouched. Choose another folder, or restore the experiment."
        )
    return seen
