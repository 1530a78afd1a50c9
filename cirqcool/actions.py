"""What a sequence of gates does, said in a form that keeps basis states apart.

A Pauli network carries out a product of exponentials of Pauli sums, but its single gates spread a
basis state over very many. So the compiler marks each such run of gates with a `Summary`, and a
simulator may apply that in its place.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cirqcool.gates import Gate


@dataclass(frozen=True, eq=False)
class Generator:
    """The Hermitian operator X^flips · Σ c·Z^z, with the pairs (z, c) in `terms`.

    Bit q of a mask stands for qubit q. The operator takes each basis state to a single one.
    """

    flips: int
    terms: tuple[tuple[int, complex], ...]


class Exponential(NamedTuple):
    """exp(−i·time·generator)."""

    generator: Generator
    time: float

    def adjoint(self) -> Exponential:
        return Exponential(self.generator, -self.time)


@dataclass(frozen=True, eq=False)
class Summary:
    """A run of `length` gates, which equals F_after · exponentials · F_before† up to a phase.

    The frames F are Clifford circuits that are known only by name, and None is the identity.
    A frame cancels where one summary ends in it and the next begins in it.
    """

    exponentials: tuple[Exponential, ...]
    length: int
    before: Hashable
    after: Hashable

    @functools.cached_property
    def adjoint(self) -> Summary:
        undone = tuple(exponential.adjoint() for exponential in reversed(self.exponentials))
        return Summary(undone, self.length, before=self.after, after=self.before)


#: Gates and summaries, in the order in which they act.
Action = tuple[Gate | Summary, ...]


class _Summarised(Gate):
    """A gate that remembers the summary of its run, through concatenation and inversion."""

    summary: Summary

    def adjoint(self) -> Gate:
        return _marked(super().adjoint(), self.summary.adjoint)


def summarised(
    run: Sequence[Gate], exponentials: Sequence[Exponential], *, before: Hashable, after: Hashable
) -> list[Gate]:
    """The same gates, marked as carrying out these exponentials between these frames."""
    summary = Summary(tuple(exponentials), len(run), before, after)
    return [_marked(gate, summary) for gate in run]


def action_of(sequence: Sequence[Gate]) -> Action | None:
    """The sequence with each marked run replaced by its summary, or None if a run is not whole."""
    action: list[Gate | Summary] = []
    for summary, members in itertools.groupby(sequence, key=_summary_of):
        run = list(members)
        if summary is None:
            action += run
        elif len(run) % summary.length == 0:
            action += [summary] * (len(run) // summary.length)
        else:
            return None
    return tuple(action)


def _marked(gate: Gate, summary: Summary) -> Gate:
    marked = _Summarised(*gate)
    marked.summary = summary
    return marked


def _summary_of(gate: Gate) -> Summary | None:
    return gate.summary if isinstance(gate, _Summarised) else None
