"""The base of every table in an experiment file."""

from pydantic import BaseModel, ConfigDict


class Table(BaseModel):
    """Immutable, with no unknown keys and no NaN. Some fields take Python objects."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True
    )
