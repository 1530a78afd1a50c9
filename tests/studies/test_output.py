import base64
import csv
import math
import re

import pandas as pd
import pytest

from cirqcool.cli import main
from cirqcool.report.study_figure import Layout, draw_study
from cirqcool.report.study_report import write_report
from cirqcool.report.summary import ENERGY, Quantity, mean, rms_deviation
from tests.studies.examples import EXPERIMENT, write_study

REPEATS = pd.DataFrame(
    {
        "x": [0, 0, 0.1, 0.1, 10, 10],
        "energy": [-1.3, -0.6, -1.1, None, None, None],
        "error": [0.1, 0.7, 0.2, None, None, None],
        "exact": -1.0,
        "deviation": [-0.3, 0.4, -0.1, None, None, None],
        "energy_unit": "Ha",
        "tau": 1.0,
    }
)


def command(folder, sweep, experiment=EXPERIMENT):
    path = write_study(folder, sweep, experiment=experiment)
    with pytest.raises(SystemExit) as stop:
        main(["study", str(path), "--out", str(folder / "out"), "--workers", "1"])
    return stop.value.code


def test_users_text_stays_text_in_the_table_the_figure_and_the_report(tmp_path, capsys):
    sweep = r"""
        cases = [
          { "@name" = '=1+1', shift = -2, cooling.tau = 1.5 },
          { "@name" = '<script>$\nonsense{$</script>', shift = -1, cooling.tau = -1 },
        ]
    """
    experiment = EXPERIMENT + """[observables]\n'+<b>$\\frac$' = "1.0 [X0]" """
    assert command(tmp_path, sweep, experiment) == 0
    printed = capsys.readouterr()
    assert "1 ok, 1 refused" in printed.out
    assert "1 point(s) did not finish" in printed.err

    with (tmp_path / "out" / "results.csv").open(newline="", encoding="utf-8") as stream:
        first, second = csv.DictReader(stream)
    assert (first["'@name"], first["shift"], first["shots"]) == ("'=1+1", "-2", "2000")
    assert float(first["energy"]) < 0
    assert float(first["'+<b>$\\frac$"]) < 0
    assert (second["status"], second["energy"], second["shots"]) == ("refused", "", "")

    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;" in page
    (linked,) = re.findall(r'(?:src|href)="([^"]*)"', page)
    embedded = base64.b64decode(linked.removeprefix("data:image/png;base64,"))
    assert embedded == (tmp_path / "out" / "figure.png").read_bytes()
    assert (tmp_path / "out" / "figure.pdf").read_bytes().startswith(b"%PDF")


def test_a_study_in_which_no_point_finishes_is_an_error(tmp_path, capsys):
    assert command(tmp_path, "observables.far = ['1.0 [Z9]']\nplot.log = 'energy'") == 2
    assert "No point finished" in capsys.readouterr().err
    assert list(pd.read_csv(tmp_path / "out" / "results.csv")["status"]) == ["refused"]


def test_the_report_gives_warnings_that_differ_only_in_numbers_once(tmp_path):
    warnings = ["Blurred: -1.5, 2. | Too deep.", "Blurred: 3e-05.", "", "", "", "Too deep."]
    frame = REPEATS.assign(status="ok", message="", warnings=warnings)
    write_report(frame, [ENERGY], Layout("x", ("energy",)), tmp_path, "title", "")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("Blurred") == page.count("Too deep") == 1
    assert page.count("2 points") == 2


def test_repeats_do_not_shrink_an_error_that_includes_bias():
    assert mean(REPEATS[:2], ENERGY) == pytest.approx((-0.95, 0.5, -1, True))
    assert mean(REPEATS[2:4], ENERGY) == pytest.approx((-1.1, 0.2, -1, False))


def test_the_rms_deviation_has_its_standard_error():
    rms = math.sqrt((0.09 + 0.16) / 2)
    expected = rms, (0.16 - 0.09) / 2 / (2 * rms), 0.5, True
    assert rms_deviation(REPEATS[:2], ENERGY) == pytest.approx(expected)


def test_the_figure_shows_units_zeros_and_what_is_missing():
    figure = draw_study(REPEATS, [ENERGY], Layout("x", ("energy", "deviation"), log=("x",)))
    top, bottom = figure.axes
    assert top.get_ylabel() == "Energy (Ha)"
    assert bottom.get_xlim()[0] < 0 < 10 < bottom.get_xlim()[1]
    line, _, (bars,) = top.containers[0]
    assert list(line.get_ydata()) == pytest.approx([-0.95, -1.1, math.nan], nan_ok=True)
    assert list(bars.get_segments()[0][:, 1]) == pytest.approx([-1.45, -0.45])
    explained = {text.get_text() for text in figure.legends[0].get_texts()}
    assert explained == {"exact", "reported error", "some repeats gave no value", "no value"}


def test_lines_have_words_and_units_and_their_bars_stand_apart():
    frame = pd.concat(
        REPEATS[:4].assign(**{"noise.t1_us": t1, "mitigation.enabled": on, "hamiltonian.field": 2})
        for t1, on in ((20, True), (50, False))
    )
    lines = ("noise.t1_us", "mitigation.enabled", "hamiltonian.field")
    titles = {"hamiltonian.field": "Field (T)", "x": "Doping"}
    figure = draw_study(frame, [ENERGY], Layout("x", ("energy",), lines=lines, titles=titles))
    (axes,) = figure.axes
    assert axes.get_xlabel() == "Doping"
    assert figure.legends[0].get_texts()[0].get_text() == "T₁ = 20 µs, Mitigation on, Field = 2 T"
    first, second = (bars.get_transform().transform((0, -1)) for _, _, (bars,) in axes.containers)
    assert second[0] - first[0] > 3
    assert second[1] == first[1]


@pytest.mark.parametrize(
    ("titles", "message"),
    [
        ("{ cooling.tao = 'Time' }", "Did you mean 'cooling.tau'"),
        ("{ energy = 3 }", "must be text"),
        ("'Time'", "must be a table"),
    ],
)
def test_bad_titles_are_refused_before_any_run(tmp_path, capsys, titles, message):
    assert command(tmp_path, f"cooling.tau = [1, 2]\nplot.titles = {titles}") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_many_quantities_are_spread_over_narrow_tables(tmp_path):
    quantities = [ENERGY, *map(Quantity.named, "abcd")]
    numbers = {column: 0.5 for quantity in quantities[1:] for column in quantity.columns}
    frame = REPEATS.assign(status="ok", message="", warnings="", **numbers)
    write_report(frame, quantities, Layout("x", ("energy",)), tmp_path, "title", "")
    heads = re.findall("<thead>.*?</thead>", (tmp_path / "report.html").read_text("utf-8"), re.S)
    assert [head.count("</th>") for head in heads] == [8, 8, 5]
