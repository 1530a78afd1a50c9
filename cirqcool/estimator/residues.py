"""How each line is spread over the entries of the matrix of series, for several initial states."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg


@dataclass(frozen=True, eq=False)
class Residues:
    """Arrays with a row for each line. `MatrixModel` has the formula.

    A line's direction u is the unit vector along f_0 + Σ_p z_p·f_p. That keeps it in its block,
    and leaves out the phase and the length of u, which mean nothing.

    Attributes:
        frames: (lines, states, states). The columns f_0, f_1, … are orthonormal and span the
            line's block. Those that the block has no room for are zero.
        turn: (lines, states − 1). The z_p.
        trotter_slack, noise_slack: (lines, entries). What the step's error and noise add to the
            line's amplitude in each entry.
        slack_fitted: (lines, entries). Where the first of those may differ from zero.
    """

    frames: np.ndarray
    turn: np.ndarray
    trotter_slack: np.ndarray
    noise_slack: np.ndarray
    slack_fitted: np.ndarray

    @staticmethod
    def along(direction: np.ndarray, block: np.ndarray, entries: int) -> "Residues":
        """For one line, whose direction is a unit vector in the span of a block's columns."""
        size = len(direction)
        across = block @ linalg.null_space((direction.conj() @ block)[None])
        frame = np.zeros((size, size), dtype=complex)
        frame[:, : block.shape[1]] = np.column_stack([direction, across])
        return Residues(
            frames=frame[None],
            turn=np.zeros((1, size - 1), dtype=complex),
            trotter_slack=np.zeros((1, entries), dtype=complex),
            noise_slack=np.zeros((1, entries), dtype=complex),
            slack_fitted=np.zeros((1, entries), dtype=bool),
        )

    def __add__(self, more: "Residues") -> "Residues":
        return Residues(*(np.concatenate([getattr(self, n), getattr(more, n)]) for n in _NAMES))

    def __getitem__(self, chosen: Sequence[int] | np.ndarray) -> "Residues":
        return Residues(*(getattr(self, name)[chosen] for name in _NAMES))

    @functools.cached_property
    def directions(self) -> np.ndarray:
        """The unit vector u of each line: (lines, states)."""
        return self._vectors / self._lengths

    @functools.cached_property
    def tangents(self) -> np.ndarray:
        """du/dz for the real and the imaginary part of each z_p: (lines, states − 1, 2, states).

        For u = v/|v|, du = (dv − u·Re(u†·dv))/|v|.
        """
        changes = self.frames[:, :, 1:].transpose(0, 2, 1)[:, :, None] * np.array([[1], [1j]])
        u = self.directions[:, None, None]
        along = (u.conj() * changes).sum(axis=-1, keepdims=True).real
        return (changes - u * along) / self._lengths[:, None, None]

    @property
    def can_turn(self) -> np.ndarray:
        """Which z_p have a direction to turn in."""
        return np.linalg.norm(self.frames[:, :, 1:], axis=1) > 0

    def centred(self) -> "Residues":
        """The same directions with z = 0, so that no direction is far from the next fit's start."""
        frames = self.frames.copy()
        frames[:, :, 0] = self.directions
        used = np.linalg.norm(frames, axis=1, keepdims=True) > 0
        frames, triangles = np.linalg.qr(frames)
        frames[:, :, 0] *= triangles[:, :1, 0]  # QR may have changed the sign
        return dataclasses.replace(self, frames=frames * used, turn=np.zeros_like(self.turn))

    def slackened(self, fitted: np.ndarray) -> "Residues":
        """With a Trotter slack only for these lines and entries."""
        slack = np.where(fitted, self.trotter_slack, 0)
        return dataclasses.replace(self, trotter_slack=slack, slack_fitted=fitted)

    def relaxed(self) -> "Residues":
        """With no slack."""
        zeros = np.zeros_like(self.trotter_slack)
        return dataclasses.replace(self, trotter_slack=zeros, noise_slack=zeros)

    @functools.cached_property
    def _vectors(self) -> np.ndarray:
        return self.frames[:, :, 0] + np.einsum("lap,lp->la", self.frames[:, :, 1:], self.turn)

    @property
    def _lengths(self) -> np.ndarray:
        return np.linalg.norm(self._vectors, axis=1, keepdims=True)


_NAMES = [field.name for field in dataclasses.fields(Residues)]
