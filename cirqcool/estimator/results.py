"""What a run reports."""

import dataclasses
import math
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from cirqcool.estimator.curves import ResponseLine, ThermalPoint, TimePoint, broadened
from cirqcool.rounding import as_arguments

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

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


@dataclass(frozen=True, eq=False)
class Spectrum:
    """D(E) on a grid of energies, with its shot noise, and the D(E) of the `fitted` series."""

    energies: np.ndarray
    values: np.ndarray
    errors: np.ndarray
    fitted: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """G(t) = ⟨ψ|exp(−i(H − offset)t)|ψ⟩ at the finest step, as measured and as fitted.

    Attributes:
        times: the time of each circuit.
        parts: a phase factor for each, such that it measures Re(part·G).
        values: the measured means, less the constant that an uneven readout adds.
        errors: their standard deviations.
        fitted: the fit's values of those means.
        curve: the fitted G, which is complex, at the dense `curve_times`.
    """

    times: np.ndarray
    parts: np.ndarray
    values: np.ndarray
    errors: np.ndarray
    fitted: np.ndarray
    curve_times: np.ndarray
    curve: np.ndarray
    offset: float

    @property
    def residuals(self) -> np.ndarray:
        """Each mean less its fit, in units of its error."""
        return (self.values - self.fitted) / self.errors


#: For the questions that measure no D(E).
NO_SPECTRUM = Spectrum(np.zeros(0), np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The estimates of a run, and what it took to get them.

    Attributes:
        levels: the levels found, in ascending order. A run that asks for temperature or dynamics
            has none.
        target: the level that `observables` belong to and that `accuracy` refers to. If
            `levels_wanted` is more than 1, the levels above it have both too; see `targets`.
        observables: an estimate for each, by name.
        gaps: the distance from the lowest level to each further one.
        thermal: a point for each β of a [thermal] table.
        dynamics: a point for each time of a [dynamics] table.
        response: the lines of each operator of a [response] table, by name.
        state: the `energy` and the `two_qubit_gates` of the best initial state.
        spectrum: D(E), as measured and as fitted.
        series: G(t), as measured and as fitted.
        fit: how well the fit explains the series, and the least weight that it would have seen.
        parameters: what was given or planned, such as τ and the Trotter steps.
        resources: the qubits, circuits, shots and gates that the run took.
        notes: how the input was read.
        warnings: what to beware of.
        exact: the values from diagonalisation, if they were asked for.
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
    series: Series | None = None

    def plot(self, path: str | os.PathLike | None = None) -> "Figure":
        """Draw the answer to the run's question.

        For levels, that is D(E) and the series in time, each with its fit. For the other questions
        it is a panel for each quantity or operator.

        Args:
            path: a PNG, PDF or SVG file to save the figure in.

        Returns:
            A Matplotlib figure. A notebook shows it if it is the last value of a cell.
        """
        from cirqcool.report import views

        return views.result_figure(self, path)

    def to_dataframe(self, table: str | None = None) -> "pd.DataFrame":
        """The estimates as a pandas table, each with its error in the next column.

        Args:
            table: "levels", "observables", "gaps", "thermal", "dynamics" or "response". By default,
                the one that answers the run's question.

        Returns:
            A row for each level, β, time or line. Those of levels, β and times have the columns
            NAME and NAME_error for each observable.
        """
        from cirqcool.report import views

        return views.result_frame(self, table)

    def __repr__(self) -> str:
        from cirqcool.report import views

        return views.result_repr(self)

    def _repr_html_(self) -> str:
        from cirqcool.report import views

        return views.result_html(self)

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
        """The target and as many levels above it as were wanted. `accuracy` refers to these."""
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
