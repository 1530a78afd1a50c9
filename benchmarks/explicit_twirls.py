"""Runs planned for hardware, with every twirl simulated, against qsim's average over all twirls.

python -m benchmarks.explicit_twirls [SEEDS] [CASE...] [minutes=BUDGET]
"""

import sys
from typing import Any

import numpy as np

import cirqcool
from benchmarks.timing import WILLOW, xxz
from benchmarks.twirled_machine import TwirledMachine
from cirqcool import Experiment, Result, backends
from cirqcool.backends.base import silent
from cirqcool.planning.run_setup import Setup
from cirqcool.problems import exact_levels
from cirqcool.processor import Processor
from cirqcool.runs.execution import run_stages
from cirqcool.runs.manifest import Manifest
from cirqcool.runs.store import Store

RING = xxz(4, cooling={"accuracy": 0.05, "shots": 4 * 10**6})
CASES: dict[str, dict[str, Any]] = {
    "ring": RING,
    "ring-zz": RING | {"observables": {"zz": "1.0 [Z0 Z1]"}},
    "h2": {
        "hamiltonian": {"molecule": "H 0 0 0; H 0 0 0.7414"},
        "cooling": {"accuracy": 0.001, "shots": 10**7},
    },
}


def on_machine(experiment: Experiment) -> Result:
    """Plan as for any machine, and take the shots on Willow's model one instance at a time."""
    willow, problem = Processor.named("willow_pink"), experiment.problem()
    assert willow.calibration is not None
    machine = TwirledMachine(backends.Noise((backends.Calibration("willow", willow.calibration),)))
    store = Store(Manifest.new(experiment, problem, None))
    return run_stages(Setup(experiment, problem, willow), store, machine, silent)


def report(name: str, results: list[Result], experiment: Experiment) -> None:
    """Print the median bar, and the deviations from the exact value, of each quantity."""
    exact = exact_levels(experiment.problem())[0]
    found = {"level": [(r.levels[0].energy - exact.energy, r.levels[0].error) for r in results]}
    for key, value in exact.observables.items():
        found[key] = [(r.observables[key].value - value, r.observables[key].error) for r in results]
    minutes = max(result.resources["processor_minutes"] for result in results)
    for key, pairs in found.items():
        deviations, bars = np.transpose(pairs)
        print(
            f"{name:16} {key:6} bar {np.median(bars):.2g}  rms {np.mean(deviations**2) ** 0.5:.2g}"
            f"  worst {abs(deviations).max():.2g}  within 2σ {np.sum(abs(deviations) < 2 * bars)}"
            f"/{len(bars)}  minutes {minutes:.1f}",
            flush=True,
        )


def main(arguments: list[str]) -> None:
    seeds = int(arguments[0]) if arguments else 10
    budgets = [float(a.removeprefix("minutes=")) for a in arguments if a.startswith("minutes=")]
    machine = {"kind": "files", "processor": "willow_pink"}
    if budgets:
        machine |= {"processor_minutes": budgets[0]}
    for name in [a for a in arguments if a in CASES] or CASES:
        for label, tables, run in (
            ("average", WILLOW, cirqcool.run),
            ("explicit", {"backend": machine}, on_machine),
        ):
            experiment = Experiment(**CASES[name] | tables)
            results = [run(experiment.updated({"cooling.seed": seed})) for seed in range(seeds)]
            report(f"{name} {label}", results, experiment)


if __name__ == "__main__":
    main(sys.argv[1:])
