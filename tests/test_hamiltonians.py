"""Every example gives what its comments promise, and what they promise is exact."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

import cirqcool
from cirqcool.problems import exact_levels
from cirqcool.problems.exact import sparse_matrix
from hamiltonians import h2_curve

FOLDER = Path(__file__).parent.parent / "hamiltonians"
EXAMPLES = sorted(FOLDER.glob("*.toml"))
SIGMAS = 4

every_example = pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)


def expectations(path: Path) -> dict[str, float]:
    """The lines `#   name = value` that follow `# Expect:`."""
    block = path.read_text(encoding="utf-8").split("# Expect:\n")[1].split("\n\n")[0]
    return {name: float(value) for name, value in re.findall(r"#\s+(\w+)\s+= (\S+)", block)}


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
