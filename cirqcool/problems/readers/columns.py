"""Tables with named columns, however a spreadsheet saved them."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from cirqcool.errors import InputError
from cirqcool.problems.readers.numerals import is_number, parse_real, require_clear_commas
from cirqcool.problems.readers.text import Line, content_lines, excerpt, read_text

_DELIMITERS = ";\t|,"
_PLAIN_UNITS = str.maketrans("µμ", "uu")


@dataclass(frozen=True)
class Row:
    """The cells of one line that are not empty, by column, and the line's place for messages."""

    where: str
    cells: dict[str, str]

    def number(self, column: str) -> float | None:
        """The value in a column, which may be a percentage. None if the cell is empty."""
        if (text := self.cells.get(column)) is None:
            return None
        value = parse_real(text.removesuffix("%").strip(), f"{self.where}, column {column}")
        return value / 100 if text.endswith("%") else value


def read_columns(path: Path, *, required: tuple[str, ...]) -> tuple[list[str], list[Row]]:
    """The names of a table's columns, and its rows.

    Names are in lower case with "_" between words, so that "T1 (µs)" is t1_us. The header is the
    first line that names a `required` column. Any title above it is skipped.
    """
    lines = list(content_lines(read_text(path)))
    start, delimiter = _find_header(lines, required, path)
    names = [_name(cell) for cell in _cells(lines[start], delimiter, path)]
    named = [name for name in names if name]
    if twice := {name for name in named if named.count(name) > 1}:
        raise InputError(f"{path} has two columns named {min(twice)}. Remove one.")
    rows = []
    for line in lines[start + 1 :]:
        where, cells = f"{path}, line {line[0]}", _cells(line, delimiter, path)
        if list(map(_name, cells)) == names or set("".join(cells)) <= set("-: "):
            continue  # the header again, or a rule under it
        if any(cells[len(names) :]) or len(cells) <= names.index(named[-1]):
            raise InputError(
                f"{where}: the header has {len(named)} columns, and {excerpt(line[1])} has "
                f"{len(cells)}. Give every row a cell for each column, even if it is empty, and "
                f"quote any cell that holds {delimiter!r}."
            )
        filled = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
        rows.append(Row(where, filled))
    require_clear_commas(
        (text, row.where) for row in rows for text in row.cells.values() if is_number(text)
    )
    return named, rows


def _find_header(lines: list[Line], required: tuple[str, ...], path: Path) -> tuple[int, str]:
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            names = [_name(cell) for cell in _cells(line, delimiter, path) if cell]
            if not set(required).isdisjoint(names) and len(names) > 1:
                return index, delimiter
    raise InputError(
        f"{path} needs a line that names its columns, one of them {required[0]!r}, with commas, "
        "semicolons or tabs between them. Add that line."
    )


def _cells(line: Line, delimiter: str, path: Path) -> list[str]:
    number, text = line
    try:
        row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: {error}. Check that it is a table.") from error
    return [cell.strip().strip("'") for cell in row]


def _name(cell: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", cell.lower().translate(_PLAIN_UNITS)))
