"""Atoms and geometries, and how the programs spell their labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cirqcool.errors import InputError
from cirqcool.problems.readers.numerals import parse_real

#: A ghost atom in PySCF (ghost-H, X-H), Psi4 (Gh(H), @H), Gaussian (H-Bq) and ORCA (H:).
_GHOST = re.compile(r"(?:ghost[-_:]?|x[-_:]|@)(\w+)|gh\((\w+)\)|(\w+)(?:-bq|:)", re.IGNORECASE)
_DUMMY = re.compile(r"(?:x|xx|bq)[0-9]*", re.IGNORECASE)


class Row(NamedTuple):
    """The text for one atom, and its place for messages."""

    where: str
    text: str


class Atom(NamedTuple):
    """An element's symbol or atomic number, and a position. A ghost has only basis functions."""

    element: str
    position: tuple[float, ...]
    ghost: bool = False

    @property
    def is_dummy(self) -> bool:
        """A point that only helps to write a Z-matrix."""
        return _DUMMY.fullmatch(self.element) is not None


@dataclass(frozen=True)
class Geometry:
    """Atoms, with the charge, the spin 2S and the unit if their source states them."""

    atoms: tuple[Atom, ...]
    charge: int | None = None
    spin: int | None = None
    in_bohr: bool = False
    notes: tuple[str, ...] = ()


def labelled_atom(label: str, position: Sequence[float]) -> Atom:
    if ghost := _GHOST.fullmatch(label):
        return Atom(next(filter(None, ghost.groups())), tuple(position), ghost=True)
    return Atom(label, tuple(position))


def cartesian_atom(label: str, coordinates: Sequence[str], where: str) -> Atom:
    # Mathematica, and so the QM9 data set, writes an exponent as *^.
    return labelled_atom(label, [parse_real(x.replace("*^", "e"), where) for x in coordinates])


def periodic_refusal(source: str) -> InputError:
    return InputError(
        f"{source} describes a periodic cell, and only molecules can be computed here. Give the "
        "crystal's integrals as an FCIDUMP file. If this is one molecule in a box, remove the "
        'cell, or set pbc="F F F".'
    )
