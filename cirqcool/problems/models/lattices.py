"""Where the sites of a model lie, and which of them are joined by bonds."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cirqcool.errors import InputError

LatticeName = Literal["square", "triangular", "honeycomb", "kagome"]
#: A number of sites, or the (rows, columns) of unit cells.
Sites = int | tuple[int, int]
#: Whether the lattice closes on itself: everywhere, or (from row to row, from column to column).
Periodic = bool | tuple[bool, bool]
Vector = tuple[float, float]

_HEIGHT = math.sqrt(3) / 2


class Bond(NamedTuple):
    """Two sites, and a factor on the couplings between them."""

    first: int
    second: int
    weight: float = 1.0

    @property
    def pair(self) -> tuple[int, int]:
        """The two sites, the lower one first."""
        return min(self.first, self.second), max(self.first, self.second)


@dataclass(frozen=True)
class Lattice:
    """Sites counted from 0, with the bonds between nearest and between next-nearest neighbours.

    `positions` are (x, y) in units of a bond's length. `wave_vectors` are those that fit the
    patch, by their names. A graph that does not say where its sites lie has neither.
    """

    n_sites: int
    bonds: tuple[Bond, ...]
    second_bonds: tuple[Bond, ...] = ()
    positions: tuple[Vector, ...] = ()
    wave_vectors: tuple[tuple[str, Vector], ...] = ()
    notes: tuple[str, ...] = ()

    def phases(self, wave_vector: Vector) -> list[float]:
        """q·r for each site."""
        q_x, q_y = wave_vector
        return [q_x * x + q_y * y for x, y in self.positions]


@dataclass(frozen=True)
class _Cell:
    """A unit cell: the steps to the next column and to the next row, and its own sites."""

    to_next_column: Vector
    to_next_row: Vector
    sites: tuple[Vector, ...] = ((0, 0),)

    def position(self, row: int, column: int, site: int) -> np.ndarray:
        corner = row * np.array(self.to_next_row) + column * np.array(self.to_next_column)
        return corner + self.sites[site]


class _Link(NamedTuple):
    """From the site `start` of a cell to the site `end` of the cell so many rows and columns on."""

    start: int
    rows: int
    columns: int
    end: int


_CELLS: dict[LatticeName, _Cell] = {
    "square": _Cell((1, 0), (0, 1)),
    "triangular": _Cell((1, 0), (-0.5, _HEIGHT)),
    "honeycomb": _Cell((2 * _HEIGHT, 0), (_HEIGHT, 1.5), ((0, 0), (_HEIGHT, 0.5))),
    "kagome": _Cell((2, 0), (1, 2 * _HEIGHT), ((0, 0), (1, 0), (0.5, _HEIGHT))),
}


def count_sites(name: LatticeName, sites: Sites) -> int:
    """The number of sites that `regular_lattice` would have."""
    if isinstance(sites, int):
        return sites
    return math.prod(sites) * len(_CELLS[name].sites)


def regular_lattice(name: LatticeName, sites: Sites, periodic: Periodic = False) -> Lattice:
    """A patch of a lattice. Cells are numbered row by row, and a cell's sites follow each other.

    Args:
        name: the lattice.
        sites: the rows and columns of unit cells. One number counts sites: a chain on the square
            lattice, and the most compact patch of whole cells on the others.
        periodic: whether the patch closes on itself.

    Returns:
        The lattice. Each pair of sites has at most one bond, even where a short periodic side
        makes them neighbours both ways round.
    """
    cell = _CELLS[name]
    shape = _shape(name, sites)
    closed = (periodic, periodic) if isinstance(periodic, bool) else periodic
    nearest, next_nearest = _neighbour_shells(cell, shape)
    bonds = _bonds(nearest, shape, len(cell.sites), closed)
    second = _bonds(next_nearest, shape, len(cell.sites), closed)
    places = list(itertools.product(*map(range, shape), range(len(cell.sites))))
    note = f"The {name} lattice has {shape[0]}×{shape[1]} unit cells and {len(places)} sites."
    return Lattice(
        n_sites=len(places),
        bonds=tuple(bonds.values()),
        second_bonds=tuple(bond for pair, bond in second.items() if pair not in bonds),
        positions=tuple(_vector(cell.position(*place)) for place in places),
        wave_vectors=tuple(_wave_vectors(cell, shape)),
        notes=() if name == "square" else (note,),
    )


def _shape(name: LatticeName, sites: Sites) -> tuple[int, int]:
    """The rows and columns of unit cells."""
    too_few = InputError(f"A lattice needs two sites or more, and sites is {sites}. Raise it.")
    if count_sites(name, sites) < 2:
        raise too_few
    if not isinstance(sites, int):
        if min(sites) < 1:
            raise too_few
        return sites
    if name == "square":
        return 1, sites
    per_cell = len(_CELLS[name].sites)
    cells, left_over = divmod(sites, per_cell)
    rows = max((r for r in range(1, math.isqrt(cells) + 1) if cells % r == 0), default=1)
    if left_over or rows == 1:
        raise InputError(
            f"No patch of the {name} lattice with two rows or more has {sites} sites, as a unit "
            f"cell holds {per_cell}. Give the cells as sites = [rows, columns], or list the bonds."
        )
    return rows, cells // rows


def _neighbour_shells(cell: _Cell, shape: tuple[int, int]) -> tuple[list[_Link], list[_Link]]:
    """The links of the shortest length, and those of the second shortest, each one way only."""
    # Two cells reach the second neighbours of every lattice here. A single row has no others.
    row_steps, column_steps = ([0] if size == 1 else range(-2, 3) for size in shape)
    own_sites = range(len(cell.sites))
    by_length: dict[float, list[_Link]] = {}
    for link in map(_Link._make, itertools.product(own_sites, row_steps, column_steps, own_sites)):
        if (link.rows, link.columns, link.end) > (0, 0, link.start):
            end = cell.position(link.rows, link.columns, link.end)
            length = math.dist(cell.sites[link.start], end)
            by_length.setdefault(round(length, 6), []).append(link)
    shells = [by_length[length] for length in sorted(by_length)]
    return shells[0], shells[1] if len(shells) > 1 else []


def _bonds(
    links: Sequence[_Link], shape: tuple[int, int], per_cell: int, closed: tuple[bool, bool]
) -> dict[tuple[int, int], Bond]:
    """The first bond that the links make between each pair of sites."""
    bonds: dict[tuple[int, int], Bond] = {}
    rows, columns = shape
    rows_close, columns_close = closed
    for row, column, link in itertools.product(range(rows), range(columns), links):
        row_turns, end_row = divmod(row + link.rows, rows)
        column_turns, end_column = divmod(column + link.columns, columns)
        if (row_turns and not rows_close) or (column_turns and not columns_close):
            continue
        start = (row * columns + column) * per_cell + link.start
        end = (end_row * columns + end_column) * per_cell + link.end
        if start != end:
            bond = Bond(start, end)
            bonds.setdefault(bond.pair, bond)
    return bonds


def _wave_vectors(cell: _Cell, shape: tuple[int, int]) -> Iterator[tuple[str, Vector]]:
    """q with q·(step to the next row) = 2πa/rows and q·(step to the next column) = 2πb/columns."""
    rows, columns = shape
    reciprocal = 2 * np.pi * np.linalg.inv([cell.to_next_row, cell.to_next_column])
    for a, b in itertools.product(range(rows), range(columns)):
        name = f"{a}_{b}" if min(shape) > 1 else str(max(a, b))
        yield name, _vector(reciprocal @ (a / rows, b / columns))


def _vector(pair: Iterable[float]) -> Vector:
    x, y = map(float, pair)
    return x, y
