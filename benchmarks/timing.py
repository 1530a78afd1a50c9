"""What the timed benchmarks share. Every figure is a ratio of times from one run."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psutil

from cirqcool import Experiment
from cirqcool.backends import Request
from cirqcool.planning.questions import question_of
from cirqcool.planning.run_setup import Setup, local_processor
from cirqcool.planning.stage import Stage

PAPER = {"tau": 1.7, "cutoff": 4.4, "shots": 100_000, "seed": 1}
WILLOW = {"backend": {"processor": "willow_pink"}, "noise": {"calibration": True}}

Value = TypeVar("Value")


def xxz(sites: int, *, periodic: bool = True, **tables: Any) -> dict[str, Any]:
    """The tables of the paper's model."""
    model = {"model": "xxz", "sites": sites, "jxy": 1, "jz": 2, "field": 1, "periodic": periodic}
    return {"hamiltonian": model, "state": {"bits": "01" * (sites // 2)}, "cooling": PAPER} | tables


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs."""

    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


class Times(NamedTuple):
    """Seconds on the clock, and of processor time, which other work on the machine hardly moves."""

    wall: float
    cpu: float

    def over(self, unit: "Times") -> tuple[str, str]:
        """Both as multiples of a unit, with their seconds."""
        wall, cpu = (f"{own / one:.3g} ({own:.3g} s)" for own, one in zip(self, unit, strict=True))
        return wall, cpu


def timed(work: Callable[[], Value]) -> tuple[Times, Value]:
    """One run, with the processor time of all its threads and of the processes that it ends."""

    def now() -> Times:
        ended = os.times()
        children = ended.children_user + ended.children_system
        return Times(time.perf_counter(), time.process_time() + children)

    start, value, end = now(), work(), now()
    return Times(end.wall - start.wall, end.cpu - start.cpu), value


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time of a few runs."""
    return min(timed(work)[0].cpu for _ in range(repeats))


def import_times(repeats: int = 3) -> Times:
    """The best of a few starts that import the libraries which any such program needs."""
    command = [sys.executable, "-c", "import cirq, cirq_google, qsimcirq, openfermion"]
    runs = [timed(lambda: subprocess.run(command, check=True))[0] for _ in range(repeats)]
    return Times(min(run.wall for run in runs), min(run.cpu for run in runs))


def import_seconds() -> float:
    return import_times().wall


def whole_command(
    tables: dict[str, Any], checkout: str | None = None
) -> tuple[float, int, dict[str, Any]]:
    """`cirqcool run` in a new process: its time, its peak memory with any workers, its result.

    With a `checkout`, the cirqcool in that folder runs.
    """
    lines = [
        line
        for name, table in tables.items()
        for line in [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
    ]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        (file := Path(folder) / "experiment.toml").write_text("\n".join(lines))
        command = [sys.executable, "-m", "cirqcool", "run", str(file), "--json"]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL, cwd=checkout)
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            except psutil.Error:
                continue
            time.sleep(0.05)
        elapsed = time.perf_counter() - start
        output.seek(0)
        return elapsed, peak, json.load(output)


def compiled(tables: dict[str, Any]) -> tuple[Setup, list[Request]]:
    """An experiment's requests, as a back end gets them."""
    experiment = Experiment(**tables)
    setup = Setup(experiment, experiment.problem(), local_processor(experiment.backend))
    stage = Stage(setup, question_of(setup).first_stage(setup), "benchmark")
    return setup, [order.request for order in stage.orders([stage.recipe.shots])]


def print_table(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """A Markdown table, each row as soon as it is known."""
    names = list(columns)
    print("\n| " + " | ".join(names) + " |\n" + "|---" * len(names) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
