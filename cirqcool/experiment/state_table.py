"""The [state] table: where the cooling starts."""

from typing import Any, Self

import cirq
from pydantic import field_validator, model_validator

from cirqcool.errors import InputError
from cirqcool.experiment.table import Table, path_as_text
from cirqcool.problems.readers.circuits import parse_bits
from cirqcool.problems.readers.text import excerpt
from cirqcool.problems.several_states import require_few


class StateTable(Table):
    """`bits`, qubit 0 first, or a `circuit` or its file. With neither, Hartree-Fock.

    A list of either gives several states, which are used together.
    """

    bits: Any = None
    circuit: Any = None

    @field_validator("bits", mode="before")
    @classmethod
    def _bits_as_text(cls, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, list | tuple) and not _is_list_of_bits(value):
            require_few(len(value))
            return tuple(map(_bit_string, value))
        return _bit_string(value)

    @field_validator("circuit", mode="before")
    @classmethod
    def _circuits_or_files(cls, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, list | tuple) and value:
            require_few(len(value))
            return tuple(map(_circuit_or_file, value))
        return _circuit_or_file(value)

    @model_validator(mode="after")
    def _one_kind_of_state(self) -> Self:
        if self.bits is not None and self.circuit is not None:
            raise InputError("[state] takes bits or a circuit, and has both. Remove one of them.")
        return self

    @property
    def all_bits(self) -> tuple[str, ...]:
        """The strings of bits that were given: none, one or several."""
        return _each(self.bits)

    @property
    def all_circuits(self) -> tuple[str | cirq.AbstractCircuit, ...]:
        """The circuits that were given, or the names of their files."""
        return _each(self.circuit)


def _each(value: Any) -> tuple:
    if value is None:
        return ()
    return value if isinstance(value, tuple) else (value,)


def _is_list_of_bits(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(bit in (0, 1) for bit in value)


def _bit_string(value: Any) -> str:
    if _is_list_of_bits(value):
        value = "".join(str(int(bit)) for bit in value)
    if not isinstance(value, str):
        raise InputError(f'bits must be text, and is {excerpt(value)}. Write it as in "0101".')
    parse_bits(value)
    return value


def _circuit_or_file(value: Any) -> str | cirq.AbstractCircuit:
    value = path_as_text(value)
    if not isinstance(value, str | cirq.AbstractCircuit):
        raise InputError(
            f"circuit must be a file's name or a cirq.Circuit, and is {excerpt(value)}. "
            'Write it as in circuit = "prep.json".'
        )
    return value
