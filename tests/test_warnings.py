"""Python raises a result's warnings, and the command line prints each once."""

import warnings

import pytest

import cirqcool

SHORT = """
[hamiltonian]
terms = "[X0 X1] + 0.5 [Z0]"
[state]
bits = "01"
[cooling]
accuracy = 1e-7
shots = 2000
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "short.toml").write_text(SHORT)
    return path


def raised(call):
    with pytest.warns(cirqcool.CirqcoolWarning) as caught:
        value = call()
    assert {warning.filename for warning in caught} == {__file__}
    return value, [str(warning.message) for warning in caught]


def test_run_analyze_and_plan_raise_their_warnings_at_the_callers_line(file, tmp_path):
    experiment = cirqcool.load(file)
    result, messages = raised(lambda: cirqcool.run(experiment, out=tmp_path / "run"))
    assert messages == result.warnings
    result, messages = raised(lambda: cirqcool.analyze(tmp_path / "run"))
    assert messages == result.warnings
    planned, messages = raised(lambda: cirqcool.plan(experiment))
    assert messages == planned.to_dict()["warnings"]


def test_a_study_warns_once_for_all_its_points(file, tmp_path):
    options = {"sweep": {"repeats": 2}, "out": tmp_path / "study", "workers": 1}
    _, (message,) = raised(lambda: cirqcool.run_study(cirqcool.load(file), **options))
    assert message.startswith("2 of 2 points have warnings")


def test_the_command_line_prints_and_does_not_raise(file, command):
    with warnings.catch_warnings(action="error", category=cirqcool.CirqcoolWarning):
        outcome = command("run", file)
    assert outcome.code == 0
    assert outcome.err.count("was not reached for the level") == 1
