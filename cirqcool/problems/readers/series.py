"""A table of numbers with named columns, as a script or a spreadsheet saves a measured series."""

from collections.abc import Sequence
from pathlib import Path

from cirqcool.errors import InputError
from cirqcool.problems.readers.columns import Row, read_columns

#: The two layouts of a series.
PARTS = ("t", "real", "imag", "shots")
PHASES = ("t", "phase", "zeros", "ones")
LAYOUTS = f"`{', '.join(PARTS)}` or `{', '.join(PHASES)}`"

_OTHER_NAMES = {"time": "t", "re": "real", "im": "imag", "imaginary": "imag"}
_COUNTS = ("shots", "zeros", "ones")


def column_name(heading: object) -> str:
    """A heading as the layouts spell it."""
    name = str(heading).strip().lower()
    return _OTHER_NAMES.get(name, name)


def layout_of(names: Sequence[str], source: str) -> tuple[str, ...]:
    """The one layout whose columns are all among these names."""
    layouts = [layout for layout in (PARTS, PHASES) if set(layout) <= set(names)]
    if len(layouts) != 1 or any(names.count(name) > 1 for name in layouts[0]):
        raise InputError(
            f"A series has the columns {LAYOUTS}, each once, and {source} has "
            f"{', '.join(names) if names else 'none'}. Name its columns so."
        )
    return layouts[0]


def read_series(path: Path) -> tuple[dict[str, list[float]], list[str]]:
    """The columns of a series in a CSV file, and each row's place, for messages.

    Columns may stand in any order, and further ones are ignored.
    """
    headings, rows = read_columns(path, required=("t", "time"), counts=_COUNTS)
    names = [column_name(heading) for heading in headings]
    columns = {
        name: [_number(row, headings[names.index(name)]) for row in rows]
        for name in layout_of(names, str(path))
    }
    return columns, [row.where for row in rows]


def _number(row: Row, heading: str) -> float:
    value = row.number(heading)
    if value is None:
        raise InputError(f"{row.where}: {heading} is empty. Fill it in, or remove the row.")
    return value
