"""The tables that turn a run to another question: [thermal] and [dynamics]."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from cirqcool.errors import InputError
from cirqcool.experiment.hamiltonian_table import OperatorInput
from cirqcool.experiment.table import Integer, Real, Table

#: Each of these tables turns a run to another question.
QUESTION_TABLES = ("thermal", "dynamics", "response")
#: The most points of a curve. Each time needs circuits of its own.
MOST_POINTS = 1000
#: The accuracy of these questions where [cooling] gives none.
DEFAULT_ACCURACY = 0.05


def _as_list(value: Any) -> Any:
    if isinstance(value, np.ndarray | range):
        return np.ravel(value).tolist()
    return value if isinstance(value, list | tuple) else [value]


def _curve(values: tuple[float, ...]) -> tuple[float, ...]:
    if not 0 < len(values) <= MOST_POINTS:
        raise InputError(f"Give from 1 to {MOST_POINTS} values; there are {len(values)}.")
    if len(set(values)) < len(values):
        twice = next(value for value in values if values.count(value) > 1)
        raise InputError(f"The value {twice:g} is given twice. Remove one.")
    return values


#: One number or several, none of them negative and no two the same.
Curve = Annotated[
    tuple[Annotated[Real, Field(ge=0)], ...], BeforeValidator(_as_list), AfterValidator(_curve)
]


class ThermalTable(Table):
    """Averages in the Gibbs state at each inverse temperature, from at most so many `states`."""

    beta: Curve = ()
    states: Annotated[Integer, Field(ge=8, le=4096)] | None = None


class TimesTable(Table):
    """What a run keeps of [dynamics], as the loss goes into its problem."""

    times: Curve = ()


class DynamicsTable(TimesTable):
    """Evolution of the initial state under H − iL, with L = loss + Σ J†J/2 over the jumps."""

    loss: OperatorInput | None = None
    jumps: Annotated[tuple[OperatorInput, ...], BeforeValidator(_as_list)] = ()


def with_defaults(tables: dict[str, Any]) -> dict[str, Any]:
    """An experiment's tables, with an accuracy if they ask one of these questions and give none."""
    cooling = tables.get("cooling", {})
    if isinstance(cooling, dict) and any(tables.get(name) is not None for name in QUESTION_TABLES):
        return tables | {"cooling": {"accuracy": DEFAULT_ACCURACY} | cooling}
    return tables
