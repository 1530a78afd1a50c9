"""An experiment, built in Python or read from a TOML file."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import cirq
import numpy as np
import pydantic
from pydantic import field_validator

from cirqcool.errors import InputError, suggestion
from cirqcool.experiment.hamiltonian_table import HamiltonianTable, OperatorInput
from cirqcool.experiment.keys import Tables
from cirqcool.experiment.options import Options
from cirqcool.experiment.problem_building import build_problem
from cirqcool.experiment.processor_files import is_processor_file
from cirqcool.experiment.question_checks import check_question, question_input, require_own_state
from cirqcool.experiment.question_tables import DynamicsTable, with_defaults
from cirqcool.experiment.state_methods import prepared
from cirqcool.experiment.state_table import StateTable
from cirqcool.experiment.state_values import is_qiskit_state
from cirqcool.experiment.table import Table
from cirqcool.problems.problem import Problem
from cirqcool.problems.readers.circuits import is_circuit
from cirqcool.problems.readers.objects import is_operator
from cirqcool.problems.readers.text import excerpt, read_text

#: The tables whose keys are names that the user chooses.
_NAMED_TABLES = ("observables", "response")


class Experiment(Options):
    """A problem and how to cool it. Each argument is a table of the file, as a dictionary.

    Args:
        hamiltonian: the table; or terms as text, an operator of Cirq, OpenFermion, Qiskit or
            PennyLane, or a PySCF molecule, mean field or CASCI.
        state: the table; or bits, a circuit, a NumPy vector, or a list of one kind.
        cooling: the accuracy, or the imaginary time and the shots.
        observables: operators to measure, under names of your choice.
        thermal: asks for averages at some temperatures.
        dynamics: asks for the evolution of the state with loss or gain.
        response: asks for the lines that some operators excite, under names of your choice.
        circuit: how to compile.
        backend: where the shots are taken.
        noise: the table, or a `cirq.NoiseModel`.
        mitigation: what to do against noise.
        directory: where to look for the files that the tables name.
    """

    hamiltonian: HamiltonianTable
    state: StateTable = StateTable()
    observables: dict[str, OperatorInput] = pydantic.Field(default_factory=dict)
    dynamics: DynamicsTable = DynamicsTable()
    response: dict[str, OperatorInput] = pydantic.Field(default_factory=dict)
    directory: Path = Path()

    def __init__(self, /, **tables: Unpack[Tables]) -> None:
        try:
            super().__init__(**with_defaults(dict(tables)))
        except pydantic.ValidationError as error:
            raise InputError(explain(error)) from None
        check_question(self)

    def __repr__(self) -> str:
        from cirqcool.report import views

        return views.experiment_repr(given_tables(self))

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from cirqcool.report import views

        return views.experiment_html(given_tables(self))

    @pydantic.model_validator(mode="before")
    @classmethod
    def _processor_in_directory(cls, tables: Any) -> Any:
        backend, directory = tables.get("backend"), tables.get("directory", "")
        names_file = isinstance(backend, dict) and is_processor_file(backend.get("processor"))
        if names_file and isinstance(directory, str | os.PathLike):
            path = Path(directory) / str(backend["processor"]).strip()
            return with_changes(tables, {"backend.processor": path})
        return tables

    @field_validator("hamiltonian", "state", "noise", mode="before")
    @classmethod
    def _in_full(cls, value: Any, info: pydantic.ValidationInfo) -> Any:
        return table_in_full(str(info.field_name), value)

    def problem(self) -> Problem:
        """The Hamiltonian, the state and the observables on qubits.

        Returns:
            The problem. A state that is chosen automatically is the one for a run without noise.
        """
        return prepared(posed_problem(self), self.cooling.levels)

    def updated(self, changes: Mapping[str, Any]) -> "Experiment":
        """A copy with some keys changed.

        Args:
            changes: the new values, named as in {"noise.readout": 0.02}. None drops a key.

        Returns:
            A new experiment, checked like any other.
        """
        return Experiment(**with_changes(given_tables(self), changes), directory=self.directory)


def table_in_full(name: str, value: Any) -> Any:
    """A table that is given in short, such as state = "0101", as a dictionary. Others stay."""
    if name == "hamiltonian":
        # PennyLane's sums of Pauli strings are dictionaries too.
        is_table = isinstance(value, dict | HamiltonianTable) and not is_operator(value)
        return value if is_table else {"terms": value}
    if name == "noise" and isinstance(value, cirq.NoiseModel):
        return {"model": value}
    if name == "noise" and isinstance(value, cirq.Gate):
        raise InputError(
            "A channel alone does not say where it acts. For every qubit after every moment, give "
            f"cirq.ConstantQubitNoiseModel({excerpt(value)})."
        )
    if name == "state":
        given = value if isinstance(value, list | tuple) else [value]
        if any(map(is_circuit, given)):
            return {"circuit": value}
        if any(isinstance(state, np.ndarray) or is_qiskit_state(state) for state in given):
            return {"amplitudes": value}
        if isinstance(value, str | list | tuple):
            return {"bits": value}
    return value


def given_tables(experiment: Experiment) -> dict[str, Any]:
    """The keys that an experiment was given, as dictionaries by table."""
    tables: dict[str, Any] = {}
    for name in Tables.__annotations__:
        table = getattr(experiment, name)
        if isinstance(table, Table) and table.model_fields_set:
            tables[name] = {key: value for key, value in table if key in table.model_fields_set}
        elif name in _NAMED_TABLES and table:
            tables[name] = dict(table)
    return tables


def posed_problem(experiment: Experiment) -> Problem:
    """An experiment's problem, before any search for its initial state."""
    tables = experiment.hamiltonian, experiment.state, experiment.observables
    problem = build_problem(*tables, experiment.directory, question_input(experiment))
    require_own_state(experiment, problem)
    return problem


