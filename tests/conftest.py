import os

# Tests run side by side, so each keeps to one thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import google.auth
import pytest
from hypothesis import HealthCheck, settings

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
