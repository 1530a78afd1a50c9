"""The [state] table: where the cooling starts."""

from typing import Annotated, Any, Self

import cirq
from pydantic import (
    BeforeValidator,
    field_validator,
    model_validator,
)

from cirqcool.errors import InputError
from cirqcool.experiment.table import Table, path_as_text
from cirqcool.problems.readers.circuits import parse_bits
from cirqcool.problems.readers.text import excerpt


class StateTable(Table):
    """`bits`, qubit 0 first, or a `circuit` or its file. With neither, Hartree-Fock."""

    bits: str | None = None
    circuit: Annotated[Any, BeforeValidator(path_as_text)] = None

    @field_validator("bits", mode="before")
    @classmethod
    def _bits_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and all(bit in (0, 1) for bit in value):
            value = "".join(str(int(bit)) for bit in value)
        if isinstance(value, str):
            parse_bits(value)
        elif value is not None:
            raise InputError(f'bits must be text, and is {excerpt(value)}. Write it as in "0101".')
        return value

    @model_validator(mode="after")
    def _one_kind_of_state(self) -> Self:
        if not isinstance(self.circuit, str | cirq.AbstractCircuit | None):
            raise InputError(
                f"circuit must be a file's name or a cirq.Circuit, and is {excerpt(self.circuit)}. "
                'Write it as in circuit = "prep.json".'
            )
        if self.bits is not None and self.circuit is not None:
            raise InputError("[state] takes bits or a circuit, and has both. Remove one of them.")
        return self
