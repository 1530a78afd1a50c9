"""Speed and memory without noise:  python -m benchmarks.speed"""

import functools
import itertools
from collections.abc import Iterator

import qsimcirq

import cirqcool
from benchmarks.timing import (
    PAPER,
    compiled,
    cpu_seconds,
    import_times,
    print_table,
    timed,
    whole_command,
    xxz,
)
from cirqcool import machine
from cirqcool.backends import QsimBackend


def series_seconds(tables: dict, repeats: int = 3) -> float:
    """From the tables to the counts, compiling included."""
    return cpu_seconds(lambda: list(QsimBackend().sample(compiled(tables)[1])), repeats)


def example() -> Iterator[tuple[str, str, str]]:
    imports = import_times()
    demo, (_, _, result) = min(
        (timed(lambda: whole_command(xxz(8))) for _ in range(2)), key=lambda run: run[0].cpu
    )
    yield "8-ring, whole command ÷ imports", " and ".join(demo.over(imports)), "< 3"
    gates = result["resources"]["max_two_qubit_gates"]
    yield "8-ring, two-qubit gates of the longest circuit", f"{gates:,}", "≤ 9,450"


def against_qsim() -> Iterator[tuple[str, str, str]]:
    large = xxz(20, circuit={"step": 0.025})
    (request,) = compiled(large)[1]
    longest = request.family.circuit(request.rows[request.rows[:, 0].argmax()])
    options = [qsimcirq.QSimOptions(fused, machine.cores()) for fused in (2, 3, 4)]
    bare = min(
        cpu_seconds(functools.partial(qsimcirq.QSimSimulator(o).run, longest), 1) for o in options
    )
    series = series_seconds(large, 2)
    yield (
        "20 sites, all depths ÷ bare qsim on the longest",
        f"{series / bare:.2f} ({series:.1f} s)",
        "< 3",
    )


def scaling() -> Iterator[tuple[str, str, str]]:
    for sites, tau in ((20, 1.7), (24, 0.02)):
        tables = xxz(sites, cooling=PAPER | {"tau": tau}, circuit={"step": 0.025})
        peak, allowed = whole_command(tables)[1], 6 * 8 * 2**sites + 0.5e9
        yield f"{sites} sites, peak memory ÷ (6 vectors + 0.5 GB)", f"{peak / allowed:.2f}", "≤ 1"

    base = xxz(16, circuit={"step": 0.025})
    unit = series_seconds(base)
    for what, change, target in (
        ("depth", {"tau": 17}, "≈ 10"),
        ("shots", {"shots": 10**6}, "≈ 1"),
    ):
        ratio = series_seconds(base | {"cooling": PAPER | change}) / unit
        yield f"16 sites, ten times the {what}", f"{ratio:.2f}", target

    def controlled(tau: float) -> float:
        tables = {
            "hamiltonian": {"model": "ising", "sites": 13, "field": 1.0},
            "state": {"bits": "0" * 13},
            "observables": {"x": "1 [X0]"},
            "cooling": PAPER | {"tau": tau},
            "circuit": {"step": 0.02},
        }
        return series_seconds(tables, 2)

    ratio = controlled(2.0) / controlled(1.0)
    yield "13 sites, an observable under full control at twice the depth", f"{ratio:.2f}", "≈ 2"

    def planning(tau: float) -> float:
        tables = xxz(50, periodic=False, cooling={"tau": tau}, backend={"processor": "willow_pink"})
        return cpu_seconds(lambda: cirqcool.plan(cirqcool.Experiment(**tables)).to_dict())

    short, long = planning(1), planning(100)
    yield "50 sites, planning 100 times the time", f"{long / short:.2f} ({long:.1f} s)", "≈ 1"


if __name__ == "__main__":
    print_table(
        ["Ratio", "Measured", "Target"], itertools.chain(example(), against_qsim(), scaling())
    )
