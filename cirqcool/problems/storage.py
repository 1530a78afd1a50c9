"""A problem as JSON data, and back, with nothing lost."""

import dataclasses
import json
from typing import Any

import cirq
import pydantic

from cirqcool.problems.masks import set_bits
from cirqcool.problems.problem import (
    Fermions,
    Paulis,
    PauliString,
    Problem,
    State,
    StateMap,
    StateRequest,
    Trial,
    label,
)
from cirqcool.problems.readers.cirq_json import parse_cirq_json


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """Plain data for `json.dumps`. Terms are lists, so that sorting keys keeps their order."""
    data = {
        "n_qubits": problem.n_qubits,
        "hamiltonian": _to_pairs(problem.hamiltonian),
        "state": _state_to_json(problem.state),
        "observables": [[name, _to_pairs(paulis)] for name, paulis in problem.observables.items()],
        "energy_unit": problem.energy_unit,
        "notes": list(problem.notes),
    }
    if problem.further_states:
        data["further_states"] = [_state_to_json(state) for state in problem.further_states]
        data["state_sectors"] = list(problem.state_sectors)
        data["state_maps"] = [_map_to_json(state_map) for state_map in problem.state_maps]
    parts = {"request": problem.request, "trial": problem.trial, "fermions": problem.fermions}
    for name, part in parts.items():
        if part is not None:
            data[name] = dataclasses.asdict(part)
    if problem.occupation_masks:
        data["occupation_masks"] = [list(set_bits(mask)) for mask in problem.occupation_masks]
    if problem.loss:
        data["loss"] = _to_pairs(problem.loss)
    if problem.probes:
        data["probes"] = [
            [name, [[label(string), value.real, value.imag] for string, value in terms.items()]]
            for name, terms in problem.probes.items()
        ]
    return data


def problem_from_json(data: dict[str, Any]) -> Problem:
    """The problem that `problem_to_json` described."""
    return Problem(
        n_qubits=data["n_qubits"],
        hamiltonian=_from_pairs(data["hamiltonian"]),
        state=_state_from_json(data["state"]),
        observables={name: _from_pairs(pairs) for name, pairs in data["observables"]},
        energy_unit=data["energy_unit"],
        notes=tuple(data["notes"]),
        further_states=tuple(map(_state_from_json, data.get("further_states", ()))),
        state_sectors=tuple(data.get("state_sectors", ())),
        state_maps=tuple(map(_map_from_json, data.get("state_maps", ()))),
        request=pydantic.TypeAdapter(StateRequest | None).validate_python(data.get("request")),
        trial=Trial(**data["trial"]) if "trial" in data else None,
        occupation_masks=tuple(
            sum(1 << qubit for qubit in qubits) for qubits in data.get("occupation_masks", ())
        ),
        fermions=pydantic.TypeAdapter(Fermions | None).validate_python(data.get("fermions")),
        loss=_from_pairs(data.get("loss", [])),
        probes={
            name: {_string(text): complex(real, imaginary) for text, real, imaginary in terms}
            for name, terms in data.get("probes", ())
        },
    )


def _state_to_json(state: State) -> Any:
    return list(state) if isinstance(state, tuple) else json.loads(cirq.to_json(state))


def _state_from_json(data: Any) -> State:
    if isinstance(data, list):
        return tuple(data)
    return parse_cirq_json(json.dumps(data), "The stored initial state")


def _map_to_json(state_map: StateMap) -> list[list[float]]:
    pairs = zip(state_map.images, state_map.phases, strict=True)
    return [[int(image), float(phase.real), float(phase.imag)] for image, phase in pairs]


def _map_from_json(data: list[list[Any]]) -> StateMap:
    return StateMap(
        images=tuple(image for image, _, _ in data),
        phases=tuple(complex(real, imaginary) for _, real, imaginary in data),
    )


def _to_pairs(paulis: Paulis) -> list[list[Any]]:
    return [[label(string), value] for string, value in paulis.items()]


def _from_pairs(pairs: list[list[Any]]) -> Paulis:
    return {_string(text): float(value) for text, value in pairs}


def _string(text: str) -> PauliString:
    return tuple((int(factor[1:]), factor[0]) for factor in text.split())
