import os
from typing import NamedTuple

# Tests run side by side, so each keeps to one thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import google.auth
import pytest
from hypothesis import HealthCheck, settings

from cirqcool.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_default_credentials(monkeypatch):
    """Google's default look-up probes the network, so no test may reach it."""

    def refuse(*args, **kwargs):
        pytest.fail("a test reached google.auth.default()")

    monkeypatch.setattr(google.auth, "default", refuse)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def command(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
