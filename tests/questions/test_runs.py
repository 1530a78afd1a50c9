"""What every question gets from the seam: noise, the run folder, the command line and studies."""

import json

import pytest

import cirqcool
from cirqcool.runs.store import Folder

DIMER = {"model": "xxz", "sites": 2, "jz": 0.5, "field": 0.3}
Z = {"z": "1.0 [Z0]"}
TABLES = {
    "thermal": {"thermal": {"beta": [0.2, 0.6]}, "observables": {"xx": "1.0 [X0 X1]"}},
    "dynamics": {"dynamics": {"loss": "0.2 [] + -0.2 [Z1]", "times": [0.4, 0.8]}, "observables": Z},
    "response": {"response": Z},
}
each_question = pytest.mark.parametrize("question", TABLES)


def experiment(question, **tables):
    cooling = {"accuracy": 0.05, "shots": 10**6}
    base = {"hamiltonian": DIMER, "state": "01", "cooling": cooling}
    return cirqcool.Experiment(**base | TABLES[question] | tables)


def deviations(result):
    """Each estimate's distance from the exact value, in its own errors."""
    exact = result.exact.get("thermal", result.exact.get("dynamics", []))
    for point, true in zip(result.curve, exact, strict=True):
        for name, found in point.shown.items():
            yield (found.value - (true | true["observables"])[name]) / found.error
    for name, lines in result.response.items():
        (true,) = result.exact["response"][name]
        line = max(lines, key=lambda line: line.weight)
        yield (line.frequency - true["frequency"]) / line.error
        yield (line.weight - true["weight"]) / line.weight_error


@each_question
@pytest.mark.parametrize("zne", [True, False])
def test_bars_hold_under_willows_noise(question, zne):
    noisy = {"backend": {"processor": "willow_pink"}, "noise": {"calibration": True}}
    result = cirqcool.run(experiment(question, mitigation={"zne": zne}, **noisy), exact=True)
    assert 0 < max(map(abs, deviations(result))) < 4


@each_question
def test_bars_allow_for_sycamores_drift(question):
    noisy = {"backend": {"processor": "rainbow"}, "noise": {"calibration": True, "drift": 0.2}}
    result = cirqcool.run(experiment(question, **noisy), exact=True)
    assert 0 < max(map(abs, deviations(result))) < 4


def test_a_rehearsal_sends_a_question_through_engine(tmp_path):
    tables = {
        "backend": {"kind": "engine", "processor": "willow_pink", "rehearsal": True},
        "cooling": {"accuracy": 0.3, "shots": 60_000},
        "mitigation": {"twirls": 4},
    }
    result = cirqcool.run(experiment("dynamics", **tables), out=tmp_path, exact=True)
    assert 0 < max(map(abs, deviations(result))) < 4
    assert result.resources["processor_minutes"] > 0


@each_question
def test_a_run_that_was_killed_resumes_to_the_same_result(question, tmp_path, monkeypatch):
    whole = cirqcool.run(experiment(question), out=tmp_path / "whole")
    survivors = iter(range(len(list((tmp_path / "whole/counts").iterdir())) - 1))
    add = Folder.add

    def mortal(*arguments):
        if next(survivors, None) is None:
            raise SystemExit
        add(*arguments)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(Folder, "add", mortal)
        cirqcool.run(experiment(question), out=tmp_path / "run")
    resumed = cirqcool.run(experiment(question), out=tmp_path / "run")
    assert resumed.to_dict()[question] == whole.to_dict()[question]
    assert cirqcool.analyze(tmp_path / "run").to_dict()[question] == whole.to_dict()[question]
    assert (tmp_path / "run/spectrum.png").exists()

    other = next(name for name in TABLES if name != question)
    with pytest.raises(cirqcool.InputError, match="holds another experiment"):
        cirqcool.run(experiment(other), out=tmp_path / "run")
    with pytest.raises(cirqcool.InputError, match="answers another question"):
        cirqcool.analyze(tmp_path / "run", tau=1.0)


@each_question
def test_the_command_line_plans_and_shows_it(question, tmp_path, command):
    tables = {"hamiltonian": DIMER, "state": {"bits": "01"}} | TABLES[question]
    lines = [
        f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        for name, table in tables.items()
    ]
    (file := tmp_path / "question.toml").write_text("".join(lines))
    assert "Expected error" in command("plan", file).out
    shown = command("run", file, "--exact")
    assert shown.code == 0
    assert "Exact" in shown.out


def test_a_study_has_a_column_for_each_time(tmp_path):
    sweep = {"noise.readout": [0.0, 0.02], "exact": True}
    rows = cirqcool.run_study(experiment("dynamics"), sweep=sweep, out=tmp_path, workers=1)
    assert set(rows.status) == {"ok"}
    assert (rows["survival@0.8_deviation"].abs() < 4 * rows["survival@0.8_error"]).all()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (TABLES["thermal"] | TABLES["response"], "one question"),
        ({"thermal": {}}, "needs inverse temperatures"),
        ({"thermal": {"beta": [-1]}}, "thermal.beta"),
        ({"thermal": {"beta": [1, 1]}}, "given twice"),
        ({"thermal": {"beta": 1}, "cooling": {"energy": 0}}, "cooling.energy does not apply"),
        ({"thermal": {"beta": 1}, "hamiltonian": DIMER | {"taper": True}}, "tapering"),
        ({"dynamics": {"times": [0]}}, "a time above 0"),
        ({"dynamics": {"times": 1}, "state": {}}, "one state that you choose"),
        ({"dynamics": {"times": 1, "loss": "1j [Z0]"}}, "leave the factor i out"),
        ({"hamiltonian": "1j [Z0 Z1]", "cooling": {"tau": 1}}, r"add a \[dynamics\] table"),
        ({"response": {}}, "needs an operator"),
        ({"response": Z, "observables": Z}, "not measured with"),
        ({"response": {"a": "spectral_function"}}, "needs a fermionic"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(cirqcool.InputError, match=message):
        cirqcool.Experiment(**{"hamiltonian": DIMER, "state": "01"} | tables).problem()
