"""The base of every table in an experiment file, and the kinds of value that tables share."""

import os
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from cirqcool.errors import InputError


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"This must be a number, and is {str(value).lower()}. Give a number.")
    return value


def path_as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _probability(value: float) -> float:
    if not 0 <= value <= 1:
        raise InputError(f"A probability lies between 0 and 1, and this is {value:g}.")
    return value


Real = Annotated[float, BeforeValidator(_not_boolean)]
Integer = Annotated[int, BeforeValidator(_not_boolean)]
Positive = Annotated[Real, Field(gt=0)]
PositiveOrInfinite = Annotated[
    float, Field(gt=0, allow_inf_nan=True), BeforeValidator(_not_boolean)
]
Probability = Annotated[Real, AfterValidator(_probability)]
ANY_CASE = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


class Table(BaseModel):
    """Immutable, with no unknown keys and no NaN. Some fields take Python objects."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True
    )

    def changed(self, *keys: str) -> list[str]:
        """Those of the keys that are not at their defaults."""
        return [key for key in keys if getattr(self, key) != type(self).model_fields[key].default]
