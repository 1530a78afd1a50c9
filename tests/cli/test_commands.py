import json
import subprocess
import sys
from importlib import metadata

import cirq
import pytest

import cirqcool
from cirqcool.processor import Processor


@pytest.fixture
def example(command, tmp_path):
    """Write the paper's example with some text replaced and some added."""

    def write(old="", new="", more=""):
        text = command("new", "xxz").out
        assert old in text
        (tmp_path / "a.toml").write_text(text.replace(old, new, 1) + more)
        return tmp_path / "a.toml"

    return write


def test_run_prints_the_documented_json(command, example):
    done = command("run", example(more='[observables]\nZz = "1 [Z0 Z1]"'), "--json")
    result = json.loads(done.out)
    assert (done.code, result["warnings"]) == (0, [])
    assert result["levels"][0]["energy"] == pytest.approx(-20.157715, abs=0.04)
    assert {"energy", "error", "weight"} <= result["levels"][0].keys()
    assert {"value", "error"} <= result["observables"]["Zz"].keys()
    keys = {
        "qubits",
        "circuits",
        "shots",
        "max_time",
        "max_two_qubit_gates",
        "two_qubit_gates_per_step",
    }
    assert keys <= result["resources"].keys()


def test_tables_show_exact_values_and_keep_names_as_text(command, example, tmp_path):
    file = example(more='[observables]\n"[bold]$x[/]" = "1 [Z0 Z1]"')
    done = command("run", file, "--exact", "--plot", tmp_path / "d.pdf", "--out", tmp_path / "run")
    assert all(text in done.out for text in ("-20.157715", "-0.773811", "[bold]$x[/]"))
    assert (tmp_path / "d.pdf").read_bytes().startswith(b"%PDF")
    assert command("analyze", tmp_path / "run", "--exact").out == done.out
    narrow = command("analyze", tmp_path / "run", "--window", -13, -12, "--json")
    assert len(json.loads(narrow.out)["levels"]) == 1


def test_plan_counts_what_circuits_writes(command, example, tmp_path):
    more = '[circuit]\nstep = 0.1\n[backend]\nprocessor = "willow_pink"'
    file = example("tau = 1.7", "tau = 0.2", more)
    cost = json.loads(command("plan", file, "--json").out)["resources"]
    assert command("circuits", file, "--out", tmp_path / "c").code == 0
    circuits = [cirq.read_json(path) for path in sorted((tmp_path / "c").glob("circuit-*.json"))]
    counts = sorted({sum(op.gate == cirq.CZ for op in c.all_operations()) for c in circuits})
    assert len(circuits) == cost["circuits"]
    assert counts[-1] == cost["max_two_qubit_gates"]
    assert counts[-1] - counts[-2] == cost["two_qubit_gates_per_step"] == 24
    assert max(map(len, circuits)) == cost["max_depth"]
    for circuit in circuits:
        Processor.named("willow_pink").device.validate_circuit(circuit)
    assert "already holds" in command("circuits", file, "--out", tmp_path / "c").err


def test_a_long_chain_plans_at_any_time_and_is_warned_of_its_duration(command, tmp_path):
    (tmp_path / "a.toml").write_text(
        f'[hamiltonian]\nmodel = "xxz"\nsites = 50\n[state]\nbits = "{"01" * 25}"\n'
        '[cooling]\ntau = 100\n[backend]\nprocessor = "willow_pink"'
    )
    done = command("plan", tmp_path / "a.toml")
    assert all(
        text in done.out for text in ("147 two-qubit gates", "Theorem 2", "Qubits on the chip")
    )
    assert "40 µs" in done.err


@pytest.mark.parametrize(
    ("old", "new", "more", "message"),
    [
        ("jz = 2.0", "jz = nan", "", "finite"),
        ('"01010101"', '"0101"', "", "wrong length"),
        ("shots =", "shotz =", "", "Did you mean 'shots'"),
        ("[cooling]", "[colling]", "", "Did you mean 'cooling'"),
        ("seed = 1", "step = 0.1", "", "belongs in the table [circuit]"),
        ("tau = 1.7", "tau = -1", "", "greater than 0"),
        ("tau = 1.7", "tau = 1,7", "", "line"),
        ("tau = 1.7", "tau = 1e9", "", "limit"),
        ('"gaussian"', '"rectangle"', "", "integrable"),
        ("", "", '[observables]\no = "1j [X0]"', "Hermitian"),
        ("", "", "[noise]\ndepolarizing_2q = 1.5", "between 0 and 1"),
        ("", "", "[noise]\nt1_us = 10\nt2_us = 21", "2·T1"),
        ("", "", "[noise]\ncalibration = true", "needs a processor"),
        ("", "", '[backend]\nprocessor = "willow"', "Did you mean 'willow_pink'"),
        ("", "", '[circuit]\ngateset = "cx"', "cz"),
        ("", "", "[circuit]\norder = 3", "1, 2 or 4"),
    ],
)
def test_bad_input_gets_one_message(command, example, old, new, more, message, tmp_path):
    done = command("run", example(old, new, more), "--out", tmp_path / "run")
    assert (done.code, done.out) == (2, "")
    assert len(done.err.splitlines()) == 1
    assert message in done.err
    assert (
        command("run", example(), "--out", tmp_path / "run").code == 0
    )  # the folder is still free


def test_a_problem_too_large_for_memory_is_refused(command, tmp_path):
    (tmp_path / "a.toml").write_text(
        f'[hamiltonian]\nmodel = "xy"\nsites = 44\n[state]\nbits = "{"01" * 22}"\n'
        "[cooling]\ntau = 1"
    )
    done = command("run", tmp_path / "a.toml")
    assert done.code == 2
    assert "too large for memory" in done.err


@pytest.mark.parametrize(
    "name", ["xxz", "terms", "molecule", "noisy", "engine", "thermal", "dynamics", "response"]
)
def test_every_template_plans(command, tmp_path, name):
    (tmp_path / "a.toml").write_text(command("new", name).out)
    assert json.loads(command("plan", tmp_path / "a.toml", "--json").out)["resources"]["shots"] > 0


def test_help_imports_no_cirq():
    run = [sys.executable, "-X", "importtime", "-m", "cirqcool", "--help"]
    done = subprocess.run(run, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "analyze" in done.stdout
    assert not imported & {"cirq", "numpy", "openfermion"}


def test_the_version_is_that_of_the_package(command):
    done = command("--version")
    assert (done.code, done.out) == (0, f"cirqcool {metadata.version('cirqcool')}\n")


def test_python_calls_name_an_argument_of_the_wrong_kind():
    with pytest.raises(cirqcool.InputError, match=r"plan takes an Experiment.*load"):
        cirqcool.plan("ring.toml")
    experiment = cirqcool.Experiment(hamiltonian="[X0]", state="0", cooling={"tau": 1})
    with pytest.raises(cirqcool.InputError, match=r"must be a cirq\.Sampler"):
        cirqcool.run(experiment, sampler="qsim")
    with pytest.raises(cirqcool.InputError, match="ConstantQubitNoiseModel"):
        cirqcool.Experiment(hamiltonian="[X0]", cooling={"tau": 1}, noise=cirq.depolarize(0.01))
    with pytest.raises(cirqcool.InputError, match="from a run folder"):
        cirqcool.export_counts(experiment, "counts.csv")
    with pytest.raises(cirqcool.InputError, match="must be text"):
        cirqcool.run_study(experiment, sweep={"hamiltonian.bonds": [{(0, 1): 2}]}, out="unused")
