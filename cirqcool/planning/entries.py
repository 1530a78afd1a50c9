"""Several initial states: which entries ⟨φ_a|…|φ_b⟩ a stage measures, and with what shots."""

import dataclasses
from collections import Counter
from collections.abc import Sequence

import numpy as np

from cirqcool.compiler.hadamard import energy_tests
from cirqcool.cooling import Schedule
from cirqcool.estimator.state_space import Entry, StateSpace
from cirqcool.planning import constants
from cirqcool.planning.recipe import Task
from cirqcool.planning.run_setup import Setup
from cirqcool.problems.problem import Problem


def state_space(problem: Problem) -> StateSpace:
    """What the estimator is told of a problem's states."""
    sectors = problem.state_sectors
    exchanges = [
        [(image, phase.real, phase.imag) for image, phase in zip(m.images, m.phases, strict=True)]
        for m in problem.state_maps
    ]
    return StateSpace(sectors if sectors else (0,) * len(problem.states), exchanges)


def series_shares(space: StateSpace, sought: Sequence[int] = ()) -> dict[Entry, float]:
    """The entries of the matrix of series that differ and are not zero, with their shares.

    An entry gets the shots of all that it stands for. If only the states `sought` matter, entries
    with any other get fewer.
    """

    def share(entry: Entry) -> float:
        matters = not sought or set(entry) <= set(sought)
        return (1 if matters else constants.IDLE_STATE_SHARE) / space.sector_size(entry.bra)

    return _normalised({entry: sum(map(share, equal)) for entry, equal in space.classes.items()})


def observable_shares(space: StateSpace, sought: Sequence[int] = ()) -> dict[Entry, float]:
    """The entries for an observable, among the states `sought` or else among all. Each state has
    an equal share, and divides it evenly."""
    entries = [entry for entry in space.connected if not sought or set(entry) <= set(sought)]
    partners = Counter(entry.bra for entry in entries)
    return _normalised({entry: 1 / partners[entry.bra] for entry in entries})


def series_tasks(
    setup: Setup,
    name: str,
    step: float,
    schedule: Schedule,
    stride: int,
    share: float,
    sought: Sequence[int] = (),
) -> list[Task]:
    """The tasks for the matrix of series at one step, that of the first state first.

    Each family's `surplus` says how many more gates it has than the first, in steps' worth.
    """
    shares = series_shares(state_space(setup.problem), sought)
    tests = energy_tests(setup.design, step, setup.protection(), list(shares))
    before, after = tests[0].family.two_qubit_gates(np.array([[0, 0, 0], [1, 0, 0]]))
    tasks: list[Task] = []
    for (entry, own_share), test in zip(shares.items(), tests, strict=True):
        (gates,) = test.family.two_qubit_gates(np.zeros((1, 3), dtype=int))
        surplus = float((gates - before) / max(after - before, 1))
        test = dataclasses.replace(test, meaning=dataclasses.replace(test.meaning, surplus=surplus))
        own_name = f"{name}.{entry.bra}.{entry.ket}" if tasks else name
        tasks.append(Task.of(own_name, test, for_entry(schedule, entry), stride, share * own_share))
    return tasks


def for_entry(schedule: Schedule, entry: Entry) -> Schedule:
    """A schedule for one entry. Off the diagonal there is an imaginary part even at t = t′."""
    if entry.bra == entry.ket:
        return schedule
    equal = schedule.indices[:, 0] == schedule.indices[:, 1]
    shares = np.concatenate([schedule.shares, schedule.shares[equal]])
    return dataclasses.replace(
        schedule,
        indices=np.concatenate([schedule.indices, schedule.indices[equal]]),
        tails=np.concatenate([schedule.tails, np.ones_like(schedule.tails[equal])]),
        shares=shares / shares.sum(),
    )


def _normalised(shares: dict[Entry, float]) -> dict[Entry, float]:
    total = sum(shares.values())
    return {entry: share / total for entry, share in shares.items()}
