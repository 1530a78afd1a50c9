"""What a study leaves for its reader: results.csv, the figure, and report.html."""

import base64
import itertools
import math
import re
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from cirqcool import files
from cirqcool.report.figures import save
from cirqcool.report.study_figure import Layout, draw_study
from cirqcool.report.summary import SEPARATOR, WEIGHT, Quantity, groups, mean, rms_deviation
from cirqcool.report.titles import Titles
from cirqcool.rounding import as_reference, with_error

#: A page with more settings or remarks than these could not be read. results.csv has them all.
_MOST_SETTINGS = 500
_MOST_REMARKS = 30
#: A table has at most this many columns of numbers, so that it fits a laptop's screen. Further
#: quantities get tables of their own.
_MOST_COLUMNS = 6
_NUMBERS = re.compile(r"-?\d[\d.e+-]*(, -?\d[\d.e+-]*)*")
_FORMULA_STARTS = ("=", "+", "-", "@")
_NO_VALUE = "–"


def write_report(
    frame: pd.DataFrame,
    quantities: Sequence[Quantity],
    layout: Layout,
    folder: Path,
    title: str,
    source: str,
) -> None:
    """Write the table first, as it is what the rest is made from."""
    text = frame.astype(object).map(_inert).rename(columns=_inert).to_csv(index=False)
    files.write_bytes(folder / "results.csv", text.encode())
    figure = draw_study(frame, quantities, layout)
    for suffix in (".png", ".pdf"):
        save(figure, folder / f"figure{suffix}")

    estimates = [
        quantity for quantity in quantities if quantity.error and quantity.value != WEIGHT.value
    ]
    axes = [name for name in frame if name in layout.axes]
    settings = list(itertools.islice(groups(frame, axes), _MOST_SETTINGS + 1))
    titles = Titles.of(frame, layout.titles)
    tables = [
        (some, [_setting(name, part, some) for name, part in settings[:_MOST_SETTINGS]])
        for some in _side_by_side(estimates)
    ]
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("cirqcool.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = templates.get_template("study.html").render(
        title=title,
        source=source,
        version=metadata.version("cirqcool"),
        statuses=frame["status"].value_counts().to_dict(),
        unit=", ".join(sorted(set(frame["energy_unit"]) - {""})),
        figure=base64.b64encode((folder / "figure.png").read_bytes()).decode(),
        layout=layout,
        axes=axes,
        deviations=any(q.deviation in layout.y for q in quantities),
        means=any(q.value in layout.y for q in quantities if q.error),
        titles=titles,
        tables=tables,
        most_settings=_MOST_SETTINGS,
        cut_short=len(settings) > _MOST_SETTINGS,
        remarks={
            "Points that did not finish": _remarks(frame, "message", axes),
            "Warnings": _remarks(frame, "warnings", axes),
        },
        most_remarks=_MOST_REMARKS,
    )
    files.write_bytes(folder / "report.html", page.encode())


def _side_by_side(estimates: list[Quantity]) -> list[list[Quantity]]:
    """The quantities of each table. One with an exact value takes three columns."""
    columns = 3 if any(quantity.exact for quantity in estimates) else 1
    count = _MOST_COLUMNS // columns
    return [estimates[first : first + count] for first in range(0, len(estimates), count)]


def _inert(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r", "\n")  # which, unlike a lone carriage return, is always quoted
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell


def _setting(name: tuple, repeats: pd.DataFrame, estimates: list[Quantity]) -> dict[str, Any]:
    """One row of a table in the report."""
    cells = []
    for quantity in estimates:
        found = mean(repeats, quantity)
        count = repeats[quantity.value].count()
        basis = "" if found.whole else f" (from {count})"
        cells.append(with_error(found.centre, found.bar) + basis if count else _NO_VALUE)
        if quantity.exact:
            deviation = rms_deviation(repeats, quantity).centre
            exact = as_reference(found.reference, found.bar)
            cells.append(_NO_VALUE if math.isnan(found.reference) else exact)
            cells.append(_NO_VALUE if math.isnan(deviation) else f"{deviation:#.2g}".rstrip("."))
    done = int((repeats["status"] == "ok").sum())
    return {"name": name, "done": done, "repeats": len(repeats), "cells": cells}


def _remarks(frame: pd.DataFrame, column: str, axes: list[str]) -> list[dict[str, Any]]:
    """Each remark once, the commonest first, with the settings that it came from. Remarks that
    differ only in their numbers count as one."""
    texts = frame[column][frame[column] != ""].map(lambda cell: cell.split(SEPARATOR)).explode()
    forms = texts.map(lambda text: _NUMBERS.sub("#", text))
    remarks = [
        {
            "text": alike.iloc[0],
            "varies": alike.nunique() > 1,
            "count": alike.index.nunique(),
            "where": [name for name, _ in groups(frame.loc[alike.index.unique()], axes)],
        }
        for _, alike in texts.groupby(forms.to_numpy(), sort=False)
    ]
    return sorted(remarks, key=lambda remark: -remark["count"])
