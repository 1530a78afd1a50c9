"""The [cooling] table: the filter, the shots and the accuracy."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from cirqcool.cooling import CoolingFunction, cooling_function, custom_function
from cirqcool.errors import InputError
from cirqcool.experiment.table import ANY_CASE, Integer, Positive, Real, Table

MAX_SHOTS = 10**12
MAX_LEVELS = 16  # half of the lines that a fit holds, as each needs its neighbours too


class CoolingTable(Table):
    """The filter, the shots, and which level to aim at."""

    function: Any = "gaussian"
    tau: Positive | None = None
    cutoff: Positive | None = None
    shots: Annotated[Integer, Field(ge=10, le=MAX_SHOTS)] | None = None
    seed: Annotated[Integer, Field(ge=0)] = 0
    accuracy: Positive | None = None
    levels: Annotated[Integer, Field(ge=1, le=MAX_LEVELS)] = 1
    gap: Positive | None = None
    overlap: Annotated[Real, Field(gt=0, le=1)] | None = None
    energy: Real | None = None
    window: tuple[Real, Real] | None = None
    schedule: Annotated[Literal["grid", "random"], ANY_CASE] = "grid"
    shares: Annotated[Literal["optimal", "paper"], ANY_CASE] = "optimal"
    estimator: Annotated[Literal["fit", "peaks"], ANY_CASE] = "fit"

    @field_validator("function")
    @classmethod
    def _name_or_function(cls, value: Any) -> str | CoolingFunction:
        if isinstance(value, str):
            return cooling_function(value).name
        if isinstance(value, CoolingFunction):
            return value
        if callable(value):
            return custom_function(value)
        raise InputError(f'The function is a name such as "gaussian", and this is {value!r}.')

    @property
    def filter(self) -> CoolingFunction:
        return cooling_function(self.function) if isinstance(self.function, str) else self.function

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tau is None and self.accuracy is None:
            raise InputError("Give tau, or an accuracy from which to plan it.")
        if self.energy is not None and self.window:
            raise InputError("Give either a known energy or a window to search, not both.")
        if self.window and self.window[0] >= self.window[1]:
            raise InputError(f"A window is [lowest, highest], and this is {list(self.window)}.")
        if not self.filter.single_peak and (self.estimator == "peaks" or self.tau is None):
            raise InputError(
                'A function with more than one peak needs a given tau and estimator = "fit", '
                "as the maxima of its D(E) are not the levels."
            )
        return self
