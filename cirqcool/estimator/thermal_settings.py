"""What the estimator of temperature must know besides the counts."""

from dataclasses import dataclass, field

from cirqcool.cooling.boltzmann import Density
from cirqcool.estimator.quantities import Stepping


@dataclass(frozen=True)
class ThermalObservable:
    """An observable, averaged over the symmetries of H.

    Attributes:
        diagonal: the value of its diagonal terms in each product state.
        off_diagonal: its other Pauli terms, whose sum is O.
        size: the 2-norm of its coefficients.
        moments: those of O's series, for the same states and powers as `ThermalSettings.moments`.
    """

    diagonal: list[float]
    off_diagonal: dict[str, float]
    size: float
    moments: list[list[float]] = field(default_factory=list)


@dataclass(frozen=True)
class ThermalSettings:
    """How to read the series of product states.

    Attributes:
        betas: the inverse temperatures.
        weights: u_s, the number of basis states that each measured state stands for.
        doubts: the relative variance of each u_s, from the luck of the draw; 0 in a full sum.
        low: a little under the lowest level that cooling found.
        bounds: an interval that is sure to hold every level.
        density: a rough density of states, which says where the Fourier series must be good.
        spacing: the distance between neighbouring times.
        sides: 2 if ⟨s|U·P|s⟩ was measured besides ⟨s|P·U|s⟩, and otherwise 1.
        corrected: whether the loss to noise is divided out.
        moments: for each state, the exact ⟨s|y^k|s⟩ from k = 0 on, where y is H less the density's
            mean, over its spread. There may be none.
    """

    betas: list[float]
    n_qubits: int
    weights: list[float]
    doubts: list[float]
    observables: dict[str, ThermalObservable]
    low: float
    bounds: tuple[float, float]
    density: Density
    spacing: float
    sides: int
    stepping: Stepping
    corrected: bool
    moments: list[list[float]] = field(default_factory=list)
