"""Numbers with their errors: a level, any other estimate, and the parts of an error."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from cirqcool.rounding import as_arguments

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
    """The parts of an error, each one standard deviation. They add in quadrature.

    Attributes:
        shots: the scatter of the counts.
        tau: neighbouring levels that were not told apart.
        cutoff: the times that the filter leaves out.
        trotter: the finite length of a step.
        energy: the error of the energy at which the filter was aimed.
        noise: the bias that noise leaves after mitigation.
        sampling: the product states that a thermal average leaves out.
    """

    shots: float = 0.0
    tau: float = 0.0
    cutoff: float = 0.0
    trotter: float = 0.0
    energy: float = 0.0
    noise: float = 0.0
    sampling: float = 0.0

    @property
    def total(self) -> float:
        """The whole error."""
        return math.hypot(*dataclasses.astuple(self))

    @property
    def dominant(self) -> str:
        """The name of the largest part."""
        return max(_ADVICE, key=lambda part: getattr(self, part))

    @property
    def advice(self) -> str:
        """How to lower the largest part."""
        return _ADVICE[self.dominant]

    def scaled(self, factor: float) -> "Budget":
        """The budget of a number times this factor."""
        return Budget(*(abs(factor) * size for size in dataclasses.astuple(self)))

    def to_dict(self) -> dict[str, Any]:
        parts = {part: float(size) for part, size in dataclasses.asdict(self).items()}
        return parts | {"dominant": self.dominant, "advice": self.advice}


@dataclass(frozen=True, repr=False)
class Estimate:
    """An observable's value in the eigenstate at `energy`, or the gap up to that level.

    Attributes:
        value: the estimate.
        error: one standard deviation of it, bias included. `budget` has the parts.
        mixture: whether the level is unresolved, so that the value may be that of several
            eigenstates together. The error allows for that.
    """

    value: float
    error: float = field(init=False)
    energy: float
    budget: Budget
    mixture: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "error", self.budget.total)

    def __repr__(self) -> str:
        mixture = ", mixture=True" if self.mixture else ""
        value = as_arguments("value", self.value, self.error)
        return f"Estimate({value}, energy={self.energy:.6g}{mixture})"

    def to_dict(self) -> dict[str, Any]:
        plain = {name: float(getattr(self, name)) for name in ("value", "error", "energy")}
        return plain | {"mixture": bool(self.mixture), "budget": self.budget.to_dict()}


@dataclass(frozen=True, repr=False)
class Level:
    """An eigenenergy, and the initial state's weight on it.

    Attributes:
        energy: the estimate.
        error: one standard deviation of it, bias included. `budget` has the parts.
        weight: the squared overlap of the initial state with the level, with its `weight_error`.
            With several initial states, it is the mean of their `state_weights`.
        resolved: false if the level may stand for several.
        resolution: two levels that are closer than this could pass for one, even a resolved one.
        damping: the rate at which the level's signal decays.
        shift: the Trotter shift at the finest step, which extrapolation has removed from `energy`.
            With a single step it is 0: the shift stays in `energy`, and `budget` allows for it.
        multiplicity: how many independent eigenstates the initial states show here.
        separation: the distance to the nearest level that no combination of the states tells from
            this one, if any was seen.
        observables: an `Estimate` by name, on each of the result's `targets`. On a degenerate
            level it is the mean over the eigenstates.
    """

    energy: float
    error: float = field(init=False)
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "error", self.budget.total)

    def __repr__(self) -> str:
        parts = [
            as_arguments("energy", self.energy, self.error),
            as_arguments("weight", self.weight, self.weight_error, "weight_error"),
        ]
        if self.multiplicity > 1:
            parts.append(f"multiplicity={self.multiplicity}")
        if not self.resolved:
            parts.append("resolved=False")
        return f"Level({', '.join(parts)})"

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
