"""What the estimator is told besides the counts. None of it comes from the spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cirqcool.cooling import CoolingFunction
from cirqcool.estimator.state_space import Exchange


class StepError(NamedTuple):
    """The expected size of the errors of one Trotter step.

    Attributes:
        energy: the shift of the lowest level.
        state: the change of a Pauli string's value.
        curvature: the next order, relative to those two.
        others: how many times as far any other level may shift.
        gates: the step's two-qubit gates, or 0 if they are not known.
    """

    energy: float = 0.0
    state: float = 0.0
    curvature: float = 0.0
    others: float = 1.0
    gates: int = 0


@dataclass(frozen=True)
class Settings:
    """How to read counts.

    Attributes:
        function, tau: the filter for D(E).
        search: an interval, no wider than one period of the time grid, that holds the levels.
        observable_tau: the filter's τ for observables, if it is not `tau`.
        mean, spread: the mean and the standard deviation of the energy in the initial state.
        most_levels: how many levels the state can overlap at most, if that is a small number.
        asymmetry: the state's weight outside its main sector of a symmetry that it breaks.
        odd_parts: the 1-norm of the part of each observable that such a symmetry flips.
        coherent_shift: how far the coherent gate errors that remain may move a level, at one σ.
        lowest_fit_shift, other_fit_shift: where the circuits evolve under a fit to the Hamiltonian,
            how far that may have moved the lowest level, and any other, at one σ.
        gap: a distance within which the user vouches that the level has no neighbour.
        weight_floor: the weight under which a line may be an artefact of aliasing or noise.
        step_errors: the Trotter error of each step that was run.
        noisy: whether the shots may have gate noise. How much is left to the counts to tell.
        damping, noise_known: kept for older programs and folders. Any damping but None sets
            `noisy`, and neither value is otherwise used.
        busy_ancilla: whether the ancilla takes part in the steps, where errors can flip it.
        near_reference: whether one error can exchange an initial state with the reference state.
        estimator: "fit" for damped exponentials, "peaks" for the paper's maxima of D(E).
        same_circuits: whether D for an observable comes from the circuits for N, or from the fit.
        energy, window: which level to take, if not the lowest.
        observables: each observable's coefficients, by the label of the Pauli string.
        levels: on how many levels, from the target upwards, observables are wanted.
        state_sectors, state_exchanges: the initial states, as in `StateSpace`.
    """

    function: CoolingFunction
    tau: float
    search: tuple[float, float]
    observable_tau: float | None = None
    spread: float | None = None
    gap: float = 0.0
    weight_floor: float = 0.0
    step_errors: dict[float, StepError] = field(default_factory=dict)
    damping: float | None = None
    noise_known: bool = False
    busy_ancilla: bool = False
    estimator: Literal["fit", "peaks"] = "fit"
    same_circuits: bool = True
    energy: float | None = None
    window: tuple[float, float] | None = None
    observables: dict[str, dict[str, float]] = field(default_factory=dict)
    levels: int = 1
    state_sectors: Sequence[int] = (0,)
    state_exchanges: Sequence[Exchange] = ()
    mean: float | None = None
    most_levels: int | None = None
    asymmetry: float = 0.0
    odd_parts: dict[str, float] = field(default_factory=dict)
    coherent_shift: float = 0.0
    noisy: bool = False
    lowest_fit_shift: float = 0.0
    other_fit_shift: float = 0.0
    near_reference: bool = False

    def __post_init__(self) -> None:
        if self.damping is not None:
            object.__setattr__(self, "noisy", True)

    @property
    def scale(self) -> float:
        """A typical distance between levels."""
        width = self.search[1] - self.search[0]
        return width / 8 if self.spread is None else max(self.spread, width / 400)

    def step_error(self, step: float) -> StepError:
        return self.step_errors.get(step, StepError())

    def noise_ratio(self, step: float, finest: float) -> float:
        """ρ: the noise per unit time at one step, relative to that at another. It goes as the
        gates per unit time."""
        gates = self.step_error(step).gates, self.step_error(finest).gates
        return finest / step * (gates[0] / gates[1] if all(gates) else 1)
