"""Gaps and several states:  python -m benchmarks.several_levels PART [SEEDS [FIRST]]

The parts are gaps, noisy-gaps, states and noisy-states.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

import cirqcool
from benchmarks.timing import WILLOW, print_table, xxz
from cirqcool import Experiment, Result
from cirqcool.problems import exact_levels

Rows = Iterator[tuple[object, ...]]

ORDERED = {"model": "ising", "sites": 5, "j": -1.0, "field": 0.55}
PLANNED = {"accuracy": 0.01, "levels": 3}
GAPS: dict[str, dict[str, Any]] = {
    "8-ring": xxz(8) | {"cooling": PLANNED},
    "8-ring, one step of 0.1": xxz(8)
    | {"cooling": {"tau": 1.7, "shots": 100_000, "levels": 2}, "circuit": {"step": 0.1}},
    "Ordered chain, two states": {
        "hamiltonian": ORDERED,
        "state": ["00000", "11111"],
        "cooling": PLANNED | {"levels": 2},
    },
}
NOISY_COOLING = {"accuracy": 0.05, "shots": 1_000_000, "levels": 2}
NOISY_GAPS = {"4-ring, Willow": xxz(4) | WILLOW | {"cooling": NOISY_COOLING}}


def gaps(cases: dict[str, dict[str, Any]], seeds: range) -> Rows:
    """How often two error bars cover each gap, and the size of the bar beside the RMS error."""
    for name, tables in cases.items():
        experiment = Experiment(**tables)
        results = [cirqcool.run(experiment.updated({"cooling.seed": seed})) for seed in seeds]
        exact = [level.energy for level in exact_levels(experiment.problem())]
        for upper in range(1, experiment.cooling.levels):
            found = [result for result in results if len(result.gaps) >= upper]
            values, errors = np.transpose(
                [(r.gaps[upper - 1].value, r.gaps[upper - 1].error) for r in found]
            )
            deviations = abs(values - (exact[upper] - exact[0]))
            quadrature = [np.hypot(r.levels[0].error, r.levels[upper].error) for r in found]
            rms = np.sqrt(np.mean(deviations**2))
            covered = np.count_nonzero(deviations <= 2 * errors) / len(results)
            ratios = (f"{np.median(bars) / rms:.2f}" for bars in (errors, quadrature))
            yield name, upper, f"{covered:.1%}", *ratios


def random_experiment(seed: int, *, noisy: bool) -> Experiment:
    """A small chain or ring, with a state and its mirror image, its flip, or random others."""
    rng = np.random.default_rng(seed)
    sites = int(rng.integers(3, 5 if noisy else 6))
    hamiltonian: dict[str, Any] = {"sites": sites, "periodic": bool(rng.integers(2))}
    if rng.random() < 0.4:
        hamiltonian |= {"model": "ising", "j": -1.0, "field": rng.uniform(0.3, 1.3)}
        first = np.zeros(sites, dtype=int)
    else:
        fields = rng.choice([0, 0.7]) * rng.normal(size=sites)
        hamiltonian |= {"model": "xxz", "jz": rng.uniform(0.5, 3), "field": fields.tolist()}
        first = np.arange(sites) % 2
    others = [1 - first, np.roll(first, 1), rng.permutation(first), rng.integers(2, size=sites)]
    chosen = [first, *(others[i] for i in rng.permutation(4)[: rng.integers(1, 3)]), 1 - first]
    states = list(dict.fromkeys("".join(map(str, bits)) for bits in chosen))[:3]
    cooling = {"accuracy": 0.03, "levels": 2, "seed": seed}
    return Experiment(
        hamiltonian=hamiltonian,
        state=states,
        observables={"z": "1.0 [Z0]", "xx": "1.0 [X0 X1]"},
        cooling=cooling | {"shots": 4_000_000} if noisy else cooling,
        **(WILLOW if noisy else {}),
    )


def pulls(result: Result) -> Iterator[tuple[str, float]]:
    """Each estimate's distance from that of the nearest exact level, in error bars."""
    assert result.exact is not None
    exact = [result.exact["levels"][nearest] for nearest in result.exact["nearest"]]
    for place, level in enumerate(result.targets):
        true = exact[place]
        yield "Energies", abs(level.energy - true["energy"]) / level.error
        if place:
            gap = result.gaps[place - 1]
            yield "Gaps", abs(gap.value - true["energy"] + exact[0]["energy"]) / gap.error
        if level.multiplicity == true["multiplicity"]:
            for name, found in level.observables.items():
                yield "Observables", abs(found.value - true["observables"][name]) / found.error


def states(seeds: range, *, noisy: bool) -> Rows:
    """Coverage on random problems, and how often a multiplicity is the exact one."""
    found: dict[str, list[float]] = defaultdict(list)
    surplus = []
    for seed in seeds:
        result = cirqcool.run(random_experiment(seed, noisy=noisy), exact=True)
        assert result.exact is not None
        for kind, pull in pulls(result):
            found[kind].append(pull)
        for level, nearest in zip(result.targets, result.exact["nearest"], strict=False):
            surplus.append(level.multiplicity - result.exact["levels"][nearest]["multiplicity"])
    for kind, sizes in found.items():
        within, beyond = np.mean(np.less_equal(sizes, 2)), np.mean(np.greater(sizes, 4))
        yield kind, len(sizes), f"{within:.1%} within 2σ, {beyond:.1%} beyond 4σ"
    low, high = np.count_nonzero(np.less(surplus, 0)), np.count_nonzero(np.greater(surplus, 0))
    yield "Multiplicities", len(surplus), f"{low} too low, {high} too high"


def main(part: str = "gaps", count: str = "200", first: str = "0") -> None:
    seeds, noisy = range(int(first), int(first) + int(count)), part.startswith("noisy")
    if part.endswith("gaps"):
        columns = ["Problem", "Level", "Covered", "bar ÷ RMS", "quadrature ÷ RMS"]
        print_table(columns, gaps(NOISY_GAPS if noisy else GAPS, seeds))
    else:
        print_table(["Estimates", "Count", "Outcome"], states(seeds, noisy=noisy))


if __name__ == "__main__":
    main(*sys.argv[1:])
