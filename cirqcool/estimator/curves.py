"""What the questions of temperature, dynamics and response report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from cirqcool.estimator import constants
from cirqcool.rounding import as_arguments

if TYPE_CHECKING:
    from cirqcool.estimator.results import Budget

Value = TypeVar("Value")


@dataclass(frozen=True, repr=False)
class Quantity:
    """A measured number. Its `error` is one standard deviation, and `budget` has the parts."""

    value: float
    error: float = field(init=False)
    budget: Budget

    def __post_init__(self) -> None:
        object.__setattr__(self, "error", self.budget.total)

    def to_dict(self) -> dict[str, Any]:
        return {"value": float(self.value), "error": self.error, "budget": self.budget.to_dict()}

    def __repr__(self) -> str:
        return f"Quantity({as_arguments('value', self.value, self.error)})"


@dataclass(frozen=True)
class ThermalPoint:
    """Averages in the Gibbs state at the inverse temperature `beta`.

    Attributes:
        energy: ⟨H⟩ of the whole system.
        energy_per_qubit: ⟨H⟩/n, to which `accuracy` applies.
        specific_heat: β²·(⟨H²⟩ − ⟨H⟩²)/n.
        observables: ⟨O⟩, by name.
    """

    beta: float
    energy: Quantity
    energy_per_qubit: Quantity
    specific_heat: Quantity
    observables: dict[str, Quantity]

    @property
    def position(self) -> float:
        """Where the point lies on its curve."""
        return self.beta

    @property
    def shown(self) -> dict[str, Quantity]:
        """The quantities for a table or a plot."""
        own = {"energy": self.energy, "specific_heat": self.specific_heat}
        return with_observables(own, self.observables)

    @property
    def judged(self) -> dict[str, Quantity]:
        """The quantities that `accuracy` applies to, each with words for a message."""
        named = {"the energy per qubit": self.energy_per_qubit}
        named |= {repr(name): found for name, found in self.observables.items()}
        return {f"{name} at β = {self.beta:g}": found for name, found in named.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "beta": self.beta,
            "energy": self.energy.to_dict(),
            "energy_per_qubit": self.energy_per_qubit.to_dict(),
            "specific_heat": self.specific_heat.to_dict(),
            "observables": {name: found.to_dict() for name, found in self.observables.items()},
        }


@dataclass(frozen=True)
class TimePoint:
    """The state ψ(t) = exp(−i(H − iL)t)·ψ at one `time`.

    Attributes:
        survival: its squared norm ⟨ψ(t)|ψ(t)⟩, which gain takes above 1.
        observables: ⟨ψ(t)|O|ψ(t)⟩ over that norm, by name.
    """

    time: float
    survival: Quantity
    observables: dict[str, Quantity]

    @property
    def position(self) -> float:
        """Where the point lies on its curve."""
        return self.time

    @property
    def shown(self) -> dict[str, Quantity]:
        """The quantities for a table or a plot."""
        return with_observables({"survival": self.survival}, self.observables)

    @property
    def judged(self) -> dict[str, Quantity]:
        """The quantities that `accuracy` applies to, each with words for a message."""
        named = {"the survival": self.survival}
        named |= {repr(name): found for name, found in self.observables.items()}
        return {f"{name} at t = {self.time:g}": found for name, found in named.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "time": self.time,
            "survival": self.survival.to_dict(),
            "observables": {name: found.to_dict() for name, found in self.observables.items()},
        }


@dataclass(frozen=True, repr=False)
class ResponseLine:
    """A level n that an operator A excites from the cooled level 0.

    Attributes:
        frequency: E_n − E_0, with the `error` whose parts are in `budget`.
        weight: |⟨n|A|0⟩|², summed over a degenerate level, with its `weight_error`.
        resolved: false if the line may stand for several.
    """

    frequency: float
    error: float = field(init=False)
    budget: Budget
    weight: float
    weight_error: float = field(init=False)
    weight_budget: Budget
    resolved: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "error", self.budget.total)
        object.__setattr__(self, "weight_error", self.weight_budget.total)

    def to_dict(self) -> dict[str, Any]:
        numbers = ("frequency", "error", "weight", "weight_error")
        plain = {name: float(getattr(self, name)) for name in numbers}
        return plain | {"resolved": bool(self.resolved), "budget": self.budget.to_dict()}

    def __repr__(self) -> str:
        frequency = as_arguments("frequency", self.frequency, self.error)
        weight = as_arguments("weight", self.weight, self.weight_error, "weight_error")
        return f"ResponseLine({frequency}, {weight})"


def with_observables(
    own: Mapping[str, Value], observables: Mapping[str, Value]
) -> dict[str, Value]:
    """A question's own quantities and the user's observables, by name.

    An observable whose name is taken gets "observable_" in front, so that it replaces nothing.
    """
    named = dict(own)
    for name, value in observables.items():
        while name in named:
            name = f"observable_{name}"
        named[name] = value
    return named


def strong_lines(lines: list[ResponseLine], accuracy: float) -> list[ResponseLine]:
    """The lines that `accuracy` applies to: those whose weight stands clear of it, and is a fair
    part of their operator's."""
    least = max(2 * accuracy, constants.STRONG_LINE * sum(line.weight for line in lines))
    return [line for line in lines if line.weight >= least]


def broadened(lines: list[ResponseLine], frequencies: np.ndarray, width: float) -> np.ndarray:
    """S(ω) = Σ weight·(η/π)/((ω − frequency)² + η²), with the half-width η = `width`."""
    curve = np.zeros(len(frequencies))
    for line in lines:
        curve += line.weight * (width / np.pi) / ((frequencies - line.frequency) ** 2 + width**2)
    return curve
