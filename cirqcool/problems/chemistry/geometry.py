"""Molecular geometries, as text or files. PySCF's own parser would evaluate them as Python."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import scipy.constants

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.atoms import Geometry, Row, cartesian_atom, periodic_refusal
from cirqcool.problems.chemistry.constants import MAX_ATOMS, MAX_DISTANCE, MIN_DISTANCE
from cirqcool.problems.chemistry.xyz import count_line, parse_xyz
from cirqcool.problems.chemistry.zmatrix import is_zmatrix, zmatrix_atoms
from cirqcool.problems.readers.numerals import split_fields
from cirqcool.problems.readers.text import content_lines, excerpt, read_text

Unit = Literal["angstrom", "bohr"]

_ANGSTROMS_PER_BOHR = scipy.constants.value("Bohr radius") / scipy.constants.angstrom
_CHARGE_AND_MULTIPLICITY = re.compile(r"\s*([+-]?[0-9]{1,2})[\s,]+([1-9][0-9]?)\s*")


def is_file_name(molecule: str) -> bool:
    """Whether the text names a file, in place of listing atoms."""
    name = molecule.strip()
    return name.lower().endswith((".xyz", ".extxyz", ".zmat")) or not re.search(r"[\s,;]|^$", name)


def parse_geometry(text: str, unit: Unit | None = None) -> Geometry:
    """The atoms in "H 0 0 0; H 0 0 0.74", a Z-matrix, or the text of an XYZ file, in ångström."""
    if re.match(r"\s*[0-9]+[ \t]*(?:[a-zA-Z]+[ \t]*)?\n", text):
        return _in_angstrom(parse_xyz(text, "molecule"), unit, "molecule")
    parts = [part for _, line in content_lines(text) for part in line.split(";") if part.strip()]
    rows = [Row(f"molecule, atom {n}", part) for n, part in enumerate(parts, start=1)]
    return _in_angstrom(_from_rows(rows), unit, "molecule")


def read_geometry(path: Path, unit: Unit | None = None) -> Geometry:
    """The atoms in an XYZ file, or in a file with one atom to a line, in ångström."""
    text = read_text(path)
    if count_line(text) is not None:
        return _in_angstrom(parse_xyz(text, str(path)), unit, str(path))
    rows = [Row(f"{path}, line {number}", line) for number, line in content_lines(text)]
    return _in_angstrom(_from_rows(rows), unit, str(path))


def _from_rows(rows: Sequence[Row]) -> Geometry:
    """Cartesian rows or a Z-matrix, perhaps below the charge and multiplicity, as in Gaussian."""
    if rows and (state := _CHARGE_AND_MULTIPLICITY.fullmatch(rows[0].text)):
        return replace(_from_rows(rows[1:]), charge=int(state[1]), spin=int(state[2]) - 1)
    _require_few(len(rows) // 4)  # An atom of a Z-matrix may take three more rows for variables.
    if is_zmatrix(rows):
        return Geometry(zmatrix_atoms(rows))
    atoms = []
    for where, text in rows:
        fields = split_fields(text)
        if len(fields) != 4:
            raise InputError(
                f"{where}: an atom needs an element and three coordinates, and this is "
                f"{excerpt(text)}. Write it as in H 0 0 0.7414."
            )
        atoms.append(cartesian_atom(fields[0], fields[1:], where))
    return Geometry(tuple(atoms))


def _in_angstrom(geometry: Geometry, unit: Unit | None, source: str) -> Geometry:
    """The geometry without its dummy atoms, checked to be a molecule."""
    if any(re.fullmatch("TV|VEC[1-3]", atom.element.upper()) for atom in geometry.atoms):
        raise periodic_refusal(source)
    if geometry.in_bohr and unit == "angstrom":
        raise InputError(f'{source} says that it is in bohr. Remove unit = "angstrom".')
    scale = _ANGSTROMS_PER_BOHR if geometry.in_bohr or unit == "bohr" else 1.0
    atoms = tuple(
        atom._replace(position=tuple(scale * x for x in atom.position))
        for atom in geometry.atoms
        if not atom.is_dummy
    )
    if all(atom.ghost for atom in atoms):
        raise InputError(f'{source} lists no atoms. Write them as in "H 0 0 0; H 0 0 0.7414".')
    _require_few(len(atoms))
    for (i, first), (j, second) in itertools.combinations(enumerate(atoms, start=1), 2):
        distance = math.dist(first.position, second.position)
        if not MIN_DISTANCE <= distance <= MAX_DISTANCE:
            raise InputError(
                f"Atoms must be from {MIN_DISTANCE} to {MAX_DISTANCE:,.0f} Å apart, and atoms {i} "
                f"and {j} are {distance:.3g} Å apart. Correct their coordinates."
            )
    return replace(geometry, atoms=atoms, in_bohr=False)


def _require_few(count: int) -> None:
    if count > MAX_ATOMS:
        raise InputError(
            f"A molecule may have at most {MAX_ATOMS} atoms, and this one has {count} or more. "
            "Give an FCIDUMP file of its active space, or a PySCF mean field."
        )
