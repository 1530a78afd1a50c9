"""Every example gives what its comments promise, and what they promise is exact."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

import cirqcool
from cirqcool.problems import exact_curves, exact_levels
from cirqcool.problems.exact import sparse_matrix
from hamiltonians import cat_state, h2_curve

FOLDER = Path(__file__).parent.parent / "hamiltonians"
EXAMPLES = sorted(FOLDER.glob("*.toml"))
SIGMAS = 4

CURVES = [FOLDER / "thermal_ising.toml", FOLDER / "lossy_chain.toml"]
SPIN_WAVES = FOLDER / "spin_waves.toml"
OF_LEVELS = [path for path in EXAMPLES if path not in (*CURVES, SPIN_WAVES)]

every_example = pytest.mark.parametrize("path", OF_LEVELS, ids=lambda path: path.stem)


def stated_rows(path: Path, title: str = "Expect") -> dict[str, list[float]]:
    """The lines `#   name = value value ...` that follow `# Expect:`."""
    text = path.read_text(encoding="utf-8").split(f"# {title}:\n")[1]
    rows = re.findall(r"#\s+(\w+)\s+= (.+)", re.split(r"\n#?\n", text)[0])
    return {name: [float(value) for value in values.split()] for name, values in rows}


def expectations(path: Path, title: str = "Expect") -> dict[str, float]:
    return {name: value for name, (value,) in stated_rows(path, title).items()}


def matrix(name: str) -> np.ndarray:
    problem = cirqcool.load(FOLDER / f"{name}.toml").problem()
    return sparse_matrix(problem.hamiltonian, problem.n_qubits).toarray()


@every_example
def test_the_expectation_is_exact(path):
    experiment = cirqcool.load(path)
    low, high = experiment.cooling.window or (-np.inf, np.inf)
    level = next(e for e in exact_levels(experiment.problem()) if low < e.energy < high)
    stated = expectations(path)
    assert stated.pop("energy") == pytest.approx(level.energy, abs=6e-7)
    assert stated == pytest.approx({"weight": level.weight} | level.observables, abs=6e-5)


@every_example
def test_the_run_meets_the_expectation(path):
    experiment = cirqcool.load(path)
    result = cirqcool.run(experiment)
    level = result.target
    found = {"energy": (level.energy, level.error), "weight": (level.weight, level.weight_error)}
    found |= {name: (e.value, e.error) for name, e in result.observables.items()}
    stated = expectations(path)
    assert found.keys() == stated.keys()
    for name, (value, error) in found.items():
        assert value == pytest.approx(stated[name], abs=SIGMAS * error), name
        assert error < (0.02 if name == "weight" else experiment.cooling.accuracy or 0.02), name


@pytest.mark.parametrize("path", CURVES, ids=lambda path: path.stem)
def test_a_curve_meets_its_expectation_which_is_exact(path):
    experiment = cirqcool.load(path)
    result = cirqcool.run(experiment, exact=True)
    exact = result.exact["thermal" if experiment.thermal.beta else "dynamics"]
    stated = stated_rows(path)
    for place, (point, true) in enumerate(zip(result.curve, exact, strict=True)):
        column = {name: values[place] for name, values in stated.items()}
        observables = true.pop("observables")
        assert column == pytest.approx(true | observables, abs=6e-5)
        for name, found in point.shown.items():
            assert found.value == pytest.approx(column[name], abs=SIGMAS * found.error), name
        assert all(found.error < experiment.cooling.accuracy for found in point.judged.values())


def test_the_spin_waves_meet_their_expectation_which_is_exact():
    result = cirqcool.run(cirqcool.load(SPIN_WAVES), exact=True)
    stated = stated_rows(SPIN_WAVES)
    assert stated.keys() == result.response.keys()
    for name, (frequency, weight) in stated.items():
        (true,) = result.exact["response"][name]
        assert true == pytest.approx({"frequency": frequency, "weight": weight}, abs=6e-5)
        (line,) = result.response[name]
        assert line.frequency == pytest.approx(frequency, abs=SIGMAS * line.error)
        assert line.weight == pytest.approx(weight, abs=SIGMAS * line.weight_error)
        assert max(line.error, line.weight_error) < 0.05


def test_the_code_state_is_damaged_as_stated_and_cooling_restores_it():
    path = FOLDER / "five_qubit_code.toml"
    before, after = expectations(path, "Before"), expectations(path)
    (damaged,) = exact_curves.exact_dynamics(cirqcool.load(path).problem(), [0])
    assert before == pytest.approx(damaged["observables"], abs=6e-5)
    encoded = [-np.cos(np.pi / 3), np.sin(np.pi / 3)]
    assert [after["logical_x"], after["logical_z"]] == pytest.approx(encoded, abs=6e-5)


def test_two_peaks_make_a_cat_state():
    result = cirqcool.run(cat_state.experiment())
    for name, (_, _, value) in cat_state.OBSERVABLES.items():
        found = result.observables[name]
        assert found.value == pytest.approx(value, abs=SIGMAS * found.error), name
        assert found.error < 0.02, name


def test_the_readme_lists_every_example():
    listed = re.findall(r"`(\w+\.toml)`", (FOLDER / "README.md").read_text(encoding="utf-8"))
    assert sorted(set(listed)) == [path.name for path in EXAMPLES]


def test_the_satisfiability_hamiltonian_counts_broken_clauses():
    def broken(a, b, c, d):
        pairs = [a or b, not a or c, not b or not c, c or not d]
        return sum(not clause for clause in [*pairs, a or not b or d, not a or not c or d])

    counts = [broken(*bits) for bits in itertools.product((0, 1), repeat=4)]
    np.testing.assert_allclose(matrix("satisfiability"), np.diag(counts), atol=1e-12)


def test_the_linear_system_is_the_one_described():
    a = 2 * np.eye(4) - np.eye(4, k=1) - np.eye(4, k=-1)
    b = np.eye(4)[0]
    np.testing.assert_allclose(matrix("linear_system"), a @ (np.eye(4) - np.outer(b, b)) @ a)
    x = np.linalg.solve(a, b)
    stated = expectations(FOLDER / "linear_system.toml")
    assert [stated[f"x0_x{i}"] for i in range(4)] == pytest.approx(x[0] * x / (x @ x), abs=6e-5)


def test_the_compiled_state_is_the_only_ground_state():
    energies, states = np.linalg.eigh(matrix("state_compiling"))
    assert energies[:2] == pytest.approx([0, 1], abs=1e-12)
    assert abs(states[[0, -1], 0] @ [2, 1]) == pytest.approx(5**0.5)


@pytest.mark.parametrize("name", h2_curve.LEVELS)
def test_the_dissociation_curve_follows_the_exact_one(name):
    lengths, level = np.array([0.7414, 2.0]), h2_curve.LEVELS[name]
    energies, errors = h2_curve.cooled_curve(lengths, *level)
    assert all(abs(energies - h2_curve.exact_curve(lengths, *level)) < SIGMAS * errors)
    assert all(errors < 1e-3)
