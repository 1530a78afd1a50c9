"""The level that a filter is aimed at, and what of other levels gets through."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from cirqcool.estimator import constants
from cirqcool.estimator.blur import Blur, twins
from cirqcool.estimator.filters import Filter, Modes
from cirqcool.estimator.model import Model
from cirqcool.estimator.neighbours import covering_error


class TooLittleSignal(Exception):
    """D cannot be told from zero, so there is nothing to divide by."""


@dataclass(frozen=True, eq=False)
class Aim:
    """Where to centre the filter.

    Attributes:
        lines: the level's fitted lines, one for each eigenstate that was seen. With none, the
            filter is centred on `energy` itself.
        blur: what else the level's strongest line may hold.
        mixture: whether the level is unresolved.
    """

    model: Model
    lines: list[int]
    energy: float
    energy_error: float = 0.0
    blur: Blur | None = None
    mixture: bool = False

    def combinations(self, usable: np.ndarray) -> np.ndarray:
        """For each cooled state, the coefficients of the initial states that it starts from.

        A line's own direction overlaps it most. Each is scaled to give its eigenstate the same
        weight, so that N/D is the plain mean over the level. With no line, the states are mixed.

        Args:
            usable: for each initial state, whether the observables were measured from it.
        """
        count = len(usable)
        if not self.lines:
            return np.eye(count)[usable] / count**0.5
        directions, weights = self.model.directions[self.lines], self.model.lines.weight[self.lines]
        reached = np.sum(abs(directions[:, usable]) ** 2, axis=1)
        if reached.min() < constants.ALIKE:
            raise TooLittleSignal("it was not measured from the states that overlap this level")
        scales = np.sqrt(weights[0] / weights / count) / reached
        return np.where(usable, directions, 0) * scales[:, None]

    @functools.cached_property
    def others(self) -> np.ndarray:
        """For each cooled state (rows), which lines are other eigenstates, to be filtered out."""
        same = np.array([twins(self.model, line, self.energy_error) for line in self.lines])
        return ~same & (np.arange(len(self.model.lines)) != np.array(self.lines)[:, None])

    @property
    def outside(self) -> np.ndarray:
        """Which lines belong to other levels."""
        return np.logical_and.reduce(self.others)

    @property
    def coherent_error(self) -> float:
        """The error of a Pauli string from coherent gate errors. A perturbation that shifts a level
        by s mixes in the amplitude s/Δ of a level Δ away, which changes a value by up to 2s/Δ."""
        settings, energies = self.model.data.settings, self.model.lines.energy
        distance = settings.scale
        if self.lines and self.outside.any():
            distance = abs(energies[self.outside] - energies[self.lines[0]]).min()
        return min(2 * settings.coherent_shift / max(distance, 1e-300), 1.0)

    def leak(self, weights: Filter, modes: Modes) -> float:
        """A level leaks into an observable as its amplitude, not as its weight. The leak is
        √(Σ a_k·|r_k|²) over the other lines, relative to the same for the level itself."""
        passed = self._amplitudes(weights, modes)
        return float(np.linalg.norm(passed[self.others]) / np.linalg.norm(passed[self._own]))

    def mixture_error(self, size: float, odd_part: float, weights: Filter, modes: Modes) -> float:
        """The error of an observable that comes from the level's line holding another level.

        A neighbour n of amplitude x = √q·|r_n/r| adds 2x/(1 + x²)·⟨n|O|level⟩. For one that is
        there by chance, that element is taken as a share of the observable's size times √q, as a
        level far from the state is mostly far from this level too. For a symmetry partner it is
        at most the odd part. The even part differs between partners as their distance does with
        the couplings, so by about that distance over the state's spread.

        Args:
            size: the 2-norm of the observable's coefficients.
            odd_part: the 1-norm of the part that a broken symmetry flips.
            weights, modes: the filter, and the fitted lines as it meets them.
        """
        if self.blur is None:
            return 0.0
        neighbour, twinned, blindness = self.blur
        if twinned:
            return constants.MIXTURE * size
        copies = [self.lines[0]] * len(neighbour.distances)
        energies = modes.energies[copies] + neighbour.distances
        passed = weights.response(Modes(energies, modes.dampings[copies], modes.overlaps[copies]))
        kept = weights.response(modes)[0, self.lines[0]]
        x = np.outer(abs(passed[0] / kept), neighbour.amplitudes)
        mixed = covering_error(2 * x / (1 + x**2) * neighbour.amplitudes, neighbour.by_chance)
        error = size * max(constants.NEIGHBOUR_ELEMENT * mixed, constants.MIXTURE * blindness)
        if not neighbour.is_partner:
            return error
        even = min(2 * neighbour.energy_error / self.model.data.settings.scale, constants.MIXTURE)
        return math.hypot(error, constants.MIXTURE * odd_part, even * size)

    def misdirection(self, weights: Filter, modes: Modes) -> float:
        """The further leak where a combination of states removes a line, and time does not.

        It is the error of r_k that the error of the line's direction brings. In a degenerate
        level, the errors of the weights also make the mean over its eigenstates uneven.
        """
        model = self.model
        if len(model.data.space) == 1:
            return 0.0
        variance = 0.0
        for passed in weights.passed(modes):
            for line in np.flatnonzero(self.outside).tolist():
                gradient = model.overlap_gradient(line, passed[line])
                if gradient.any():
                    error = math.hypot(model.error_of(gradient.real), model.error_of(gradient.imag))
                    variance += len(passed[line]) * abs(model.lines.weight[line]) * error**2
        leak = variance**0.5 / np.linalg.norm(self._amplitudes(weights, modes)[self._own])
        if len(self.lines) == 1:
            return float(leak)
        rows = model.response.by_mean[[model.index(line, "weight") for line in self.lines]]
        # The fit may divide a level among its lines in any way, so only their sum has an error.
        uneven = model.scatter(rows.sum(axis=0)) / model.lines.weight[self.lines].min()
        return math.hypot(leak, uneven / len(self.lines))

    @property
    def _own(self) -> tuple[np.ndarray, list[int]]:
        """Each cooled state's own line, as an index into an array (cooled states, lines)."""
        return np.arange(len(self.lines)), self.lines

    def _amplitudes(self, weights: Filter, modes: Modes) -> np.ndarray:
        return abs(weights.response(modes)) * np.sqrt(abs(self.model.lines.weight))
