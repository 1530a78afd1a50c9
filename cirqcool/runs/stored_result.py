"""The result of a stored run. It needs the counts and the manifest, and compiles nothing."""

import dataclasses
from typing import Any

import pydantic

from cirqcool.cooling import CoolingFunction
from cirqcool.cooling.schedule import filter_reach
from cirqcool.counts import Record
from cirqcool.errors import IncompleteRun, InputError
from cirqcool.estimator import Result, Settings, estimate
from cirqcool.experiment.cooling_table import CoolingTable
from cirqcool.experiment.definition import explain
from cirqcool.problems import ExactLevel
from cirqcool.runs.manifest import StageEntry, function_from_json, settings_from_json
from cirqcool.runs.store import Store

_LOST_TAIL = 0.1  # the most of a new filter that may lie beyond the stored times


def result_of(store: Store, changes: dict[str, Any] | None = None) -> Result:
    """Estimate from the last stage that has counts. `changes` reads them in another way."""
    manifest = store.manifest
    done = [(entry, rounds) for entry in manifest.stages if (rounds := _whole(entry, store))]
    if not done:
        raise IncompleteRun(
            "The folder has no complete counts yet. Run the experiment again with the same --out "
            "to finish it; for Engine jobs, use `cirqcool collect`."
        )
    entry, rounds = done[-1]
    records = _merged(rounds, store)
    function = function_from_json(manifest.options["cooling"].get("function", "gaussian"))
    settings = settings_from_json(entry.settings, function)
    if changes:
        settings = _changed(settings, changes, records)
    result = estimate(records, settings)

    warnings = entry.warnings + result.warnings + _shortfalls(result, entry.parameters["accuracy"])
    if rounds[-1] is not manifest.stages[-1].rounds[-1] or entry.plan["pilot"]:
        warnings.append("The run is not finished: this result is from part of its shots.")
    totals = {key: sum(r[-1]["resources"][key] for _, r in done) for key in ("shots", "circuits")}
    longest = {
        key: max(r[-1]["resources"][key] for _, r in done)
        for key in rounds[-1]["resources"]
        if key.startswith("max_")
    }
    used = {
        "function": settings.function.name,
        "tau": settings.tau,
        "estimator": settings.estimator,
    }
    return dataclasses.replace(
        result,
        warnings=warnings,
        parameters=entry.parameters | used | {"observable_tau": settings.observable_tau},
        resources=rounds[-1]["resources"] | totals | longest,
        notes=list(manifest.problem["notes"]),
    )


def stored_records(store: Store) -> dict[str, Record]:
    """Every request's counts that have arrived, in every stage."""
    names = [n for entry in store.manifest.stages for r in entry.rounds for n in r["requests"]]
    return {name: record for name in names if (record := store.get(name))}


def with_exact(result: Result, levels: list[ExactLevel]) -> Result:
    """Put the exact levels beside a result, for comparison only."""
    # Among levels that the error cannot tell apart, the estimate stands for the heaviest.
    nearest = [
        min(levels, key=lambda e: max(abs(e.energy - found.energy), found.error) / e.weight**0.25)
        for found in result.levels
        if levels
    ]
    target = nearest[result.levels.index(result.target)] if result.target and levels else None
    exact: dict[str, Any] = {
        "levels": [{"energy": level.energy, "weight": level.weight} for level in levels],
        "nearest": [levels.index(level) for level in nearest],
        "observables": target.observables if target else {},
    }
    return dataclasses.replace(result, exact=exact)


def _whole(entry: StageEntry, store: Store) -> list[dict[str, Any]]:
    """A stage's rounds, as far as all their counts are there."""
    complete = [all(store.get(name) for name in r["requests"]) for r in entry.rounds]
    return entry.rounds[: [*complete, False].index(False)]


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


def _changed(settings: Settings, changes: dict[str, Any], records: list[Record]) -> Settings:
    kept = {key: getattr(settings, key) for key in ("function", "tau", "estimator")}
    try:
        table = CoolingTable(**kept | changes)
    except pydantic.ValidationError as error:
        raise InputError(explain(error)) from None
    given: dict[str, Any] = {
        "function": table.filter,
        "tau": table.tau,
        "estimator": table.estimator,
    }
    if changes.keys() & {"energy", "window"}:
        given |= {"energy": table.energy, "window": table.window}
    if "tau" in changes:
        given["observable_tau"] = table.tau
    changed = dataclasses.replace(settings, **given)
    if (changed.function, changed.tau) != (settings.function, settings.tau):
        for kind, tau in (("energy", changed.tau), ("observable", changed.observable_tau)):
            if of_kind := [record for record in records if record.meaning.kind == kind]:
                _require_support(changed.function, tau or changed.tau, of_kind, settings)
    return changed


def _require_support(
    function: CoolingFunction, tau: float, records: list[Record], stored: Settings
) -> None:
    longest = max(abs(record.times).max() for record in records)
    tail = function.tail_tilde if records[0].meaning.kind == "energy" else function.tail
    if tail(longest / tau) > _LOST_TAIL:
        length = function.length_tilde if tail is function.tail_tilde else function.length
        raise InputError(
            f"The stored times end at {longest:.3g}, which cuts off {tail(longest / tau):.0%} of "
            f"the {function.name} filter at tau = {tau:.3g}. Use a tau of at most "
            f"{0.99 * longest / length(_LOST_TAIL):.3g}, or run again with this filter."
        )
    low, high = stored.search
    if function.inverse(0.1) / tau > (high - low) / 2 + filter_reach(stored.function, stored.tau):
        raise InputError(
            f"At tau = {tau:.3g} the filter is wider than the stored times can represent, and "
            "would alias. Use a larger tau, or run again with this filter."
        )


def _shortfalls(result: Result, accuracy: float | None) -> list[str]:
    named = {"the level": result.target} | {repr(n): e for n, e in result.observables.items()}
    return [
        f"The accuracy {accuracy:g} was not reached for {name}: it is within "
        f"{2 * found.error:.2g} at 95% confidence. The largest part is {found.budget.dominant}; "
        f"{found.budget.advice}."
        for name, found in named.items()
        if accuracy and found and 1.96 * found.error > accuracy
    ]
