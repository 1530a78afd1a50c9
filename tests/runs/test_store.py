import csv
import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import cirq
import numpy as np
import pytest

import cirqcool
from cirqcool import IncompleteRun, InputError
from cirqcool.errors import StorageError
from cirqcool.runs.store import locked
from tests.oracles import RING4, ring

FIXTURES = Path(__file__).parents[1] / "fixtures"
EXPERIMENT = ring(4, {"zz": "1 [Z0 Z1]"}, cooling={"tau": 1.0, "shots": 50_000, "seed": 2})


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished") / "run"
    return folder, cirqcool.run(EXPERIMENT, out=folder).to_dict()


@pytest.fixture
def folder(finished, tmp_path):
    return Path(shutil.copytree(finished[0], tmp_path / "run"))


def test_a_folder_changes_nothing_and_needs_nothing_else(finished, folder):
    result = finished[1]
    assert cirqcool.run(EXPERIMENT).to_dict() == result
    assert cirqcool.analyze(folder).to_dict() == result
    assert cirqcool.run(EXPERIMENT, out=folder).to_dict() == result
    assert json.loads((folder / "result.json").read_text()) == result
    assert (folder / "spectrum.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("schedule", ["grid", "random"])
def test_more_shots_add_only_what_is_missing(schedule, tmp_path):
    few = EXPERIMENT.updated({"cooling.shots": 4000, "cooling.schedule": schedule})
    first = cirqcool.run(few, out=tmp_path)
    before = contents(tmp_path / "counts")
    more = cirqcool.run(few.updated({"cooling.shots": 64_000}), out=tmp_path)
    assert before.items() < contents(tmp_path / "counts").items()
    cirqcool.export_counts(tmp_path, tmp_path / "counts.csv")
    with (tmp_path / "counts.csv").open() as stream:
        assert sum(int(row["count"]) for row in csv.DictReader(stream)) == 64_000
    assert more.resources["shots"] == 64_000
    found = more.observables["zz"]
    assert found.budget.shots == pytest.approx(first.observables["zz"].budget.shots / 4, rel=0.4)
    assert abs(found.value + 0.788675) < 4 * found.error
    assert cirqcool.run(few, out=tmp_path).to_dict() == more.to_dict()  # no shot is thrown away


@pytest.mark.parametrize(
    "change",
    [
        {"cooling.seed": 3},
        {"hamiltonian.jz": 2.001},
        {"noise.readout": 0.01},
        {"state.bits": "0110"},
    ],
)
def test_a_folder_of_another_experiment_is_left_alone(folder, change):
    before = contents(folder)
    with pytest.raises(InputError, match="another experiment"):
        cirqcool.run(EXPERIMENT.updated(change), out=folder)
    assert contents(folder) == before


def test_a_held_or_foreign_folder_is_left_alone(folder, tmp_path):
    with locked(folder), pytest.raises(InputError, match="in use"):
        cirqcool.run(EXPERIMENT, out=folder)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="does not hold a run"):
        cirqcool.run(EXPERIMENT, out=tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["run.json", "counts/stage1-energy0-1.npz"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: (
            data.replace(b"50000", b"50001") if b"50000" in data else data[:99] + b"?" + data[100:]
        ),
    ],
)
def test_damage_is_reported_and_nothing_is_lost(folder, name, damage):
    (folder / name).write_bytes(damage((folder / name).read_bytes()))
    before = contents(folder)
    for call in (lambda: cirqcool.analyze(folder), lambda: cirqcool.run(EXPERIMENT, out=folder)):
        with pytest.raises(StorageError, match=Path(name).name):
            call()
    assert contents(folder) == before


def test_lost_counts_are_taken_again(finished, folder):
    (folder / "counts/stage1-energy0-1.npz").unlink()
    with pytest.raises(IncompleteRun, match="no complete counts"):
        cirqcool.analyze(folder)
    assert cirqcool.run(EXPERIMENT, out=folder).to_dict() == finished[1]


