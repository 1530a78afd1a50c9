"""One study, run in one process, in two, and on a Dask cluster, with kills along the way."""

import os
import subprocess
import sys
from concurrent import futures

import psutil
import pytest
from pandas.testing import assert_frame_equal

import cirqcool
from cirqcool.studies import pools
from cirqcool.studies.task import Outcome, Task, attempt
from tests.studies.examples import EXPERIMENT, write_study

pytestmark = pytest.mark.usefixtures("undrawn")

SWEEP = """
hamiltonian.file = ["h.txt", "absent.txt"]
noise.depolarizing_2q = [0.0, 0.002]
repeats = 4
exact = true
"""
SCRIPT_WITH_NO_GUARD = """
import sys
import cirqcool

def pause(name, done, total):
    if done == 3:
        print("midway", flush=True)
        sys.stdin.read()

cirqcool.run_study(sys.argv[1], out=sys.argv[2], workers=2, progress=pause)
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "h.txt").write_text("1.0 [X0] + 0.5 [Z0]")
    experiment = EXPERIMENT.replace('terms = "1.0 [X0] + 0.5 [Z0]"', "")
    return write_study(folder, SWEEP, experiment=experiment)


@pytest.fixture(scope="module")
def expected(study):
    rows = cirqcool.run_study(study, out=study.parent / "out", workers=1)
    assert list(rows["status"]) == ["ok"] * 8 + ["refused"] * 8
    return rows


def test_two_processes_killed_midway_resume_to_the_same_rows(study, expected, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT_WITH_NO_GUARD)
    command = [sys.executable, tmp_path / "script.py", study, tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as script:
        try:
            assert script.stdout.readline().strip() == b"midway"
            workers = [
                c for c in psutil.Process(script.pid).children() if "Loky" in str(c.cmdline())
            ]
            with pytest.raises(cirqcool.InputError, match="in use"):
                cirqcool.run_study(study, out=tmp_path / "out", workers=1)
        finally:
            script.kill()
    assert len(workers) == 2
    assert 0 < len(list((tmp_path / "out" / "points").iterdir())) < 8
    rows = cirqcool.run_study(study, out=tmp_path / "out", workers=1)
    assert_frame_equal(rows, expected, check_exact=True)
    _, alive = psutil.wait_procs(workers, timeout=1)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)


def test_dask_gives_the_same_rows_though_a_worker_is_killed(study, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    home = study.parent / "h.txt"
    content = home.read_bytes()
    local = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=str(tmp_path / "dask"),
        silence_logs=50,
    )
    victim = psutil.Process(local.workers[0].pid)

    def disturb(name, done, total):
        if done == 1:
            home.unlink()  # from here on, the workers can have only what was sent to them
        if done == 2:
            victim.kill()

    with local:
        try:
            address = local.scheduler_address
            rows = cirqcool.run_study(
                study, out=tmp_path / "out", scheduler=address, progress=disturb
            )
        finally:
            home.write_bytes(content)
    assert not victim.is_running()
    assert_frame_equal(rows, expected, check_exact=True)
    found = cirqcool.analyze(tmp_path / "out" / rows["folder"][7]).target
    assert found.energy == pytest.approx(rows["energy"][7], abs=1e-3 * found.error)


def test_a_crash_costs_only_its_own_point(monkeypatch):
    def crash_on_zero(number):
        return Outcome({"status": "ok"}) if number else os._exit(1)

    monkeypatch.setattr(pools, "attempt", crash_on_zero)
    with pools.processes(1) as pool:
        found = dict(pools.outcomes(pool, [(0, 0), (1, 1)]))
    assert [found[key].row["status"] for key in range(2)] == ["failed", "ok"]


def test_tasks_are_made_only_as_there_is_room():
    made = []
    tasks = (made.append(number) or (number, number) for number in range(50))
    with futures.ThreadPoolExecutor(1) as executor:
        pool = pools.Pool(lambda number: executor.submit(Outcome, {"n": number}), lambda: 3)
        for finished, (key, outcome) in enumerate(pools.outcomes(pool, tasks)):
            assert outcome.row == {"n": key}
            assert len(made) - finished <= 3
    assert finished == 49


def test_an_error_names_an_input_file_by_its_home(tmp_path):
    tables = {"hamiltonian": {"file": "../h.txt"}, "state": {"bits": "0"}, "cooling": {"tau": 1}}
    task = Task(tables, False, tmp_path, ("../h.txt",), tmp_path / "out", {})
    with pools.this_process():
        row = attempt(task, {"../h.txt": b"\0"}).row
    assert row["status"] == "refused"
    assert f"{tmp_path / '../h.txt'} should be text" in row["message"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheduler": "tcp://127.0.0.1:8786"}, r"pip install '\.\[cluster\]'"),
        ({"scheduler": "tcp://127.0.0.1:8786", "workers": 2}, "one of the two"),
        ({"workers": 0}, "at least one worker"),
    ],
)
def test_a_place_that_cannot_be_used_is_refused(study, tmp_path, monkeypatch, options, message):
    monkeypatch.setitem(sys.modules, "distributed", None)  # so nothing is ever connected to
    with pytest.raises(cirqcool.InputError, match=message):
        cirqcool.run_study(study, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
