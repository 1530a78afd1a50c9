"""Whole runs through the outbox and the inbox."""

import json

import pytest

import cirqcool
from cirqcool.processor import Processor
from tests.qasm_machine import deliver, run_outbox

TEXT = """
[hamiltonian]
terms = "1 [X0 X1] + 1 [Y0 Y1] + 0.5 [Z0]"
[state]
bits = "01"
[cooling]
accuracy = 0.2
shots = 100_000
[backend]
kind = "files"
[mitigation]
twirls = 2
zne = false
trotter = false
"""
GROUND = -(4.25**0.5)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "e.toml").write_text(TEXT)
    return tmp_path / "e.toml"


def test_a_pilot_and_a_main_stage_go_out_and_come_back(command, file, tmp_path):
    folder = tmp_path / "run"
    assert command("submit", file, "--out", folder).code == 0
    file.unlink()
    assert "waiting" in command("status", folder).out
    assert command("collect", folder).code == 1

    deliver(folder, run_outbox(folder, order="qiskit"), "pilot.json")
    assert "stage2" in command("collect", folder).err
    deliver(folder, run_outbox(folder) | {"stray": {"00": 1}}, "main.json")
    result = json.loads(command("collect", folder, "--json").out)

    level = result["levels"][0]
    assert abs(level["energy"] - GROUND) < 4 * level["error"] < 0.3
    assert result["resources"]["shots"] == 100_000
    assert {"twirling", "readout"} <= set(result["parameters"]["mitigation"])
    assert "stray (inbox/main.json)" in result["warnings"][-1]
    assert "no jobs to cancel" in command("cancel", folder).err


def test_files_need_a_folder_and_bring_their_own_noise(file):
    experiment = cirqcool.load(file)
    with pytest.raises(cirqcool.InputError, match="--out"):
        cirqcool.run(experiment)
    with pytest.raises(cirqcool.InputError, match="brings its own"):
        experiment.updated({"noise.depolarizing_2q": 0.01})


def test_a_device_from_python_has_to_be_given_again(command, tmp_path):
    experiment = cirqcool.Experiment(
        hamiltonian="1 [X0 X1] + 1 [Y0 Y1] + 0.5 [Z0]",
        state="01",
        cooling={"tau": 0.5, "shots": 5000},
        backend={"kind": "files", "processor": Processor.named("willow_pink").device},
        mitigation={"enabled": False},
    )
    with pytest.raises(cirqcool.IncompleteRun):
        cirqcool.run(experiment, out=tmp_path)
    deliver(tmp_path, run_outbox(tmp_path))
    assert "an object from Python" in command("collect", tmp_path).err
    assert cirqcool.run(experiment, out=tmp_path).resources["shots"] == 5000
