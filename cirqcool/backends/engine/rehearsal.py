"""Google's virtual engine in the place of the real one: same payloads, no account."""

from pathlib import Path

import cirq
import cirq_google
import numpy as np
from cirq_google.api import v2
from cirq_google.engine import engine_validator
from cirq_google.engine import virtual_engine_factory as factory
from cirq_google.engine.simulated_local_engine import SimulatedLocalEngine
from cirq_google.engine.simulated_local_processor import SimulatedLocalProcessor

from cirqcool import files
from cirqcool.backends.engine import jobs
from cirqcool.backends.engine.service import Description, EngineSettings, Payload, State
from cirqcool.backends.simulator.circuit_sampler import NoisySampler
from cirqcool.processor import Processor


def describe_virtual(name: str) -> Description:
    """The specification and median calibration of a processor that ships with cirq-google."""
    Processor.named(name)  # refuses an unknown name
    return Description(
        EngineSettings(name, rehearsal=True),
        factory.create_device_spec_from_processor_id(name),
        factory.load_median_device_calibration(name).to_proto(),
    )


class RehearsalService:
    """Virtual jobs die with their process, so each runs as it is sent and its reply is kept."""

    def __init__(self, processor: str, directory: Path) -> None:
        self._processor = Processor.named(processor)
        self._directory = directory

    def send(self, job_id: str, payload: Payload) -> None:
        if self._path(job_id).exists():
            return
        keyed = cirq_google.CIRCUIT_SERIALIZER.deserialize_multi_program(payload.program)
        circuits = [circuit for _, _, circuit in keyed]
        asked = payload.context.parameter_sweeps
        sweeps = [v2.sweep_from_proto(entry.sweep) for entry in asked]
        job = self._virtual_processor(jobs.seed_of(job_id)).run_sweep(
            circuits,
            program_id=job_id,
            job_id=job_id,
            params=sweeps,
            repetitions=[entry.repetitions for entry in asked],
        )
        results = iter(job.results())
        # The echo of the swept angles would be far larger than the measurements.
        bare = [
            [cirq.ResultDict(records=next(results).records) for _ in range(len(sweep))]
            for sweep in sweeps
        ]
        reply = v2.results_to_proto(bare, v2.find_measurements(circuits[0]))
        content = np.frombuffer(reply.SerializeToString(), dtype=np.uint8)
        files.write_arrays(self._path(job_id), {"reply": content})

    def state(self, job_id: str) -> tuple[State, str]:
        if self._path(job_id).exists():
            return State.FINISHED, ""
        return State.UNSENT, ""

    def reply(self, job_id: str) -> v2.result_pb2.Result:
        content = files.read_arrays(self._path(job_id))["reply"]
        return v2.result_pb2.Result.FromString(content.tobytes())

    def cancel(self, job_id: str) -> bool:
        return False

    def _path(self, job_id: str) -> Path:
        return self._directory / f"{job_id}.npz"

    def _virtual_processor(self, seed: int) -> cirq_google.engine.AbstractProcessor:
        name = self._processor.name
        virtual = SimulatedLocalProcessor(
            processor_id=name,
            device=self._processor.device,
            sampler=NoisySampler(self._processor, seed),
            validator=engine_validator.create_engine_validator(),
            program_validator=engine_validator.create_program_validator(),
        )
        return SimulatedLocalEngine([virtual]).get_processor(name)
