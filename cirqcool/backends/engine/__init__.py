"""Google's Quantum Engine, with jobs that outlive the client and never run twice."""

from cirqcool.backends.base import JobsPending, JobStatus
from cirqcool.backends.engine.backend import EngineBackend, fetch_processor
from cirqcool.backends.engine.jobs import Cost
from cirqcool.backends.engine.service import EngineSettings

__all__ = ["Cost", "EngineBackend", "EngineSettings", "JobStatus", "JobsPending", "fetch_processor"]
