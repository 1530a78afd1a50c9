"""Numbers rounded to the second digit of their error."""

import math

#: More decimals than this cannot be counted by eye, so small numbers then get an exponent.
_MOST_DECIMALS = 10
_EXPONENT_BELOW = 1e-4
_DECIMALS_WITHOUT_ERROR = 6


def with_error(value: float, error: float) -> str:
    """A value and its error, as in "-1.1180 ± 0.0021"."""
    return f"{rounded(value, error)} ± {rounded(error, error)}"


def as_arguments(name: str, value: float, error: float, error_name: str = "error") -> str:
    """A value and its error for a `repr`, as in "energy=-1.1180, error=0.0021"."""
    return f"{name}={rounded(value, error)}, {error_name}={rounded(error, error)}"


def as_reference(exact: float, error: float) -> str:
    """An exact value, with at least the digits of the estimate that has this error."""
    if error >= 10.0 ** (1 - _DECIMALS_WITHOUT_ERROR):
        error = 0.0
    return rounded(exact, error)


def rounded(value: float, error: float) -> str:
    """A value to the second digit of its error."""
    decimals = _DECIMALS_WITHOUT_ERROR
    if 0 < error < math.inf:
        decimals = max(1 - _exponent(error), 0)
    if decimals > _MOST_DECIMALS and 0 < abs(value) < _EXPONENT_BELOW:
        digits = min(max(decimals + _exponent(value), 0), _MOST_DECIMALS)
        return f"{value:.{digits}e}"
    return f"{value:z.{min(decimals, _MOST_DECIMALS)}f}"


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))
