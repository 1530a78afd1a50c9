"""Folders of format 2 open whole. The release of that format wrote the archive: never renew it."""

import json
import shutil
from pathlib import Path

import pytest

import cirqcool


@pytest.fixture
def folders(tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures/format-2.zip", tmp_path)
    return tmp_path


def estimates(data):
    """Every (value, error) in a result's JSON, in order."""
    if isinstance(data, dict) and "error" in data:
        key = next(key for key in ("value", "frequency", "energy") if key in data)
        yield data[key], data["error"]
    if isinstance(data, dict | list):
        for part in data.values() if isinstance(data, dict) else data:
            yield from estimates(part)


@pytest.mark.parametrize("name", ["states", "auto", "thermal", "dynamics", "response"])
def test_a_finished_run_gives_its_result_again(folders, name):
    stored = json.loads((folders / name / "result.json").read_text())
    result = cirqcool.analyze(folders / name).to_dict()
    assert result["resources"] == stored["resources"]
    assert list(estimates(stored))
    for (value, _), (then, error) in zip(estimates(result), estimates(stored), strict=True):
        assert value == pytest.approx(then, abs=error / 2 + 1e-9)


def test_counts_that_came_back_as_files_are_collected(folders, command):
    level = json.loads(command("collect", folders / "files", "--json").out)["levels"][0]
    assert abs(level["energy"] + 2.5) < 4 * level["error"] < 0.5
