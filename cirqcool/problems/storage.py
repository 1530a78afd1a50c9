"""A problem as JSON data, and back, with nothing lost."""

import json
from typing import Any

import cirq

from cirqcool.problems.problem import Paulis, Problem, label
from cirqcool.problems.readers.cirq_json import parse_cirq_json


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """Plain data for `json.dumps`. Terms are lists, so that sorting keys keeps their order."""
    state = problem.state
    return {
        "n_qubits": problem.n_qubits,
        "hamiltonian": _to_pairs(problem.hamiltonian),
        "state": list(state) if isinstance(state, tuple) else json.loads(cirq.to_json(state)),
        "observables": [[name, _to_pairs(paulis)] for name, paulis in problem.observables.items()],
        "energy_unit": problem.energy_unit,
        "notes": list(problem.notes),
    }


def problem_from_json(data: dict[str, Any]) -> Problem:
    """The problem that `problem_to_json` described."""
    state = data["state"]
    return Problem(
        n_qubits=data["n_qubits"],
        hamiltonian=_from_pairs(data["hamiltonian"]),
        state=tuple(state)
        if isinstance(state, list)
        else parse_cirq_json(json.dumps(state), "The stored initial state"),
        observables={name: _from_pairs(pairs) for name, pairs in data["observables"]},
        energy_unit=data["energy_unit"],
        notes=tuple(data["notes"]),
    )


def _to_pairs(paulis: Paulis) -> list[list[Any]]:
    return [[label(string), value] for string, value in paulis.items()]


def _from_pairs(pairs: list[list[Any]]) -> Paulis:
    return {
        tuple((int(factor[1:]), factor[0]) for factor in text.split()): float(value)
        for text, value in pairs
    }
