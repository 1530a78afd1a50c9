"""Tables with named columns, however a spreadsheet saved them."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from cirqcool.errors import InputError
from cirqcool.problems.readers.numerals import is_number, parse_real, require_clear_commas
from cirqcool.problems.readers.text import Line, content_lines, excerpt, read_text

_DELIMITERS = ";\t|,"
_PLAIN_UNITS = str.maketrans("µμ", "uu")
#: A negative number as accounts write it: (0.5) or 0.5-.
_NEGATIVE = re.compile(r"\((?P<enclosed>[0-9.,]+)\)|(?P<trailing>[0-9.,]+)-")
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?P<mark>[ ',.])[0-9]{3}(?P<more>(?P=mark)[0-9]{3})*")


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


def read_columns(
    path: Path, *, required: tuple[str, ...], counts: tuple[str, ...] = ()
) -> tuple[list[str], list[Row]]:
    """The names of a table's columns, and its rows.

    Names are in lower case with "_" between words, so that "T1 (µs)" is t1_us. The header is the
    first line that names a `required` column. Any title above it is skipped. The columns named in
    `counts` hold whole numbers, which may have marks for thousands.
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
    _drop_thousands(rows, counts)
    require_clear_commas(
        (text, row.where) for row in rows for text in row.cells.values() if is_number(text)
    )
    return named, rows


def _drop_thousands(rows: list[Row], counts: tuple[str, ...]) -> None:
    """Write counts in digits alone. A lone comma or point marks thousands only if the other
    columns show that the other one marks decimals."""
    others = (text for row in rows for name, text in row.cells.items() if name not in counts)
    decimal = {mark for text in others if is_number(text) for mark in ",." if mark in text}
    for row in rows:
        for name in counts:
            found = _IN_THOUSANDS.fullmatch(row.cells.get(name, ""))
            if found is None:
                continue
            mark = found["mark"]
            if mark in ",." and not found["more"] and decimal != set(",.") - {mark}:
                raise InputError(
                    f"{row.where}: the count {found[0]} is ambiguous, as its mark may be for "
                    "decimals or for thousands. Write counts in digits alone."
                )
            row.cells[name] = found[0].replace(mark, "")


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
    return [_plain(cell) for cell in row]


def _plain(cell: str) -> str:
    """A cell with ordinary digits, and with its minus sign in front."""
    text = unicodedata.normalize("NFKC", cell).strip().strip("'")
    negative = _NEGATIVE.fullmatch(text)
    return text if negative is None else "-" + negative.expand(r"\g<enclosed>\g<trailing>")


def _name(cell: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", cell.lower().translate(_PLAIN_UNITS)))
