"""Where a run keeps its manifest and its counts: in a folder, or only in memory."""

import contextlib
import dataclasses
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from cirqcool import files
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.errors import InputError, StorageError
from cirqcool.runs.manifest import FORMAT, Manifest

MANIFEST = "run.json"
_LOCK = ".lock"


class Store:
    """A run in memory."""

    def __init__(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self._records: dict[str, Record] = {}

    def save(self) -> None:
        """Make the manifest last."""

    def add(self, name: str, record: Record) -> None:
        """Keep a request's counts."""
        self._records[name] = record

    def get(self, name: str) -> Record | None:
        """A request's counts, if they have arrived."""
        return self._records.get(name)


class Folder(Store):
    """A run on disk. Each request's counts are one file, written once and never changed."""

    def __init__(self, path: Path, manifest: Manifest, found_format: int = FORMAT) -> None:
        super().__init__(manifest)
        self.path, self.found_format = path, found_format

    @staticmethod
    def read(path: Path) -> "Folder":
        """Open a folder for reading. Its counts are loaded when they are asked for."""
        if not (path / MANIFEST).is_file():
            raise InputError(
                f"{path} is not a run folder: it has no {MANIFEST}. Give the folder that "
                "`cirqcool run FILE --out DIR` wrote."
            )
        stored = files.read_json(path / MANIFEST)
        try:
            if (version := stored.pop("format")) > FORMAT:
                raise InputError(
                    f"{path} has format {version}, and this release reads up to {FORMAT}. "
                    "Upgrade cirqcool."
                )
            if stored.pop("checksum") != _checksum(stored):
                raise files.damaged(path / MANIFEST, "its checksum does not match")
            return Folder(path, Manifest.from_json(stored), version)
        except (KeyError, TypeError, AttributeError) as error:
            raise files.damaged(path / MANIFEST, repr(error)) from error

    def save(self) -> None:
        content = json.loads(json.dumps(dataclasses.asdict(self.manifest)))
        header = {"format": FORMAT, "checksum": _checksum(content)}
        files.write_json(self.path / MANIFEST, header | content)

    def add(self, name: str, record: Record) -> None:
        labels = {"run": self.manifest.id, "name": name, "independent": record.independent}
        labels["balanced"] = record.balanced
        arrays = {
            "labels": np.array(json.dumps(labels | dataclasses.asdict(record.meaning))),
            "histogram": record.counts.histogram,
        } | {key: getattr(record, key) for key in ("times", "tails", "expected")}
        if record.chance is not None:
            arrays["chance"] = record.chance
        files.write_arrays(self._file(name), arrays)
        super().add(name, record)

    def get(self, name: str) -> Record | None:
        if super().get(name) is None and self._file(name).exists():
            super().add(name, self._load(name))
        return super().get(name)

    def discard(self, name: str) -> None:
        """Remove a request's counts, which must be on record with the back end too."""
        self._records.pop(name, None)
        self._file(name).unlink(missing_ok=True)

    def order_file(self, name: str) -> Path:
        """Where a request that goes to a machine is kept."""
        return self.path / "orders" / f"{name}.npz"

    def _load(self, name: str) -> Record:
        arrays = files.read_arrays(self._file(name))
        try:
            labels = json.loads(str(arrays.pop("labels")))
            if (labels.pop("run"), labels.pop("name")) != (self.manifest.id, name):
                raise files.damaged(self._file(name), "it holds other counts than its name says")
            independent, balanced = labels.pop("independent"), labels.pop("balanced", False)
            meaning = Meaning(**labels | {"qubits": tuple(labels["qubits"])})
            counts = Counts(arrays.pop("histogram"))
            return Record(
                meaning, **arrays, counts=counts, independent=independent, balanced=balanced
            )
        except (KeyError, TypeError, ValueError) as error:
            raise files.damaged(self._file(name), repr(error)) from error

    def _file(self, name: str) -> Path:
        return self.path / "counts" / f"{name}.npz"


@contextlib.contextmanager
def open_folder(path: Path, manifest: Manifest | None = None) -> Iterator[Folder]:
    """Hold a folder for writing: a new one for this manifest, or one that has the same run."""

    def opened() -> Folder:
        if manifest is not None and not (path / MANIFEST).exists():
            require_unused(path, "a run")
            return Folder(path, manifest)
        folder = Folder.read(path)
        if manifest is None or not (difference := folder.manifest.difference(manifest)):
            return folder
        if not folder.manifest.stages and not any(path.glob("*/*")):  # nothing ever came of it
            return Folder(path, manifest)
        raise _another_experiment(folder, difference)

    opened()  # refuses before the lock file is made
    with locked(path):
        yield opened()


def _another_experiment(folder: Folder, difference: str) -> InputError:
    message = (
        f"{folder.path} holds another experiment: {difference} differs. It was left untouched. "
        "Choose another folder, or restore the experiment."
    )
    if folder.found_format == 1 and difference in ("the hamiltonian", "the state"):
        message += (
            " If you changed nothing, the release that wrote the folder read an input otherwise: "
            "it missed an XYZ file's charge, some FCIDUMPs' filled orbitals and the phase of cu3. "
            "`cirqcool analyze` and `cirqcool collect` still open the folder, for the problem as "
            "it was read then."
        )
    return InputError(message)


def require_unused(path: Path, what: str) -> None:
    """Refuse a path that is neither absent nor an empty folder."""
    ours = (_LOCK, files.PARTIAL_SUFFIX)
    if path.is_file() or any(not entry.name.endswith(ours) for entry in path.glob("*")):
        raise InputError(
            f"{path} exists and does not hold {what}. It was left untouched. Choose a new or an "
            "empty folder."
        )


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a folder against other processes. The system frees it when its holder dies."""
    lock = filelock.FileLock(path / _LOCK, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{path} is in use by another process. It was left untouched. Wait for that one to "
            "end, or choose another folder."
        ) from None
    except OSError as error:
        raise StorageError(
            f"Cannot write in {path}: {error.strerror}. Check the path and its permissions."
        ) from error
    try:
        yield
    finally:
        lock.release()


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
