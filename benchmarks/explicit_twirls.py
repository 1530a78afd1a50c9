"""Runs planned for hardware, with every twirl simulated, against qsim's average over all twirls.

    python -m benchmarks.explicit_twirls SEEDS [CASE ...] [--minutes BUDGET] [--unpublished]

With --unpublished, the plan is made from a calibration that does not state the coherent errors.
"""

import argparse
import dataclasses
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import cirqcool
from benchmarks import under_noise
from benchmarks.state_vector_machine import StateVectorMachine
from benchmarks.timing import WILLOW, print_table, xxz
from benchmarks.twirled_machine import TwirledMachine
from cirqcool import Experiment, Result
from cirqcool.backends import Calibration, Noise
from cirqcool.experiment.definition import posed_problem
from cirqcool.planning.run_setup import Setup
from cirqcool.problems import exact_levels
from cirqcool.processor import Processor
from cirqcool.progress import silent
from cirqcool.runs.execution import run_stages
from cirqcool.runs.initial_states import settle_states
from cirqcool.runs.manifest import Manifest
from cirqcool.runs.store import Store

#: On more qubits, each instance is not given a density matrix of its own.
MOST_EXACT_QUBITS = 4

RING = xxz(4, cooling={"accuracy": 0.05, "shots": 4 * 10**6})
SMALL: dict[str, dict[str, Any]] = {
    "ring": RING,
    "ring-zz": RING | {"observables": {"zz": "1.0 [Z0 Z1]"}},
    "h2": {
        "hamiltonian": {"molecule": "H 0 0 0; H 0 0 0.7414"},
        "cooling": {"accuracy": 0.001, "shots": 10**7},
    },
}
LARGER = ("ring-8", "ring-10", "LiH", "H2O")
COLUMNS = ["Case", "Twirls", "Minutes", "Quantity", "Median bar", "RMS", "Worst", "Within 2σ"]


def experiment(name: str, seed: int) -> Experiment:
    """A case on qsim, under Willow's noise."""
    if name in LARGER:
        return under_noise.experiment(under_noise.CASES[name], seed)
    return Experiment(**SMALL[name] | WILLOW).updated({"cooling.seed": seed})


def on_machine(averaged: Experiment, *, minutes: float | None, unpublished: bool) -> Result:
    """Plan as for any machine, and take the shots on Willow's model one instance at a time."""
    planned = averaged.updated(
        {"noise.calibration": None, "backend.kind": "files", "backend.processor_minutes": minutes}
    )
    willow, problem = Processor.named("willow_pink"), posed_problem(planned)
    assert willow.calibration is not None
    calibration = Calibration("willow", willow.calibration)
    if unpublished:
        willow = dataclasses.replace(willow, calibration=_without_angles(calibration))
    store = Store(Manifest.new(planned, problem, None))
    setup = settle_states(Setup(planned, problem, willow), store.manifest, silent)
    if len(setup.design.layout.qubits) <= MOST_EXACT_QUBITS:
        return run_stages(setup, store, TwirledMachine(Noise((calibration,))), silent)
    return run_stages(setup, store, StateVectorMachine(calibration), silent)


def _without_angles(calibration: Calibration) -> Any:
    return dataclasses.replace(calibration.properties, fsim_errors={})


def exact_values(name: str) -> dict[str, float]:
    """The lowest level, and the observables on it."""
    if name in LARGER:
        return {"level": under_noise.CASES[name].energy}
    lowest = exact_levels(experiment(name, 0).problem())[0]
    return {"level": lowest.energy, **lowest.observables}


def rows(name: str, label: str, results: list[Result]) -> Iterator[list[object]]:
    """The median bar, and the deviations from the exact value, of each quantity."""
    minutes = max(result.resources["processor_minutes"] for result in results)
    for quantity, exact in exact_values(name).items():
        if quantity == "level":
            found = [(r.levels[0].energy, r.levels[0].error) for r in results]
        else:
            found = [
                (r.observables[quantity].value, r.observables[quantity].error) for r in results
            ]
        values, bars = np.transpose(found)
        off = abs(values - exact)
        sizes = np.median(bars), np.sqrt(np.mean(off**2)), off.max()
        covered = f"{np.sum(off < 2 * bars)} of {len(bars)}"
        yield [name, label, f"{minutes:.1f}", quantity, *(f"{x:.3g}" for x in sizes), covered]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int)
    parser.add_argument("cases", nargs="*", default=list(SMALL), help=" ".join([*SMALL, *LARGER]))
    parser.add_argument("--minutes", type=float)
    parser.add_argument("--unpublished", action="store_true")
    asked = parser.parse_args()
    explicit = functools.partial(on_machine, minutes=asked.minutes, unpublished=asked.unpublished)
    table = (
        row
        for name in asked.cases
        for label, run in (("averaged", cirqcool.run), ("explicit", explicit))
        for row in rows(name, label, [run(experiment(name, seed)) for seed in range(asked.seeds)])
    )
    print_table(COLUMNS, table)


if __name__ == "__main__":
    main()
