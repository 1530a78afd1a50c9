"""Molecular geometries, as text or XYZ files. PySCF's own parser would evaluate them as Python."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from cirqcool.errors import InputError
from cirqcool.problems.readers.numerals import is_number, parse_real, split_fields
from cirqcool.problems.readers.text import Line, content_lines, excerpt, read_text


class Atom(NamedTuple):
    """An element's symbol or atomic number, and a position in ångström."""

    element: str
    position: tuple[float, ...]


def is_file_name(molecule: str) -> bool:
    """Whether the text names a file, in place of listing atoms."""
    name = molecule.strip()
    return name.lower().endswith(".xyz") or re.fullmatch(r"[^\s,;]+", name) is not None


def parse_geometry(text: str) -> list[Atom]:
    """Atoms from "H 0 0 0; H 0 0 0.74", one atom to a line, or the text of an XYZ file."""
    if re.match(r"\s*[0-9]+[ \t]*\n", text):
        return _parse_xyz(text, "molecule")
    rows = [part for _, line in content_lines(text) for part in line.split(";") if part.strip()]
    return _atoms(((f"molecule, atom {n}", row) for n, row in enumerate(rows, 1)), "molecule")


def read_xyz(path: Path) -> list[Atom]:
    return _parse_xyz(read_text(path), str(path))


def _parse_xyz(text: str, source: str) -> list[Atom]:
    """The count of atoms, a comment line, then the atoms. Without the count, every line is one."""
    lines, count = list(content_lines(text)), None
    for place, (number, line) in enumerate(lines[:2]):
        if found := re.fullmatch(r"\s*([0-9]{1,9})[\s;,]*", line):
            count, lines = int(found[1]), lines[place + 1 :]
            if lines and lines[0][0] == number + 1 and _is_comment(lines, count):
                lines = lines[1:]
            break
    if count is not None and len(lines) != count:
        raise InputError(
            f"{source} announces {count} atoms, and has {len(lines)} lines for them. "
            "Check that the file is not truncated, and that it holds one geometry."
        )
    return _atoms(((f"{source}, line {number}", line) for number, line in lines), source)


def _is_comment(lines: list[Line], count: int) -> bool:
    """Whether the line after the count is the comment, which people sometimes leave out."""
    fields = split_fields(lines[0][1])
    return not (len(lines) <= count and len(fields) == 4 and all(map(is_number, fields[1:])))


def _atoms(rows: Iterable[tuple[str, str]], source: str) -> list[Atom]:
    atoms = []
    for where, row in rows:
        fields = split_fields(row)
        if len(fields) != 4:
            raise InputError(
                f"{where}: an atom needs an element and three coordinates in ångström, and this "
                f"is {excerpt(row)}. Write it as in H 0 0 0.7414."
            )
        atoms.append(Atom(fields[0], tuple(parse_real(field, where) for field in fields[1:])))
    if not atoms:
        raise InputError(f'{source} lists no atoms. Write them as in "H 0 0 0; H 0 0 0.7414".')
    return atoms
