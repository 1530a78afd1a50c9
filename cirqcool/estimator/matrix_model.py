"""The model for several initial states: the same lines, shared by a matrix of series.

For m states, G_ab(t) = ⟨φ_a|exp(−iHt)|φ_b⟩ = Σ_n ⟨φ_a|n⟩⟨n|φ_b⟩·exp(−iE_n·t). Each line is one
eigenstate n, so its residue has rank one. In the entry (a, b) it contributes

    exp(−λ_ab) · (m·u_a·u_b*·A + σ_ab·s + ν_ab·ρ) · X(t),

where A·X(t) is its contribution in `Model`, and the unit vector u ∝ ⟨φ_a|n⟩ is its direction. The
weight is so the mean over the states. Lines of different directions are told apart at any distance
in energy, and a degenerate level has several.

The rest have Gaussian priors. The slacks σ and ν allow for a Trotter step and for noise, which
turn u and need not keep the symmetries of H. λ is the signal that an off-diagonal entry loses
beyond a diagonal one, as its preparation differs.
"""

import dataclasses
import functools
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cirqcool.estimator import constants, priors
from cirqcool.estimator.model import Model
from cirqcool.estimator.residues import Residues
from cirqcool.estimator.state_space import Entry


class _Extras(NamedTuple):
    """Something for each parameter that the matrix adds. A complex one has a last axis of two."""

    turn: Any
    trotter_slack: Any
    noise_slack: Any
    losses: Any


