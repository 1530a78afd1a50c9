import math
import os

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cirqcool
from cirqcool.experiment.cooling_table import CoolingTable
from cirqcool.problems import ExactLevel
from cirqcool.runs.store import locked
from cirqcool.studies import task
from cirqcool.studies.rows import compared
from tests.studies.examples import EXPERIMENT, GROUND, contents, write_study

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture
def run(tmp_path):
    """Runs a sweep in tmp_path/out, and notes in `run.points` how many points it had to run."""

    def note(name, done, total):
        run.points = total

    def run(sweep, experiment=EXPERIMENT):
        path = write_study(tmp_path, sweep, experiment=experiment)
        return cirqcool.run_study(path, out=tmp_path / "out", workers=1, progress=note)

    return run


def test_rows_hold_the_estimates_of_their_folders_and_the_exact_values(run, tmp_path):
    observed = EXPERIMENT.replace("2000", "40_000") + '[observables]\nx = "1.0 [X0]"'
    rows = run(
        "hamiltonian.terms = ['1 [X0] + 0.5 [Z0]', '2 [X0] + 1 [Z0]']\nexact = true", observed
    )
    assert list(rows["exact"]) == pytest.approx([GROUND, 2 * GROUND])
    assert list(rows["x_exact"]) == pytest.approx([1 / GROUND] * 2)
    assert (rows["deviation"] == rows["energy"] - rows["exact"]).all()
    assert (rows["deviation"].abs() < 4 * rows["error"]).all()
    assert (rows["x_deviation"].abs() < 4 * rows["x_error"]).all()
    row = rows.iloc[1]
    again = cirqcool.analyze(tmp_path / "out" / row["folder"])
    assert again.parameters["seed"] == row["seed"]
    assert again.target.energy == pytest.approx(row["energy"], abs=1e-3 * row["error"])
    assert again.observables["x"].value == pytest.approx(row["x"], abs=1e-3 * row["x_error"])


def test_exact_values_change_no_estimate(run):
    plain = run("repeats = 1")
    assert "exact" not in plain
    assert_frame_equal(run("exact = true")[plain.columns], plain, check_exact=True)


@pytest.mark.parametrize(
    ("aim", "expected"), [({}, -3), ({"energy": 0.9}, 1), ({"window": (-4, 0)}, -1)]
)
def test_the_exact_level_is_the_one_asked_for_not_the_one_found(aim, expected):
    levels = [ExactLevel(-3, 0.1, {}), ExactLevel(-1, 0.3, {}), ExactLevel(1, 0.6, {})]
    row = compared({"energy": 1.01}, levels, CoolingTable(tau=1, **aim))
    assert row["deviation"] == pytest.approx(1.01 - expected)


def test_an_extended_study_keeps_its_rows_and_runs_only_the_new_points(run):
    first = run("cooling.tau = [1.5]")
    more = run("cooling.tau = [2, 1.5]\nrepeats = 2")
    assert run.points == 3
    assert more["energy"].nunique() == 4
    assert_frame_equal(more.iloc[[2]].reset_index(drop=True), first, check_exact=True)


def test_more_shots_top_up_the_stored_counts(run, tmp_path):
    first = run("repeats = 1")
    counts = contents(tmp_path / "out" / first["folder"][0] / "counts")
    more = run("repeats = 1", EXPERIMENT.replace("2000", "8000"))
    assert counts
    assert counts.items() < contents(tmp_path / "out").items()
    assert (first["shots"][0], more["shots"][0]) == (2000, 8000)


def test_swept_shots_are_runs_of_their_own(run):
    rows = run("cooling.shots = [8000, 2000]")
    assert list(rows["shots"]) == [8000, 2000]
    assert rows["folder"].is_unique


