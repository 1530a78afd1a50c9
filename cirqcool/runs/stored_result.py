"""The result of a stored run. It needs the counts and the manifest, and compiles nothing."""

import dataclasses
import itertools
from typing import Any

from cirqcool.counts import Record
from cirqcool.errors import IncompleteRun
from cirqcool.estimator import Result
from cirqcool.estimator.reading import Reading
from cirqcool.planning.questions import QUESTIONS
from cirqcool.planning.state_choice import best_state
from cirqcool.problems.problem import Trial
from cirqcool.problems.storage import problem_from_json
from cirqcool.runs.lower_levels import lower_level_warnings
from cirqcool.runs.manifest import (
    Manifest,
    Round,
    StageEntry,
    family_name,
    function_from_json,
    processor_minutes,
)
from cirqcool.runs.reanalysis import reread
from cirqcool.runs.shortfalls import shortfall_warnings
from cirqcool.runs.store import Store


def result_of(store: Store, changes: dict[str, Any] | None = None) -> Result:
    """Estimate from the stages that have their counts. `changes` reads the last in another way."""
    manifest = store.manifest
    done = [(entry, rounds) for entry in manifest.stages if (rounds := _whole(entry, store))]
    if not done:
        raise IncompleteRun(
            "The folder has no complete counts yet. Run the experiment again with the same --out "
            "to finish it; for Engine jobs, use `cirqcool collect`."
        )
    entry, rounds = done[-1]
    function = function_from_json(manifest.options["cooling"].get("function", "gaussian"))
    readings = [
        Reading(_merged(whole, store), QUESTIONS[stage.question].settings(stage.settings, function))
        for stage, whole in done
    ]
    if changes:
        readings[-1] = reread(readings[-1], changes)
    result = QUESTIONS[entry.question].answer(readings)

    warnings = entry.warnings + result.warnings + shortfall_warnings(result, manifest, entry)
    aimed_elsewhere = changes is not None and not changes.keys().isdisjoint({"energy", "window"})
    if "trial" in manifest.problem and not aimed_elsewhere:
        warnings += lower_level_warnings(result, Trial(**manifest.problem["trial"]))
    if rounds[-1] is not manifest.stages[-1].rounds[-1] or entry.plan["pilot"]:
        warnings.append("The run is not finished: this result is from part of its shots.")
    return dataclasses.replace(
        result,
        warnings=warnings,
        parameters=entry.parameters | result.parameters,
        resources=_resources([whole[-1] for _, whole in done]),
        notes=[*manifest.problem["notes"], *result.notes],
        state=_state(manifest),
    )


def _resources(last_rounds: list[Round]) -> dict[str, Any]:
    """The last stage's resources, with the totals and the maxima of all stages."""
    costs = [round_["resources"] for round_ in last_rounds]
    totals = {key: sum(cost[key] for cost in costs) for key in ("shots", "circuits")}
    if costs[-1].get("processor_minutes") is not None:
        totals["processor_minutes"] = processor_minutes(last_rounds)
    maxima = {key: max(cost[key] for cost in costs) for key in costs[-1] if key.startswith("max_")}
    return costs[-1] | totals | maxima


def _state(manifest: Manifest) -> dict[str, Any]:
    """The best initial state's energy and gates, which a folder of format 1 does not hold."""
    if manifest.state is not None:
        return manifest.state
    return best_state(problem_from_json(manifest.problem))


def stored_records(store: Store) -> dict[str, Record]:
    """Every request's counts that have arrived, in every stage."""
    names = [n for entry in store.manifest.stages for r in entry.rounds for n in r["requests"]]
    return {name: record for name in names if (record := store.get(name))}


def _whole(entry: StageEntry, store: Store) -> list[Round]:
    """A stage's rounds, as far as all their counts are there."""

    def arrived(round_: Round) -> bool:
        return all(store.get(name) for name in round_["requests"])

    return list(itertools.takewhile(arrived, entry.rounds))


def _merged(rounds: list[Round], store: Store) -> list[Record]:
    """One record for each family. Every circuit's expected shots grow with the budget."""
    families: dict[str, Record] = {}
    for round_ in rounds:
        for name in round_["requests"]:
            record, family = store.get(name), family_name(name)
            assert record is not None
            record = dataclasses.replace(
                record, expected=record.expected * rounds[-1]["scale"] / round_["scale"]
            )
            families[family] = families[family] + record if family in families else record
    return list(families.values())
