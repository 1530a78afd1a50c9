"""What a run reports."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from cirqcool.errors import InputError, suggestion
from cirqcool.estimator.curves import ResponseLine, ThermalPoint, TimePoint, broadened
from cirqcool.estimator.estimates import Budget, Estimate, Level

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["NO_SPECTRUM", "Budget", "Estimate", "Level", "Result", "Series", "Spectrum"]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """D(E) on a grid of energies.

    Attributes:
        energies: the grid.
        values: D(E) of the measured series.
        errors: the standard deviations of those values, from shot noise.
        fitted: D(E) of the fitted series.
    """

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

        Returns:
            The curve's value at each frequency.
        """
        if not self.response:
            raise InputError("This result has no response. Run with a [response] table.")
        if name not in self.response:
            raise InputError(f"No operator is named {name!r}. {suggestion(name, self.response)}")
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
