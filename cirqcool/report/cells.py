"""Numbers as they stand in a table."""

import math


def with_error(value: float, error: float) -> str:
    """A value to the second digit of its error."""
    return f"{value:.{_decimals(error)}f} ± {error:.{_decimals(error)}f}"


def _decimals(error: float) -> int:
    return min(max(1 - math.floor(math.log10(error)), 0), 10) if 0 < error < math.inf else 6
