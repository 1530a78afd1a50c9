"""Linear equations over GF(2), with vectors as the bits of integers."""

from collections.abc import Iterable


def solve(equations: Iterable[tuple[int, int]]) -> int | None:
    """An x for which each `row` & x has its `parity` of set bits, or None if there is none.

    This is Gaussian elimination. Unknowns that the equations leave free are 0.

    Args:
        equations: pairs (row, parity).
    """
    pivots: dict[int, tuple[int, int]] = {}
    for row, parity in equations:
        while row.bit_length() in pivots:
            other_row, other_parity = pivots[row.bit_length()]
            row, parity = row ^ other_row, parity ^ other_parity
        if row:
            pivots[row.bit_length()] = row, parity
        elif parity:  # reads 0 = 1
            return None
    solution = 0
    for length, (row, parity) in sorted(pivots.items()):
        if (row & solution).bit_count() % 2 != parity:
            solution |= 1 << (length - 1)
    return solution
