import cirq
import networkx
import numpy as np
import openfermion
import pytest

import cirqcool
from cirqcool.errors import InputError
from cirqcool.studies.study import load_study

SWEEP = {"cooling.shots": [20_000], "exact": True}
QUBIT = cirq.LineQubit(0)


def spin_experiment(strength=0.5):
    return cirqcool.Experiment(
        hamiltonian={"model": "ising", "bonds": networkx.path_graph(2), "terms": "0.3 Z0"},
        state=cirq.Circuit(cirq.X.on_each(cirq.LineQubit.range(2)), cirq.H(QUBIT)),
        observables={"x": openfermion.QubitOperator("X0", strength), "m": "magnetisation_profile"},
        cooling={"tau": 2.0, "function": lambda h: np.exp(-(h**2))},
    )


def test_an_experiment_with_objects_runs_and_resumes(tmp_path):
    rows = cirqcool.run_study(spin_experiment(), sweep=SWEEP, out=tmp_path, workers=1)
    assert list(rows.status) == ["ok"]
    assert abs(rows.deviation[0]) < 4 * rows.error[0]
    assert rows[["x", "m_0", "m_1"]].notna().all(axis=None)

    totals = []
    options = {"sweep": SWEEP, "out": tmp_path, "workers": 1}
    again = cirqcool.run_study(
        spin_experiment(), progress=lambda *a: totals.append(a[2]), **options
    )
    assert (totals, again.energy[0]) == ([0], rows.energy[0])
    with pytest.raises(InputError, match=r"observables\.x differs"):
        cirqcool.run_study(spin_experiment(0.6), **options)


def test_a_mean_field_with_integrals_of_its_own_reaches_other_processes(tmp_path):
    pyscf = pytest.importorskip("pyscf")

    def dimer(coulomb):
        field = pyscf.M(verbose=0).set(nelectron=2, incore_anyway=True).RHF()
        field.get_hcore = lambda *_: np.array([[0.0, -1], [-1, 0]])
        field.get_ovlp = lambda *_: np.eye(2)
        field._eri = coulomb * np.array([1.0, 0, 0, 0, 0, 1])
        return field.run()

    def study():
        cases = [{"u": u, "hamiltonian.molecule": dimer(u)} for u in (2, 4)]
        return {"cooling": {"accuracy": 0.01}, "sweep": {"cases": cases}}

    rows = cirqcool.run_study(study(), out=tmp_path, workers=2)
    assert (abs(rows.energy - [1 - 5**0.5, 2 - 8**0.5]) < 4 * rows.error).all()
    assert [f"points/{point.name}" for point in load_study(study()).points] == list(rows.folder)


def test_tables_may_be_given_in_short():
    short = {"hamiltonian": 2 * cirq.X(QUBIT), "state": "0", "cooling": {"tau": 1}}
    study = load_study(short, SWEEP)
    assert study.base["state"] == {"bits": "0"}
    assert list(study.points[0].needs.objects.values()) == [cirq.PauliSum.wrap(2 * cirq.X(QUBIT))]
    with pytest.raises(InputError, match="sweep is given too"):
        load_study(short | {"sweep": SWEEP}, SWEEP)
