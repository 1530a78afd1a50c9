"""Shots outlive an upgrade: they are collected from the folder, with no planner and no compiler."""

import dataclasses
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from cirq_google.api import v2

import cirqcool
from cirqcool import compiler
from cirqcool.planning.stage import Stage
from cirqcool.runs.store import Folder
from cirqcool.runs.stored_result import stored_records
from tests.engine_service import PROJECT, State

FIXTURES = Path(__file__).parents[1] / "fixtures" / "in-flight"
GROUND, XX = -1.25, -1.0


@pytest.fixture
def unpack(service, tmp_path):
    """Put a released folder on disk, and its jobs with the service."""

    def unpacked(name):
        with zipfile.ZipFile(FIXTURES / f"{name}.zip") as archive:
            archive.extractall(tmp_path)
        for path in sorted(tmp_path.glob("replies/*")):
            service.adopt(path.name, v2.result_pb2.Result.FromString(path.read_bytes()))
        return tmp_path / "run"

    row = [m for m in service.calibration.metrics if all(q[:2] == "6_" for q in m.targets)]
    service.calibration = v2.metrics_pb2.MetricsSnapshot(metrics=row)
    return unpacked


def forbid_planning(monkeypatch):
    def refuse(*args, **kwargs):
        raise AssertionError("collecting must not plan or compile")

    monkeypatch.setattr(compiler, "design", refuse)
    monkeypatch.setattr(Stage, "orders", refuse)


def assert_as_the_release_collected(folder):
    theirs = shutil.copytree(folder, folder.parent / "theirs")
    shutil.copytree(folder.parent / "collected", theirs / "counts", dirs_exist_ok=True)
    ours, released = stored_records(Folder.read(folder)), stored_records(Folder.read(theirs))
    assert ours.keys() == released.keys() >= {p.stem for p in folder.parent.glob("collected/*")}
    for name, record in released.items():
        meaning = ours[name].meaning
        assert meaning.surplus >= record.meaning.surplus
        assert meaning.offset == pytest.approx(record.meaning.offset, abs=1e-12)
        loose = {"surplus": meaning.surplus, "offset": meaning.offset}
        assert meaning == dataclasses.replace(record.meaning, **loose)
        np.testing.assert_array_equal(ours[name].counts.histogram, record.counts.histogram)
        for part in ("times", "tails", "expected"):
            np.testing.assert_allclose(getattr(ours[name], part), getattr(record, part))


def assert_right(outcome, *, may_lack_observable=False):
    assert outcome.code == 0, outcome.err
    result = json.loads(outcome.out)
    level, xx = result["levels"][0], result["observables"].get("xx")
    assert abs(level["energy"] - GROUND) < 4 * level["error"] < 0.1
    if xx is None and may_lack_observable:
        assert "too small to divide by" in " ".join(result["warnings"])
    else:
        assert abs(xx["value"] - XX) < 4 * xx["error"]
    return result


@pytest.mark.parametrize("name", ["main", "controlled"])
def test_a_released_main_stage_is_collected_whole(unpack, service, command, monkeypatch, name):
    folder = unpack(name)
    forbid_planning(monkeypatch)
    outcome = command("collect", folder, "--json")
    assert outcome.code == 0, outcome.err
    assert_as_the_release_collected(folder)
    assert not service.programs
    if name == "main":
        assert assert_right(outcome)["resources"]["shots"] == 40_000


@pytest.mark.parametrize("name", ["pilot", "main-unsent"])
def test_a_released_pilot_leads_on_to_todays_main_stage(unpack, service, command, name):
    folder = unpack(name)
    assert "Not submitted: 32,000 shots" in command("collect", folder).err
    if name == "pilot":
        assert_as_the_release_collected(folder)
    result = assert_right(command("submit", folder, "--yes", "--json"))
    assert (service.shots, result["resources"]["shots"]) == (32_000, 40_000)


def test_released_jobs_that_still_wait_are_waited_for(unpack, service, command):
    folder = unpack("main")
    slow = service.jobs[min(service.jobs)].execution_status
    slow.state = State.RUNNING
    assert "Waiting" in command("submit", folder, "--yes", "--retry").err
    slow.state = State.SUCCESS
    assert command("collect", folder).code == 0
    assert_as_the_release_collected(folder)


def test_after_a_released_job_failed_the_run_finishes_with_the_rest(unpack, service, command):
    folder = unpack("main")
    (failed,) = (job for job_id, job in service.jobs.items() if "-10-" in job_id)
    failed.execution_status.state = State.FAILURE
    refused = command("submit", folder, "--yes")
    assert refused.code == 1
    assert "earlier release" in refused.err

    # The lost circuits may leave the observable's D within its error, which must then be said.
    result = assert_right(command("submit", folder, "--retry", "--json"), may_lack_observable=True)
    lost = 40_000 - result["resources"]["shots"]
    assert lost > 0
    assert any(warning.startswith(f"{lost:,} shots") for warning in result["warnings"])
    assert not service.programs
    assert json.loads(command("collect", folder, "--json").out) == result


def test_a_released_stage_that_mostly_failed_is_planned_anew(unpack, service, command):
    folder = unpack("main")
    for job in list(service.jobs.values())[2:]:
        job.execution_status.state = State.CANCELLED
    result = assert_right(command("submit", folder, "--yes", "--retry", "--json"))
    assert (service.shots, result["resources"]["shots"]) == (32_000, 40_000)


def test_released_jobs_that_do_not_match_their_plan_are_not_guessed_at(unpack, command):
    folder = unpack("pilot")
    stored = Folder.read(folder)
    stored.manifest.stages[0].plan["energy"]["tau"] *= 1.01
    stored.save()
    outcome = command("collect", folder)
    assert (outcome.code, list(folder.glob("counts/*"))) == (2, [])
    assert "do not match" in outcome.err


def test_todays_folder_collects_and_retries_from_what_it_stores(service, tmp_path, monkeypatch):
    experiment = cirqcool.Experiment(
        hamiltonian="1 [X0 X1] + 1 [Y0 Y1] + 0.5 [Z0] + 0.5 [Z1] + 0.25 [Z0 Z1] + 1 []",
        state="01",
        cooling={"tau": 0.8, "shots": 20_000},
        backend={"kind": "engine", "processor": "willow_pink", "project": PROJECT},
        mitigation={"twirls": 2},
    )
    service.fates = ["fail", "short"]
    with pytest.raises(cirqcool.IncompleteRun, match="--retry"):
        cirqcool.run(experiment, out=tmp_path, confirm=True)
    forbid_planning(monkeypatch)
    result = cirqcool.run(experiment, out=tmp_path, confirm=True, retry=True)
    assert abs(result.levels[0].energy - GROUND) < 4 * result.levels[0].error < 0.2
    assert service.delivered == 20_000
