"""The [state] table: where the cooling starts."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from cirqcool.errors import InputError
from cirqcool.experiment.state_values import read_amplitudes, read_directions
from cirqcool.experiment.table import ANY_CASE, Integer, Positive, Table, path_as_text
from cirqcool.problems.readers.circuits import is_circuit, parse_bits
from cirqcool.problems.readers.text import excerpt
from cirqcool.problems.several_states import require_few
from cirqcool.states.constants import MAX_BOND_DIMENSION, MAX_LAYERS, MOST_MERGED

Method = Literal["auto", "product", "dimers", "mps", "cisd", "variational", "adiabatic"]
Qubit = Annotated[Integer, Field(ge=0)]

#: The methods to which each of their keys applies.
_METHODS_OF_KEY = {
    "pairs": ("dimers",),
    "bond_dimension": ("mps", "auto"),
    "layers": ("mps", "variational"),
    "determinants": ("cisd",),
    "ramp_steps": ("adiabatic",),
    "ramp_time": ("adiabatic",),
}


class StateTable(Table):
    """The initial state: written down, or computed by a `method`.

    A state is written down as `bits` (qubit 0 first), a `circuit` or its file, `amplitudes`, or a
    `product` of directions. A list of the first three gives several states, used together. Beside
    a method, bits fix the sector. With no key, a molecule starts from Hartree-Fock, and a spin
    problem from the method "auto".
    """

    bits: Any = None
    circuit: Any = None
    amplitudes: Any = None
    product: Any = None
    method: Annotated[Method | None, ANY_CASE] = None
    pairs: Annotated[tuple[tuple[Qubit, Qubit], ...], Field(min_length=1)] | None = None
    bond_dimension: Annotated[Integer, Field(ge=1, le=MAX_BOND_DIMENSION)] | None = None
    layers: Annotated[Integer, Field(ge=0, le=MAX_LAYERS)] | None = None
    determinants: Annotated[Integer, Field(ge=1, le=MOST_MERGED)] | None = None
    ramp_steps: Annotated[Integer, Field(ge=1)] | None = None
    ramp_time: Positive | None = None

    @field_validator("amplitudes", mode="before")
    @classmethod
    def _tables_or_vectors(cls, value: Any) -> Any:
        return None if value is None else read_amplitudes(value)

    @field_validator("product", mode="before")
    @classmethod
    def _letters_or_angles(cls, value: Any) -> Any:
        return None if value is None else read_directions(value)

    @field_validator("pairs")
    @classmethod
    def _disjoint(cls, pairs: Any) -> Any:
        qubits = [qubit for pair in pairs or () for qubit in pair]
        if len(set(qubits)) < len(qubits):
            raise InputError("A qubit can be in only one pair, and one is named twice. Correct it.")
        return pairs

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
        kinds = self._given("bits", "circuit", "amplitudes", "product", "method")
        if kinds == ["bits", "circuit"]:
            raise InputError("[state] takes bits or a circuit, and has both. Remove one of them.")
        if len(kinds) > 1 and kinds != ["bits", "method"]:
            raise InputError(
                f"[state] takes one kind of state, and has both {kinds[0]} and {kinds[1]}. Remove "
                "one of them. Only bits may stand beside a method."
            )
        if self.method is not None and len(self.all_bits) > 1:
            raise InputError(
                "Beside a method, bits fix one sector, and several are given. Keep one string, or "
                "remove the method."
            )
        for key in self._given(*_METHODS_OF_KEY):
            if self.method not in _METHODS_OF_KEY[key]:
                methods = " or ".join(f'"{method}"' for method in _METHODS_OF_KEY[key])
                raise InputError(
                    f"The key {key} applies to method = {methods}. Name that method, or remove it."
                )
        return self

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    @property
    def all_bits(self) -> tuple[str, ...]:
        """The strings of bits that were given: none, one or several."""
        return _each(self.bits)

    @property
    def all_circuits(self) -> tuple[Any, ...]:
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


def _circuit_or_file(value: Any) -> Any:
    value = path_as_text(value)
    if not (isinstance(value, str) or is_circuit(value)):
        raise InputError(
            "circuit must be a file's name, a cirq.Circuit or a circuit of Qiskit or PennyLane, "
            f'and is {excerpt(value)}. Write it as in circuit = "prep.json".'
        )
    return value
