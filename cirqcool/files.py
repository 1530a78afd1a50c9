"""Writes that leave either the old file or the whole new one, and reads that notice damage."""

import contextlib
import contextvars
import io
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cirqcool.errors import StorageError

PARTIAL_SUFFIX = ".partial"
_durable = contextvars.ContextVar("durable", default=True)


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. While it lasts, writes do not wait for the disk."""
    token = _durable.set(False)
    try:
        with tempfile.TemporaryDirectory(prefix="cirqcool-") as name:
            yield Path(name)
    finally:
        _durable.reset(token)


def write_bytes(path: Path, content: bytes, *, durable: bool = True) -> None:
    """Write a file atomically, creating its folder if need be. `durable` waits for the disk."""
    if os.path.exists(path) and not os.path.isfile(path):  # renaming would replace a pipe
        raise StorageError(f"Cannot write {path}: it is a folder or a device. Give a file's name.")
    partial = path.with_name(f".{path.name}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            stream.write(content)
            stream.flush()
            if durable and _durable.get():
                os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise StorageError(
            f"Cannot write {path}: {error.strerror or error}. What was stored before is intact. "
            "Free some space or check the path and its permissions, then run the command again."
        ) from error


def write_json(path: Path, content: Any) -> None:
    write_bytes(path, (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode())


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise damaged(path, error) from error


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write a NumPy archive. Its checksums let `read_arrays` detect damage."""
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    write_bytes(path, buffer.getvalue())


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
            return {name: archive[name] for name in archive.files}
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(path, error) from error


def damaged(path: Path, cause: object) -> StorageError:
    """The error for a stored file that does not hold what it should."""
    return StorageError(
        f"{path} is damaged or unreadable ({cause}). Nothing was changed. Restore it from a "
        "backup; or, if it holds counts, move it away and run again to replace those alone."
    )
