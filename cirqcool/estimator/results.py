"""What a run reports."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cirqcool.estimator.curves import ResponseLine, ThermalPoint, TimePoint, broadened

_ADVICE = {
    "shots": "take more shots",
    "tau": "raise tau, to tell neighbouring levels apart",
    "cutoff": "raise the cutoff",
    "trotter": "shorten the step",
    "energy": "take more shots, to fix the level's energy better",
    "noise": "use shorter circuits or better qubits, and leave mitigation on",
    "sampling": "measure more product states",
}


@dataclass(frozen=True)
class Budget:
    """The parts of an error, each one standard deviation. They add in quadrature."""

    shots: float = 0.0
    tau: float = 0.0
    cutoff: float = 0.0
    trotter: float = 0.0
    energy: float = 0.0
    noise: float = 0.0
    sampling: float = 0.0

    @property
    def total(self) -> float:
        return math.hypot(*dataclasses.astuple(self))

    @property
    def dominant(self) -> str:
        return max(_ADVICE, key=lambda part: getattr(self, part))

    @property
    def advice(self) -> str:
        return _ADVICE[self.dominant]

    def scaled(self, factor: float) -> "Budget":
        """The budget of a number times this factor."""
        return Budget(*(abs(factor) * size for size in dataclasses.astuple(self)))

    def to_dict(self) -> dict[str, Any]:
        parts = {part: float(size) for part, size in dataclasses.asdict(self).items()}
        return parts | {"dominant": self.dominant, "advice": self.advice}


@dataclass(frozen=True)
class Estimate:
    """An observable's value in the eigenstate at `energy`, or the gap up to that level.

    If `mixture` is true, the level is unresolved, and the value may be that of several eigenstates
    together. The error allows for that.
    """

    value: float
    energy: float
    budget: Budget
    mixture: bool = False

    @property
    def error(self) -> float:
        return self.budget.total

    def to_dict(self) -> dict[str, Any]:
        plain = {name: float(getattr(self, name)) for name in ("value", "error", "energy")}
        return plain | {"mixture": bool(self.mixture), "budget": self.budget.to_dict()}


@dataclass(frozen=True)
class Level:
    """An eigenenergy, and the initial state's weight on it.

    A level that is not `resolved` may stand for several. Even one that is could be two, closer
    together than `resolution`. `damping` is the rate at which its signal decays, and `shift`
    the Trotter shift at the finest step that extrapolation has removed from `energy`.

    With several initial states, `weight` is the mean of their `state_weights`, and `multiplicity`
    counts the independent eigenstates that they show here. `separation` is the distance to the
    nearest level that no combination of the states tells from this one, if any was seen.
    `observables` are given on the result's `targets`; on a degenerate level they are the mean over
    its eigenstates.
    """

    energy: float
    weight: float
    weight_error: float
    budget: Budget
    resolved: bool = True
    resolution: float = 0.0
    damping: float = 0.0
    shift: float = 0.0
    multiplicity: int = 1
    state_weights: tuple[float, ...] = ()
    separation: float | None = None
    observables: dict[str, Estimate] = field(default_factory=dict, hash=False)

    @property
    def error(self) -> float:
        return self.budget.total

    def to_dict(self) -> dict[str, Any]:
        numbers = ("energy", "error", "weight", "weight_error", "resolution", "damping")
        plain = {name: float(getattr(self, name)) for name in numbers}
        return plain | {
            "resolved": bool(self.resolved),
            "multiplicity": self.multiplicity,
            "state_weights": list(self.state_weights),
            "observables": {name: found.to_dict() for name, found in self.observables.items()},
            "budget": self.budget.to_dict(),
        }


@dataclass(frozen=True, eq=False)
class Spectrum:
    """D(E) on a grid of energies, with its shot noise."""

    energies: np.ndarray
    values: np.ndarray
    errors: np.ndarray


#: For the questions that measure no D(E).
NO_SPECTRUM = Spectrum(np.zeros(0), np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Result:
    """Levels in ascending order, observables, and what it took to get them.

    `target` is the level that the observables belong to and that `accuracy` refers to. If
    `levels_wanted` is more than 1, the levels above it have both too; see `targets`. `gaps` holds
    the distance from the lowest level to each further one. `state` has the `energy` and the
    `two_qubit_gates` of the best initial state.

    A run with a [thermal] or a [dynamics] table has no levels, and has a point for each β or time
    in `thermal` or `dynamics`. One with a [response] table has each operator's lines in `response`.
    """

    levels: list[Level]
    observables: dict[str, Estimate]
    spectrum: Spectrum
    target: Level | None = None
    fit: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    resources: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    exact: dict[str, Any] | None = None
    gaps: list[Estimate] = field(default_factory=list)
    levels_wanted: int = 1
    thermal: list[ThermalPoint] = field(default_factory=list)
    dynamics: list[TimePoint] = field(default_factory=list)
    response: dict[str, list[ResponseLine]] = field(default_factory=dict)
    state: dict[str, Any] | None = None

    @property
    def curve(self) -> list[ThermalPoint | TimePoint]:
        """The points of `thermal` or of `dynamics`, whichever the run has."""
        return [*self.thermal, *self.dynamics]

    def response_curve(self, name: str, frequencies: np.ndarray, width: float) -> np.ndarray:
        """An operator's lines, each broadened to a Lorentzian whose area is its weight.

        Args:
            name: the operator's name in `response`.
            frequencies: where to evaluate the curve.
            width: the half-width of a line at half its height.
        """
        return broadened(self.response[name], np.asarray(frequencies, dtype=float), width)

    @property
    def targets(self) -> list[Level]:
        """The levels that `accuracy` refers to: the target, and as many above it as were wanted."""
        if self.target is None:
            return []
        first = self.levels.index(self.target)
        return self.levels[first : first + self.levels_wanted]

    def to_dict(self) -> dict[str, Any]:
        """The result as the JSON that the command line prints."""
        answers = {
            "thermal": [point.to_dict() for point in self.thermal],
            "dynamics": [point.to_dict() for point in self.dynamics],
            "response": {
                name: [line.to_dict() for line in lines] for name, lines in self.response.items()
            },
        }
        return {
            "levels": [level.to_dict() for level in self.levels],
            "observables": {name: found.to_dict() for name, found in self.observables.items()},
            "gaps": [gap.to_dict() for gap in self.gaps],
            **{question: answer for question, answer in answers.items() if answer},
            "target": self.levels.index(self.target) if self.target else None,
            "state": self.state,
            "fit": self.fit,
            "parameters": self.parameters,
            "resources": self.resources,
            "notes": self.notes,
            "warnings": self.warnings,
        } | ({} if self.exact is None else {"exact": self.exact})
