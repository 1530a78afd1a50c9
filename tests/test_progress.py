"""Progress shows only where somebody waits, and Ctrl-C says how to go on."""

import io
import sys

import pytest

import cirqcool
from cirqcool import progress

TABLES = {"hamiltonian": "[X0 X1] + 0.5 [Z0]", "state": "01", "cooling": {"tau": 2}}


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "quiet_seconds", "shows"),
    [(Terminal, 0, True), (Terminal, 1e6, False), (io.StringIO, 0, False)],
    ids=["long", "quick", "piped"],
)
def test_a_bar_is_for_long_work_on_a_terminal(monkeypatch, stream, quiet_seconds, shows):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet_seconds)
    cirqcool.run(cirqcool.Experiment(**TABLES))
    assert bool(sys.stderr.getvalue()) == shows


def test_a_notebook_gets_one_element_that_is_updated_and_then_emptied(monkeypatch):
    shown = []

    class Handle:
        def update(self, forms, raw):
            shown.append(forms)

    def display(forms, raw, display_id):
        shown.append(forms)
        return Handle()

    monkeypatch.setattr("IPython.display.display", display)
    monkeypatch.setattr(progress, "_in_notebook", lambda: True)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with progress.shown(None) as report:
        report("<b>", 1, 4)
    assert shown[0]["text/html"] == '<progress value="0.250"></progress> &lt;b&gt;: 25%'
    assert shown[-1] == {"text/html": "", "text/plain": ""}


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_ctrl_c_names_the_folder_from_which_the_same_call_resumes(tmp_path):
    experiment = cirqcool.Experiment(**TABLES)
    with pytest.raises(KeyboardInterrupt, match="nothing was kept"):
        cirqcool.run(experiment, progress=interrupt)
    with pytest.raises(KeyboardInterrupt, match=r"kept in .*run\. To resume"):
        cirqcool.run(experiment, out=tmp_path / "run", progress=interrupt)
    assert cirqcool.run(experiment, out=tmp_path / "run").levels == cirqcool.run(experiment).levels
    study = {"sweep": {"repeats": 2}, "out": tmp_path / "study", "workers": 1}
    with pytest.raises(KeyboardInterrupt, match=r"kept in .*study\. To resume"):
        cirqcool.run_study(experiment, **study, progress=interrupt)


def test_the_command_line_says_so_too(command, monkeypatch, tmp_path):
    (file := tmp_path / "terms.toml").write_text(command("new", "terms").out)
    monkeypatch.setattr(progress.Bar, "__call__", interrupt)
    outcome = command("run", file, "--out", tmp_path / "run")
    assert outcome.code == 130
    assert outcome.err.count("To resume") == 1


@pytest.mark.parametrize("wanted", [True, False])
def test_true_and_false_turn_the_bar_on_and_off(monkeypatch, wanted):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with progress.shown(wanted) as report:
        report("Points", 1, 4)
    assert bool(sys.stderr.getvalue()) == wanted
