"""The forms in which a user may write amplitudes and product states."""

import cmath
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.preparations import ZERO_AMPLITUDE
from cirqcool.problems.problem import bit_text
from cirqcool.problems.readers.circuits import parse_bits
from cirqcool.problems.readers.text import excerpt
from cirqcool.problems.several_states import require_few

#: The amplitudes that are not zero, by their strings of bits.
Amplitudes = dict[str, complex]

#: The longest vector has this many qubits, so that it is read within a second or so.
MAX_VECTOR_QUBITS = 22
#: The most amplitudes that any preparation can take: all those of 14 qubits.
MAX_AMPLITUDES = 2**14

#: The angles (θ, φ) on the Bloch sphere of the eigenstates of Z, X and Y.
_DIRECTIONS = {
    "0": (0.0, 0.0),
    "1": (math.pi, 0.0),
    "+": (math.pi / 2, 0.0),
    "-": (math.pi / 2, math.pi),
    "r": (math.pi / 2, math.pi / 2),
    "l": (math.pi / 2, -math.pi / 2),
}


def read_amplitudes(value: Any) -> tuple[Amplitudes, ...]:
    """One state, or a list of several. Each is a table by bits, or a vector of 2^n numbers."""
    several = isinstance(value, list | tuple) and all(
        isinstance(item, Mapping | np.ndarray) or is_qiskit_state(item) for item in value
    )
    if several and value:
        require_few(len(value))
        return tuple(map(_one_state, value))
    return (_one_state(value),)


def is_qiskit_state(value: object) -> bool:
    return hasattr(value, "reverse_qargs") and hasattr(value, "probabilities")


def read_directions(value: Any) -> tuple[tuple[float, float], ...]:
    """The angles (θ, φ) of each qubit, from letters or from a list of such pairs."""
    if isinstance(value, str):
        letters = "".join(value.lower().replace("−", "-").split())
        if letters and set(letters) <= _DIRECTIONS.keys():
            return tuple(_DIRECTIONS[letter] for letter in letters)
    elif isinstance(value, list | tuple | np.ndarray) and len(value) and all(map(_is_pair, value)):
        return tuple((float(theta), float(phi)) for theta, phi in value)
    raise InputError(
        "A product state is one of the letters 0, 1, +, -, r and l for each qubit, or a pair of "
        f'angles [theta, phi] for each, and this is {excerpt(value)}. Write it as in "+-+-".'
    )


def _one_state(value: Any) -> Amplitudes:
    if is_qiskit_state(value):  # Its qubit 0 is the least significant bit.
        value = value.reverse_qargs().data
    if isinstance(value, Mapping):
        amplitudes = _from_table(value)
    elif isinstance(value, list | tuple | np.ndarray):
        amplitudes = _from_vector(value)
    else:
        raise InputError(
            f"Amplitudes are a table by bits or a vector, and these are {excerpt(value)}. Write "
            'them as in { "01" = 0.6, "10" = -0.8 }.'
        )
    if not amplitudes:
        raise InputError("All amplitudes are zero, which is no state. Give one that is not zero.")
    return amplitudes


def _from_table(table: Mapping[Any, Any]) -> Amplitudes:
    _require_few_amplitudes(len(table))
    amplitudes: Amplitudes = {}
    for key, value in table.items():
        if not isinstance(key, str):
            raise InputError(f'A key must be text such as "01", and one is {excerpt(key)}.')
        bits = bit_text(parse_bits(key))
        first = next(iter(amplitudes), bits)
        if len(bits) != len(first):
            raise InputError(
                f"All strings of bits must have one length, and {excerpt(first)} has {len(first)} "
                f"where {excerpt(bits)} has {len(bits)}. Give one bit for each qubit."
            )
        if bits in amplitudes:
            raise InputError(f"The bits {excerpt(bits)} are given twice. Remove one entry.")
        amplitudes[bits] = _number(value)
    return {bits: value for bits, value in amplitudes.items() if value}


def _from_vector(vector: Any) -> Amplitudes:
    """Qubit 0 is the most significant bit of an index, as in Cirq."""
    if isinstance(vector, np.ndarray):
        if vector.squeeze().ndim > 1:
            raise InputError(
                f"A vector of amplitudes has one axis, and this has the shape {vector.shape}. "
                "Flatten it, or give several states as a list of vectors."
            )
        vector = vector.ravel()
    n = len(vector).bit_length() - 1
    if not 1 <= n <= MAX_VECTOR_QUBITS or len(vector) != 2**n:
        raise InputError(
            f"The vector of amplitudes has the wrong length, {len(vector):,}. It needs 2^n entries "
            f"for n qubits, with n from 1 to {MAX_VECTOR_QUBITS}. Correct it, or give a table "
            "by bits."
        )
    if not (isinstance(vector, np.ndarray) and np.issubdtype(vector.dtype, np.number)):
        vector = np.array([_number(value) for value in vector])
    largest = abs(_number(vector[np.argmax(abs(vector))]))  # refuses any NaN or infinity
    places = np.flatnonzero(abs(vector) > ZERO_AMPLITUDE * largest)
    _require_few_amplitudes(len(places))
    return {f"{place:0{n}b}": _number(vector[place]) for place in places}


def _number(value: Any) -> complex:
    """A real or complex number. TOML has none of the latter, so takes [real, imaginary]."""
    if _is_pair(value):
        return complex(*value)
    if isinstance(value, numbers.Complex) and not isinstance(value, bool) and cmath.isfinite(value):
        return complex(value)
    raise InputError(
        f"An amplitude is a finite number or a pair [real, imaginary], and one is "
        f"{excerpt(value)}. Correct it."
    )


def _is_pair(value: Any) -> bool:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        return False
    return all(isinstance(part, numbers.Real) and math.isfinite(part) for part in value)


def _require_few_amplitudes(count: int) -> None:
    if count > MAX_AMPLITUDES:
        raise InputError(
            f"A state may have at most {MAX_AMPLITUDES:,} amplitudes that are not zero, and this "
            f"one has {count:,}. Keep the largest: the state need only overlap the level."
        )
