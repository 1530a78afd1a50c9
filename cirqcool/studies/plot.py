"""The [sweep.plot] table, which says what a study's figure shows."""

from typing import Any

import pandas as pd

from cirqcool.errors import InputError, suggestion
from cirqcool.problems.readers.text import excerpt
from cirqcool.report.study_figure import Layout, is_numeric
from cirqcool.studies import rows
from cirqcool.studies.study import Study

_KEYS = ("x", "y", "panels", "log", "titles")
#: More panels side by side than this would be too narrow to read.
_MOST_PANELS = 8
#: A figure shows this many quantities unless it is told which, and then fits a page.
_DEFAULT_ROWS = 4


def layout(study: Study) -> Layout:
    """The figure that is asked for. It needs no result, so a mistake shows before any run."""
    plot = study.sweep.plot
    if unknown := [key for key in plot if key not in _KEYS]:
        raise InputError(
            f"There is no key {unknown[0]!r} in [sweep.plot]. {suggestion(unknown[0], _KEYS)}"
        )
    values = rows.table(study, {point.name: {} for point in study.points})
    axes = _or_repeat(study.sweep.axes)
    drawable = [name for q in rows.quantities(study) for name in (q.value, q.deviation) if name]

    panels = _one(plot, "panels", axes)
    if panels and (count := values[panels].nunique(dropna=False)) > _MOST_PANELS:
        raise InputError(
            f"A figure has at most {_MOST_PANELS} panels side by side, and {panels} has {count} "
            "values. Put it on the x axis."
        )
    free = _or_repeat([name for name in axes if name != panels])
    if (x := _one(plot, "x", free)) is None:
        x = _default_x(values, free)
    if not (y := _names(plot, "y", drawable)):
        shown = study.curves if study.curves else ["energy", *study.observables]
        y = shown[:_DEFAULT_ROWS]
    log = _names(plot, "log", [x, *y] if is_numeric(values[x]) else y)
    lines = [name for name in free if name != x and values[name].nunique(dropna=False) > 1]
    return Layout(x, tuple(y), panels, tuple(lines), tuple(log), _titles(plot, list(values)))


def _or_repeat(axes: list[str]) -> list[str]:
    """Where nothing is left that is swept, only the repeats tell points apart."""
    return axes if axes else ["repeat"]


def _titles(plot: dict[str, Any], columns: list[str]) -> dict[str, str]:
    """The user's titles by column. A key with a dot may be unquoted, which makes it a table."""
    given = plot.get("titles", {})
    example = 'Write it as in titles = { "hamiltonian.field" = "Field (T)" }.'
    if not isinstance(given, dict):
        raise InputError(f"sweep.plot.titles must be a table, and is {excerpt(given)}. {example}")
    titles: dict[str, Any] = {}
    for name, value in given.items():
        if isinstance(value, dict):
            titles |= {f"{name}.{key}": title for key, title in value.items()}
        else:
            titles[name] = value
    for name, title in titles.items():
        if name not in columns:
            raise InputError(
                f"sweep.plot.titles names {excerpt(name)}, which is no column of the study. "
                f"{suggestion(str(name), columns)}"
            )
        if not isinstance(title, str):
            raise InputError(f"A title must be text, and is {excerpt(title)}. {example}")
    return titles


def _default_x(values: pd.DataFrame, axes: list[str]) -> str:
    """The axis with the most values, and one of numbers if there is any."""

    def merit(name: str) -> tuple[bool, int]:
        count = values[name].nunique()
        return count > 1 and is_numeric(values[name]), count

    return max(axes, key=merit)


def _one(plot: dict[str, Any], key: str, choices: list[str]) -> str | None:
    """The column that a key names, if the key is given."""
    names = _names(plot, key, choices)
    if len(names) > 1:
        raise InputError(f"sweep.plot.{key} is one column, and has {len(names)}. Choose one.")
    return names[0] if names else None


def _names(plot: dict[str, Any], key: str, choices: list[str]) -> list[str]:
    """The columns that a key names, as one word or as a list."""
    given = plot.get(key, [])
    names = given if isinstance(given, list) else [given]
    for name in names:
        if name not in choices:
            needs_exact = key == "y" and str(name).endswith("deviation")
            advice = "Deviations need exact = true in [sweep]. " if needs_exact else ""
            raise InputError(
                f"sweep.plot.{key} cannot be {excerpt(name)}. {advice}"
                f"{suggestion(str(name), choices)}"
            )
    return list(dict.fromkeys(names))
