"""Initial states:  python -m benchmarks.initial_states PART [SEEDS [FIRST]]

The parts are ground, missed, chain, examples, wide, and willow8, willow10 and willow12.
"""

import collections
import functools
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import cirqcool
from benchmarks import ground_problems
from benchmarks.timing import WILLOW, import_seconds, print_table, whole_command, xxz
from cirqcool import Experiment, Result
from cirqcool.experiment.definition import posed_problem
from cirqcool.problems import exact_levels

ACCURACY = {"accuracy": 0.01}
CHAIN = {"model": "heisenberg", "sites": 20}


def _warns_of_lower(result: Result) -> bool:
    return any("a lower level exists" in warning for warning in result.warnings)


def _found(result: Result) -> str:
    level = result.levels[0]
    return f"{level.energy:.5f} ± {level.error:.5f}"


def ground(seeds: range) -> None:
    """Whether the ground energy comes out of random problems, given only the accuracy."""
    deviations, verdicts = [], []

    def row(seed: int) -> tuple[object, ...]:
        family, model = ground_problems.hamiltonian(seed)
        start = time.process_time()
        experiment = Experiment(hamiltonian=model, cooling=ACCURACY | {"seed": seed})
        result = cirqcool.run(experiment)
        seconds = time.process_time() - start
        problem = posed_problem(experiment)
        lowest, exact = result.levels[0], ground_problems.ground_energy(problem)
        miss = lowest.energy - exact
        verdict = "warned" if result.warnings else "wrong"
        if abs(miss) <= ACCURACY["accuracy"]:
            verdict = "right, warned" if result.warnings else "right"
        deviations.append(abs(miss) / lowest.error)
        verdicts.append(verdict)
        figures = f"{miss:.4f} ± {lowest.error:.4f}", f"{lowest.weight:.2f}", f"{seconds:.1f}"
        return seed, family, problem.n_qubits, *figures, verdict

    print_table(["Seed", "Family", "Sites", "Off by", "Weight", "CPU s", ""], map(row, seeds))
    print(dict(collections.Counter(verdicts)))
    print({f"within {k}σ": int(np.sum(np.array(deviations) <= k)) for k in (2, 4)})


def missed(seeds: range) -> None:
    """What runs from Néel say of the ground level of disordered chains of 8 sites."""
    verdicts: collections.Counter[str] = collections.Counter()
    for seed in seeds:
        rng = np.random.default_rng(seed)
        fields = rng.uniform(1, 6) * rng.uniform(-1, 1, 8)
        model = {"model": "heisenberg", "sites": 8, "field": fields.tolist()}
        cooling = {"accuracy": 0.02, "seed": seed}
        experiment = Experiment(hamiltonian=model, state="01" * 4, cooling=cooling)
        result = cirqcool.run(experiment)
        exact = [level.energy for level in exact_levels(experiment.problem(), min_weight=0)]
        lowest = result.levels[0]
        nearest = min(exact, key=lambda energy: abs(energy - lowest.energy))
        if nearest == exact[0]:
            verdict = "found, but warned" if _warns_of_lower(result) else "found"
        elif _warns_of_lower(result):
            verdict = "warned"
        else:
            close = lowest.energy - exact[0] < 0.05 * (exact[-1] - exact[0])
            verdict = "silent, within 5% of the width" if close else "silent"
        verdicts[verdict] += 1
    print_table(["The ground level", "Runs"], verdicts.items())


