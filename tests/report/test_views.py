"""Results, plans and experiments as Python and a notebook show them."""

import dataclasses
from html.parser import HTMLParser

import pandas as pd
import pytest

import cirqcool
from cirqcool.estimator import Budget, Estimate, Level
from cirqcool.estimator.results import NO_SPECTRUM

MARKUP = '<img src=x onerror="a()"> $\\frac$ [bold]&amp;'
PAIR = {"hamiltonian": "[X0 X1] + 0.5 [Z0] + 0.2 [Z1]", "state": "11"}
OBSERVED = {"observables": {MARKUP: "1.0 [Z0]"}}
QUESTIONS = {
    "levels": PAIR | OBSERVED | {"cooling": {"accuracy": 0.05, "levels": 2}},
    "thermal": {"hamiltonian": PAIR["hamiltonian"], "thermal": {"beta": [0.2, 0.5]}} | OBSERVED,
    "dynamics": PAIR | OBSERVED | {"dynamics": {"loss": "0.3 [] + -0.3 [Z1]", "times": [0.5, 1]}},
    "response": PAIR | {"response": {MARKUP: "1.0 [X0]"}},
}


@pytest.fixture(scope="module")
def results():
    return {
        name: cirqcool.run(cirqcool.Experiment(**tables), exact=True)
        for name, tables in QUESTIONS.items()
    }


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_result_is_short_and_keeps_users_text_as_text(results, question):
    result = dataclasses.replace(results[question], warnings=["<script>"])
    assert len(repr(result)) < 400
    assert "±" in str(result)
    page = Page(result)
    assert not page.tags & {"img", "script"}
    assert MARKUP in page.text
    assert "Warning: <script>" in page.text


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_has_a_figure(results, question, tmp_path):
    figure = results[question].plot(tmp_path / "figure.svg")
    assert "<svg" in (tmp_path / "figure.svg").read_text("utf-8")
    assert figure.axes[0].has_data()


def test_an_experiment_and_its_plan_are_short_and_keep_users_text_as_text():
    long = " + ".join(f"0.{k + 1} [Z0 Z1]" for k in range(200)) + " + [X0]"
    experiment = cirqcool.Experiment(**QUESTIONS["levels"])
    assert len(str(experiment.updated({"hamiltonian.terms": long}))) < 300
    assert "img" not in Page(experiment).tags
    assert MARKUP in Page(experiment).text
    planned = cirqcool.plan(experiment)
    shots = f"{planned.to_dict()['resources']['shots']:,} shots"
    assert shots in repr(planned)
    assert len(repr(planned)) < 200
    assert "Expected error" in Page(planned).text


def test_an_estimate_shows_its_error():
    level = Level(-107.654321, 0.5, 0.01, Budget(shots=3e-4, tau=4e-4))
    assert (
        repr(level) == "Level(energy=-107.65432, error=0.00050, weight=0.500, weight_error=0.010)"
    )
    assert list(pd.DataFrame([level])["error"]) == pytest.approx([5e-4])
    assert dataclasses.replace(level, budget=Budget(noise=0.1)).error == 0.1
    estimate = Estimate(0.25, -1.0, Budget(shots=0.012), mixture=True)
    assert repr(estimate) == "Estimate(value=0.250, error=0.012, energy=-1, mixture=True)"


def test_the_tables_hold_each_estimate_beside_its_error(results):
    result = results["levels"]
    upper = result.to_dataframe().iloc[1]
    assert (upper["energy"], upper["error"]) == (result.levels[1].energy, result.levels[1].error)
    assert (upper["gap"], upper["gap_error"]) == (result.gaps[0].value, result.gaps[0].error)
    assert upper[f"{MARKUP}_error"] == result.levels[1].observables[MARKUP].error
    assert abs(upper["exact"] - upper["energy"]) < 4 * upper["error"]
    assert list(result.to_dataframe("observables")["energy"]) == [e.energy for e in result.levels]
    assert list(result.to_dataframe("gaps")["error"]) == [result.gaps[0].error]
    thermal, dynamics = results["thermal"], results["dynamics"]
    assert list(thermal.to_dataframe()["energy_error"]) == [p.energy.error for p in thermal.thermal]
    assert dynamics.to_dataframe()["survival"][1] == dynamics.dynamics[1].survival.value
    lines = results["response"].response[MARKUP]
    assert list(results["response"].to_dataframe()["error"]) == [line.error for line in lines]
    with pytest.raises(cirqcool.InputError, match="Did you mean 'gaps'"):
        result.to_dataframe("gap")


def test_an_observable_does_not_overwrite_a_column():
    named = {"energy": Estimate(7.0, -1.0, Budget(shots=0.2))}
    level = Level(-1.0, 1.0, 0.0, Budget(shots=0.1), observables=named)
    row = cirqcool.Result([level], named, NO_SPECTRUM).to_dataframe().iloc[0]
    assert (row["energy"], row["observable_energy"]) == (-1.0, 7.0)


def test_a_result_with_no_level_still_shows_itself():
    result = cirqcool.Result([], {}, NO_SPECTRUM)
    assert repr(result) == "<Result no levels>"
    assert "No levels found" in Page(result).text
    assert "error" in result.to_dataframe()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_the_circuits_of_a_response_are_labelled_with_their_three_times():
    plan = cirqcool.plan(cirqcool.Experiment(**QUESTIONS["response"]))
    _, labels = next(plan.circuits(compact=True))
    assert len(labels["times"]) == 3


def test_a_figure_says_that_it_leaves_panels_out(results):
    lines = results["response"].response[MARKUP]
    many = dataclasses.replace(results["response"], response={f"q{i}": lines for i in range(13)})
    assert "first 12 of 13" in many.plot().get_supxlabel()
