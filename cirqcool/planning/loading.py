"""Which circuits a processor loads, and in how many twirled instances, for the time that there is.

Loading a circuit takes a second or two, as long as 30,000 shots. An estimate is taken to be
Σ w·mean over the circuits, with w their shares of the N shots. Its variance is

    σ²/N + Σ w²·v/T + Σ w²·G²·(1/π − 1),

from the shots, from the scatter v among a circuit's T twirls, and from loading a circuit with the
signal G only by the chance π. If one load takes the time c and holds m twirls, the least variance
for a given time has T = w·√(v·m/(λ·c)) and π = w·√(G²/(λ·c)), at some price λ of a second.
Circuits are left to chance only to keep a budget that the user has set.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cirqcool.backends.engine import runtime
from cirqcool.errors import InputError
from cirqcool.planning import time_constants, twirl_scatter
from cirqcool.planning.recipe import Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.time_budget import Allowance, aimed_scatter
from cirqcool.twirling import GROUP

#: Prices are sought over this range, by so many halvings of its logarithm.
_LOWEST_PRICE, _HIGHEST_PRICE = 1e-30, 1e3
_HALVINGS = 22


class Loading(NamedTuple):
    """For each circuit: its chance π to be loaded, whether it is, and its twirls (0 for none)."""

    chance: np.ndarray
    loaded: np.ndarray
    twirls: np.ndarray

    def shares(self, planned: np.ndarray) -> np.ndarray:
        """The shares of the shots, where a circuit that is loaded stands in for 1/π."""
        shares = np.where(self.loaded, planned / self.chance, 0.0)
        return shares / shares.sum()


@dataclass(frozen=True, eq=False)
class Circuits:
    """All circuits of a stage, task after task.

    Attributes:
        shares: w.
        luck: a uniform random number for each. A circuit is loaded if that is under π.
    """

    setup: Setup
    tasks: Sequence[Task]
    shares: np.ndarray
    luck: np.ndarray

    def loading(self, shots: int, allowance: Allowance) -> Loading:
        """As few twirls as make their scatter small beside the shot noise, if there is the time.

        Args:
            shots: of all circuits together.
            allowance: the seconds that they may take.

        Raises:
            InputError: if no useful part of the circuits fits into the user's budget.
        """
        at_price = functools.partial(self._loading, shots=shots)

        def too_slow(price: float) -> bool:
            return self._seconds(at_price(price), shots) > allowance.wanted

        ample = at_price(self._ample_price(shots), may_skip=False)
        if self._seconds(ample, shots) <= allowance.wanted:
            return ample
        highest = _HIGHEST_PRICE
        if self._may_skip:
            highest = _turning_point(
                lambda price: self._covered(price) > time_constants.LEAST_LOADED
            )
        least = self._seconds(at_price(highest), shots)
        if least <= allowance.wanted:
            return at_price(max(_turning_point(too_slow), self._ample_price(shots)))
        if self.setup.options.backend.processor_minutes is not None and least > allowance.most:
            raise InputError(
                f"A stage of this run needs at least {least / 60:.3g} minutes of processor time, "
                f"and backend.processor_minutes leaves it {max(allowance.most, 0) / 60:.3g}. Raise "
                "that, or ask for less accuracy or fewer observables."
            )
        return at_price(highest)

    def _loading(self, price: float, *, shots: int, may_skip: bool = True) -> Loading:
        """The circuits and twirls that are worth their time at the price λ."""
        chance = self._chance(price) if may_skip else np.ones(len(self.shares))
        loading = Loading(chance, self.luck < chance, np.zeros(len(chance), dtype=int))
        best = self.shares / chance * self._twirl_worth / np.sqrt(price)
        useful = np.ceil(shots * loading.shares(self.shares) / GROUP)  # each needs a shot
        wanted = np.rint(best / GROUP)
        if not (may_skip and self._may_skip):
            wanted = np.maximum(wanted, self._fewest_groups(price))
        groups = np.minimum(wanted, useful).clip(1, time_constants.MOST_TWIRLS // GROUP)
        twirls = GROUP * groups.astype(int)
        if (given := self.setup.options.mitigation.given_twirls) is not None:
            twirls = np.minimum(twirls, given)
        return loading._replace(twirls=np.where(self._twirled, twirls, 0))

    def _fewest_groups(self, price: float) -> np.ndarray:
        """Two where that is worth its time, and else one.

        The counts of a single group cannot show what its balance cancelled, so its error bar has
        the first order too (`estimator/twirl_groups.py`). That only overstates an error, so it is
        not worth any time for which circuits would be left out.
        """
        saved = self.shares**2 * self._scatter.first_order / GROUP
        seconds = self._load * (2 * GROUP / runtime.POINTS_PER_LOAD - 1)
        return np.where(saved > price * seconds, 2, 1)

    def _chance(self, price: float) -> np.ndarray:
        """π, which is 1 for the essential circuits."""
        if not self._may_skip:
            return np.ones(len(self.shares))
        chance = self.shares * np.sqrt(self._scatter.signal / (price * self._load))
        return np.where(self._essential, 1.0, chance.clip(time_constants.LEAST_CHANCE, 1))

    def _covered(self, price: float) -> float:
        """The share of the estimate that is expected to be measured."""
        return float(self.shares @ self._chance(price))

    def _ample_price(self, shots: int) -> float:
        """The λ at which Σ w²·v/T = √λ·Σ w·√(v·c/m) is the aimed part of σ²/N."""
        per_shot = twirl_scatter.shot_variance(verified=self.tasks[0].test.meaning.verified)
        each = np.sqrt(self._scatter.variance * self._load / runtime.POINTS_PER_LOAD)
        total = self.shares @ np.where(self._twirled, each, 0.0)
        if total == 0:
            return _HIGHEST_PRICE
        return float(aimed_scatter(self.setup) * per_shot / shots / total) ** 2

    def _seconds(self, loading: Loading, shots: int) -> float:
        points = np.maximum(loading.twirls, 1)
        repetitions = shots * loading.shares(self.shares) / points
        each = runtime.sweep_seconds(self._width, self._depth, points, repetitions)
        busy = runtime.with_jobs(float(each[loading.loaded].sum()), len(self.tasks))
        return time_constants.TIME_RESERVE * busy

    @property
    def _may_skip(self) -> bool:
        """The paper's random schedule has drawn its circuits already."""
        options = self.setup.options
        limited = options.backend.processor_minutes is not None
        return limited and options.cooling.schedule != "random"

    @functools.cached_property
    def _twirl_worth(self) -> np.ndarray:
        """√(v·m/c), which is T for a share of 1 at a price of 1."""
        return np.sqrt(self._scatter.variance * runtime.POINTS_PER_LOAD / self._load)

    @functools.cached_property
    def _scatter(self) -> twirl_scatter.Scatter:
        parts = [twirl_scatter.scatter(self.setup, t.test.family, t.rows) for t in self.tasks]
        return twirl_scatter.Scatter(*map(np.concatenate, zip(*parts, strict=True)))

    @functools.cached_property
    def _essential(self) -> np.ndarray:
        """The readout's circuits, and the one with the largest share in each other task."""

        def largest(task: Task) -> np.ndarray:
            shares = task.schedule.shares[task.positions]
            if task.test.meaning.kind == "readout":
                return np.ones(len(shares), dtype=bool)
            return np.arange(len(shares)) == (shares.argmax() if len(shares) else 0)

        return self._of_tasks(largest)

    @functools.cached_property
    def _twirled(self) -> np.ndarray:
        return self._of_tasks(lambda task: task.test.family.twirls > 0)

    @functools.cached_property
    def _width(self) -> np.ndarray:
        return self._of_tasks(lambda task: len(task.test.family.qubits))

    @functools.cached_property
    def _depth(self) -> np.ndarray:
        return self._of_tasks(lambda task: task.test.family.depth(task.rows))

    @functools.cached_property
    def _load(self) -> np.ndarray:
        return runtime.load_seconds(self._width, self._depth)

    def _of_tasks(self, value: Callable[[Task], object]) -> np.ndarray:
        """A value for each circuit, from one for each task or for each of its circuits."""
        parts = [np.broadcast_to(np.asarray(value(t)), len(t.rows)) for t in self.tasks]
        return np.concatenate(parts)


