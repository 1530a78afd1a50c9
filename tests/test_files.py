"""A write replaces a file, and nothing else."""

import os
from pathlib import Path

import pytest

from cirqcool import StorageError, files


@pytest.mark.parametrize("name", [".", "pipe"])
def test_what_is_no_file_is_refused_and_kept(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkfifo("pipe")
    with pytest.raises(StorageError, match="folder or a device"):
        files.write_bytes(Path(name), b"counts")
    assert Path("pipe").is_fifo()
