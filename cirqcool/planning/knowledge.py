"""What is known of the levels sought when a stage is planned."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.estimator import Level, Result
from cirqcool.planning import constants
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sought_states import sought_states

_LEAST_GAP = 1e-12  # keeps τ finite where all levels coincide


@dataclass(frozen=True)
class SeenLine:
    """A level of an earlier stage, with its Trotter shift in units of the estimate."""

    energy: float
    error: float
    weight: float
    shift: float
    sought: bool


@dataclass(frozen=True)
class Knowledge:
    """From hints, from an earlier stage, or assumed. Of several levels, the hardest one counts.

    Attributes:
        overlap: the initial state's weight on the level.
        gap: the distance to the nearest other level.
        loss: the measured damping in one step.
        complete: whether every level that the state can reach has been seen.
        blur: how much poorer the level's resolution has come out than was forecast.
        lines: under noise, the levels sought and their nearest neighbours.
        states: of several initial states, those that overlap the levels sought. Empty for all.
    """

    overlap: float = constants.ASSUMED_OVERLAP
    gap: float | None = None
    loss: float | None = None
    complete: bool = False
    blur: float = 1.0
    lines: tuple[SeenLine, ...] = ()
    states: tuple[int, ...] = ()

    @staticmethod
    def hinted(setup: Setup) -> "Knowledge":
        """What the user says, and the assumptions for the rest."""
        return Knowledge()._with_hints(setup)

    def after(self, result: Result, setup: Setup, step: float, shots: int) -> "Knowledge":
        """What a stage has shown. Hints that the user gave stand.

        Args:
            result: the stage's result.
            setup: the run.
            step: the stage's shortest step, to which the result's damping refers.
            shots: the stage's shots.
        """
        targets = result.targets
        unseen = constants.UNSEEN_WEIGHT / math.sqrt(shots)
        if not targets:
            return Knowledge(min(self.overlap, unseen), self.gap)._with_hints(setup)
        complete = setup.most_levels is not None and setup.most_levels <= len(result.levels)
        overlap = min(level.weight for level in targets)
        if len(targets) < result.levels_wanted and not complete:
            overlap = min(overlap, max(unseen, overlap / constants.MISSING_LEVEL_WEAKER))
        gaps = [gap for level in targets for gap in _gaps(level)]
        seen = Knowledge(
            overlap=float(np.clip(overlap, constants.LEAST_OVERLAP, 1)),
            gap=min(gaps, default=None),
            loss=targets[0].damping * step if setup.noisy else None,
            complete=complete,
            blur=self.blur,
            lines=_seen_lines(result, setup.trotter.energy(step)) if setup.noisy else (),
            states=sought_states(result),
        )
        return seen._with_hints(setup)

    def scale(self, setup: Setup) -> float:
        """A typical distance between the levels in the state.

        That is its spread σ. But a level of weight w near 1 leaves σ small however far the others
        are: they lie about σ/√(1 − w) away.
        """
        if not setup.spread:
            low, high = setup.design.bounds
            return (high - low) / constants.WIDTH_PER_SPREAD
        rest = np.clip(1 - self.overlap, constants.LEAST_REST, 1 - constants.ASSUMED_OVERLAP)
        return setup.spread * math.sqrt((1 - constants.ASSUMED_OVERLAP) / rest)

    def assumed_gap(self, setup: Setup) -> float:
        """The gap to plan for.

        Levels too weak to have been seen may be nearer than those that were, so unless the user
        vouches for it, it is taken no wider than `scale`. For energies alone, levels nearer than
        the accuracy need not be parted.
        """
        cooling, (low, high) = setup.options.cooling, setup.design.bounds
        if cooling.gap is not None:
            return cooling.gap
        scale = self.scale(setup)
        gap = scale / 2 if self.gap is None else min(self.gap, scale)
        least = 0.0 if cooling.accuracy is None else 2 * cooling.accuracy
        if setup.problem.observables and high > low:  # their accuracy is not an energy
            least = min(least, (high - low) / constants.WIDTH_PER_LEAST_GAP)
        return max(gap, least, _LEAST_GAP)

    def _with_hints(self, setup: Setup) -> "Knowledge":
        cooling = setup.options.cooling
        return dataclasses.replace(
            self,
            overlap=self.overlap if cooling.overlap is None else cooling.overlap,
            gap=self.gap if cooling.gap is None else cooling.gap,
        )


def _seen_lines(result: Result, expected_shift: float) -> tuple[SeenLine, ...]:
    """The levels sought, and the nearest of those that only time can part from them."""
    targets = result.targets

    def distance(level: Level) -> float:
        return min(abs(level.energy - target.energy) for target in targets)

    least = min((t.separation for t in targets if t.separation is not None), default=math.inf)
    others = [level for level in result.levels if level not in targets]
    neighbours = sorted((level for level in others if distance(level) > least / 2), key=distance)
    return tuple(
        SeenLine(
            level.energy,
            level.error,
            level.weight,
            shift=level.shift / expected_shift if expected_shift else 0.0,
            sought=level in targets,
        )
        for level in targets + neighbours[: constants.DESIGN_NEIGHBOURS]
    )


def _gaps(level: Level) -> list[float]:
    """The distances to the nearest level that was seen, and to one that the line may hide.

    Two equal levels blur a line by half their distance.
    """
    gaps = [] if level.separation is None else [level.separation]
    if level.budget.dominant == "tau":
        gaps.append(max(level.resolution, 2 * level.budget.tau))
    return gaps
