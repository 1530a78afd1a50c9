import functools

import pytest

from cirqcool.backends.engine import EngineBackend, backend
from cirqcool.runs import hardware
from tests.engine_service import EngineService


@pytest.fixture
def service(monkeypatch):
    """The loopback service, in the place of the one that default credentials would reach."""
    monkeypatch.setattr(
        hardware, "EngineBackend", functools.partial(EngineBackend, poll_seconds=0.01)
    )
    with EngineService() as running:
        monkeypatch.setattr(backend, "default_engine", lambda *_: running.engine())
        yield running
