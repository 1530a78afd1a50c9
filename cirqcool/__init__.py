"""Universal quantum algorithmic cooling on Cirq, qsim and Quantum Engine.

The names that docs/reference/python.md lists are public. The rest may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from cirqcool.errors import CirqcoolError, CirqcoolWarning, IncompleteRun, InputError, StorageError

if TYPE_CHECKING:
    from cirqcool.api import analyze, export_counts, plan, run
    from cirqcool.estimator import Result
    from cirqcool.experiment.definition import Experiment, load
    from cirqcool.planning.preview import Plan
    from cirqcool.studies import run_study

__all__ = [
    "CirqcoolError",
    "CirqcoolWarning",
    "Experiment",
    "IncompleteRun",
    "InputError",
    "Plan",
    "Result",
    "StorageError",
    "analyze",
    "export_counts",
    "load",
    "plan",
    "run",
    "run_study",
]

# Importing Cirq takes seconds, so these load on first use, and `--help` stays quick.
_HOMES = {
    "Experiment": "experiment.definition",
    "Plan": "planning.preview",
    "Result": "estimator",
    "analyze": "api",
    "export_counts": "api",
    "load": "experiment.definition",
    "plan": "api",
    "run": "api",
    "run_study": "studies",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cirqcool' has no attribute {name!r}")
    return getattr(importlib.import_module(f"cirqcool.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