def test_a_full_disk_keeps_what_was_stored(finished, tmp_path, monkeypatch):
    room = iter(range(3))

    def fsync(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(StorageError, match="No space left"):
            cirqcool.run(EXPERIMENT, out=tmp_path)
    assert len(list((tmp_path / "counts").iterdir())) == 2
    assert cirqcool.run(EXPERIMENT, out=tmp_path).to_dict() == finished[1]


KILLER = """
import os, random, signal, sys, time
import cirqcool
from tests.oracles import ring

experiment = ring(4, {"zz": "1 [Z0 Z1]"}, cooling={"accuracy": 0.05, "shots": 300_000})
unbroken = cirqcool.run(experiment).to_dict()
start = time.monotonic()
cirqcool.run(experiment)
length, rng, interrupted = time.monotonic() - start, random.Random(0), 0
for attempt in range(20):
    folder = f"{sys.argv[1]}/{attempt}"
    if not (child := os.fork()):
        cirqcool.run(experiment, out=folder)
        os._exit(0)
    time.sleep(rng.uniform(0, 1.2 * length))
    os.kill(child, signal.SIGKILL)
    interrupted += os.waitpid(child, 0)[1] == signal.SIGKILL
    assert cirqcool.run(experiment, out=folder).to_dict() == unbroken
assert cirqcool.analyze(folder).to_dict() == unbroken
assert interrupted
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_a_killed_run_resumes_to_the_same_result(tmp_path):
    subprocess.run([sys.executable, "-c", KILLER, tmp_path], check=True, cwd=FIXTURES.parents[1])


def test_stored_counts_serve_other_questions(folder):
    upper = cirqcool.analyze(folder, window=(-9, -7))
    assert [level.energy for level in upper.levels] == pytest.approx([-8], abs=0.05)
    for change in ({"estimator": "peaks"}, {"function": "sech", "tau": 1.3}, {"tau": 0.8}):
        result = cirqcool.analyze(folder, energy=-8.0, **change)
        assert change.items() <= result.parameters.items()
        assert abs(result.observables["zz"].value + 1) < 4 * result.observables["zz"].error
    for change, message in (
        ({"tau": 5}, "stored times"),
        ({"function": "exponential"}, "stored times"),
        ({"tau": 0.01}, "alias"),
        ({"estimator": "peak"}, "peaks"),
    ):
        with pytest.raises(InputError, match=message):
            cirqcool.analyze(folder, **change)


def test_a_users_function_is_stored_with_its_run(tmp_path):
    experiment = ring(cooling={"function": lambda h: np.exp(-(h**4)), "tau": 1.0})
    result = cirqcool.run(experiment, out=tmp_path)
    np.testing.assert_array_equal(
        cirqcool.analyze(tmp_path).spectrum.values, result.spectrum.values
    )
    assert cirqcool.run(experiment, out=tmp_path).to_dict() == result.to_dict()


def test_format_1_still_opens(tmp_path):
    folder = Path(shutil.copytree(FIXTURES / "format-1", tmp_path / "run"))
    stored, result = json.loads((folder / "result.json").read_text()), cirqcool.analyze(folder)
    assert result.resources == stored["resources"]
    for level, then, exact in zip(result.levels, stored["levels"], RING4, strict=True):
        assert level.energy == pytest.approx(then["energy"], abs=then["error"] / 2)
        assert abs(level.energy - exact) < 4 * level.error
    then = stored["observables"]["zz"]
    assert result.observables["zz"].value == pytest.approx(then["value"], abs=then["error"] / 2)
    more = cirqcool.load(FIXTURES / "format-1.toml").updated({"cooling.shots": 400_000})
    assert cirqcool.run(more, out=folder).resources["shots"] == 400_000


def test_a_later_format_asks_for_an_upgrade(folder):
    manifest = folder / "run.json"
    manifest.write_text(manifest.read_text().replace('"format": 2', '"format": 99'))
    with pytest.raises(InputError, match="Upgrade"):
        cirqcool.analyze(folder)


def written_noise(strength):
    """A model as Cirq's tutorial writes one, whose strength is in no attribute."""

    class Written(cirq.NoiseModel):
        def noisy_operation(self, operation):
            return [operation, cirq.depolarize(strength).on_each(operation.qubits)]

    return Written()


@pytest.mark.parametrize("where", ["noise.model", "the sampler"])
def test_counts_of_one_noise_do_not_pass_for_those_of_another(where, tmp_path, monkeypatch):
    qubit = {"hamiltonian": "[X0]", "state": "0", "cooling": {"tau": 1, "shots": 200}}
    monkeypatch.setattr("cirqcool.api.save_spectrum", lambda *arguments: None)  # saves seconds

    def run(strength, out):
        model = written_noise(strength)
        if where == "noise.model":
            return cirqcool.run(cirqcool.Experiment(**qubit, noise=model), out=out).levels
        sampler = cirq.DensityMatrixSimulator(noise=model, seed=1)
        experiment = cirqcool.Experiment(**qubit, circuit={"step": 1.0})
        return cirqcool.run(experiment, out=out, sampler=sampler).levels

    assert run(0.001, tmp_path / "new") == run(0.001, tmp_path / "new")
    with pytest.raises(InputError, match=f"{where} differs"):
        run(0.002, tmp_path / "new")

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("cirqcool.runs.manifest.with_noise_hash", lambda text, _: text)
        levels = run(0.001, tmp_path / "old")
    assert run(0.001, tmp_path / "old") == levels
