"""The [noise] and [mitigation] tables."""

from typing import Annotated, Any, Literal, Self

import cirq
from pydantic import Field, field_validator, model_validator

from cirqcool.compiler.constants import DRIFT
from cirqcool.errors import InputError
from cirqcool.experiment.table import ANY_CASE, Integer, Positive, Probability, Real, Table


class NoiseTable(Table):
    """Noise for qsim. Whatever is given is combined."""

    calibration: bool = False
    scale: Annotated[Real, Field(ge=0)] = 1.0
    coherent: bool = True
    drift: Annotated[Real, Field(ge=0, le=1)] = 0.0
    depolarizing_1q: Probability = 0.0
    depolarizing_2q: Probability = 0.0
    t1_us: Positive | None = None
    t2_us: Positive | None = None
    readout: tuple[Probability, Probability] = (0.0, 0.0)
    overrotation: Annotated[Real, Field(ge=-1, le=1)] = 0.0
    on: Annotated[Literal["all", "ancilla", "system"], ANY_CASE] = "all"
    model: cirq.NoiseModel | None = None

    @field_validator("readout", mode="before")
    @classmethod
    def _both_ways(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.t1_us and self.t2_us and self.t2_us > 2 * self.t1_us:
            raise InputError(
                f"T2 cannot exceed 2·T1, but t2_us = {self.t2_us:g} and t1_us = {self.t1_us:g}. "
                f"Lower t2_us to {2 * self.t1_us:g} or less."
            )
        if not self.calibration and (idle := self.changed("scale", "coherent", "drift")):
            raise InputError(f"{idle[0]} applies to a calibration. Add calibration = true.")
        if self.drift and not self.coherent:
            raise InputError("drift changes the coherent errors. Drop it, or set coherent = true.")
        return self


class MitigationTable(Table):
    """A part that is left out follows `enabled`, and that follows whether there is noise."""

    enabled: bool | None = None
    twirling: bool | None = None
    twirls: Annotated[Integer, Field(ge=2, le=10_000)] = 32
    verification: bool | None = None
    readout: bool | None = None
    same_circuits: bool | None = None
    trotter: bool | None = None
    zne: bool | None = None
    decoupling: bool | None = None
    sum_rules: bool | None = None
    drift: Annotated[Real, Field(ge=0, le=10)] = DRIFT

    @property
    def given_twirls(self) -> int | None:
        """The number of twirls if the user has given one, even if it is the default."""
        return self.twirls if "twirls" in self.model_fields_set else None

    def changed(self, *keys: str) -> list[str]:
        """Left out, `twirls` lets the planner choose for hardware. So any value is a change."""
        changed = set(super().changed(*keys)) | (self.model_fields_set & {"twirls"})
        return [key for key in keys if key in changed]
