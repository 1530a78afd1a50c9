"""What a run knows about itself, as the plain data of `run.json`."""

import dataclasses
import hashlib
import json
import typing
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any, NotRequired, TypedDict

import cirq
import numpy as np

from cirqcool.cooling import CoolingFunction, cooling_function
from cirqcool.cooling.functions import BUILT_IN
from cirqcool.cooling.numerical import from_table, tabulate
from cirqcool.experiment.options import Options
from cirqcool.experiment.own_processor import OwnProcessor
from cirqcool.problems.problem import Problem
from cirqcool.problems.storage import problem_to_json
from cirqcool.processor import Processor
from cirqcool.runs.noise_identity import HASH_DIGITS, only_adds_hash, with_noise_hash
from cirqcool.runs.problem_identity import nearly_equal, problem_difference

FORMAT = 2
#: Values that earlier releases did not store, as they were the defaults then.
_FORMER_DEFAULTS = {"circuit.order": 2, "mitigation.twirls": 32}
_LIBRARIES = ("cirqcool", "cirq-core", "cirq-google", "qsimcirq", "openfermion", "numpy", "scipy")


class Round(TypedDict):
    """Shots that were ordered together.

    Attributes:
        shots: the stage's total, with those of earlier rounds.
        scale: turns the schedule's shares into expected shots, for that total.
        resources: what the stage has cost so far.
        requests: the fingerprint of the circuits of each request that the round adds, by name.
        orders_stored: whether the folder holds the circuits that went to a machine.
    """

    shots: int
    scale: float
    resources: dict[str, Any]
    requests: dict[str, str]
    orders_stored: NotRequired[bool]


def family_name(request: str) -> str:
    """A request's name without the number of its round."""
    name, _, _ = request.rpartition("-")
    return name


def processor_minutes(rounds: Iterable[Round]) -> float:
    """The processor time of some stages, from the last round of each. Format 1 stored none."""
    return sum(filter(None, (round_["resources"].get("processor_minutes") for round_ in rounds)))


@dataclass
class StageEntry:
    """A stage's recipe as `plan`, and the rounds of shots ordered for it."""

    question: str
    plan: dict[str, Any]
    settings: dict[str, Any]
    parameters: dict[str, Any]
    warnings: list[str] = field(default_factory=list)
    rounds: list[Round] = field(default_factory=list)

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "StageEntry":
        if "question" in stored:
            return StageEntry(**stored)
        # Format 1 knew two questions, and did not name them.
        question = "observables" if stored["settings"]["observables"] else "levels"
        return StageEntry(question, **stored)


@dataclass
class Manifest:
    """An experiment, and all that has been ordered for it."""

    id: str
    options: dict[str, Any]
    problem: dict[str, Any]
    sampler: str | None
    versions: dict[str, str]
    stages: list[StageEntry] = field(default_factory=list)
    #: The energy and the gates of the best initial state, once the first stage is compiled.
    state: dict[str, Any] | None = None

    @staticmethod
    def new(options: Options, problem: Problem, sampler: cirq.Sampler | None) -> "Manifest":
        return Manifest(
            id=uuid.uuid4().hex,
            options=_options_to_json(options),
            problem=json.loads(json.dumps(problem_to_json(problem))),
            sampler=None if sampler is None else _sampler_to_json(sampler),
            versions={name: metadata.version(name) for name in _LIBRARIES},
        )

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "Manifest":
        stages = [StageEntry.from_json(stage) for stage in stored["stages"]]
        return dataclasses.replace(Manifest(**stored), stages=stages)

    def restored_options(self) -> Options:
        """The options of the run, for a command that has only its folder."""
        cooling = self.options["cooling"]
        function = function_from_json(cooling.get("function", "gaussian"))
        given = {name: table for name, table in self.options.items() if table}
        return Options.model_validate(given | {"cooling": cooling | {"function": function}})

    def difference(self, other: "Manifest") -> str | None:
        """The first thing, other than its shots and its device, in which an experiment differs."""
        for table in Options.model_fields:
            keys, theirs = self.options.get(table, {}), other.options.get(table, {})
            for key in sorted((keys.keys() | theirs.keys()) - {"shots", "threads", "gpu"}):
                unstated = _FORMER_DEFAULTS.get(f"{table}.{key}")
                if not _same(keys.get(key, unstated), theirs.get(key, unstated)):
                    return f"{table}.{key}"
        if part := problem_difference(self.problem, other.problem):
            return part
        return None if _same(self.sampler, other.sampler) else "the sampler"


def _same(stored: Any, posed: Any) -> bool:
    return nearly_equal(stored, posed) or only_adds_hash(stored, posed)


def _sampler_to_json(sampler: cirq.Sampler) -> str:
    """A sampler's class, and if it is a simulator, its noise."""
    return with_noise_hash(type(sampler).__qualname__, getattr(sampler, "noise", None))


def _options_to_json(options: Options) -> dict[str, Any]:
    """Only what is not a default, so that keys added later do not change a run's identity."""
    changed = {}
    for name, kind in typing.get_type_hints(Options).items():
        if name in Options.model_fields:
            table = getattr(options, name)
            changed[name] = {key: getattr(table, key) for key in table.changed(*kind.model_fields)}
    return json.loads(json.dumps(changed, default=object_to_json))


def object_to_json(value: object) -> Any:
    """A cooling function and a user's own processor whole. Of a bare device or a noise model,
    enough to recognise it."""
    if isinstance(value, OwnProcessor):
        return value.model_dump(exclude_defaults=True)
    if isinstance(value, CoolingFunction):
        return function_to_json(value)
    parts = value
    if isinstance(value, Processor):
        parts = [_couplers(value.device), [value.calibration]]
    elif isinstance(value, cirq.Device):
        parts = [_couplers(value), None]
    try:
        return _hashed(value, cirq.to_json(parts))
    except (TypeError, ValueError):
        return with_noise_hash(_hashed(value, repr(getattr(value, "__dict__", None))), value)


def _hashed(value: object, content: str) -> str:
    digest = hashlib.sha256(content.encode()).hexdigest()
    return f"{type(value).__qualname__} {digest[:HASH_DIGITS]}"


def _couplers(device: cirq.Device) -> list[list[cirq.Qid]]:
    assert device.metadata is not None
    return sorted(map(sorted, device.metadata.nx_graph.edges))


def function_to_json(function: CoolingFunction) -> Any:
    """A built-in cooling function as its name, and any other as a table of its values."""
    if function in BUILT_IN.values():
        return function.name
    reach, values = tabulate(function.g) if function.table is None else function.table
    return {"name": function.name, "reach": reach, "values": values.view(float).tolist()}


def function_from_json(stored: Any) -> CoolingFunction:
    """The cooling function that `function_to_json` described."""
    if isinstance(stored, str):
        return cooling_function(stored)
    return from_table(
        stored["reach"], np.array(stored["values"]).view(complex), name=stored["name"]
    )
