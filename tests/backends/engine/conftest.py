import pytest
from cirq_google.api.v2.metrics_pb2 import MetricsSnapshot

from cirqcool.backends.engine import jobs
from tests.engine_service import EngineService


@pytest.fixture
def service():
    """A Willow with only the row of qubits in use calibrated, which keeps the tests quick."""
    with EngineService(seed=1) as running:
        row = [m for m in running.calibration.metrics if all(q[:2] == "6_" for q in m.targets)]
        running.calibration = MetricsSnapshot(metrics=row)
        yield running


@pytest.fixture
def small_jobs(monkeypatch):
    """Spread even a small stage over several jobs."""
    monkeypatch.setattr(jobs, "MAX_TOTAL_REPETITIONS", 2000)