def chain(_: range) -> None:
    """The 20-site chain: its time, and its shots against Néel's at the same longest time."""
    elapsed, _, result = whole_command({"hamiltonian": CHAIN, "cooling": ACCURACY})
    level, parameters = result["levels"][0], result["parameters"]
    print(f"{level['energy']:.5f} ± {level['error']:.5f} with the weight {level['weight']:.2f},")
    print(f"in {elapsed / import_seconds():.1f} times the imports")

    def cost(state: dict[str, Any], shots: int) -> tuple[object, ...]:
        """An error falls as one over the root of the shots, so shots × error² is the cost."""
        cooling = {"tau": parameters["tau"], "cutoff": parameters["cutoff"], "shots": shots}
        circuit = {"step": max(parameters["steps"])}
        run = cirqcool.run(
            Experiment(hamiltonian=CHAIN, state=state, cooling=cooling, circuit=circuit)
        )
        error, longest = run.levels[0].budget.shots, run.resources["max_time"]
        return state, _found(run), f"{longest:.3g}", f"{shots * (error / 0.005) ** 2:.2g}"

    print_table(
        ["State", "Lowest level", "Longest time", "Shots for a shot error of 0.005"],
        (cost(*case) for case in [({"method": "auto"}, 10**5), ({"bits": "01" * 10}, 10**8)]),
    )


def examples(_: range) -> None:
    """Frustration, fermions and a stretched molecule."""
    kagome = {"model": "heisenberg", "lattice": "kagome", "sites": 12}
    hubbard = {"model": "hubbard", "sites": [2, 3], "coulomb": 4}
    hydrogens = {"molecule": "; ".join(f"H 0 0 {2.0 * k}" for k in range(6))}
    cases = {
        "Kagome patch of 12": (kagome, {}, 0.01),
        "Kagome torus of 12": (kagome | {"periodic": True}, {}, 0.01),
        "Hubbard 2×3, U = 4": (hubbard, {"method": "auto", "bits": "100110011001"}, 0.01),
        "H₆ at 2.0 Å": (hydrogens, {"method": "cisd"}, 0.001),
    }

    def row(name: str) -> tuple[object, ...]:
        model, state, accuracy = cases[name]
        experiment = Experiment(hamiltonian=model, state=state, cooling={"accuracy": accuracy})
        start = time.process_time()
        result = cirqcool.run(experiment)
        seconds = time.process_time() - start
        problem = posed_problem(experiment)
        exact = exact_levels(problem)[0].energy if state else ground_problems.ground_energy(problem)
        own = f"{result.state['energy']:.4f}", result.state["two_qubit_gates"]
        weight = f"{result.levels[0].weight:.2f}"
        return name, _found(result), f"{exact:.5f}", weight, *own, f"{seconds:.0f}"

    columns = ["Problem", "Found", "Exact", "Weight", "State's energy", "Its gates", "CPU s"]
    print_table(columns, map(row, cases))


def wide(_: range) -> None:
    """The plan for a chain of 100 sites with no state given."""
    start = time.process_time()
    plan = cirqcool.plan(Experiment(hamiltonian=CHAIN | {"sites": 100}, cooling=ACCURACY)).to_dict()
    print(plan["state"], *plan["notes"], f"{time.process_time() - start:.0f} CPU s", sep="\n")


def willow(sites: int, seeds: range) -> None:
    """The paper's ring on Willow with no state given, and 10⁷ shots."""
    bound = {8: 0.03, 10: 0.06, 12: 0.15}[sites]
    model = xxz(sites)["hamiltonian"]
    exact = exact_levels(Experiment(**xxz(sites)).problem())[0].energy

    def row(seed: int) -> tuple[object, ...]:
        cooling = {"accuracy": bound, "shots": 10**7, "seed": seed}
        result = cirqcool.run(Experiment(hamiltonian=model, cooling=cooling, **WILLOW))
        level = result.levels[0]
        off = f"{level.energy - exact:.4f} ± {level.error:.4f}"
        return seed, off, f"{level.weight:.2f}", result.state["two_qubit_gates"], result.warnings

    print_table(["Seed", "Off by", "Weight", "State's gates", "Warnings"], map(row, seeds))


PARTS: dict[str, Callable[[range], None]] = {
    part.__name__: part for part in (ground, missed, chain, examples, wide)
} | {f"willow{sites}": functools.partial(willow, sites) for sites in (8, 10, 12)}

if __name__ == "__main__":
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 20
    first = int(sys.argv[3]) if len(sys.argv) > 3 else 0
    PARTS[sys.argv[1]](range(first, first + count))
