"""The quantities in a study's table, and what their repeats add up to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

import pandas as pd

#: What stands between the warnings that share a cell.
SEPARATOR = " | "


@dataclass(frozen=True)
class Quantity:
    """The names of the columns that belong to one number. Those that it lacks are empty."""

    value: str
    error: str = ""
    exact: str = ""
    deviation: str = ""

    @staticmethod
    def named(name: str) -> "Quantity":
        """A quantity whose other columns are named after it."""
        return Quantity(name, f"{name}_error", f"{name}_exact", f"{name}_deviation")

    @property
    def columns(self) -> list[str]:
        return [self.value, *filter(None, astuple(self)[1:])]

    def cells(self, value: float, error: float) -> dict[str, float]:
        return {self.value: float(value), self.error: float(error)}


ENERGY = Quantity("energy", "error", "exact", "deviation")
WEIGHT = Quantity.named("weight")


class Mark(NamedTuple):
    """The repeats of one setting as a `centre` with a `bar`, and a `reference` to hold against
    it. It is not `whole` if some repeats gave no value."""

    centre: float
    bar: float
    reference: float
    whole: bool


def mean(repeats: pd.DataFrame, quantity: Quantity) -> Mark:
    """The mean, against the exact value. The bar is the error that a single run reports: it
    includes bias, which repeats do not average away."""
    values = repeats[quantity.value].astype(float)
    bar = _rms(repeats[quantity.error]) if quantity.error else values.std()
    exact = repeats[quantity.exact].mean() if quantity.exact else math.nan
    return Mark(values.mean(), bar, exact, bool(values.notna().all()))


def rms_deviation(repeats: pd.DataFrame, quantity: Quantity) -> Mark:
    """The RMS deviation from the exact value with its standard error, against the error that
    the runs report. The mean square's standard error s gives its root one of s/(2·RMS)."""
    deviations = repeats[quantity.deviation]
    rms = _rms(deviations)
    bar = (deviations**2).sem() / (2 * rms) if rms else 0.0
    return Mark(rms, bar, _rms(repeats[quantity.error]), bool(deviations.notna().all()))


def groups(frame: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[tuple, pd.DataFrame]]:
    """The rows that agree in these columns, in order of appearance, with their values as text."""
    if not by:
        return iter([((), frame)])
    return iter(frame.groupby([frame[name].astype(object).map(as_text) for name in by], sort=False))


def as_text(value: Any) -> str:
    """A swept value as its file has it, with enough digits to keep different values apart."""
    if pd.isna(value):
        return "default"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _rms(values: pd.Series) -> float:
    return math.sqrt((values**2).mean())
