"""Error bars on random problems:  python -m benchmarks.battery [--first N] [--count N] [--keep DIR]

Each seed gives one problem without noise and another on Willow's model. Every estimate counts,
whether it is flagged or not. Seeds from 1000 on were used to set the estimator's constants, so
report others. With --keep, a second run estimates again from the stored counts.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np

import cirqcool
from benchmarks.battery_problems import problem
from benchmarks.timing import print_table
from cirqcool import Experiment, Result
from cirqcool.problems import exact_levels

#: An estimate is compared with the nearest exact level that has this share of its weight, so that
#: a faint level which happens to lie near cannot make it look right.
_LEAST_SHARE = 0.1


class Outcome(NamedTuple):
    """One estimate beside the truth. `kind` is "target", "observable" or "other level"."""

    seed: int
    noisy: bool
    family: str
    kind: str
    deviation: float
    error: float
    resolved: bool


def outcomes(seed: int, noisy: bool, keep: Path | None) -> list[Outcome]:
    family, tables = problem(seed, noisy=noisy)
    experiment = Experiment(**tables)
    result = _result(experiment, keep and keep / f"{'willow' if noisy else 'ideal'}-{seed}")
    exact, found = exact_levels(experiment.problem()), []
    for level in result.levels:
        heavy = [e for e in exact if e.weight >= _LEAST_SHARE * level.weight]
        truth = min(heavy if heavy else exact, key=lambda e: abs(e.energy - level.energy))
        kind = "target" if level == result.target else "other level"
        rows = [(kind, level.energy - truth.energy, level.error)]
        for name, estimate in level.observables.items():
            rows.append(("observable", estimate.value - truth.observables[name], estimate.error))
        found += [Outcome(seed, noisy, family, *row, level.resolved) for row in rows]
    return found


def _result(experiment: Experiment, folder: Path | None) -> Result:
    if folder and (folder / "result.json").exists():
        return cirqcool.analyze(folder)
    return cirqcool.run(experiment, out=folder)


def summary(group: Sequence[Outcome]) -> Iterator[object]:
    deviations = np.abs([outcome.deviation for outcome in group])
    errors = np.array([outcome.error for outcome in group])
    yield len(group)
    yield f"{np.mean(deviations <= 2 * errors):.1%}"
    yield np.sum(deviations > 4 * errors)
    yield f"{np.median(errors) / np.sqrt(np.mean(deviations**2)):.2f}"
    yield f"{np.median(deviations / (errors + 1e-300)):.2f}"
    yield f"{np.mean([not outcome.resolved for outcome in group]):.0%}"


def report(found: Sequence[Outcome]) -> None:
    columns = ["Count", "Within 2σ", "Beyond 4σ", "Median bar ÷ RMS", "Median pull", "Unresolved"]
    groups: dict[tuple[str, str], list[Outcome]] = {}
    families: dict[str, list[Outcome]] = {}
    for outcome in found:
        groups.setdefault(("Willow" if outcome.noisy else "None", outcome.kind), []).append(outcome)
        if outcome.kind != "other level":
            families.setdefault(outcome.family, []).append(outcome)
    rows = ((*key, *summary(group)) for key, group in sorted(groups.items()))
    print_table(["Noise", "Estimate", *columns], rows)
    families["all"] = [outcome for group in families.values() for outcome in group]
    rows = ((name, *summary(group)) for name, group in families.items())
    print_table(["Targets and observables", *columns], rows)
    far = (outcome for outcome in found if abs(outcome.deviation) > 4 * outcome.error)
    print_table(Outcome._fields, far)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=160, help="the number of seeds")
    parser.add_argument("--keep", type=Path, help="a folder for the runs")
    parser.add_argument("--jobs", type=int, default=-1, help="the number of processes")
    given = parser.parse_args()
    runs = (
        joblib.delayed(outcomes)(seed, noisy, given.keep)
        for seed in range(given.first, given.first + given.count)
        for noisy in (False, True)
    )
    report([outcome for run in joblib.Parallel(given.jobs)(runs) for outcome in run])


if __name__ == "__main__":
    main()
