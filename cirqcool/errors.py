"""The errors that cirqcool raises on purpose. Each message gives the cause and the remedy."""

import difflib
import warnings
from collections.abc import Iterable


class CirqcoolError(Exception):
    """A failure that the user can act on. The command line prints it without a traceback."""


class InputError(CirqcoolError, ValueError):
    """Input that cannot be used as given. The command line exits with 2."""


class StorageError(CirqcoolError):
    """A folder that cannot be read or written. What it held is kept."""


class IncompleteRun(CirqcoolError):
    """Counts are still missing, because jobs are waiting or have failed."""


class CirqcoolWarning(UserWarning):
    """Something to beware of in a result or a plan, such as a bias that the errors leave out."""


def warn(messages: Iterable[str]) -> None:
    """Raise each message as a warning, at the line that called our caller."""
    for message in messages:
        warnings.warn(message, CirqcoolWarning, stacklevel=3)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt word, or else lists them all."""
    known = list(choices)
    close = difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(known)}."
