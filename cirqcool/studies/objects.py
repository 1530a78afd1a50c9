"""Python objects in a study's tables.

A study is plain data, from which its points get their names and its folder knows what it holds.
So each object is replaced by a tag made from its content, such as "<Mole 3fa9c2d1e07b>". It goes
to the workers beside the tables, in a form that needs no library but ours.
"""

import datetime
import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import cirq
import networkx
import numpy as np

from cirqcool.cooling import CoolingFunction, custom_function
from cirqcool.errors import InputError
from cirqcool.experiment.state_values import is_qiskit_state
from cirqcool.problems.chemistry.active_space import ActiveSpace
from cirqcool.problems.chemistry.integrals import Integrals
from cirqcool.problems.chemistry.pyscf_objects import is_pyscf, pyscf_integrals, pyscf_summary
from cirqcool.problems.operator import Operator
from cirqcool.problems.readers.foreign_circuits import foreign_circuit, is_foreign_circuit
from cirqcool.problems.readers.gate_lists import GivenCircuit
from cirqcool.problems.readers.objects import is_operator, to_source
from cirqcool.problems.readers.text import excerpt
from cirqcool.runs.manifest import object_to_json

#: Hexadecimal digits in a tag: two different objects share one with a chance of 10⁻¹⁴.
_TAG_DIGITS = 12


@dataclass
class Objects:
    """The objects of one study, by their tags."""

    by_tag: dict[str, Any] = field(default_factory=dict)
    _integrals: dict[tuple[str, ActiveSpace], Integrals] = field(default_factory=dict)

    def as_json(self, tables: Mapping[str, Any]) -> str:
        """The tables as text, with a tag for each object, which is kept."""
        return json.dumps(self._plain(dict(tables)), indent=1, ensure_ascii=False)

    def for_worker(self, tables: Mapping[str, Any], space: ActiveSpace) -> dict[str, Any]:
        """The objects that some tables name. PySCF's become the integrals of the active space.

        Pickling would lose what a user set on a mean field, such as its own integrals.
        """
        text = json.dumps(tables, ensure_ascii=False)
        objects = {tag: value for tag, value in self.by_tag.items() if tag in text}
        for tag, value in objects.items():
            if is_pyscf(value):
                if (tag, space) not in self._integrals:
                    self._integrals[tag, space] = pyscf_integrals(value, space)
                objects[tag] = self._integrals[tag, space]
        return objects

    def _plain(self, value: Any) -> Any:
        if isinstance(value, np.generic | range) or _is_list_of_values(value):
            value = np.asarray(value).tolist()
        if isinstance(value, str | int | float | None):
            return value
        if isinstance(value, Mapping) and not is_operator(value):  # PennyLane's sums are dicts.
            if odd := [key for key in value if not isinstance(key, str | int)]:
                raise InputError(
                    f"The keys of a table must be text, and one is {excerpt(odd[0])}. Correct it."
                )
            return {key: self._plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self._plain(item) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, complex):
            return [value.real, value.imag]
        own = _own_form(value)
        content = json.dumps(_content(own), default=repr).encode()
        tag = f"<{type(value).__name__} {hashlib.sha256(content).hexdigest()[:_TAG_DIGITS]}>"
        self.by_tag[tag] = own
        return tag


def with_objects(value: Any, objects: Mapping[str, Any]) -> Any:
    """Tables with each tag replaced by its object."""
    if isinstance(value, dict):
        return {key: with_objects(item, objects) for key, item in value.items()}
    if isinstance(value, list):
        return [with_objects(item, objects) for item in value]
    return objects.get(value, value) if isinstance(value, str) else value


def _is_list_of_values(value: Any) -> bool:
    """Real vectors and matrices become lists, which may be swept."""
    return isinstance(value, np.ndarray) and value.ndim <= 2 and not np.iscomplexobj(value)


def _own_form(value: Any) -> Any:
    if is_pyscf(value) or isinstance(value, CoolingFunction | cirq.NoiseModel | networkx.Graph):
        return value
    if is_qiskit_state(value):
        return value.reverse_qargs().data
    if is_foreign_circuit(value):
        return foreign_circuit(value)
    if is_operator(value):
        return to_source(value, "An operator of the study")
    if isinstance(value, set | datetime.date | datetime.time):
        raise InputError(
            "Besides the objects that an experiment takes, a study holds only text, numbers and "
            f"lists, and this one has {excerpt(value)}. Give it in one of those forms."
        )
    return custom_function(value) if callable(value) else value


def _content(value: Any) -> Any:
    """What tells one object from another, in this process and in any later one."""
    if is_pyscf(value):
        return pyscf_summary(value)
    if isinstance(value, np.ndarray):
        return [value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, networkx.Graph):
        return [list(value.nodes), list(value.edges(data="weight"))]
    if isinstance(value, Operator):
        return [value.width, list(value.terms.items())]
    if isinstance(value, Integrals):
        arrays = map(_content, (value.one_body, value.two_body))
        return [value.constant, value.electrons, value.spin, *arrays]
    if isinstance(value, GivenCircuit):
        return [value.width, _content(value.circuit)]
    if isinstance(value, cirq.AbstractCircuit):
        return [_operation(operation) for operation in value.all_operations()]
    return object_to_json(value)


def _operation(operation: cirq.Operation) -> Any:
    """A user's own gate has no JSON, and its repr may hold its address. Its matrix has neither."""
    small = operation.gate is not None and len(operation.qubits) <= 2
    if small and cirq.has_unitary(operation):
        return [operation.qubits, _content(cirq.unitary(operation))]
    return object_to_json(operation)