def with_changes(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables with some keys, named as "table.key", set anew or, by None, dropped."""
    changed = dict(tables)
    for name, value in changes.items():
        table, _, key = name.partition(".")
        if not key or not isinstance(changed.get(table, {}), dict):
            raise InputError(f'A key is named with its table, as in "cooling.tau", not {name!r}.')
        merged = changed.get(table, {}) | {key: value}
        changed[table] = {k: v for k, v in merged.items() if v is not None}
    return changed


def load(path: str | os.PathLike) -> Experiment:
    """Read an experiment file.

    Args:
        path: a TOML file. The files that it names are looked for beside it.

    Returns:
        The experiment, with its tables checked. Its other files are read when it is run.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"load takes the name of a file, and got {excerpt(path)}. To give tables as "
            "dictionaries, use cirqcool.Experiment(**tables)."
        )
    tables = read_tables(Path(path))
    if "sweep" in tables:
        raise InputError(f"{path} has a [sweep] table. Run it with `cirqcool study`.")
    return from_tables(tables, Path(path).parent)


def from_tables(tables: Mapping[str, Any], directory: Path) -> Experiment:
    if "directory" in tables:
        raise InputError("There is no table or key 'directory'. Name files relative to this one.")
    return Experiment(**tables, directory=directory.absolute())


def read_tables(path: Path) -> dict[str, Any]:
    """A TOML file, with the names of tables and keys in lower case. Observables keep theirs."""
    try:
        tables = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text goes in quotes, numbers take a decimal "
            "point, and comments start with #."
        ) from None
    return {
        name: _lowered(table) if isinstance(table, dict) and name not in _NAMED_TABLES else table
        for name, table in _lowered(tables).items()
    }


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    def lower(key: str) -> str:
        named, dot, name = key.partition(".")
        return named.lower() + dot + (name if named.lower() in _NAMED_TABLES else name.lower())

    lowered = {lower(key): value for key, value in table.items()}
    if len(lowered) < len(table):
        twice = next(key for key in table if list(map(lower, table)).count(lower(key)) > 1)
        raise InputError(f"The key {twice!r} is given twice, in different case. Remove one.")
    return lowered


def explain(failure: pydantic.ValidationError) -> str:
    """One message for the first thing that is wrong. A misspelling goes first, as it is likely
    to have caused the rest."""
    error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
    place = [str(part) for part in error["loc"] if isinstance(part, str)][:2]
    name = ".".join(place)
    if error["type"] == "extra_forbidden":
        return _unknown(place)
    if error["type"] == "missing" and len(error["loc"]) == 1:
        return f"The table [{name}] is missing. `cirqcool new xxz` prints an example."
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return f"In {name if len(place) > 1 else f'[{name}]'}: {reason}" if name else reason
    choices = re.findall(r"'([^']*)'", error.get("ctx", {}).get("expected", ""))
    if choices and isinstance(error["input"], str):
        return f"{name} cannot be {error['input']!r}. {suggestion(error['input'], choices)}"
    rules = {
        "finite_number": "should be a finite number, not NaN or infinite",
        "model_type": "should be a table",
        "tuple_type": "should be a list",
        "missing": "has too few entries",
        "too_long": "has too many entries",
    }
    rule = rules.get(error["type"], error["msg"].removeprefix("Input "))
    return f"{name} {rule}, but it is {excerpt(error['input'])}. Correct that value."


def _unknown(place: list[str]) -> str:
    tables = {
        name: list(field.annotation.model_fields) if name not in _NAMED_TABLES else []  # type: ignore[union-attr]
        for name, field in Experiment.model_fields.items()
        if name != "directory"
    }
    key = place[-1]
    if homes := [name for name, keys in tables.items() if key in keys]:
        return f"The key {key!r} belongs in the table [{homes[0]}]. Move it there."
    if len(place) == 1:
        return f"There is no table [{key}]. {suggestion(key, tables)}"
    return f"There is no key {key!r} in [{place[0]}]. {suggestion(key, tables[place[0]])}"
