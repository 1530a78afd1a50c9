"""What the tuning of a stage decides, and the aims and limits that all tuning shares."""

from dataclasses import dataclass

from cirqcool.planning import constants
from cirqcool.planning.forecast import Knowledge
from cirqcool.planning.run_setup import Setup

_LEAST_GAP = 1e-12  # keeps τ finite where all levels coincide


@dataclass(frozen=True)
class Sampling:
    """The circuits for D or for N. Each run is a step, a noise fold and a share of the shots."""

    tau: float
    cutoff: float
    runs: tuple[tuple[float, int, float], ...]

    @staticmethod
    def unfolded(
        tau: float, cutoff: float, steps: tuple[float, ...], shares: list[float]
    ) -> "Sampling":
        """One run for each step, with no gate repeated."""
        runs = tuple((step, 1, share) for step, share in zip(steps, shares, strict=True))
        return Sampling(tau, cutoff, runs)

    @property
    def steps(self) -> tuple[float, ...]:
        return tuple(step for step, _, _ in self.runs)

    @property
    def step(self) -> float:
        """The shortest step."""
        return self.steps[0]


def aimed_error(setup: Setup, strictness: float = 1.0) -> float | None:
    """The standard error to plan for, or None if no accuracy is asked."""
    accuracy = setup.options.cooling.accuracy
    return None if accuracy is None else constants.AIM * accuracy / strictness


def allowed_bias(shot_error: float, aim: float | None) -> float:
    """The Trotter bias that hardly adds to the shots' error, or to the error aimed at."""
    error = shot_error if aim is None else max(shot_error, aim)
    return constants.BIAS_SHARE * error


def shot_limit(setup: Setup) -> int:
    """The most shots that the planner spends unasked."""
    costly = setup.noisy or setup.sampled
    return constants.MOST_COSTLY_SHOTS if costly else constants.MOST_FREE_SHOTS


def assumed_spread(setup: Setup) -> float:
    """The scale of the distances between levels: the state's spread, if it has a known one."""
    if setup.spread:
        return setup.spread
    low, high = setup.design.bounds
    return (high - low) / constants.WIDTH_PER_SPREAD


def assumed_gap(setup: Setup, known: Knowledge) -> float:
    """The gap to plan for.

    Levels too weak to have been seen may be nearer than those that were, so unless the user
    vouches for it, it is taken no wider than the state's spread. For energies alone, levels
    nearer than the accuracy need not be parted.
    """
    cooling, (low, high) = setup.options.cooling, setup.design.bounds
    if cooling.gap is not None:
        return cooling.gap
    spread = assumed_spread(setup)
    gap = spread / 2 if known.gap is None else min(known.gap, spread)
    least = 0.0 if cooling.accuracy is None else 2 * cooling.accuracy
    if setup.problem.observables and high > low:  # their accuracy is not an energy
        least = min(least, (high - low) / constants.WIDTH_PER_LEAST_GAP)
    return max(gap, least, _LEAST_GAP)
