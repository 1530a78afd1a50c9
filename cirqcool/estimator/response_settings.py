"""What the estimator of a response must know besides the counts."""

from dataclasses import dataclass

from cirqcool.estimator.complexes import Complexes
from cirqcool.estimator.quantities import Stepping


@dataclass(frozen=True)
class Sandwich:
    """The times of a response: the filter on either side, and the series between.

    Attributes:
        filter_spacing, filter: the f_k, at the times k·filter_spacing.
        leak: the relative norm of what the filter leaves of other levels.
        spacing, points: the series has the times 0, spacing, …, points·spacing.
    """

    filter_spacing: float
    filter: Complexes
    leak: float
    spacing: float
    points: int
    stepping: Stepping

    @property
    def filter_time(self) -> float:
        """The longest time of one filter."""
        return self.filter_spacing * (len(self.filter.real) - 1)

    @property
    def series_time(self) -> float:
        """The longest time of the series."""
        return self.spacing * self.points


@dataclass(frozen=True)
class ResponseSettings:
    """How to read the amplitudes of pairs of Pauli strings.

    Attributes:
        operators: each operator's coefficients c_a, for all the strings.
        exchange_signs: if only pairs b ≤ a were run, the s_a for which C_ba = s_a·s_b·C_ab.
        search: an interval that holds the levels of every sector.
        shift_scale: a level's Trotter shift, over the bias of a Pauli string.
        noisy, corrected: whether there may be noise, and whether its loss is divided out.
    """

    sandwich: Sandwich
    operators: dict[str, Complexes]
    exchange_signs: list[int] | None
    search: tuple[float, float]
    shift_scale: float
    noisy: bool
    corrected: bool
