"""Google's Quantum Engine, with jobs that outlive the client and never run twice."""

from cirqcool.backends.engine.backend import EngineBackend, fetch_processor
from cirqcool.backends.engine.jobs import Cost
from cirqcool.backends.engine.service import EngineSettings
from cirqcool.backends.engine.status import JobsPending, JobStatus

__all__ = ["Cost", "EngineBackend", "EngineSettings", "JobStatus", "JobsPending", "fetch_processor"]
