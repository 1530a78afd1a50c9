"""Analysing a series that was measured elsewhere, from a CSV file or from arrays."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.estimator.measured_analysis import Choices, analyze_series
from cirqcool.estimator.measured_series import MeasuredSeries
from cirqcool.experiment.cooling_table import CoolingTable
from cirqcool.experiment.definition import explain
from cirqcool.problems.readers.series import LAYOUTS, column_name, layout_of, read_series


def series_result(source: Path | Mapping[str, Any], changes: dict[str, Any]) -> Result:
    """The levels in a series.

    Args:
        source: a CSV file, or its columns by name, as in a dictionary or a data frame.
        changes: keys of the [cooling] table that say how to read it.
    """
    try:
        table = CoolingTable(**{"tau": 1.0} | changes)  # the table wants a τ, which has a default
    except pydantic.ValidationError as error:
        raise InputError(explain(error)) from None
    tau = table.tau if "tau" in changes else None
    choices = Choices(table.filter, tau, table.estimator, table.energy, table.window)
    if not isinstance(source, Path):
        return analyze_series(MeasuredSeries.of(_arrays(source), "Row {}".format), choices)
    columns, places = read_series(source)
    arrays = {name: np.array(column, dtype=float) for name, column in columns.items()}
    series = MeasuredSeries.of(arrays, places.__getitem__)
    return analyze_series(series, choices)


def _arrays(table: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """A layout's columns as arrays of one length. A single number stands for a whole column."""
    if not hasattr(table, "keys"):
        raise InputError(
            f"analyze takes a run folder, a CSV file, or a dictionary of the columns {LAYOUTS}, "
            f"and got a {type(table).__name__}."
        )
    given = list(table.keys())
    names = [column_name(key) for key in given]
    layout = layout_of(names, "this one")
    columns = {name: _column(table[given[names.index(name)]], name) for name in layout}
    lengths = {name: len(column) for name, column in columns.items() if column.ndim}
    if not lengths:
        raise InputError("The columns of a series must be arrays, and each is a single number.")
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The columns of a series must be arrays of one length: {listed}.")
    return dict(zip(layout, np.broadcast_arrays(*columns.values()), strict=True))


def _column(values: Any, name: str) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        column = np.asarray(values, dtype=float)
        if column.ndim > 1:
            raise ValueError(f"it has the shape {column.shape}")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The column {name} must be a flat array of real numbers ({error})."
        ) from None
    return column