def in_whole_sweeps(shots: np.ndarray, twirls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same total of shots, moved so that a circuit's instances all have equally many.

    A sweep has one number of repetitions, so uneven shots would cost a second load. Circuits are
    rounded down, and then up again in the order of what they lost. The last few shots go to an
    untwirled circuit, or else to the one that has most.

    Returns:
        Each circuit's shots, and its twirls, of which it has no more than it has shots.
    """
    whole_groups = shots - shots % GROUP
    twirls = np.minimum(twirls, np.where(whole_groups > 0, whole_groups, shots))
    sizes = np.maximum(twirls, 1)
    lost = shots % sizes
    order = np.argsort(-lost / sizes, kind="stable")[: np.count_nonzero(lost)]
    raised = order[np.cumsum(sizes[order]) <= lost.sum()]
    even = shots - lost
    even[raised] += sizes[raised]
    untwirled = (twirls == 0) & (shots > 0)
    even[np.argmax(untwirled if untwirled.any() else shots)] += shots.sum() - even.sum()
    return even, twirls


def _turning_point(too_low: Callable[[float], bool]) -> float:
    """About the least price that is not too low."""
    low, high = _LOWEST_PRICE, _HIGHEST_PRICE
    for _ in range(_HALVINGS):
        middle = (low * high) ** 0.5
        if too_low(middle):
            low = middle
        else:
            high = middle
    return high
