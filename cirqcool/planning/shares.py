"""How the shots of a series are shared among its times.

The paper gives a time the share |p̃(t/τ)|, which is best for D(E). A level's energy is told by the
late times: without damping, the information in a shot grows as t².
"""

import dataclasses

import numpy as np

from cirqcool.cooling import Schedule, time_grid
from cirqcool.planning import constants, grids
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling


def may_leave_paper(setup: Setup) -> bool:
    """Whether the planner may choose the shares. A user who fixes τ, or asks for the paper's
    schedule or estimator, wants the filter itself."""
    cooling = setup.options.cooling
    plain = cooling.schedule == "grid" and cooling.estimator == "fit"
    return cooling.shares == "optimal" and cooling.tau is None and plain


def with_late(paper: np.ndarray, fractions: np.ndarray, late_share: float) -> np.ndarray:
    """Shares of which a part lies late, as xᵏ(1 − x) for x = t/T.

    The best design of all has only the longest time. This one is smooth and falls to zero at the
    end, so that a line which the fit leaves out disturbs only its neighbours.

    Args:
        paper: the paper's shares, which add up to 1.
        fractions: each time over the longest.
        late_share: the part to move.
    """
    late = fractions**constants.LATE_POWER * (1 - fractions)
    if late_share == 0 or not late.any():
        return paper
    return (1 - late_share) * paper + late_share * late / late.sum()


def series_schedule(setup: Setup, sampling: Sampling, run: int) -> tuple[Schedule, int]:
    """The circuits of one run of the series, and how many steps apart their times are."""
    schedule, stride = grids.sampled_grid(setup, time_grid, sampling, sampling.steps[run])
    if sampling.designed:
        shares = np.array(sampling.designed[run]) / sum(sampling.designed[run])
    else:
        times = schedule.indices[:, 0]
        shares = with_late(schedule.shares, times / times.max(), sampling.late_share)
    return dataclasses.replace(schedule, shares=shares), stride
