"""The lines below an FCIDUMP header: a value and four indices on each."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.readers.numerals import parse_number, parse_real, split_fields
from cirqcool.problems.readers.text import Line, excerpt

_PLAIN_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_PLAIN_LINE = re.compile(rf"\s*({_PLAIN_NUMBER})" + r"\s+([0-9]{1,9})" * 4 + r"\s*")
_FORTRAN_COMPLEX = re.compile(r"\s*\(\s*([^\s,()]+)\s*,\s*([^\s,()]+)\s*\)(.*)")
#: Fortran leaves out the E of an exponent with three digits.
_BARE_EXPONENT = re.compile(r"(?<=[0-9])(?=[+-][0-9]{3}$)")


@dataclass(frozen=True)
class Entries:
    """Rows of values and four indices, counted from 1, and the file's line for each.

    `complex_format` says that values came as a real and an imaginary part, even if that was 0.
    """

    values: np.ndarray
    indices: np.ndarray
    lines: np.ndarray
    source: str
    complex_format: bool

    def of_rank(self, rank: int) -> "Entries":
        """Those with that many indices: 4 and 2 for integrals, 1 for orbital energies."""
        chosen = np.count_nonzero(self.indices, axis=1) == rank
        indices, lines = self.indices[chosen, :rank], self.lines[chosen]
        return replace(self, values=self.values[chosen], indices=indices, lines=lines)

    def describe(self, row: int) -> str:
        """The start of a message about one entry."""
        indices = " ".join(map(str, [*self.indices[row], 0, 0, 0, 0][:4]))
        return f"{self.source}, line {self.lines[row]}: the integral {indices}"


def read_entries(body: Sequence[Line], source: str) -> Entries:
    """The entries on numbered lines. Most lines are plain, and take the quick way."""
    real, imaginary, indices = array("d"), array("d"), array("q")
    complex_format = False
    for number, line in body:
        if plain := _PLAIN_LINE.fullmatch(line):
            text, *fields = plain.groups()
            value: complex = float(text)
        else:
            value, fields, in_two_parts = _parse_line(line, f"{source}, line {number}")
            complex_format |= in_two_parts
        real.append(value.real)
        imaginary.append(value.imag)
        indices.extend(map(int, fields))
    values = np.array(real) + 1j * np.array(imaginary) if any(imaginary) else np.array(real)
    lines = np.array([number for number, _ in body], int)
    return Entries(values, np.array(indices, int).reshape(-1, 4), lines, source, complex_format)


def require_indices(entries: Entries, n_orbitals: int) -> None:
    given = entries.indices > 0
    gap = (given[:, 1:] & ~given[:, :-1]).any(axis=1)
    wrong = gap | (given.sum(axis=1) == 3) | (entries.indices > n_orbitals).any(axis=1)
    if wrong.any():
        raise InputError(
            f"{entries.describe(int(wrong.argmax()))} must have indices from 1 to NORB = "
            f"{n_orbitals}, with zeros only as in p q 0 0. Correct the line or the header."
        )


def _parse_line(line: str, where: str) -> tuple[complex, list[str], bool]:
    """The value, the four indices, and whether the value came as two parts."""
    pair = _FORTRAN_COMPLEX.fullmatch(line)
    fields = [pair[1], pair[2], *split_fields(pair[3])] if pair else split_fields(line)
    parts, indices = [_BARE_EXPONENT.sub("E", part) for part in fields[:-4]], fields[-4:]
    # Without a point, a second part may be the decimals of the first, or a fifth index.
    two_parts = len(parts) == 2 and (pair is not None or re.search("[.,]", parts[1]) is not None)
    if not (len(parts) == 1 or two_parts) or not all(
        re.fullmatch("[0-9]{1,9}", i) for i in indices
    ):
        raise InputError(
            f"{where}: an integral needs a value and four indices, and this is "
            f"{excerpt(line)}. Correct the line, or check that the file is not truncated."
        )
    if two_parts:
        return complex(*(parse_real(part, where) for part in parts)), indices, True
    value = parse_number(parts[0], where)
    return value, indices, value.imag != 0
