"""The formula of the fit: damped exponentials, for the series of every Trotter step at once.

Without errors the series is G(t) = ⟨ψ|exp(−iHt)|ψ⟩ = Σ a·exp(−iEt), with a line for each level.
With them, each line contributes

    (a·(1 + α·s) + i·β·ρ) · exp(−i·(E + b·ε + c·ε·κ)·t − (γ + δ)·ρ·t).

Here ε, s and κ are the expected Trotter errors of the step (`StepError`), and ρ is its noise per
unit time, relative to the finest step. The weight a, the energy E and the common damping γ are
free, but for a very wide prior on a. The rest (see `Lines`) have Gaussian priors, so what the data
cannot tell about them reaches the error of E. Only with several steps are b, c and α fitted, and
only under noise β, δ and γ.

A circuit's mean is Re(part·G). Under noise, each shot that is kept also has a pedestal, which is
what an uneven readout adds. `Model` fits this formula, and `MatrixModel` extends it to several
states.
"""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.data import Data
from cirqcool.estimator.lines import NOISE_PARAMETERS, TROTTER_PARAMETERS, LineParameter, Lines

CommonParameter = Literal["damping", "pedestal", "rotation"]

_LARGEST_GROWTH = 30  # of an exponent, so that a trial with negative damping cannot overflow


@dataclass(frozen=True, eq=False)
class SignalModel:
    """Lines and what they have in common, beside the means that they are to explain.

    Attributes:
        damping: γ, the rate of decay at the finest step.
        pedestal: what each kept shot adds to a mean.
        rotation: the constant phase error φ of a series measured elsewhere: G becomes exp(iφ)·G.
    """

    data: Data
    lines: Lines
    damping: float
    pedestal: float = 0.0
    rotation: float = 0.0

    @functools.cached_property
    def waves(self) -> np.ndarray:
        """The signal of each line (rows) at unit weight, at each mean (columns)."""
        return self._exponentials

    @functools.cached_property
    def amplitudes(self) -> np.ndarray:
        """The contribution of each line (rows) to G at each mean (columns)."""
        return self._heights * self.waves

    @property
    def directions(self) -> np.ndarray:
        """Each line's overlaps with the initial states, as a unit vector. Here there is one."""
        return np.ones((len(self.lines), 1))

    @property
    def alike(self) -> np.ndarray:
        """For each pair of lines, whether their directions are too alike to tell them apart."""
        return abs(self.directions.conj() @ self.directions.T) ** 2 > constants.ALIKE

    def gain(self, bra: int, ket: int) -> float:
        """The signal that is left between two states, relative to that of a single state."""
        return 1.0

    @functools.cached_property
    def prediction(self) -> np.ndarray:
        """The means that the model expects."""
        return self.data.seen(self.amplitudes.sum(axis=0)) + self.pedestal * self.data.kept

    def energies_at(self, step: float) -> np.ndarray:
        """Where the lines lie in the series of one step: E + b·ε + c·ε·κ."""
        error, lines = self.data.settings.step_error(step), self.lines
        parameters = np.array([lines.energy, lines.shift, lines.bend]).T
        return parameters @ (1, error.energy, error.energy * error.curvature)

    @functools.cached_property
    def free(self) -> list[LineParameter]:
        """The parameters that are fitted for each line."""
        names: list[LineParameter] = ["weight", "energy"]
        if self.data.extrapolating:
            names += TROTTER_PARAMETERS
        if self.data.settings.noisy:
            names += NOISE_PARAMETERS
        return names

    @property
    def common(self) -> list[CommonParameter]:
        """The parameters that are fitted once for all lines. They follow those of the lines."""
        if self.data.foreign:
            return ["damping", "pedestal", "rotation"]
        return ["damping", "pedestal"] if self.data.settings.noisy else []

    def index(self, line: int, parameter: LineParameter) -> int:
        """Where a line's free parameter stands among all: its row in `response`."""
        return line * len(self.free) + self.free.index(parameter)

    @functools.cached_property
    def _exponentials(self) -> np.ndarray:
        """The exponential of each line (rows) at each mean (columns)."""
        data, lines, trotter = self.data, self.lines, self.data.trotter
        shift = lines.shift[:, None] + lines.bend[:, None] * trotter.curvature
        energy = lines.energy[:, None] + trotter.energy * shift
        decay = (self.damping + lines.decay[:, None]) * data.rate * data.t
        phase = self.rotation * data.senses - energy * data.t
        return np.exp(1j * phase - decay.clip(min=-_LARGEST_GROWTH))

    @property
    def _drifted(self) -> np.ndarray:
        """1 + α·s."""
        return 1 + self.lines.drift[:, None] * self.data.trotter.state

    @property
    def _heights(self) -> np.ndarray:
        """a·(1 + α·s) + i·β·ρ."""
        imaginary = 1j * self.lines.phase[:, None] * self.data.rate
        return self.lines.weight[:, None] * self._drifted + imaginary

    @functools.cached_property
    def _jacobian(self) -> np.ndarray:
        return self._derivatives()

    def _derivatives(self) -> np.ndarray:
        """Derivatives of the prediction, a row for each free parameter."""
        data, trotter = self.data, self.data.trotter
        by_energy = -1j * data.t * self.amplitudes
        by_decay = -data.rate * data.t * self.amplitudes
        of_line = {
            "weight": lambda: self._drifted * self.waves,
            "energy": lambda: by_energy,
            "shift": lambda: by_energy * trotter.energy,
            "bend": lambda: by_energy * trotter.energy * trotter.curvature,
            "drift": lambda: self.lines.weight[:, None] * trotter.state * self.waves,
            "phase": lambda: 1j * data.rate * self.waves,
            "decay": lambda: by_decay,
        }
        of_all = {"damping": data.seen(by_decay.sum(axis=0)), "pedestal": data.kept}
        if data.foreign:
            of_all["rotation"] = data.seen(1j * data.senses * self.amplitudes.sum(axis=0))
        rows = np.stack([data.seen(of_line[name]()) for name in self.free], axis=1)
        return np.vstack([rows.reshape(-1, len(data.t)), *(of_all[name] for name in self.common)])
