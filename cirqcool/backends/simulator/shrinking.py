"""A trajectory's tail on a register that shrinks, as each verified qubit has had its last gate.

The tail runs once for every depth, and on the whole register it would cost more than the steps.
A finished qubit splits the state into ψ_0 and ψ_1, which pass with the chances p_0 and p_1 and
never interfere again. So one of them is drawn, with a probability in proportion to p_b·‖ψ_b‖², and
goes on with the weight Σ_b p_b·‖ψ_b‖². The mean of every outcome's probability stays exact.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from cirqcool.backends.simulator import constants
from cirqcool.backends.simulator.ending import Ending
from cirqcool.backends.simulator.kernel import Channel, Device, Trajectory
from cirqcool.backends.simulator.reading import Reader, pass_chances
from cirqcool.family import Family


class _Stage(NamedTuple):
    """Some channels, and then the places of the qubits that leave, each with its p_0 and p_1."""

    channels: Trajectory
    leaving: list[tuple[int, np.ndarray]]


class ShrinkingTail:
    """The first tail of a family and its verification, for one trajectory at a time."""

    def __init__(
        self, family: Family, tail: Sequence[Channel], ending: Ending, device: Device
    ) -> None:
        chances, turns = pass_chances(family, ending)
        waiting = [*tail, *(Channel(qubits, [matrix]) for qubits, matrix in turns)]
        register = list(range(len(family.qubits)))
        self._stages = []
        while chances and len(register) > constants.SHRINK_TO_QUBITS:
            due, waiting, finished = _next_stage(waiting, chances)
            channels = _on_register(due, register, device)
            leaving = []
            for qubit in finished:
                leaving.append((register.index(qubit), chances.pop(qubit)))
                register.remove(qubit)
            self._stages.append(_Stage(channels, leaving))
        self._stages.append(_Stage(_on_register(waiting, register, device), []))
        measured = [register.index(q) for q in family.measured]
        left = {register.index(q): chance for q, chance in chances.items()}
        self._reader = Reader(len(register), measured, left)

    def __call__(self, stack: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """From a stack of one normalised state to weighted amplitudes (1, outcomes, rest)."""
        weight = 1.0
        for stage in self._stages:
            stack = stage.channels(stack, rng)
            for place, chances in stage.leaving:
                stack, passed = _without(stack, place, chances, rng)
                weight *= passed
        return self._reader(stack) * np.float32(np.sqrt(weight))


def _next_stage(
    waiting: list[Channel], verified: Collection[int]
) -> tuple[list[Channel], list[Channel], list[int]]:
    """The fewest channels that finish a few qubits, the other channels, and those qubits."""
    due: list[Channel] = []
    finished: list[int] = []
    for _ in range(min(constants.QUBITS_PER_STAGE, len(verified))):
        cones = {q: _past_cone(waiting, q) for q in verified if q not in finished}
        finished.append(min(cones, key=lambda q: len(cones[q])))
        cone = cones[finished[-1]]
        due += [channel for i, channel in enumerate(waiting) if i in cone]
        waiting = [channel for i, channel in enumerate(waiting) if i not in cone]
    return due, waiting, finished


def _past_cone(channels: list[Channel], qubit: int) -> set[int]:
    """The places of the channels that must run before a qubit is finished."""
    reached, cone = {qubit}, set()
    for place in reversed(range(len(channels))):
        if reached.intersection(channels[place].qubits):
            reached.update(channels[place].qubits)
            cone.add(place)
    return cone


def _on_register(channels: list[Channel], register: list[int], device: Device) -> Trajectory:
    renamed = [Channel(tuple(map(register.index, qubits)), kraus) for qubits, kraus in channels]
    return Trajectory(renamed, len(register), device)


def _without(
    stack: np.ndarray, place: int, chances: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """One half of a normalised state, drawn and normalised, and the chance that it passes."""
    halves = stack.reshape(2**place, 2, -1)
    half = halves[:, 0].flatten()
    norm = float(np.vdot(half, half).real)
    passing = chances * [norm, max(1 - norm, 0.0)]
    if rng.random() * passing.sum() >= passing[0]:
        half = halves[:, 1].flatten()
        norm = float(np.vdot(half, half).real)
    if norm < constants.NEGLIGIBLE:  # nothing is left to pass, and qsim needs some state
        return np.eye(1, len(half), dtype=np.complex64), 0.0
    half *= np.float32(norm**-0.5)
    return half[None], float(passing.sum())
