"""A processor of the user's own: from objects and files, for placement and for noise."""

import contextlib

import cirq
import cirq_google
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirqcool
from cirqcool import InputError
from cirqcool.experiment.processor_files import read_processor
from cirqcool.planning.run_setup import local_processor
from cirqcool.processor import Processor
from cirqcool.runs.store import Folder

TABLE = """qubit,partner,t1_us,t2_us,one_qubit_error,readout_error,two_qubit_error
0_0,,60,50,0.0006,0.01,
0_1,,70,60,0.0005,0.02,
0_2,,80,70,0.0005,0.01,
1_2,,90,80,0.0004,0.01,
0_0,0_1,,,,,0.02
0_1,0_2,,,,,0.03
0_2,1_2,,,,,0.004
"""
EXPERIMENT = """
[hamiltonian]
terms = "1.0 [X0 X1] + 1.0 [Y0 Y1] + 0.5 [Z0]"
[state]
bits = "01"
[cooling]
tau = 2
shots = 200000
[circuit]
step = 0.2
[backend]
processor = "My Chip.csv"
[noise]
calibration = true
"""


def pair(processor):
    return cirqcool.Experiment(
        hamiltonian="1.0 [X0 X1]", state="01", cooling={"tau": 1}, backend={"processor": processor}
    )


def from_text(folder, text):
    (folder / "chip.csv").write_text(text, encoding="utf-8")
    return read_processor(folder / "chip.csv")


def test_a_table_decides_the_qubits_and_the_noise_and_stays_with_the_run(tmp_path):
    (tmp_path / "run.toml").write_text(EXPERIMENT)
    results = []
    for name, error in (("quiet", "0.004"), ("loud", "0.012")):
        (tmp_path / "My Chip.csv").write_text(TABLE.replace("0.004", error))
        experiment = cirqcool.load(tmp_path / "run.toml")
        results.append(cirqcool.run(experiment, out=tmp_path / name))
    quiet, loud = results
    assert sorted(quiet.parameters["qubits"]) == ["q(0, 2)", "q(1, 2)"]
    assert abs(quiet.target.energy + 2.061553) < 3 * quiet.target.error < 0.03
    assert loud.target.damping > 2 * quiet.target.damping
    with pytest.raises(InputError, match=r"backend\.processor"):
        cirqcool.run(experiment, out=tmp_path / "quiet")
    (tmp_path / "My Chip.csv").unlink()
    stored = Folder.read(tmp_path / "loud").manifest.restored_options()
    assert stored.backend.processor.model_dump() == experiment.backend.processor.model_dump()


@pytest.mark.parametrize("form", ["properties", "calibration", "json"])
def test_googles_own_numbers_give_googles_processor(form, tmp_path):
    willow = Processor.named("willow_pink")
    given = cirq_google.engine.load_median_device_calibration("willow_pink")
    if form == "json":
        cirq.to_json(given, tmp_path / "willow.json")
    given = {"properties": willow.calibration, "json": tmp_path / "willow.json"}.get(form, given)
    own = local_processor(pair(given).backend)
    assert own.pair_errors(cirq.CZ) == willow.pair_errors(cirq.CZ)
    assert own.calibration.fsim_errors == willow.calibration.fsim_errors
    assert own.calibration.tphi_ns == pytest.approx(willow.calibration.tphi_ns)
    assert own.calibration.gate_times_ns[cirq.CZPowGate] == 42
    assert own.calibration.readout_errors == willow.calibration.readout_errors


def test_numbers_by_qubit_alone_couple_the_neighbours(tmp_path):
    text = "Qubit;T1 (µs);Two-qubit error\n0;50;0,2%\n1;60;0,4%\n2;70;1%\n"
    own = from_text(tmp_path, text).processor
    line = cirq.GridQubit.rect(1, 3)
    errors = own.pair_errors(cirq.CZ)
    assert [errors[pair] for pair in (tuple(line[:2]), tuple(line[1:]))] == [0.003, 0.007]
    assert own.calibration.t1_ns[line[1]] == 60_000


def test_t2_becomes_the_dephasing_time_that_gives_it(tmp_path):
    qubit = from_text(tmp_path, TABLE).qubits[0]
    assert 1 / (2 * qubit.t1_us) + 1 / qubit.tphi_us == pytest.approx(1 / 50)


def test_angles_in_a_table_are_compiled_for(tmp_path):
    text = "qubit,partner,gate,two_qubit_error,phi\n0,,,,\n1,,,,\n0,1,sqrt_iswap,0.01,0.14\n"
    (angles, _) = from_text(tmp_path, text).processor.angle_errors(cirq.SQRT_ISWAP).values()
    np.testing.assert_allclose(angles, [0, 0, 0, 0, 0.14])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("t1_us", "t1_ns", "Did you mean 't1_us'"),
        ("0.004", "0.996", "no fidelity"),
        ("60,50", "20,50", "T2 cannot exceed"),
        ("60,50", ",50", "line 2: t1_us is empty"),
        ("0_2,1_2", "0_2,3_3", "each have a row"),
        ("0_1,,70", "0_0,,70", "also in"),
        ("0_1,0_2", "0_1,0_0", "other numbers"),
        ("1_2,,90", "left,,90", "must name a qubit"),
        (",,,,,0.004\n", ",,", "a cell for each column"),
        ("qubit,", "site,", "names its columns"),
        ("0.0004", "nan", "finite"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, TABLE.replace(old, new, 1))


@settings(max_examples=60)
@given(st.integers(0, len(TABLE)), st.integers(0, 4), st.text(',;\n"-_0%9qe.', max_size=3))
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, start, length, inserted):
    text = TABLE[:start] + inserted + TABLE[start + length :]
    with contextlib.suppress(InputError):
        own = from_text(tmp_path_factory.getbasetemp(), text)
        assert all(0 <= error < 0.5 for error in own.processor.pair_errors(cirq.CZ).values())
