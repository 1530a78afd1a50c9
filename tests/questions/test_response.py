import numpy as np
import pytest

import cirqcool
from cirqcool.cooling.level_filter import Unwanted
from cirqcool.estimator import response as response_estimator
from cirqcool.estimator.levels import Findings
from cirqcool.planning.response_system import Cooled, ResponseSystem
from cirqcool.planning.run_setup import Setup
from tests import oracles


def exact_lines(problem, name, ground):
    """(frequency, weight) of each line from the non-degenerate level at this energy."""
    n = problem.n_qubits
    energies, states = np.linalg.eigh(oracles.matrix(problem.hamiltonian, n))
    start = abs(energies - ground).argmin()
    excited = oracles.matrix(problem.probes[name], n) @ states[:, start]
    frequencies, which = np.unique((energies - energies[start]).round(8), return_inverse=True)
    weights = np.bincount(which, abs(states.conj().T @ excited) ** 2)
    return [(f, w) for f, w in zip(frequencies, weights, strict=True) if w > 0.05]


def assert_right(experiment):
    result = cirqcool.run(experiment, exact=True)
    assert result.response.keys() == experiment.problem().probes.keys()
    for name, lines in result.response.items():
        exact = exact_lines(experiment.problem(), name, result.target.energy)
        strong = [line for line in result.exact["response"][name] if line["weight"] > 0.05]
        assert [line["weight"] for line in strong] == pytest.approx([w for _, w in exact])
        for frequency, weight in exact:
            line = min(lines, key=lambda line: abs(line.frequency - frequency))
            assert abs(line.frequency - frequency) < min(4 * line.error, 0.05), name
            assert abs(line.weight - weight) < min(4 * line.weight_error, 0.05), name
    return result


def test_an_operator_that_leaves_the_sector_beside_a_reference():
    chain = {"model": "xxz", "sites": 2, "jz": 0.5, "field": 0.3}
    response = {"z": "1.0 [Z0]", "lower": "0.5 [X0] + 0.5j [Y0] + 0.3 []"}
    result = assert_right(cirqcool.Experiment(hamiltonian=chain, state="01", response=response))
    assert result.parameters["control"] == "reference"

    frequencies = np.linspace(-400, 400, 80_001)
    area = np.trapezoid(result.response_curve("z", frequencies, 0.1), frequencies)
    assert area == pytest.approx(sum(line.weight for line in result.response["z"]), rel=1e-3)


def test_a_complex_hamiltonian_under_full_control():
    terms = "1.0 [Z0 Z1] + 0.8 [X0] + 0.6 [Y1] + 0.5 [X0 Y1] + 0.4 [Z0] + 2.0 []"
    tables = {"state": "10", "response": {"a": "1.0 [X1] + 0.5j [Z0]"}}
    result = assert_right(cirqcool.Experiment(hamiltonian=terms, **tables))
    assert result.parameters["control"] == "controlled"


def test_a_filter_does_not_buy_a_small_leak_with_more_shots_than_there_are():
    tables = {"state": "01", "response": {"z": "1.0 [Z0]"}}
    experiment = cirqcool.Experiment(hamiltonian="1.0 [X0 X1] + 1.0 [Y0 Y1]", **tables)
    system = ResponseSystem.of(Setup(experiment, experiment.problem(), None))
    crowded = Cooled(-2.0, 0.01, Unwanted(np.array([1e-4, 0.5, 1.0]), np.full(3, 33.0)))
    few, many = (system.sandwich(crowded, 40, shots) for shots in (10**8, 10**16))
    assert many.leak < few.leak
    assert system.single_shot_error(few, 0.01) < system.single_shot_error(many, 0.01) / 10


def test_weight_that_no_line_holds_is_warned_of(monkeypatch):
    monkeypatch.setattr(response_estimator, "fitted_levels", lambda _: Findings({}, {}, []))
    tables = {"state": "01", "response": {"z": "1.0 [Z0]"}, "cooling": {"shots": 10**6}}
    result = cirqcool.run(cirqcool.Experiment(hamiltonian="1.0 [X0 X1] + 1.0 [Y0 Y1]", **tables))
    assert any("hold 0 of its whole weight" in warning for warning in result.warnings)


def test_the_bright_line_of_hydrogen_agrees_with_pyscf():
    pyscf = pytest.importorskip("pyscf")
    from pyscf import fci

    atoms = "H 0 0 0; H 0 0 0.7414"
    mean_field = pyscf.M(atom=atoms, basis="sto-3g", verbose=0).RHF().run()
    solver = fci.FCI(mean_field, singlet=True)
    energies, vectors = solver.kernel(nroots=2)
    dipole = mean_field.mo_coeff.T @ mean_field.mol.intor("int1e_r")[2] @ mean_field.mo_coeff
    weight = np.sum(dipole * solver.trans_rdm1(*vectors, 2, 2)) ** 2

    tables = {"response": {"mu": "absorption"}, "cooling": {"accuracy": 0.01}}
    result = cirqcool.run(cirqcool.Experiment(hamiltonian={"molecule": atoms}, **tables))
    (line,) = result.response["mu_z"]
    assert abs(line.frequency - (energies[1] - energies[0])) < min(4 * line.error, 0.01)
    assert abs(line.weight - weight) < 4 * line.weight_error
    assert result.response["mu_x"] == []


def test_short_names_stand_for_the_operators_that_they_say():
    def probes(hamiltonian, state, name):
        tables = {"state": state, "response": {"a": name}}
        return cirqcool.Experiment(hamiltonian=hamiltonian, **tables).problem().probes

    ring = {"model": "heisenberg", "sites": 4, "periodic": True}
    staggered = {((q, "X"),): 0.5 * (-1) ** q for q in range(4)}
    assert probes(ring, "0101", "structure_factor_x(pi)")["a"] == pytest.approx(staggered)
    assert len(probes(ring, "0101", "structure_factor")) >= 3

    ladders = probes({"model": "hubbard", "sites": 2, "coulomb": 4}, "1001", "spectral_function(0)")
    assert ladders["a_remove"] == pytest.approx({((0, "X"),): 0.5, ((0, "Y"),): 0.5j})
    assert ladders["a_add"] == pytest.approx({((0, "X"),): 0.5, ((0, "Y"),): -0.5j})
