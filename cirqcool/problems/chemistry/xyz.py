"""XYZ files: the number of atoms, a comment, and a line for each atom.

In an extended XYZ file the comment holds key=value pairs. `Properties` names the columns, and
`Lattice` and `pbc` describe a cell, which is periodic unless `pbc` says otherwise.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.atoms import Atom, Geometry, Row, cartesian_atom, periodic_refusal
from cirqcool.problems.readers.numerals import is_number, split_fields
from cirqcool.problems.readers.text import Line, content_lines, excerpt

_COUNT = re.compile(r"\s*([0-9]{1,9})(?:\s+(au|bohr|ang|angstrom))?[\s;,]*", re.IGNORECASE)
_PAIR = re.compile(r"""(?<![\w-])([\w-]+)\s*=\s*("[^"]*"|'[^']*'|\[.*?\]+|\{[^}]*\}|[^\s,;]+)""")
_BOHR = ("au", "a.u.", "bohr")


class _Count(NamedTuple):
    line: int
    atoms: int
    in_bohr: bool


class _Columns(NamedTuple):
    """Where the element and the first coordinate stand, and how many columns there are."""

    element: int
    position: int
    total: int


def count_line(text: str) -> _Count | None:
    """The line with the number of atoms, which may follow a title."""
    for _, (number, line) in zip(range(2), content_lines(text), strict=False):
        if found := _COUNT.fullmatch(line):
            atoms, unit = found.groups(default="")
            return _Count(number, int(atoms), unit.lower() in _BOHR)
    return None


def parse_xyz(text: str, source: str) -> Geometry:
    """The one geometry in the text of an XYZ file, in the file's own unit."""
    count = count_line(text)
    if count is None:
        raise InputError(f"{source} must start with the number of atoms. Correct its first line.")
    lines = [(number, line) for number, line in content_lines(text) if number > count.line]
    comment = "".join(text.split("\n")[count.line : count.line + 1])
    if lines and lines[0][0] == count.line + 1:
        if _is_atom(lines[0][1]) and len(lines) <= count.atoms:  # People leave the comment out.
            comment = ""
        else:
            lines = lines[1:]
    keys = {key.lower(): value.strip("\"'").lower() for key, value in _PAIR.findall(comment)}
    _refuse_cell(keys, lines, source)
    _require_count(lines, count.atoms, source)

    rows = [Row(f"{source}, line {number}", line) for number, line in lines[: count.atoms]]
    columns = _named_columns(keys["properties"], source) if "properties" in keys else _columns(rows)
    notes = []
    if "properties" not in keys and columns.total > 4:
        notes.append("The XYZ file's columns after the three coordinates are ignored.")
    charge = _whole_number(keys, "charge", "total_charge")
    multiplicity = _whole_number(keys, "multiplicity", "mult", "spin_multiplicity")
    in_bohr = count.in_bohr or keys.get("units", keys.get("unit")) in _BOHR
    if _hints_at_more(comment, keys):
        notes.append(
            f"The XYZ file's comment reads {excerpt(comment)}. If it means a charge, a spin or a "
            "unit, set the key charge, spin or unit."
        )
    atoms = tuple(_atom(row, columns) for row in rows)
    spin = None if multiplicity is None else multiplicity - 1
    return Geometry(atoms, charge, spin, in_bohr, tuple(notes))


def _is_atom(line: str) -> bool:
    fields = split_fields(line)
    return len(fields) >= 4 and all(map(is_number, fields[1:4]))


def _refuse_cell(keys: dict[str, str], lines: Sequence[Line], source: str) -> None:
    periodic = "lattice" in keys
    if "pbc" in keys:
        periodic = re.search(r"\b(t|true|1)\b", keys["pbc"]) is not None
    if periodic or any(re.match(r"\s*(VEC[1-3]|TV)\s", line, re.IGNORECASE) for _, line in lines):
        raise periodic_refusal(source)


def _require_count(lines: Sequence[Line], count: int, source: str) -> None:
    """Remarks may follow the atoms, but no further atoms, which a row of numbers is not."""
    rest = [line for _, line in lines[count:]]
    more_atoms = any(_is_atom(line) and re.match(r"\s*(\D\w*|[0-9]+)[\s,;]", line) for line in rest)
    if len(lines) < count or more_atoms or any(map(_COUNT.fullmatch, rest)):
        raise InputError(
            f"{source} announces {count} atoms, and has {len(lines)} lines for them. "
            "Check that the file is not truncated, and that it holds one geometry."
        )


def _named_columns(properties: str, source: str) -> _Columns:
    """From a list of name:type:width, such as species:S:1:pos:R:3:forces:R:3."""
    starts, total = {}, 0
    for name, width in re.findall(r"([^:]+):[sril]:([0-9]{1,3})", properties):
        starts[name] = total
        total += int(width)
    element = starts.get("species", starts.get("z", starts.get("numbers")))
    position = starts.get("pos", starts.get("positions"))
    if element is None or position is None or position + 3 > total:
        raise InputError(
            f"{source}: Properties must name the columns species and pos, and is "
            f"{excerpt(properties)}. Write it as in Properties=species:S:1:pos:R:3."
        )
    return _Columns(element, position, total)


def _columns(rows: Sequence[Row]) -> _Columns:
    """The element, three coordinates, and perhaps charges or forces after them."""
    fields = [split_fields(row.text) for row in rows]
    total = max(min(map(len, fields), default=4), 4)
    if total == 4:
        return _Columns(0, 1, total)
    # GAMESS has the nuclear charge second, and Gaussian a flag. A comma may mark decimals.
    whole_second = all(re.fullmatch(r"-1|0|[1-9][0-9]*\.?0?", row[1]) for row in fields)
    if (whole_second and total == 5) or not re.search(r"[\s;]", rows[0].text.strip()):
        raise InputError(
            f"{rows[0].where}: it is ambiguous which three numbers in {excerpt(rows[0].text)} are "
            "the coordinates. Remove the other columns, or name them with Properties."
        )
    return _Columns(0, 1, total)


def _atom(row: Row, columns: _Columns) -> Atom:
    fields = split_fields(row.text)
    if len(fields) != columns.total:
        raise InputError(
            f"{row.where}: an atom needs an element and three coordinates, in {columns.total} "
            f"columns like the others, and this is {excerpt(row.text)}. Correct the line."
        )
    coordinates = fields[columns.position : columns.position + 3]
    return cartesian_atom(fields[columns.element], coordinates, row.where)


def _whole_number(keys: dict[str, str], *names: str) -> int | None:
    values = [keys[name] for name in names if name in keys]
    if values and re.fullmatch(r"[+-]?[0-9]{1,3}(\.0*)?", values[0]):
        return int(float(values[0]))
    return None


def _hints_at_more(comment: str, keys: dict[str, str]) -> bool:
    """Programs disagree on whether spin is S, 2S or 2S + 1, and on what two bare numbers are."""
    prose = _PAIR.sub("", comment).strip()
    if re.fullmatch(r"[+-]?[0-9]\s+[1-9]", prose):
        return prose.split() != ["0", "1"]
    words = re.search(r"\b(bohrs?|charge|multiplicity|triplet|cation|anion)\b", prose, re.I)
    return words is not None or "spin" in keys