@dataclass(frozen=True, eq=False)
class MatrixModel(Model):
    """A `Model` whose lines have `Residues`. Its further parameters stand after all others.

    Attributes:
        losses: λ for each of the data's entries.
    """

    losses: np.ndarray = field(default_factory=lambda: np.zeros(0))

    @property
    def residues(self) -> Residues:
        assert self.lines.residues is not None
        return self.lines.residues

    @property
    def directions(self) -> np.ndarray:
        return self.residues.directions if len(self.lines) else np.zeros((0, len(self.data.space)))

    @functools.cached_property
    def waves(self) -> np.ndarray:
        bras, kets = self.data.entries.T
        u = self.directions
        loadings = len(self.data.space) * u[:, bras] * u[:, kets].conj()
        return loadings[:, self.data.entry] * self._carriers

    @functools.cached_property
    def amplitudes(self) -> np.ndarray:
        if not len(self.lines):
            return self.waves
        data, residues = self.data, self.residues
        slack = residues.trotter_slack[:, data.entry] * data.trotter.state
        slack += residues.noise_slack[:, data.entry] * data.rate
        return self._heights * self.waves + slack * self._carriers

    @property
    def freedom(self) -> int:
        turns = np.count_nonzero(self._active.turn) if len(self.lines) else 0
        return max(super().freedom - int(turns), 1)

    def gain(self, bra: int, ket: int) -> float:
        classes = self.data.space.classes
        for (a, b), loss in zip(self.data.entries.tolist(), self.losses, strict=True):
            if Entry(bra, ket) in classes[Entry(a, b)]:
                return math.exp(-loss)
        return 1.0

    def slack_columns(self) -> tuple[list[int], list[int]]:
        places = self._places
        noise = [*self.mixing_columns(), *places.losses[self._active.losses]]
        return list(places.trotter_slack[self._active.trotter_slack]), noise

    def trotter_columns(self, line: int) -> list[int]:
        slack = self._places.trotter_slack[line][self._active.trotter_slack[line]]
        return [*super().trotter_columns(line), *slack]

    def mixing_columns(self) -> list[int]:
        return list(self._places.noise_slack[self._active.noise_slack])

    def overlap_gradient(self, line: int, vector: np.ndarray) -> np.ndarray:
        gradient = super().overlap_gradient(line, vector)
        active = self._active.turn[line]
        changes = self.residues.tangents[line].conj() @ vector
        gradient[self._places.turn[line][active]] = changes[active]
        return gradient

    def refined(self) -> Model:
        residues = self.residues.centred().slackened(self._slack_shows)
        return Model.refined(self.with_lines(dataclasses.replace(self.lines, residues=residues)))

    @property
    def _slack_shows(self) -> np.ndarray:
        """For each line and entry, whether a Trotter slack of the prior's size would stand out from
        shot noise at all. Leaving out the rest makes the fit of a dense spectrum much smaller."""
        data = self.data
        information = np.bincount(data.entry, data.precision * data.trotter.state**2) / 2
        widths, _ = priors.slack_widths(data, self.lines, self.damping)
        return widths**2 * information > 1

    @functools.cached_property
    def _carriers(self) -> np.ndarray:
        """exp(−λ)·X(t) for each line and mean."""
        return np.exp(-self.losses)[self.data.entry] * self._exponentials

    @functools.cached_property
    def _active(self) -> _Extras:
        """Which parameters are fitted. A state that is alone in its sector needs none of them."""
        data, space = self.data, self.data.space
        bras, kets = data.entries.T
        labels = np.array(space.sectors)
        own_sector = labels[abs(self.residues.frames[:, :, 0]).argmax(axis=1)]
        in_company = np.array([space.sector_size(bra) > 1 for bra in bras])
        reached = (own_sector[:, None] == labels[bras]) & in_company
        # A diagonal entry's imaginary part is zero for any unitary step; for noise, `Model` has it.
        slack = np.stack([reached, reached & (bras != kets)], axis=-1)
        # A single step turns u unseen, unless the symmetries have fixed u.
        step_matters = data.trotter.state.any() and (
            data.several_steps or len(space.symmetries) > 0
        )
        return _Extras(
            turn=np.repeat(self.residues.can_turn[..., None], 2, axis=-1),
            trotter_slack=slack & step_matters & self.residues.slack_fitted[..., None],
            noise_slack=slack & data.settings.noisy,
            losses=(bras != kets) & data.settings.noisy,
        )

    @functools.cached_property
    def _places(self) -> _Extras:
        """Where each active parameter stands among all."""
        places, taken = [], len(self.lines) * len(self.free) + len(self.common)
        for active in self._active:
            places.append(taken - 1 + np.cumsum(active).reshape(active.shape))
            taken += int(np.count_nonzero(active))
        return _Extras(*places)

    def _appended(self, before: np.ndarray, extras: _Extras) -> np.ndarray:
        pairs = zip(extras, self._active, strict=True)
        return np.concatenate([before, *(np.broadcast_to(x, on.shape)[on] for x, on in pairs)])

    @property
    def _parameters(self) -> np.ndarray:
        if not len(self.lines):
            return super()._parameters
        residues = self.residues
        complex_ones = residues.turn, residues.trotter_slack, residues.noise_slack
        turn, trotter, noise = (np.stack([z.real, z.imag], axis=-1) for z in complex_ones)
        return self._appended(super()._parameters, _Extras(turn, trotter, noise, self.losses))

    def _with_parameters(self, parameters: np.ndarray) -> Model:
        pairs = zip(self._active, self._places, strict=True)
        *in_parts, losses = (np.where(on, parameters[place], 0.0) for on, place in pairs)
        turn, trotter, noise = (parts @ (1, 1j) for parts in in_parts)
        residues = dataclasses.replace(
            self.residues, turn=turn, trotter_slack=trotter, noise_slack=noise
        )
        model = dataclasses.replace(
            self, lines=dataclasses.replace(self.lines, residues=residues), losses=losses
        )
        shared = len(self.lines) * len(self.free) + len(self.common)
        return Model._with_parameters(model, parameters[:shared])

    def _inverse_widths(self) -> np.ndarray:
        if not len(self.lines):
            return super()._inverse_widths()
        trotter, noise = priors.slack_widths(self.data, self.lines, self.damping)
        inverse = _Extras(
            turn=1 / constants.TURN_PRIOR,
            trotter_slack=1 / trotter[..., None],
            noise_slack=1 / noise[..., None],
            losses=1 / priors.loss_widths(self.data, self.damping),
        )
        return self._appended(super()._inverse_widths(), inverse)

    def _derivatives(self) -> np.ndarray:
        data, active, u = self.data, self._active, self.directions
        bras, kets = data.entries.T

        line, turn, part = np.nonzero(active.turn)
        du = self.residues.tangents[line, turn, part]
        change = du[:, bras] * u[line][:, kets].conj() + u[line][:, bras] * du[:, kets].conj()
        by_turn = len(data.space) * change[:, data.entry] * (self._heights * self._carriers)[line]

        def by_slack(fitted: np.ndarray, size: np.ndarray) -> np.ndarray:
            line, entry, part = np.nonzero(fitted)
            seen = np.array([data.seen(unit * size * self._carriers) for unit in (1, 1j)])
            return np.where(entry[:, None] == data.entry, seen[part, line], 0)

        in_entry = np.flatnonzero(active.losses)[:, None] == data.entry
        extras = _Extras(
            turn=data.seen(by_turn),
            trotter_slack=by_slack(active.trotter_slack, data.trotter.state),
            noise_slack=by_slack(active.noise_slack, data.rate),
            losses=np.where(in_entry, -data.seen(self.amplitudes.sum(axis=0)), 0),
        )
        return np.vstack([super()._derivatives(), *extras])
