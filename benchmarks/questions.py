"""Temperature, dynamics and response against exact results.

    python -m benchmarks.questions PARTS [SEEDS [FIRST]]

PARTS are separated by commas. Each is a name in `question_problems.CASES`, or random-QUESTION or
model-QUESTION, which draw a new problem for each seed. "+willow" after a part adds Willow's noise.
The parts that start with "peer" give each β its own rows.
"""

import contextlib
import functools
import hashlib
import sys
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import cirqcool
from benchmarks.question_problems import CASES, random_model, random_problem
from benchmarks.timing import WILLOW, print_table, timed
from cirqcool import Experiment, Result
from cirqcool.backends import QsimBackend, Request
from cirqcool.problems import exact_curves

#: A line of more than this weight must be found.
STRONG_WEIGHT = 0.05
DRAWS = {"random": random_problem, "model": random_model}


class Miss(NamedTuple):
    """An estimate's `distance` from the truth, and its `error`. One that is absent has none."""

    kind: str
    distance: float
    error: float
    position: float = 0.0


def curve_misses(result: Result, exact: list[dict[str, Any]]) -> Iterator[Miss]:
    """The misses at each β or time. The energy is taken per qubit."""
    found = {point.position: point for point in result.curve}
    for true in exact:
        point = found.get(true.get("beta", true.get("time")))
        if point is None or len(point.observables) < len(true["observables"]):
            yield Miss("absent", np.nan, np.nan)
            continue
        for name, estimate in point.shown.items():
            if name in point.observables:
                yield Miss(
                    "observables",
                    estimate.value - true["observables"][name],
                    estimate.error,
                    point.position,
                )
            else:
                unit = point.energy_per_qubit.error / estimate.error if name == "energy" else 1
                yield Miss(
                    name,
                    unit * (estimate.value - true[name]),
                    unit * estimate.error,
                    point.position,
                )


def line_misses(result: Result, exact: dict[str, list[dict[str, float]]]) -> Iterator[Miss]:
    """The misses of the lines nearest to the strong exact ones, and of any other strong line."""
    for name, true_lines in exact.items():
        lines, pairs = result.response.get(name, []), []
        for true in (line for line in true_lines if line["weight"] > STRONG_WEIGHT):
            if not lines:
                yield Miss("absent", np.nan, np.nan)
                continue
            pairs.append(
                (min(lines, key=lambda line: abs(line.frequency - true["frequency"])), true)
            )
        matched = [line for line, _ in pairs]
        for line in lines:
            if line.weight > STRONG_WEIGHT and line not in matched:
                nearest = min(true_lines, key=lambda true: abs(line.frequency - true["frequency"]))
                pairs.append((line, nearest))
        for line, true in pairs:
            label = "" if line.resolved else ", unresolved"
            yield Miss(f"frequency{label}", line.frequency - true["frequency"], line.error)
            yield Miss(f"weight{label}", line.weight - true["weight"], line.weight_error)


def misses(result: Result) -> list[Miss]:
    assert result.exact is not None
    for question in ("thermal", "dynamics"):
        if question in result.exact:
            return list(curve_misses(result, result.exact[question]))
    if "response" not in result.exact:
        return [Miss("absent", np.nan, np.nan)]
    return list(line_misses(result, result.exact["response"]))


def _gates_digest(request: Request) -> str:
    """A hash of every gate of a request's family, with its angles."""
    family = request.family
    counts = np.unique(request.rows[:, 0]).tolist() if family.middle_at else []
    digest = hashlib.sha256(family.fingerprint.encode())
    for piece in filter(None, [*family.pieces, *map(family.middle_after, counts)]):
        digest.update(piece.singles.tobytes())
    return digest.hexdigest()


@contextlib.contextmanager
def remembering() -> Iterator[None]:
    """Find a noiseless circuit's probabilities, and a problem's exact averages, only once.

    Each seed still makes its own plans, draws its own states and takes its own shots.
    """
    simulate, diagonalise = QsimBackend._counts, exact_curves.exact_thermal
    tables: dict[str, dict[bytes, np.ndarray]] = {}
    averages: dict[str, Any] = {}

    def counts(backend: QsimBackend, request: Request, *others: Any) -> Any:
        if backend.noise is not None:  # the seed also draws the coherent errors
            return simulate(backend, request, *others)
        known = tables.setdefault(_gates_digest(request), {})
        keys = [row.tobytes() for row in request.rows]
        if all(key in known for key in keys):
            return None, backend._drawn(request, np.array([known[key] for key in keys]))
        with mock.patch.object(QsimBackend, "_drawn", lambda _, __, table: table):
            method, table = simulate(backend, request, *others)
        known.update(zip(keys, table, strict=True))
        return method, backend._drawn(request, table)

    def thermal(problem: Any, betas: list[float]) -> Any:
        key = repr((problem.hamiltonian, problem.observables, problem.fermions, betas))
        if key not in averages:
            averages[key] = diagonalise(problem, betas)
        return averages[key]

    with (
        mock.patch.object(QsimBackend, "_counts", counts),
        mock.patch.object(exact_curves, "exact_thermal", thermal),
    ):
        yield


def experiment(part: str, seed: int) -> Experiment:
    name, _, noise = part.partition("+")
    kind, _, question = name.partition("-")
    tables = CASES[name] if name in CASES else DRAWS[kind](question, seed)
    if noise:
        tables = tables | WILLOW
    return Experiment(**tables | {"cooling": tables.get("cooling", {}) | {"seed": seed}})


def rows(part: str, seeds: range) -> Iterator[tuple[object, ...]]:
    """For each kind of estimate, its coverage and its errors. Each run is logged to stderr."""
    found: list[Miss] = []
    with remembering():
        for seed in seeds:
            times, result = timed(
                functools.partial(cirqcool.run, experiment(part, seed), exact=True)
            )
            found += (own := misses(result))
            worst = max((abs(miss.distance) / miss.error for miss in own if miss.error), default=0)
            states = result.parameters.get("product_states", 1)
            print(
                f"{part}, seed {seed}: {times.cpu:.1f} s, {result.resources['shots']:.1e} shots,",
                f"{states} states, worst {worst:.1f}σ.",
                *(text[:70] for text in result.warnings),
                file=sys.stderr,
            )
    if part.startswith("peer"):
        found = [miss._replace(kind=f"{miss.kind}, β = {miss.position:g}") for miss in found]
    for kind in dict.fromkeys(miss.kind for miss in found):
        distances, errors = np.abs([(m.distance, m.error) for m in found if m.kind == kind]).T
        pulls = distances / errors.clip(min=np.finfo(np.float32).eps)
        sizes = (distances.max(), _rms(distances), np.median(errors), _rms(pulls))
        covered = f"{np.mean(pulls <= 2):.0%}"
        yield part, len(seeds), kind, len(pulls), covered, *(f"{size:.2g}" for size in sizes)


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def main(parts: str = "ring-8", count: str = "40", first: str = "0") -> None:
    warnings.simplefilter("ignore", cirqcool.CirqcoolWarning)
    seeds = range(int(first), int(first) + int(count))
    columns = [
        "Part",
        "Seeds",
        "Estimate",
        "Count",
        "Within 2σ",
        "Worst",
        "RMS",
        "Median σ",
        "RMS z",
    ]
    print_table(columns, (row for part in parts.split(",") for row in rows(part, seeds)))


if __name__ == "__main__":
    main(*sys.argv[1:])