def test_a_changed_experiment_or_input_file_is_refused_and_nothing_is_touched(run, tmp_path):
    from_file = EXPERIMENT.replace('terms = "1.0 [X0] + 0.5 [Z0]"', 'file = "h.txt"')
    assert run("repeats = 1", from_file)["status"][0] == "refused"  # which binds nobody
    (tmp_path / "h.txt").write_text("1.0 [X0]")
    run("repeats = 1", from_file)
    before = contents(tmp_path / "out")
    with pytest.raises(cirqcool.InputError, match=r"noise\.readout differs"):
        run("repeats = 2", from_file + "[noise]\nreadout = 0.1")
    (tmp_path / "h.txt").write_text("2.0 [X0]")
    with pytest.raises(cirqcool.InputError, match=r"the file h\.txt differs"):
        run("repeats = 1", from_file)
    assert contents(tmp_path / "out") == before


def test_points_that_go_wrong_are_recorded_and_tried_again(run, monkeypatch):
    sweep = "state.bits = ['2', '1', '0']\ncooling.window = [[5, 6]]"
    execute = task.execute

    def failing(experiment, *arguments, **options):
        if experiment.state.bits == "1":
            raise MemoryError("none left")
        return execute(experiment, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(task, "execute", failing)
        rows = run(sweep)
    assert list(rows["status"]) == ["refused", "failed", "no level"]
    assert "state.bits" in rows["message"][0]
    assert list(rows["message"][1:]) == ["MemoryError: none left", ""]
    assert rows["energy"].isna().all()
    assert run(sweep)["status"][1] == "no level"
    assert run.points == 1


def test_a_damaged_row_is_made_again_from_the_counts(run, tmp_path):
    rows = run("repeats = 1")
    path = tmp_path / "out" / rows["folder"][0] / "row.json"
    path.write_text(path.read_text().replace('"energy": -', '"energy": '))
    assert_frame_equal(run("repeats = 1"), rows, check_exact=True)
    assert run.points == 1


def test_cases_show_their_labels_and_the_values_that_they_ran_with(run):
    rows = run("cases = [{ L = 1.5, cooling.tau = 2 }, { L = 2.5, noise.readout = [0, 0.01] }]")
    assert list(rows.columns[:3]) == ["L", "cooling.tau", "noise.readout"]
    assert list(rows["cooling.tau"]) == list(rows["tau"]) == [2, 1.5]
    assert pd.isna(rows["noise.readout"][0])
    assert rows["noise.readout"][1] == "[0, 0.01]"


def test_a_folder_that_is_held_or_foreign_is_refused(run, tmp_path):
    with locked(tmp_path / "out"), pytest.raises(cirqcool.InputError, match="in use"):
        run("repeats = 1")
    (tmp_path / "out" / "thesis.tex").touch()
    with pytest.raises(cirqcool.InputError, match="does not hold a study"):
        run("repeats = 1")


def test_the_caller_gets_its_threads_back(run, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    monkeypatch.delenv("MKL_NUM_THREADS", raising=False)
    run("repeats = 1")
    assert os.environ["OMP_NUM_THREADS"] == "7"
    assert "MKL_NUM_THREADS" not in os.environ


def test_an_observable_does_not_replace_the_quantity_of_its_name(run):
    thermal = """
    hamiltonian = { terms = "1.0 [X0] + 0.5 [Z0]" }
    thermal = { beta = [1.0] }
    observables = { energy = "1.0 [Z0]" }
    """
    row = run("exact = true", thermal).iloc[0]
    energy = -GROUND * math.tanh(GROUND)
    assert row["exact"] == pytest.approx(energy)
    assert row["observable_energy_exact"] == pytest.approx(0.5 * energy / GROUND**2)
    assert abs(row["deviation"]) < 4 * row["error"]
    assert abs(row["observable_energy_deviation"]) < 4 * row["observable_energy_error"]


def test_a_study_file_may_give_its_tables_in_short_as_an_experiment_file_may(run):
    short = 'hamiltonian = "1.0 [X0] + 0.5 [Z0]"\nstate = "0"\ncooling.shots = 2000'
    (row,) = run("cooling.tau = [1.5]", short).itertuples()
    assert abs(row.energy - GROUND) < 4 * row.error
