"""A run through the outbox, Qiskit Aer and the inbox, against exact values.

python -m benchmarks.round_trip [PYTHON]

PYTHON is an interpreter that has qiskit-aer, if this one has not.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import cirqcool
from cirqcool.backends.base import JobsPending

EXPERIMENT = cirqcool.Experiment(
    hamiltonian={"model": "xxz", "sites": 3, "jxy": 1, "jz": 2, "field": 1, "periodic": False},
    state="010",
    observables={"zz": "1.0 [Z0 Z1]"},
    cooling={"accuracy": 0.05, "shots": 400_000},
    backend={"kind": "files", "processor_minutes": 8},
)


def round_trip(python: str, folder: Path) -> cirqcool.Result:
    """Hand the outbox to Aer until no counts are missing."""
    while True:
        try:
            return cirqcool.run(EXPERIMENT, out=folder, exact=True)
        except JobsPending:
            print(f"Aer runs {len(list(folder.glob('outbox/*.qasm')))} circuits.", flush=True)
            subprocess.run([python, Path(__file__).with_name("aer_machine.py"), folder], check=True)


def main(python: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = round_trip(python, Path(folder))
    assert result.exact is not None
    rows = [
        ("level", level.energy, level.error, result.exact["levels"][nearest]["energy"])
        for level, nearest in zip(result.levels, result.exact["nearest"], strict=True)
    ]
    rows += [
        (name, found.value, found.error, result.exact["observables"][name])
        for name, found in result.observables.items()
    ]
    for name, value, error, exact in rows:
        print(f"{name:6} {value:8.3f} ± {error:.3f}   exact {exact:8.3f}")
    print(*result.warnings, sep="\n")
    if not result.observables or any(abs(v - exact) > 4 * error for _, v, error, exact in rows):
        sys.exit("An estimate is missing, or more than four errors from its exact value.")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else sys.executable)
