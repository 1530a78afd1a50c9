"""Keeping what a search has found, as the choice of a state and a study ask for it many times."""

import functools
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

#: More than one run's designs need, and few enough for the networks of large molecules to fit.
_KEPT = 16


@dataclass(frozen=True)
class _Call:
    key: Hashable
    run: Callable = field(compare=False)


def remembered(
    key: Callable[..., Hashable],
) -> Callable[[Callable[Arguments, Found]], Callable[Arguments, Found]]:
    """Like `functools.lru_cache`, for arguments that `key` turns into something hashable."""

    def decorate(search: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
        cached = functools.lru_cache(maxsize=_KEPT)(lambda call: call.run())

        @functools.wraps(search)
        def lookup(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Found:
            return cached(_Call(key(*args, **kwargs), functools.partial(search, *args, **kwargs)))

        return lookup

    return decorate
