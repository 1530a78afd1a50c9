import numpy as np
import pytest
from typer.testing import CliRunner

import cirqcool
from cirqcool import Experiment
from cirqcool.cli import app
from cirqcool.problems import exact_levels
from cirqcool.problems.matrices import sparse_matrix
from cirqcool.states.trials import lowest_trial

FIELDS = [-1.38422, 3.89821, -1.45031, 2.30839, 2.95917, -0.87132, -0.49695, -1.01801]
DISORDERED = {"model": "heisenberg", "sites": 8, "field": FIELDS}


def warns(result):
    return any("a lower level exists" in warning for warning in result.warnings)


@pytest.mark.filterwarnings("ignore:A trial state")
def test_a_missed_ground_state_is_warned_of_and_listed(tmp_path):
    """Néel has almost no weight on the ground level at −21.475."""
    cooling = {"tau": 2, "shots": 20_000}
    experiment = Experiment(hamiltonian=DISORDERED, state="01010101", cooling=cooling)
    result = cirqcool.run(experiment, out=tmp_path, exact=True)
    assert result.levels[0].energy > -21
    assert warns(result)
    assert warns(cirqcool.analyze(tmp_path))
    assert not warns(cirqcool.analyze(tmp_path, window=(-15, 0)))
    assert result.exact["levels"][result.exact["missed"][0]]["energy"] == pytest.approx(
        -21.475, abs=1e-3
    )
    shown = CliRunner().invoke(app, ["analyze", str(tmp_path), "--exact"]).output
    assert "Lower exact levels, not found" in shown

    better = cirqcool.run(experiment.updated({"state.method": "auto"}), exact=True)
    assert better.levels[0].energy == pytest.approx(-21.475, abs=4 * better.levels[0].error + 1e-3)
    assert not warns(better)
    assert not better.exact["missed"]


@pytest.mark.parametrize("seed", range(12))
def test_a_trial_is_never_under_the_ground_level_of_its_sector(seed):
    """Strong fields and a chemical potential put other sectors far lower."""
    random = np.random.default_rng(seed)
    hamiltonian = [
        {"model": "xxz", "sites": 8, "jz": random.normal(), "field": 5.0},
        {"model": "hubbard", "sites": 4, "coulomb": 6, "chemical_potential": -2},
        {"model": "hubbard", "sites": 4, "coulomb": 6, "mapping": "bravyi-kitaev"},
    ][seed % 3] | {"taper": seed % 2 == 0}
    bits = "".join(random.permutation(list("11111000")))
    problem = Experiment(hamiltonian=hamiltonian, state=bits, cooling={"tau": 1}).problem()
    levels = exact_levels(problem, min_weight=0)
    assert lowest_trial(problem).energy >= ground_of_sector(hamiltonian, bits) - 1e-9
    assert lowest_trial(problem).energy <= levels[0].energy + 0.1 * np.ptp(
        [e.energy for e in levels]
    )


def ground_of_sector(hamiltonian, bits):
    """From the block of H with as many ones as the bits have, on even and on odd modes."""
    plain = {key: value for key, value in hamiltonian.items() if key not in ("taper", "mapping")}
    problem = Experiment(hamiltonian=plain, state=bits, cooling={"tau": 1}).problem()
    states, inside = np.arange(256), np.ones(256, bool)
    for mask in (0b10101010, 0b01010101) if plain["model"] == "hubbard" else (0b11111111,):
        inside &= np.bitwise_count(states & mask) == (int(bits, 2) & mask).bit_count()
    matrix = sparse_matrix(problem.hamiltonian, 8).toarray()
    return np.linalg.eigvalsh(matrix[inside][:, inside])[0]


def test_a_molecule_too_large_for_dmrg_has_a_trial_under_the_level_that_hartree_fock_shows():
    """A stretched H₂O⁺, whose Hartree-Fock state hardly overlaps its lowest levels."""
    pytest.importorskip("pyscf")
    atoms = "O -0.07 -0.03 1.51; H 0.33 1.19 2.70; H 1.04 1.51 4.12"
    hamiltonian = {"molecule": atoms, "charge": 1, "active_electrons": 5, "active_orbitals": 5}
    problem = Experiment(hamiltonian=hamiltonian, cooling={"tau": 1}).problem()
    levels = exact_levels(problem, min_weight=0)
    shown = next(level for level in levels if level.weight > 0.03)
    trial = lowest_trial(problem)
    assert levels[0].energy - 1e-9 <= trial.energy < shown.energy - 0.02
    assert trial.weight < 0.03
