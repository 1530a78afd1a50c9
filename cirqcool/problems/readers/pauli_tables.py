"""Pauli sums in CSV: a label and a coefficient on each row, in either order."""

import csv
import re
from collections.abc import Iterator, Sequence

from cirqcool.errors import InputError
from cirqcool.problems.readers.labels import LABEL, Entry
from cirqcool.problems.readers.numerals import is_number
from cirqcool.problems.readers.text import Line, excerpt

#: A few, since the first rows may be constants, whose label is empty.
_LINES_FOR_DELIMITER = 5

_LABEL = re.compile(LABEL, re.IGNORECASE)
_IMAGINARY_COLUMN = re.compile(r"(.*[\W_])?im(ag(inary)?)?([\W_].*)?", re.IGNORECASE)
#: The empty name is among them, as pandas leaves the column of row numbers unnamed.
_IGNORED_COLUMN = re.compile(r"|index|id|no\.?|unnamed: 0|(comment|note|remark)s?", re.IGNORECASE)


def find_delimiter(lines: Sequence[Line]) -> str | None:
    """The sign that splits one of the first lines into a label and numbers, if there is one."""
    for delimiter in ";\t|,":
        for _, line in lines[:_LINES_FOR_DELIMITER]:
            cells = [cell for cell in _cells(line, delimiter) if cell]
            labels = [cell for cell in cells if _LABEL.fullmatch(cell)]
            if len(labels) == 1 and any(map(is_number, cells)) and not {"+", "-"} & set(cells):
                return delimiter
    return None


def table_entries(
    lines: Sequence[Line], source: str, delimiter: str, *, header: str
) -> Iterator[Entry]:
    """The terms of the rows. The header may mark row numbers, comments and imaginary parts."""
    names = _cells(header, delimiter)
    imaginary = next((i for i, name in enumerate(names) if _IMAGINARY_COLUMN.fullmatch(name)), None)
    ignored = {i for i, name in enumerate(names) if _IGNORED_COLUMN.fullmatch(name)}
    if len(names) - len(ignored) < 2:  # No label and coefficient would be left.
        ignored = set()
    for number, line in lines:
        where, cells = f"{source}, line {number}", _cells(line, delimiter)
        columns = {i: cell for i, cell in enumerate(cells) if cell and i not in ignored}
        imaginary_part = columns.pop(imaginary, "") if imaginary is not None else ""
        numbers = [cell for cell in columns.values() if is_number(cell)]
        labels = [cell for cell in columns.values() if not is_number(cell)]
        # An empty label is the identity, unless the file may have been cut off just before it.
        cut_off = not labels and (len(cells) < 2 or (number == lines[-1][0] and not cells[-1]))
        if len(numbers) != 1 or len(labels) > 1 or cut_off:
            raise InputError(
                f"{where}: a row needs one label and one coefficient, and {excerpt(line)} is "
                "ambiguous or truncated. Write the identity as I, quote numbers that have decimal "
                "commas, and head any further column with index, comment or imag."
            )
        if re.fullmatch(r"\([0-9.,]+\)", numbers[0]):
            raise InputError(
                f"{where}: the sign of {numbers[0]} is ambiguous, as spreadsheets put negative "
                "numbers in brackets. Write it without them."
            )
        label = labels[0] if labels else ""
        yield Entry(where, label, numbers[0])
        if imaginary_part:
            yield Entry(where, label, imaginary_part, 1j)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A field beyond the module's size limit: one long sum, not a table.
        return [line]
    return [cell.strip().strip("'") for cell in row]
