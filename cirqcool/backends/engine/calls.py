"""One call to Quantum Engine: back off when it is busy, and explain a refusal without secrets."""

import logging
import re
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import TypeVar

from cirq_google.engine import EngineException
from google.api_core.exceptions import Aborted
from google.auth.exceptions import GoogleAuthError

from cirqcool.backends.engine.service import Unreachable
from cirqcool.errors import CirqcoolError, InputError

T = TypeVar("T")

ATTEMPTS = 9
LONGEST_DELAY_SECONDS = 60.0

NO_CREDENTIALS = (
    "Quantum Engine needs Google Cloud credentials, and they are missing or no longer valid. "
    "Run `gcloud auth application-default login`, or point GOOGLE_APPLICATION_CREDENTIALS at a key "
    "file. To try the run with no account, set `rehearsal = true` in [backend]."
)

_PASSING_CODES = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.GATEWAY_TIMEOUT)
# gRPC reports credentials that cannot be refreshed as a passing 503, in these words.
_REFRESH_FAILED = "metadata from plugin failed"
# gRPC reports a reply that the channel will not take as a passing 429, in these words.
_TOO_LARGE = "larger than max"
_SECRET = re.compile(
    r"""
      -----BEGIN.*?(-----END[^-]*-----|$)
    | \b(bearer\s+|ya29\.|1//|(?-i:AIza|eyJ))\S+
    | (token|secret|password|api_?key|private_key)["']?\s*[:=]\s*(?!["']?-----)\S+
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)

_log = logging.getLogger(__name__)


class Refused(CirqcoolError):
    """The service understood a call and said no."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code


def redacted(text: object) -> str:
    """Text from the service, without anything that looks like a token or a key."""
    return _SECRET.sub("[redacted]", str(text))


def call(action: Callable[[], T], *, first_delay: float) -> T:
    """Make a call that is safe to repeat, doubling the delay after each passing error.

    The client's own exceptions may quote credentials, so none is chained to what is raised here.
    """
    for attempt in range(ATTEMPTS):
        try:
            return action()
        except (EngineException, GoogleAuthError, TimeoutError) as error:
            problem = _explained(error)
        if not isinstance(problem, Unreachable):
            break
        if attempt < ATTEMPTS - 1:
            delay = min(first_delay * 2**attempt, LONGEST_DELAY_SECONDS)
            _log.warning("%s Trying again in %.2g s.", problem, delay)
            time.sleep(delay)
    else:
        raise Unreachable(f"{problem} It was tried {ATTEMPTS} times. Run the command again later.")
    raise problem


def _explained(error: Exception) -> CirqcoolError:
    code = getattr(error, "code", None)
    if (
        isinstance(error, GoogleAuthError)
        or code == HTTPStatus.UNAUTHORIZED
        or _REFRESH_FAILED in str(error)
    ):
        return InputError(NO_CREDENTIALS)
    # The client turns 500 and 503 into a TimeoutError, with a preamble about its own retries.
    said = redacted(error).removeprefix("Reached max retry attempts for error: ").rstrip(".")
    if _TOO_LARGE in said:
        return InputError(
            f"A message is too large for this engine's connection ({said}). A reply may take tens "
            "of megabytes, and stays with the service. Leave `engine` out, or give its channel "
            "grpc.max_receive_message_length = -1, and collect again."
        )
    passing = code in _PASSING_CODES or isinstance(error.__cause__, Aborted)
    if passing or isinstance(error, TimeoutError):
        return Unreachable(f"Quantum Engine is busy or out of reach ({said}).")
    if code == HTTPStatus.FORBIDDEN:
        return InputError(
            f"Quantum Engine denied access ({said}). Check `project` and `processor` in [backend], "
            "that the project has the Quantum Engine API enabled, and that your account may use it."
        )
    return Refused(
        f"Quantum Engine refused a request ({said}). What was stored is intact. Check [backend] "
        "and the processor's status, then run the command again.",
        code,
    )
