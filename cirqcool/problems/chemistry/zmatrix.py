"""Z-matrices: each atom by a distance, an angle and a dihedral angle to earlier ones."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from cirqcool.errors import InputError
from cirqcool.problems.chemistry.atoms import Atom, Row, labelled_atom
from cirqcool.problems.chemistry.library import pyscf
from cirqcool.problems.readers.numerals import is_number, parse_real, split_fields
from cirqcool.problems.readers.text import excerpt

_VARIABLE = re.compile(r"\s*([a-z]\w*)\s*[=\s]\s*([^\s=]+)\s*", re.IGNORECASE)
_HEADING = re.compile(r"\s*(variables|constants):?\s*", re.IGNORECASE)
#: Three reference atoms whose triangle is this flat, in the sine of its angle, span no plane.
_COLLINEAR = 1e-6


def is_zmatrix(rows: Sequence[Row]) -> bool:
    """A Z-matrix starts with an element alone."""
    return bool(rows) and len(split_fields(rows[0].text)) == 1


def zmatrix_atoms(rows: Sequence[Row]) -> tuple[Atom, ...]:
    """The atoms as PySCF places them: the first at the origin, the second on the x axis.

    Args:
        rows: such as "H 1 0.96 2 104.5", with angles in degrees. An earlier atom is named by its
            number, from 1, or by its label. A value may be a variable that a row "r = 0.96" sets.
    """
    variables, atom_rows = _split_variables(rows)

    labels: list[str] = []
    lines, references = [], []
    for row in atom_rows:
        label, *fields = _fields(row, min(len(labels), 3))
        earlier = [_reference(field, labels, row) for field in fields[0::2]]
        values = [_value(field, variables, row) for field in fields[1::2]]
        _require_sensible(earlier, values, row)
        # PySCF evaluates its text, so it gets only numbers that were formatted here.
        pairs = (f"{atom + 1} {value!r}" for atom, value in zip(earlier, values, strict=True))
        lines.append(" ".join(["H", *pairs]))
        labels.append(label)
        references.append((row, earlier, values))
    with np.errstate(all="ignore"):  # Atoms that coincide are refused once all are placed.
        positions = np.array([place for _, place in pyscf().gto.from_zmatrix("\n".join(lines))])
    for count, (row, earlier, values) in enumerate(references):
        if len(earlier) == 3 and values[1] % 180 and not _on_a_line(positions[:count]):
            _require_plane(positions[earlier], row)
    return tuple(map(labelled_atom, labels, positions.tolist()))


def _split_variables(rows: Sequence[Row]) -> tuple[dict[str, float], list[Row]]:
    """The variables by name, and the rows of the atoms.

    A variable needs no "=". But "H 0.96" is an atom that lacks a field, unless another row uses H
    as a value.
    """
    values = {field.lower().lstrip("+-") for row in rows for field in split_fields(row.text)[2::2]}
    variables, atom_rows = {}, []
    for row in rows:
        variable = _VARIABLE.fullmatch(row.text)
        if variable and ("=" in row.text or variable[1].lower() in values):
            variables[variable[1].lower()] = parse_real(variable[2], row.where)
        elif not _HEADING.fullmatch(row.text):
            atom_rows.append(row)
    return variables, atom_rows


def _fields(row: Row, n_references: int) -> list[str]:
    fields = split_fields(row.text)
    if len(fields) == 8 and fields[-1] == "0":  # Gaussian's mark of a dihedral angle.
        fields.pop()
    if len(fields) != 1 + 2 * n_references:
        example = ("O", "H 1 0.96", "H 1 0.96 2 104.5", "H 1 1.09 2 109.5 3 120")[n_references]
        raise InputError(
            f"{row.where}: this row of a Z-matrix needs an element and {n_references} pairs of an "
            f"earlier atom and a value, and is {excerpt(row.text)}. Write it as in {example}."
        )
    return fields


def _reference(field: str, labels: Sequence[str], row: Row) -> int:
    if re.fullmatch("[0-9]{1,9}", field) and 1 <= int(field) <= len(labels):
        return int(field) - 1
    named = [place for place, label in enumerate(labels) if label.lower() == field.lower()]
    if len(named) != 1 or field.isdigit():
        raise InputError(
            f"{row.where}: {excerpt(field)} must name one earlier atom. Give its number, from 1 to "
            f"{len(labels)}, or a label that no other atom has."
        )
    return named[0]


def _value(field: str, variables: Mapping[str, float], row: Row) -> float:
    name = field.lower().lstrip("+-")
    if name in variables and not is_number(field):
        return -variables[name] if field.startswith("-") else variables[name]
    return parse_real(field, row.where)


def _require_sensible(earlier: Sequence[int], values: Sequence[float], row: Row) -> None:
    distances, angles = values[:1], values[1:2]
    in_range = all(r > 0 for r in distances) and all(0 <= angle <= 180 for angle in angles)
    if len(set(earlier)) < len(earlier) or not in_range:
        raise InputError(
            f"{row.where}: a row of a Z-matrix refers to different atoms, with a positive distance "
            f"and an angle from 0 to 180 degrees, and this is {excerpt(row.text)}. Correct it."
        )


def _on_a_line(positions: np.ndarray) -> bool:
    spreads = np.linalg.svd(np.nan_to_num(positions - positions[0]), compute_uv=False)
    return bool(spreads[1] <= _COLLINEAR * spreads[0])


def _require_plane(positions: np.ndarray, row: Row) -> None:
    if _on_a_line(positions):
        raise InputError(
            f"{row.where}: the three atoms that this row refers to lie on a line, so its dihedral "
            "angle means nothing. Refer to other atoms, or add a dummy atom X off the line."
        )
