"""What the tuning of a stage decides, and the aims and limits that all tuning shares."""

from dataclasses import dataclass

from cirqcool.planning import constants
from cirqcool.planning.run_setup import Setup


@dataclass(frozen=True)
class Sampling:
    """The circuits for D or for N.

    Attributes:
        tau, cutoff: the longest time is their product.
        runs: each a step, a noise fold and a share of the shots.
        spacing: of the time grid that all runs share. If None, each has the widest that is safe.
        late_share: the part of a run's shots that is moved from the paper's shares to late times.
        designed: if not empty, the share of each circuit in each run, in the schedule's order.
        widest: if given, the widest spacing of any run, in place of the safe one.
    """

    tau: float
    cutoff: float
    runs: tuple[tuple[float, int, float], ...]
    spacing: float | None = None
    late_share: float = 0.0
    designed: tuple[tuple[float, ...], ...] = ()
    widest: float | None = None

    @property
    def steps(self) -> tuple[float, ...]:
        return tuple(step for step, _, _ in self.runs)

    @property
    def step(self) -> float:
        """The shortest step."""
        return self.steps[0]

    def exceeds(self, earlier: "Sampling") -> bool:
        """Whether these circuits are markedly longer than earlier ones, or finer."""
        longer = self.tau > constants.MARKEDLY_MORE * earlier.tau
        return longer or constants.MARKEDLY_MORE * self.step < earlier.step


def unfolded(steps: tuple[float, ...], shares: list[float]) -> tuple[tuple[float, int, float], ...]:
    """One run for each step, with no gate repeated."""
    return tuple((step, 1, share) for step, share in zip(steps, shares, strict=True))


def aimed_error(setup: Setup, strictness: float = 1.0) -> float | None:
    """The standard error to plan for, or None if no accuracy is asked."""
    accuracy = setup.options.cooling.accuracy
    return None if accuracy is None else constants.AIM * accuracy / strictness


def allowed_bias(shot_error: float, aim: float | None) -> float:
    """The Trotter bias that hardly adds to the shots' error, or to the error aimed at."""
    error = shot_error if aim is None else max(shot_error, aim)
    return constants.BIAS_SHARE * error


def shots_are_free(setup: Setup) -> bool:
    """Whether a simulator without noise takes them, which draws any number at once."""
    return not (setup.noisy or setup.sampled)


def shot_limit(setup: Setup) -> int:
    """The most shots that the planner spends unasked."""
    return constants.MOST_FREE_SHOTS if shots_are_free(setup) else constants.MOST_COSTLY_SHOTS
