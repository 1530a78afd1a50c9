"""Whole runs through the real Engine client, against a service on loopback."""

import functools
import json

import pytest

import cirqcool
from cirqcool import IncompleteRun, InputError
from tests.engine_service import BUSY, PROJECT, UNAVAILABLE
from tests.oracles import RING4, ring

ENGINE = {"kind": "engine", "processor": "willow_pink", "project": PROJECT}
PLAIN = {"circuit": {"step": 0.1}, "mitigation": {"enabled": False, "verification": True}}
TEXT = f"""
[hamiltonian]
terms = "1 [X0 X1] + 1 [Y0 Y1] + 0.5 [Z0]"
[state]
bits = "01"
[cooling]
accuracy = 0.2
shots = 20_000
[backend]
kind = "engine"
processor = "willow_pink"
project = "{PROJECT}"
[mitigation]
twirls = 2
trotter = false
"""
GROUND = -(4.25**0.5)


def test_the_energy_comes_out_right_through_faults_and_is_paid_for_once(service, tmp_path):
    experiment = ring(cooling={"tau": 0.7, "shots": 60_000}, backend=ENGINE, **PLAIN)
    run = functools.partial(cirqcool.run, out=tmp_path, engine=service.engine())
    with pytest.raises(IncompleteRun, match="not confirmed"):
        run(experiment)
    assert not service.runs
    service.fail_calls("CreateQuantumJob", BUSY, UNAVAILABLE)
    service.fates = ["short"]
    with pytest.raises(IncompleteRun, match="--retry"):
        run(experiment, confirm=True)
    result = run(experiment, confirm=True, retry=True)
    simulated = ring(cooling={"tau": 0.7}, backend={"shot_noise": False}, circuit={"step": 0.1})
    for level, ideal in zip(result.levels[:2], cirqcool.run(simulated).levels[:2], strict=True):
        assert abs(level.energy - ideal.energy) < 4 * level.budget.shots
    assert abs(result.levels[0].energy - RING4[0]) < 2 * result.levels[0].error
    assert run(experiment).to_dict() == cirqcool.analyze(tmp_path).to_dict() == result.to_dict()
    assert service.delivered == 60_000
    run(experiment.updated({"cooling.shots": 70_000}), confirm=True)
    assert service.delivered == 70_000
    assert set(service.runs.values()) == {1}


def test_jobs_outlive_the_commands(service, command, tmp_path):
    file, folder = tmp_path / "e.toml", tmp_path / "run"
    file.write_text(TEXT)
    refused = command("submit", file, "--out", folder)
    assert (refused.code, dict(service.runs)) == (1, {})
    assert "--yes" in refused.err

    service.hold = True
    assert "processor time" in command("submit", file, "--out", folder, "--yes").err
    assert {
        job["state"] for job in json.loads(command("status", folder, "--json").out)["jobs"]
    } == {"queued"}
    assert command("collect", folder).code == 1
    assert command("cancel", folder).out == f"Cancelled {len(service.jobs)} job(s).\n"

    service.hold = False
    file.unlink()  # the folder is all that is needed from here on
    done = command("submit", folder, "--yes", "--retry", "--json")
    result = json.loads(done.out)
    assert abs(result["levels"][0]["energy"] - GROUND) < 4 * result["levels"][0]["error"] < 0.3
    assert json.loads(command("collect", folder, "--json").out) == result
    assert service.shots == result["resources"]["shots"] == 20_000


def test_a_rehearsal_needs_no_account(tmp_path):
    table = {"kind": "engine", "processor": "willow_pink", "rehearsal": True}
    experiment = ring(cooling={"tau": 0.4, "shots": 40_000}, backend=table, **PLAIN)
    result = cirqcool.run(experiment, out=tmp_path)
    noisy = experiment.updated(
        {"backend.kind": None, "backend.rehearsal": None, "noise.calibration": True}
    )
    difference = result.spectrum.values - cirqcool.run(noisy).spectrum.values
    assert abs(difference / result.spectrum.errors).max() < 4.5 * 2**0.5


def test_nothing_is_sent_without_a_folder_or_past_the_time_limit(service, tmp_path):
    experiment = ring(cooling={"tau": 5}, backend=ENGINE, **PLAIN)
    with pytest.raises(InputError, match="--out"):
        cirqcool.run(experiment, confirm=True)
    with pytest.raises(InputError, match="40"):
        cirqcool.run(experiment, out=tmp_path, confirm=True)
    assert not service.runs


def test_a_missing_calibration_is_a_warning_in_the_result(service, tmp_path):
    service.calibration = None
    experiment = ring(cooling={"tau": 0.4, "shots": 5000}, backend=ENGINE, **PLAIN)
    result = cirqcool.run(experiment, out=tmp_path, confirm=True)
    assert any("has no calibration" in warning for warning in result.warnings)
    assert cirqcool.analyze(tmp_path).warnings == result.warnings
