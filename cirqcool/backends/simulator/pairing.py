"""What the exact methods share: walks over repeats, and the overlaps of two walks."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from cirqcool.backends.simulator import constants

#: Is told the fraction of a family's work that is done.
Report = Callable[[float], None]
#: A piece, or its repeats, acting on a state or on several.
Evolution = Callable[[np.ndarray], np.ndarray]
#: A point of a walk: one array, or several that are too large to stack.
Point = TypeVar("Point", np.ndarray, list[np.ndarray])


class WalkCache:
    """The points of walks that several families may share, as far as memory allows."""

    def __init__(self) -> None:
        self._points: dict[Hashable, Any] = {}
        self._bytes = 0

    def get(self, key: Hashable) -> Any:
        """The point that is kept under a key, or None."""
        return self._points.get(key)

    def offer(self, key: Hashable, vectors: Point) -> None:
        """Keep a point if there is room for it."""
        size = sum(v.nbytes for v in vectors) if isinstance(vectors, list) else vectors.nbytes
        if self._bytes + size <= constants.CACHE_BYTES:
            self._points[key] = vectors
            self._bytes += size


def stride(counts: np.ndarray) -> int:
    """The most repeats at a time that meet all these counts."""
    return max(int(np.gcd.reduce(counts)), 1)


def walk(
    start: Callable[[], Point],
    advance: Callable[[Point], Point],
    counts: np.ndarray,
    cache: WalkCache | None = None,
    key: Hashable = None,
) -> Iterator[Point]:
    """The vectors after each distinct count of steps, in ascending order.

    The stride depends on these counts alone, so rounding does not depend on what is cached.

    Args:
        start: gives the vectors after no step.
        advance: applies `stride(counts)` steps.
        counts: the numbers of steps.
        cache: where to look for the vectors, and to keep them.
        key: is the same for all walks with this start and this step.
    """
    repeats, wanted = stride(counts), set(np.unique(counts).tolist())
    vectors: Point
    for count in range(0, max(wanted) + 1, repeats):
        if cache is not None and (known := cache.get((key, repeats, count))) is not None:
            vectors = known
        else:
            vectors = start() if count == 0 else advance(vectors)
            if cache is not None:
                cache.offer((key, repeats, count), vectors)
        if count in wanted:
            yield vectors


def overlaps(
    states: Iterable[np.ndarray], effects: Callable[[], Iterator[np.ndarray]], rows: np.ndarray
) -> np.ndarray:
    """The products effect·state of each circuit, as an array (circuits, effects of a circuit).

    Args:
        states: one vector for each distinct first index, in ascending order.
        effects: starts a walk that gives the effects, conjugated already, for each distinct
            second index in turn. It runs again for each chunk of states.
        rows: the circuits.
    """
    j, k, _ = rows.T
    firsts, state_places = np.unique(j, return_inverse=True)
    seconds, effect_places = np.unique(k, return_inverse=True)
    if k.any():
        waiting = chunks(states, room=constants.WAITING_BYTES)
        blocks = [np.hstack([a @ b.T for b in chunks(effects())]) for a in waiting]
    else:
        ends = list(chunks(effects()))
        blocks = [np.hstack([b @ a for b in ends]) for a in map(np.ascontiguousarray, states)]
    return np.vstack(blocks).reshape(len(firsts), len(seconds), -1)[state_places, effect_places]


def chunks(
    vectors: Iterable[np.ndarray], swelling: int = 0, room: int | None = None
) -> Iterator[np.ndarray]:
    """Stack vectors into matrices of bounded size. Large ones go singly, without a copy.

    Args:
        vectors: all of one size.
        swelling: the number of entries that a vector will grow to, if that is more than it has.
        room: the bytes of a matrix, in place of the usual ones.
    """
    room = constants.CHUNK_BYTES if room is None else room
    remaining = iter(vectors)
    for first in remaining:
        size = max(first.size, swelling) * first.itemsize
        more = list(itertools.islice(remaining, room // size))
        yield np.array([first, *more]) if more else np.ascontiguousarray(first[None])
