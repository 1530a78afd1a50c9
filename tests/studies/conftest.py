import pytest

from cirqcool.studies import runner


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes longer than these small studies do, so tests of the rows go without."""
    monkeypatch.setattr(runner, "write_report", lambda *arguments: None)
