"""Numbers as Python, Fortran and spreadsheets write them."""

import cmath
import re
from collections.abc import Iterable

from cirqcool.errors import InputError
from cirqcool.problems.readers.text import excerpt

#: Patterns, to be matched without regard to case. `REAL` has no sign.
REAL = r"(?:(?:[0-9]++(?:,[0-9]++|\.[0-9]*+)?|\.[0-9]++)(?:[ed][+-]?[0-9]++)?|nan|inf(?:inity)?)"
_COMPLEX = rf"[+-]?{REAL}(?:j|\s*+[+-]\s*+{REAL}j)?"
ENCLOSED = rf"(?:np\.(?:float|complex)[0-9]+)?\(\s*+{_COMPLEX}\s*+\)"
NUMBER = rf"(?:{ENCLOSED}|{_COMPLEX})"

_NUMBER = re.compile(NUMBER, re.IGNORECASE)
_PYTHON_SPELLING = str.maketrans(",dD", ".ee", " \t")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def parse_number(text: str, where: str) -> complex:
    """The finite number that `text` spells, such as 1e-05, 1.0D-5, 0,5 or (-0.5+0j)."""
    if not is_number(text):
        raise InputError(
            f"{where}: expected a number, and found {excerpt(text)}. Write it as in -0.5 or 1e-05."
        )
    value = complex(text.rpartition("(")[2].rstrip(")").translate(_PYTHON_SPELLING))
    if not cmath.isfinite(value):
        raise InputError(
            f"{where}: a number must be finite, not NaN or infinite, and this one is "
            f"{excerpt(text)}. Check the calculation that produced it."
        )
    return value


def parse_real(text: str, where: str) -> float:
    """As `parse_number`, for a value that can have no imaginary part."""
    value = parse_number(text, where)
    if value.imag:
        raise InputError(f"{where}: this value must be real, and is {text}. Give a real number.")
    return value.real


def require_clear_commas(numbers: Iterable[tuple[str, str]]) -> None:
    """Refuse (text, place) pairs in which a comma may mark thousands as well as decimals."""
    numbers = list(numbers)
    commas = [(text, where) for text, where in numbers if "," in text]
    if commas and (
        any("." in text for text, _ in numbers)
        or all(re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text) for text, _ in commas)
    ):
        text, where = commas[0]
        raise InputError(
            f"{where}: the comma in {excerpt(text)} is ambiguous, as it may mark decimals or "
            "thousands. Write every number with a decimal point and no separator of thousands."
        )


def split_fields(line: str) -> list[str]:
    """The fields of a row of numbers. A comma separates them only if nothing else does."""
    fields = [field for part in re.split(r"[\s;]+", line) if (field := part.strip(',"'))]
    return fields if len(fields) != 1 else [field for field in fields[0].split(",") if field]
