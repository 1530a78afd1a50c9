"""Accuracy over many seeds:  python -m benchmarks.accuracy [PART ...] [--seeds N]

The parts are example, willow, coverage, planner, scaling and molecules. Seeds count up from 0.
Each part has its own number of them, unless --seeds is given.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import joblib
import numpy as np

import cirqcool
from benchmarks.timing import PAPER, WILLOW, print_table, xxz
from cirqcool import Experiment, Result
from cirqcool.problems import ExactLevel, exact_levels

Rows = Iterator[tuple[object, ...]]

ZZ = {"zz": "1 [Z0 Z1]"}
H2 = {"molecule": "H 0 0 0; H 0 0 0.7414"}
WATER = "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587"
MOLECULES: dict[str, dict[str, Any]] = {
    "H₂": H2,
    "H₂ at 2 Å": {"molecule": "H 0 0 0; H 0 0 2.0"},
    "H₄": {"molecule": "H 0 0 0; H 0 0 1; H 0 0 2; H 0 0 3"},
    "LiH": {"molecule": "Li 0 0 0; H 0 0 1.45"},
    "H₂O (4, 4)": {"molecule": WATER, "active_electrons": 4, "active_orbitals": 4},
    "HeH⁺": {"molecule": "He 0 0 0; H 0 0 0.9", "charge": 1},
    "H₃, doublet": {"molecule": "H 0 0 0; H 0 0 0.9; H 0 0 1.8", "spin": 1},
    "H₄, triplet": {"molecule": "H 0 0 0; H 0 0 1; H 0 0 2; H 0 0 3", "spin": 2},
}


def repeated(tables: dict[str, Any], seeds: int) -> tuple[list[Result], list[ExactLevel]]:
    experiment = Experiment(**tables)
    runs = (
        joblib.delayed(cirqcool.run)(experiment.updated({"cooling.seed": s})) for s in range(seeds)
    )
    return joblib.Parallel(n_jobs=-1)(runs), exact_levels(experiment.problem())


def deviations(results: list[Result], exact: list[ExactLevel], which: int | str) -> np.ndarray:
    """Each run's deviation and error bar, for a level by its rank or an observable by its name.
    A run that lacks it is infinitely far off."""

    def of(result: Result) -> tuple[float, float]:
        if isinstance(which, str) and (found := result.observables.get(which)):
            return abs(found.value - exact[0].observables[which]), found.error
        if isinstance(which, int) and which < len(result.levels):
            return abs(result.levels[which].energy - exact[which].energy), result.levels[
                which
            ].error
        return np.inf, 0.0

    return np.transpose([of(result) for result in results])


def within(name: str, tables: dict[str, Any], seeds: int, bounds: dict[int | str, float]) -> Rows:
    results, exact = repeated(tables, seeds)
    for which, bound in bounds.items():
        off, _ = deviations(results, exact, which)
        label = which if isinstance(which, str) else f"level {which}"
        if isinstance(which, int):
            resolved = [which < len(r.levels) and r.levels[which].resolved for r in results]
            label += f", resolved in {sum(resolved)}"
        rms = np.sqrt(np.mean(off**2))
        yield name, label, bound, f"{np.sum(off <= bound)} of {seeds}", f"{rms:.2g}"


def example(seeds: int = 200) -> Rows:
    yield "Run", "Estimate", "Bound", "Within it", "RMS error"
    yield from within("8-ring", xxz(8), seeds, {0: 0.025, 1: 0.025, 2: 0.06, 3: 0.06})


def willow(seeds: int = 40) -> Rows:
    yield "Run", "Estimate", "Bound", "Within it", "RMS error"
    for name, problem, accuracy, shots, bounds in (
        ("4-ring", xxz(4), 0.05, 2e6, {0: 0.05, 1: 0.05}),
        ("4-ring", xxz(4, observables=ZZ), 0.05, 4e6, {"zz": 0.05}),
        ("8-ring", xxz(8), 0.2, 1e7, {0: 0.2, 1: 0.2}),
        ("H₂", {"hamiltonian": H2}, 0.001, 1e7, {0: 0.0016}),
        ("H₂, tapered", {"hamiltonian": H2 | {"taper": True}}, 0.001, 1e7, {0: 0.0016}),
    ):
        tables = problem | WILLOW | {"cooling": {"accuracy": accuracy, "shots": int(shots)}}
        yield from within(f"{name}, {shots:.0e} shots", tables, seeds, bounds)


def coverage(seeds: int = 200) -> Rows:
    yield "Problem", "Noise", "Estimate", "Covered by two bars", "Median bar ÷ RMS"
    ising = {"model": "ising", "sites": 3, "j": -1, "field": -0.7}
    problems = {
        "4-ring": xxz(4, observables=ZZ),
        "Ising chain": {"hamiltonian": ising, "state": {"bits": "000"}, "observables": ZZ},
        "H₂": {"hamiltonian": H2, "observables": {"xy": "1 [X0 X1 Y2 Y3]"}},
    }
    for name, problem in problems.items():
        accuracy = 0.002 if name == "H₂" else 0.02
        for noise, tables in (("none", {}), ("Willow", WILLOW)):
            cooling = {"cooling": {"accuracy": accuracy, "shots": 10**6}}
            results, exact = repeated(problem | tables | cooling, seeds)
            for which in (0, *problem["observables"]):
                off, bar = deviations(results, exact, which)
                ratio = np.median(bar) / np.sqrt(np.mean(off**2))
                yield (
                    name,
                    noise,
                    which or "energy",
                    f"{np.mean(off <= 2 * bar):.1%}",
                    f"{ratio:.2f}",
                )


def planner(seeds: int = 200) -> Rows:
    yield "Within 0.01", "Most shots", "Longest time"
    cooling = {"accuracy": 0.01, "gap": 2.9, "overlap": 0.39}
    results, exact = repeated(xxz(4, cooling=cooling), seeds)
    shots, longest = (max(r.resources[key] for r in results) for key in ("shots", "max_time"))
    yield f"{np.sum(deviations(results, exact, 0)[0] <= 0.01)} of {seeds}", shots, f"{longest:.2f}"


def scaling(seeds: int = 100) -> Rows:
    yield "Longest time", "RMS error × longest time"
    for tau in (1, 3, 10, 30):
        results, exact = repeated(xxz(4, cooling=PAPER | {"tau": tau, "shots": 1000}), seeds)
        longest = 4.4 * tau
        yield (
            f"{longest:g}",
            f"{np.sqrt(np.mean(deviations(results, exact, 0)[0] ** 2)) * longest:.2f}",
        )


def molecules(seeds: int = 2) -> Rows:
    yield "Molecule", "Worst error in mHa: JW", "JW, tapered", "BK", "BK, tapered"
    forms = [
        {"mapping": m, "taper": t}
        for m in ("jordan-wigner", "bravyi-kitaev")
        for t in (False, True)
    ]
    for name, table in MOLECULES.items():
        runs = (
            repeated({"hamiltonian": table | form, "cooling": {"accuracy": 0.001}}, seeds)
            for form in forms
        )
        yield name, *(f"{1000 * deviations(*run, 0)[0].max():.2f}" for run in runs)


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (example, willow, coverage, planner, scaling, molecules)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART")
    parser.add_argument("--seeds", type=int)
    given = parser.parse_args()
    for name in given.parts:
        rows = parts[name]() if given.seeds is None else parts[name](given.seeds)
        print_table(map(str, next(rows)), rows)
