"""How studies scale: the speed-up from a second worker, and memory from 100 points to 1,000.

Each study is a `cirqcool study` command of its own, timed from start to exit.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

RING = """
hamiltonian = { model = "xxz", sites = 4, jxy = 1.0, jz = 2.0, field = 1.0, periodic = true }
state = { bits = "0101" }
cooling = { tau = 0.8, shots = 200_000 }
observables = { zz = "1.0 [Z0 Z1]" }
sweep = { "noise.depolarizing_2q" = [0.001, 0.002], repeats = REPEATS }
"""
PAIR = """
hamiltonian = { terms = "1.0 [X0 X1] + 0.5 [Z0] + 0.3 [Z1]" }
state = { bits = "01" }
cooling = { tau = 2.0, shots = 10_000 }
sweep = { "noise.readout" = [0.0, 0.01], repeats = REPEATS }
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(study: str, points: int, workers: int) -> Cost:
    """The time of a study, and the most resident memory that its processes had together."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "study.toml")
        path.write_text(study.replace("REPEATS", str(points // 2)))
        options = ["--out", str(Path(scratch, "out")), "--workers", str(workers)]
        command = [sys.executable, "-m", "cirqcool", "study", str(path), *options]
        began, peak = time.monotonic(), 0
        with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            while process.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.1)
            if f"Points: {points} ok." not in (printed := process.stdout.read()):
                sys.exit(f"The study did not finish all its points. {printed}")
        return Cost(time.monotonic() - began, peak / 2**20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny studies, to see that it runs")
    timed, few, many = (4, 4, 40) if parser.parse_args().quick else (600, 100, 1000)
    one, two = (measure(RING, timed, workers).seconds for workers in (1, 2))
    small, large = (measure(PAIR, points, 2).megabytes for points in (few, many))
    print("| Measure | From | To | Ratio |\n|---|---|---|---|")
    print(
        f"| Time for {timed} noisy points | {one:.0f} s, one worker | {two:.0f} s, two workers "
        f"| {one / two:.2f} times as fast |"
    )
    print(
        f"| Peak memory, two workers | {small:.0f} MB, {few} points | {large:.0f} MB, {many:,} "
        f"points | {large / small:.2f} times as much |"
    )


if __name__ == "__main__":
    main()
