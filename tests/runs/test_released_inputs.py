"""Folders of format 1 whose input files are read in another way today.

The release of that format wrote the archive, beside the experiment files: never renew it.
"""

import json
import shutil
from pathlib import Path

import pytest

import cirqcool


@pytest.fixture
def folders(tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures/read-anew.zip", tmp_path)
    return tmp_path


def resume(folders, name):
    return cirqcool.run(cirqcool.load(folders / f"{name}.toml"), out=folders / name)


@pytest.mark.parametrize("name", ["dimer", "u3"])
def test_another_default_state_or_spelling_of_a_gate_resumes(folders, name):
    then = json.loads((folders / name / "result.json").read_text())["levels"][0]
    level = resume(folders, name).levels[0]
    assert level.energy == pytest.approx(then["energy"], abs=then["error"] / 2)


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    [
        ("u3", "u3.qasm", "u3(0.4", "u3(0.4001"),
        ("u3", "u3.qasm", "cy q[0],q[1]", "cy q[1],q[0]"),
        ("dimer", "dimer.fcidump", "MS2=0", "MS2=2"),
        ("dimer", "dimer.toml", "[cooling]", '[state]\nbits = "1001"\n[cooling]'),
    ],
)
def test_a_changed_state_is_still_refused(folders, name, file, old, new):
    path = folders / file
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(cirqcool.InputError, match="the state differs"):
        resume(folders, name)


def test_a_misread_input_is_refused_with_the_cause_and_still_opens(folders):
    with pytest.raises(cirqcool.InputError, match="read an input otherwise"):
        resume(folders, "cu3")
    assert cirqcool.analyze(folders / "cu3").levels[0].energy == pytest.approx(1.25, abs=0.01)
