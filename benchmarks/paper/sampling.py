"""The paper's N/D at a known energy, from the counts of compiled circuits.

`cirqcool.run` centres its filter on a level that it has resolved. The figures also need times too
short for that, so they take the same circuits, and filter the counts at the exact energy.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from benchmarks.paper import ring
from cirqcool.backends.base import draw
from cirqcool.backends.simulator.walk import Walker
from cirqcool.cooling import CoolingFunction, allocate
from cirqcool.counts import Counts, Record
from cirqcool.estimator import Settings
from cirqcool.estimator.filters import Filter
from cirqcool.estimator.signals import signal
from cirqcool.estimator.spectrum import filter_weights
from cirqcool.planning import grids
from cirqcool.planning.observables import ObservablesRecipe
from cirqcool.planning.recipe import Task
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling
from cirqcool.planning.stage import Stage

REPEATS = 10
#: A Trotter step that moves the levels by about 0.002, so that the exact energy still fits them.
LONGEST_STEP = 0.01


class Estimates(NamedTuple):
    """The weight of the wrong parity in the cooled state, for each repetition."""

    paper: np.ndarray  # with D cut off in y
    one_window: np.ndarray  # with D as N for O = 1, as in cirqcool


def wrong_parity(function: CoolingFunction, tau: float, cutoff: float) -> dict[bool, Estimates]:
    """Estimates without and with shot noise, each from 10⁵ samples for D and 10⁵ for N."""
    settings = {"cooling.function": function.name, "cooling.tau": tau, "cooling.cutoff": cutoff}
    experiment = ring.experiment().updated(settings | {"observables.parity": ring.WRONG_PARITY})
    setup = Setup(experiment, experiment.problem(), None)
    widest = grids.widest_spacing(setup, tau, cutoff)
    step, spacing = grids.fitted_grid(tau * cutoff, widest, LONGEST_STEP)
    times = Sampling(tau, cutoff, ((step, 1, 1.0),), spacing)
    recipe = ObservablesRecipe(
        shots=2 * ring.SHOTS, energy=times, observable=times, observable_share=0.5
    )
    stage = Stage(setup, recipe, "paper")
    reading = recipe.estimator_settings(setup, stage.tasks)
    walker = Walker()
    tables = [walker.probabilities(task.test.family, task.rows) for task in stage.tasks]

    def estimate(seed: int, shot_noise: bool) -> tuple[float, float]:
        rng = np.random.default_rng([seed, round(1e6 * tau)])
        (single,) = _records(stage.tasks[:1], tables[:1], rng, shot_noise)
        paired = list(_records(stage.tasks[1:], tables[1:], rng, shot_noise))
        return _ratios(single, paired, reading, cutoff)

    return {
        shot_noise: Estimates(*np.transpose([estimate(i, shot_noise) for i in range(REPEATS)]))
        for shot_noise in (False, True)
    }


def _records(
    tasks: list[Task], tables: list[np.ndarray], rng: np.random.Generator, shot_noise: bool
) -> Iterator[Record]:
    """Draw a circuit for every sample, and then its outcome or its expectation."""
    shares = [task.share * task.schedule.shares[task.positions] for task in tasks]
    total, seed = sum(map(np.sum, shares)), int(rng.integers(2**63))
    drawn, scale = allocate(np.concatenate(shares) / total, ring.SHOTS, seed, independent=True)
    per_task = np.split(drawn, np.cumsum([len(share) for share in shares])[:-1])
    for task, table, share, shots in zip(tasks, tables, shares, per_task, strict=True):
        run, spacing = shots > 0, task.schedule.spacing
        yield Record(
            dataclasses.replace(task.test.meaning, spacing=spacing),
            times=spacing * task.schedule.indices[task.positions[run]],
            tails=task.rows[run, 2],
            expected=scale * share[run] / total,
            counts=Counts(draw(table[run], shots[run], rng if shot_noise else None)[None]),
            independent=True,
        )


def _ratios(
    single: Record, paired: list[Record], settings: Settings, cutoff: float
) -> tuple[float, float]:
    energy = ring.levels().energies[ring.TARGET] - single.meaning.offset
    spacing, longest = paired[0].meaning.spacing, settings.tau * cutoff
    last = round(longest / spacing)
    times = spacing * np.arange(-last, last + 1)

    def trapezoid(t: np.ndarray) -> np.ndarray:
        """Halving the last time's weight ends a sum exactly at the cutoff."""
        return np.where(np.isclose(abs(t), longest), 0.5, 1)

    full = Filter.cooling(settings.function, settings.tau, times, energy)
    window = Filter(times, full.weights * trapezoid(times))

    def numerator(terms: Mapping[str, float]) -> float:
        return sum(window.on(s) @ s.mean for s in (signal(record, terms) for record in paired))

    series, t = signal(single, {"": 1.0}), single.times[:, 0]
    weights = filter_weights(series, settings) * trapezoid(t) * np.exp(1j * energy * t)
    wrong, norm = numerator(settings.observables["parity"]), numerator({"": 1.0})
    return 1 - (norm - wrong) / (weights.real @ series.mean), wrong / norm
