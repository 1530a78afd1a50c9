"""The result of a stored run. It needs the counts and the manifest, and compiles nothing."""

import dataclasses
import itertools
from typing import Any

from cirqcool.counts import Record
from cirqcool.errors import IncompleteRun
from cirqcool.estimator import Estimate, Level, Result
from cirqcool.estimator.curves import Quantity, strong_lines
from cirqcool.estimator.reading import Reading
from cirqcool.planning.questions import QUESTIONS
from cirqcool.planning.state_choice import best_state
from cirqcool.problems.problem import Trial
from cirqcool.problems.storage import problem_from_json
from cirqcool.runs.lower_levels import lower_level_warnings
from cirqcool.runs.manifest import Manifest, StageEntry, function_from_json
from cirqcool.runs.reanalysis import reread
from cirqcool.runs.store import Store

#: A curve has many values, and the warnings name only this many that miss the accuracy.
_MOST_SHORTFALLS = 4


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

    shortfalls = _shortfalls(result, entry.parameters["accuracy"])
    if shortfalls and _limited_by_time(manifest.options["backend"], entry):
        shortfalls.append(
            "On a processor, the error from shots includes that from few twirls and from circuits "
            "left out. More backend.processor_minutes lower those, and more shots do not."
        )
    warnings = entry.warnings + result.warnings + shortfalls
    aimed_elsewhere = changes is not None and not changes.keys().isdisjoint({"energy", "window"})
    if "trial" in manifest.problem and not aimed_elsewhere:
        warnings += lower_level_warnings(result, Trial(**manifest.problem["trial"]))
    if rounds[-1] is not manifest.stages[-1].rounds[-1] or entry.plan["pilot"]:
        warnings.append("The run is not finished: this result is from part of its shots.")
    totals = {key: sum(r[-1]["resources"][key] for _, r in done) for key in ("shots", "circuits")}
    minutes = [r[-1]["resources"].get("processor_minutes") for _, r in done]
    if minutes[-1] is not None:  # a stage of format 1 did not store its time
        totals["processor_minutes"] = sum(filter(None, minutes))
    longest = {
        key: max(r[-1]["resources"][key] for _, r in done)
        for key in rounds[-1]["resources"]
        if key.startswith("max_")
    }
    return dataclasses.replace(
        result,
        warnings=warnings,
        parameters=entry.parameters | result.parameters,
        resources=rounds[-1]["resources"] | totals | longest,
        notes=[*manifest.problem["notes"], *result.notes],
        state=_state(manifest),
    )


def _state(manifest: Manifest) -> dict[str, Any]:
    """The best initial state's energy and gates, which a folder of format 1 does not hold."""
    if manifest.state is not None:
        return manifest.state
    return best_state(problem_from_json(manifest.problem))


def stored_records(store: Store) -> dict[str, Record]:
    """Every request's counts that have arrived, in every stage."""
    names = [n for entry in store.manifest.stages for r in entry.rounds for n in r["requests"]]
    return {name: record for name in names if (record := store.get(name))}


def _whole(entry: StageEntry, store: Store) -> list[dict[str, Any]]:
    """A stage's rounds, as far as all their counts are there."""

    def arrived(round_: dict[str, Any]) -> bool:
        return all(store.get(name) for name in round_["requests"])

    return list(itertools.takewhile(arrived, entry.rounds))


def _merged(rounds: list[dict[str, Any]], store: Store) -> list[Record]:
    """One record for each family. Every circuit's expected shots grow with the budget."""
    families: dict[str, Record] = {}
    for round_ in rounds:
        for name in round_["requests"]:
            record, family = store.get(name), name.rpartition("-")[0]
            assert record is not None
            record = dataclasses.replace(
                record, expected=record.expected * rounds[-1]["scale"] / round_["scale"]
            )
            families[family] = families[family] + record if family in families else record
    return list(families.values())


def _limited_by_time(backend: dict[str, Any], entry: StageEntry) -> bool:
    twirled_on_machine = "kind" in backend and "twirling" in entry.parameters["mitigation"]
    return twirled_on_machine or "processor_minutes" in backend


def _shortfalls(result: Result, accuracy: float | None) -> list[str]:
    named: dict[str, Level | Estimate | Quantity | None] = {"the level": result.target}
    named |= {repr(name): found for name, found in result.observables.items()}
    for level in result.targets[1:]:
        where = f"the level at {level.energy:.5g}"
        named[where] = level
        named |= {f"{name!r} on {where}": found for name, found in level.observables.items()}
    for point in result.curve:
        named |= point.judged
    for name, lines in result.response.items():
        for line in strong_lines(lines, accuracy or 0.0):
            where = f"the line of {name!r} at {line.frequency:.4g}"
            named[where] = Quantity(line.frequency, line.budget)
            named[f"the weight of {where}"] = Quantity(line.weight, line.weight_budget)
    shortfalls = [
        f"The accuracy {accuracy:g} was not reached for {name}: it is within "
        f"{2 * found.error:.2g} at 95% confidence. The largest part is {found.budget.dominant}; "
        f"{found.budget.advice}."
        for name, found in named.items()
        if accuracy and found and 1.96 * found.error > accuracy
    ]
    if (further := len(shortfalls) - _MOST_SHORTFALLS) > 1 and (result.curve or result.response):
        return [*shortfalls[:_MOST_SHORTFALLS], f"Nor was it reached for {further} further values."]
    return shortfalls
