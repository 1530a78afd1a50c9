"""Reading stored counts in another way: at another level, or through another filter."""

import dataclasses
from typing import Any

import pydantic

from cirqcool.cooling import CoolingFunction
from cirqcool.cooling.schedule import filter_reach
from cirqcool.counts import Record
from cirqcool.errors import InputError
from cirqcool.estimator import Settings
from cirqcool.estimator.reading import Reading
from cirqcool.experiment.cooling_table import CoolingTable
from cirqcool.experiment.definition import explain
from cirqcool.runs import constants


def reread(reading: Reading, changes: dict[str, Any]) -> Reading:
    """A stage's counts, with some keys of the [cooling] table changed."""
    if not isinstance(reading.settings, Settings):
        raise InputError(
            f"{next(iter(changes))} says how to read levels, and this run answers another "
            "question. Analyse the folder without it."
        )
    return Reading(reading.records, _changed(reading.settings, changes, list(reading.records)))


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
        observable_tau = changed.tau if changed.observable_tau is None else changed.observable_tau
        for kind, tau in (("energy", changed.tau), ("observable", observable_tau)):
            if of_kind := [record for record in records if record.meaning.kind == kind]:
                _require_support(changed.function, tau, of_kind, settings)
    return changed


def _require_support(
    function: CoolingFunction, tau: float, records: list[Record], stored: Settings
) -> None:
    """Refuse a filter that needs longer times than were measured, or more closely spaced ones."""
    longest = max(abs(record.times).max() for record in records)
    if records[0].meaning.kind == "energy":  # D(E) has the filter twice, on one time
        tail, length = function.tail_tilde, function.length_tilde
    else:
        tail, length = function.tail, function.length
    if (lost := tail(longest / tau)) > constants.LOST_TAIL:
        allowed = constants.SUGGESTED_TAU_SHARE * longest / length(constants.LOST_TAIL)
        raise InputError(
            f"The stored times end at {longest:.3g}, which cuts off {lost:.0%} of the "
            f"{function.name} filter at tau = {tau:.3g}. Use a tau of at most {allowed:.3g}, or "
            "run again with this filter."
        )
    low, high = stored.search
    room = (high - low) / 2 + filter_reach(stored.function, stored.tau)
    if function.inverse(constants.FILTER_EDGE) / tau > room:
        raise InputError(
            f"At tau = {tau:.3g} the filter is wider than the stored times can represent, and "
            "would alias. Use a larger tau, or run again with this filter."
        )
