"""Numbers rounded to the second digit of their error."""

import math

_MOST_DECIMALS = 10
_DECIMALS_WITHOUT_ERROR = 6


def with_error(value: float, error: float) -> str:
    """A value and its error, as in "-1.1180 ± 0.0021"."""
    return f"{rounded(value, error)} ± {rounded(error, error)}"


def as_arguments(name: str, value: float, error: float, error_name: str = "error") -> str:
    """A value and its error for a `repr`, as in "energy=-1.1180, error=0.0021"."""
    return f"{name}={rounded(value, error)}, {error_name}={rounded(error, error)}"


def rounded(value: float, error: float) -> str:
    """A value to the second digit of its error."""
    decimals = _DECIMALS_WITHOUT_ERROR
    if 0 < error < math.inf:
        decimals = min(max(1 - math.floor(math.log10(error)), 0), _MOST_DECIMALS)
    return f"{value:.{decimals}f}"
