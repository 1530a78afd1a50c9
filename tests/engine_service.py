"""A Quantum Engine on loopback, which simulates what the real client sends it, without noise.

    with EngineService() as service:
        service.fail_calls("CreateQuantumJob", BUSY, UNAVAILABLE)
        run(experiment, engine=service.engine())
        assert set(service.runs.values()) == {1}

It is as strict as Google's documentation of August 2026:

- Device and calibration come only with a configuration, whose name holds its snapshot. The default
  run is not called "current". Willow's metrics have the documented names, and no T1.
- A job must name a configuration. It fails if a circuit uses a pair without metrics there, lasts
  over 40 µs with its measurement, or measures before its last moment.
- Circuits run and come back in a random order, and every result echoes its sweep's parameters.

Another process reaches the same service with `engine_at(service.port)`.
"""

import collections
import functools
import threading
from concurrent.futures import ThreadPoolExecutor

import cirq
import cirq_google
import grpc
import numpy as np
import sympy
from cirq_google.api import v2
from cirq_google.cloud import quantum
from cirq_google.cloud.quantum_v1alpha1.services.quantum_engine_service import transports
from cirq_google.engine import engine_validator, util
from cirq_google.engine import virtual_engine_factory as factory
from cirq_google.engine.engine import EngineContext
from google.auth.credentials import AnonymousCredentials
from google.protobuf import empty_pb2

PROJECT = "loopback-project"
BUSY = grpc.StatusCode.RESOURCE_EXHAUSTED  # 429
UNAVAILABLE = grpc.StatusCode.UNAVAILABLE  # 503

State = quantum.ExecutionStatus.State
_NO_PROXY = ("grpc.enable_http_proxy", 0)
_UNLIMITED = [("grpc.max_receive_message_length", -1), _NO_PROXY]
_DOCUMENTED_NAMES = {
    "single_qubit_rb_pauli_error_per_gate": "sq_rb_pauli_error",
    "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle": "cz_inferred_gate_error_pauli",
    "single_qubit_p00_error": "zero_error",
    "single_qubit_p11_error": "one_error",
}


def engine_at(port, *, project=PROJECT, streaming=False, credentials=None, largest_reply=-1):
    """The real client, talking to a service on this machine."""

    def transport(**_):
        options = [("grpc.max_receive_message_length", largest_reply), _NO_PROXY]
        channel = grpc.aio.insecure_channel(f"127.0.0.1:{port}", options=options)
        return transports.QuantumEngineServiceGrpcAsyncIOTransport(channel=channel)

    arguments = {"credentials": credentials or AnonymousCredentials(), "transport": transport}
    context = EngineContext(service_args=arguments, enable_streaming=streaming)
    return cirq_google.Engine(project, context=context)


class Refusal(Exception):
    """Ends a call with a gRPC status code and a message."""


class EngineService:
    """Runs each job as it is created, unless `hold` is set.

    What it saw: `calls` counts calls by method, `runs` how often each job id ran, `shots` the
    shots taken and `delivered` those in replies. `received` maps a job id to its circuits, each
    with its sweep and repetitions.

    What it serves: every run's latest `snapshot` has the configuration "usual", with
    `specification` and `calibration` (None for none). `recalibrate` makes a new snapshot.
    `configurations` adds others, by name, each as a pair of those two.

    Faults: `fail_calls`, `before`, `after` and `hold`; and `fates`, which the next jobs to run
    take in turn. A fate is "ok", "fail", "empty", "short" (half the shots of each sweep), "gap"
    (no first sweep), or a function that edits the reply.
    """

    def __init__(self, *, seed=0):
        self._processor_name = f"projects/{PROJECT}/processors/willow_pink"
        self.specification, self.calibration = _virtual("willow_pink")
        self.configurations = {}
        self.default_configuration = {"run": "nightly", "config_alias": "usual"}
        self.run_names = {"nightly", "tuned"}
        self.snapshot, self._earlier_snapshots = "s1", {}
        self.hold = False
        self.fates = []
        self.calls, self.runs = collections.Counter(), collections.Counter()
        self.shots = self.delivered = 0
        self.programs, self.jobs, self.received, self.replies = {}, {}, {}, {}
        self._hooks = collections.defaultdict(list)
        self._rng = np.random.default_rng(seed)
        self._lock = threading.RLock()

    def __enter__(self):
        methods = {
            "GetQuantumProcessor": self._get_processor,
            "ListQuantumProcessors": self._list_processors,
            "GetQuantumProcessorConfig": self._get_configuration,
            "GetQuantumCalibration": self._get_calibration,
            "CreateQuantumProgram": self._create_program,
            "CreateQuantumJob": self._create_job,
            "GetQuantumJob": lambda request: self._job(request.name),
            "GetQuantumResult": self._get_result,
            "CancelQuantumJob": self._cancel_job,
        }
        handlers = grpc.method_handlers_generic_handler(
            "google.cloud.quantum.v1alpha1.QuantumEngineService",
            {name: self._handler(name, method) for name, method in methods.items()},
        )
        self._server = grpc.server(ThreadPoolExecutor(2), [handlers], options=_UNLIMITED)
        self.port = self._server.add_insecure_port("127.0.0.1:0")
        self._server.start()
        return self

    def __exit__(self, *_):
        self._server.stop(grace=None).wait()

    def engine(self, **options):
        return engine_at(self.port, **options)

    def before(self, method, action, *, call=1):
        """Do something as the `call`-th call from now arrives. It may raise a `Refusal`."""
        self._hooks["before", method, self.calls[method] + call].append(action)

    def after(self, method, action, *, call=1):
        """Do something once that call has taken effect, before the client hears of it."""
        self._hooks["after", method, self.calls[method] + call].append(action)

    def fail_calls(self, method, *codes, message="injected fault", after=False):
        """Fail the next calls, one for each code: with no effect, or `after` taking effect."""

        def refuse(code):
            raise Refusal(code, message)

        for call, code in enumerate(codes, start=1):
            hook = self.after if after else self.before
            hook(method, functools.partial(refuse, code), call=call)

    def release(self, jobs=None):
        """Run this many of the queued jobs; or all of them, and stop holding new ones."""
        with self._lock:
            self.hold = jobs is not None
            queued = [
                i for i, job in self.jobs.items() if job.execution_status.state == State.READY
            ]
            for job_id in queued[:jobs]:
                self._run(job_id)

    def recalibrate(self, calibration):
        """Move the runs on to a new snapshot. The old one can still be named."""
        self._earlier_snapshots[self.snapshot] = self._configurations_in(self.snapshot)
        self.snapshot = f"s{len(self._earlier_snapshots) + 1}"
        self.calibration = calibration

    def adopt(self, job_id, reply=None, *, state=State.SUCCESS):
        """Hold a job that was sent before this service started."""
        self.jobs[job_id] = quantum.QuantumJob(name=job_id, execution_status={"state": state})
        if reply is not None:
            self.replies[job_id] = reply

    def _handler(self, name, method):
        def handle(request, context):
            with self._lock:
                self.calls[name] += 1
                try:
                    for action in self._hooks.pop(("before", name, self.calls[name]), ()):
                        action()
                    response = method(request)
                    for action in self._hooks.pop(("after", name, self.calls[name]), ()):
                        action()
                except Refusal as refusal:
                    context.abort(*refusal.args)
            return response

        return grpc.unary_unary_rpc_method_handler(
            handle,
            request_deserializer=getattr(quantum, f"{name}Request").deserialize,
            response_serializer=lambda message: getattr(
                message, "_pb", message
            ).SerializeToString(),
        )

    def _get_processor(self, request):
        _require(request.name == self._processor_name, request.name)
        return quantum.QuantumProcessor(
            name=request.name, default_device_config_key=self.default_configuration
        )

    def _list_processors(self, request):
        _require(request.parent == f"projects/{PROJECT}", request.parent)
        listed = [quantum.QuantumProcessor(name=self._processor_name)]
        return quantum.ListQuantumProcessorsResponse(processors=listed)

    def _configurations_in(self, snapshot):
        if snapshot == self.snapshot:
            return {"usual": (self.specification, self.calibration)} | self.configurations
        return self._earlier_snapshots.get(snapshot, {})

    def _configuration(self, name, *, run="", snapshot=""):
        """A configuration's snapshot, specification and calibration."""
        if run in self.run_names:
            snapshot = self.snapshot
        known = self._configurations_in(snapshot)
        _require(name in known, f"the configuration {name!r} of {run or snapshot!r}")
        specification, calibration = known[name]
        return snapshot, specification, calibration or v2.metrics_pb2.MetricsSnapshot()

    def _get_configuration(self, request):
        kind, revision, _, name = request.name.removeprefix(f"{self._processor_name}/").split("/")
        chosen = {"run" if kind == "configAutomationRuns" else "snapshot": revision}
        snapshot, specification, calibration = self._configuration(name, **chosen)
        return quantum.QuantumProcessorConfig(
            name=f"{self._processor_name}/configSnapshots/{snapshot}/configs/{name}",
            device_specification=util.pack_any(specification),
            characterization=util.pack_any(calibration),
        )

    def _get_calibration(self, request):
        raise Refusal(grpc.StatusCode.UNIMPLEMENTED, "calibrations come with a configuration")

    def _configuration_of(self, job):
        chosen = job.scheduling_config.processor_selector.device_config_selector
        if not chosen.config_alias:
            raise Refusal(grpc.StatusCode.INVALID_ARGUMENT, "a job must name a configuration")
        return self._configuration(
            chosen.config_alias, run=chosen.run_name, snapshot=chosen.snapshot_id
        )

    def _create_program(self, request):
        program = request.quantum_program
        _admit(program.name, self.programs, program.code)
        self.programs[program.name] = util.unpack_any(program.code, v2.program_pb2.Program())
        return quantum.QuantumProgram(name=program.name)

    def _create_job(self, request):
        job, job_id = request.quantum_job, _id(request.quantum_job.name)
        _require(request.parent in self.programs, request.parent)
        _admit(job_id, self.jobs, job.run_context)
        self._configuration_of(job)
        keyed = cirq_google.CIRCUIT_SERIALIZER.deserialize_multi_program(
            self.programs[request.parent]
        )
        context = util.unpack_any(job.run_context, v2.run_context_pb2.RunContext())
        self.received[job_id] = {
            key: (circuit, v2.sweep_from_proto(entry.sweep), entry.repetitions)
            for (key, _, circuit), entry in zip(keyed, context.parameter_sweeps, strict=True)
        }
        status = quantum.ExecutionStatus(state=State.READY)
        self.jobs[job_id] = quantum.QuantumJob(
            name=job.name, scheduling_config=job.scheduling_config, execution_status=status
        )
        if not self.hold:
            self._run(job_id)
        return self.jobs[job_id]

    def _job(self, name):
        _require(_id(name) in self.jobs, name)
        return self.jobs[_id(name)]

    def _get_result(self, request):
        _require(_id(request.parent) in self.replies, request.parent)
        reply = self.replies[_id(request.parent)]
        return quantum.QuantumResult(parent=request.parent, result=util.pack_any(reply))

    def _cancel_job(self, request):
        status = self._job(request.name).execution_status
        if status.state != State.READY:
            raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, "the job has ended")
        status.state = State.CANCELLED
        return empty_pb2.Empty()

    def _run(self, job_id):
        self.runs[job_id] += 1
        fate = self.fates.pop(0) if self.fates else "ok"
        work = self.received[job_id]
        shots = sum(len(sweep) * repetitions for _, sweep, repetitions in work.values())
        status = self.jobs[job_id].execution_status
        _, specification, calibration = self._configuration_of(self.jobs[job_id])
        reasons = [_objection(circuit, specification, calibration) for circuit, *_ in work.values()]
        if shots > engine_validator.MAX_TOTAL_REPETITIONS:
            reasons.append("too many repetitions")
        if fate == "fail":
            reasons.append("the fridge warmed up")
        if any(reasons):
            status.state = State.FAILURE
            reason = next(filter(None, reasons))
            status.failure = {"error_code": "SYSTEM_ERROR", "error_message": reason}
            return
        reply = v2.result_pb2.Result()
        for key in self._rng.permutation(list(work)).tolist():
            circuit, sweep, repetitions = work[key]
            results = _sample(circuit, sweep, repetitions, self._rng)
            v2.results_to_proto([results], v2.find_measurements(circuit[-1:]), out=reply)
            points = reply.sweep_results[-1].parameterized_results
            for point, assignments in zip(points, sweep.param_tuples(), strict=True):
                point.params.key = key
                point.params.assignments.update(dict(assignments))
        (fate if callable(fate) else _EDITS[fate])(reply)
        self.shots += shots
        self.delivered += sum(
            s.repetitions * len(s.parameterized_results) for s in reply.sweep_results
        )
        self.replies[job_id] = reply
        status.state = State.SUCCESS


def _objection(circuit, specification, calibration):
    """Why the processor will not run a circuit, or None if it will."""
    if any(cirq.is_measurement(moment) for moment in circuit[:-1]):
        return "a measurement is not in the last moment"
    picoseconds = {
        gate.WhichOneof("gate"): gate.gate_duration_picos for gate in specification.valid_gates
    }
    if _picoseconds(circuit, picoseconds) > 40e6:
        return "a circuit lasts over 40 µs"
    working = {frozenset(m.targets) for m in calibration.metrics if len(m.targets) == 2}
    for pair in _pairs(circuit):
        if working and frozenset(map(v2.qubit_to_proto_id, pair)) not in working:
            return f"there is no working gate on {pair}"
    return None


def _picoseconds(circuit, of_gate):
    """The duration on Willow, where every moment holds one kind of gate."""
    total = 0
    for op in (moment.operations[0] for moment in circuit if moment):
        if isinstance(op, cirq.CircuitOperation):
            total += op.repetitions * _picoseconds(op.circuit, of_gate)
        elif isinstance(op.gate, cirq.MeasurementGate):
            total += of_gate["meas"]
        else:
            total += of_gate["cz" if len(op.qubits) == 2 else "phased_xz"]
    return total


def _pairs(circuit):
    pairs = set()
    for op in circuit.all_operations():
        if isinstance(op, cirq.CircuitOperation):
            pairs |= _pairs(op.circuit)
        elif len(op.qubits) == 2 and not isinstance(op.gate, cirq.MeasurementGate):
            pairs.add(op.qubits)
    return pairs


def _halve(reply):
    for sweep in reply.sweep_results:
        sweep.repetitions //= 2


_EDITS = {
    "ok": lambda reply: None,
    "empty": lambda reply: reply.Clear(),
    "short": _halve,
    "gap": lambda reply: reply.sweep_results.pop(0),
}


def _id(name):
    return name.rpartition("/")[2]


def _require(exists, name):
    if not exists:
        raise Refusal(grpc.StatusCode.NOT_FOUND, f"{name} was not found")


def _admit(name, known, message):
    if name in known:
        raise Refusal(grpc.StatusCode.ALREADY_EXISTS, f"{name} already exists")
    if message.ByteSize() > engine_validator.MAX_MESSAGE_SIZE:
        raise Refusal(grpc.StatusCode.INVALID_ARGUMENT, "the message is too long")


@functools.cache
def _virtual(processor):
    specification = factory.create_device_spec_from_processor_id(processor)
    older = factory.load_median_device_calibration(processor)
    documented = {new: older[old] for old, new in _DOCUMENTED_NAMES.items()}
    for name, values in list(documented.items()):
        documented[f"{name}_ERR"] = {targets: [value / 10] for targets, (value,) in values.items()}
    return specification, cirq_google.Calibration(metrics=documented).to_proto()


def probabilities(circuit, sweep):
    """The distribution of a circuit's final measurement: an array (sweep points, outcomes)."""
    (measurement,) = circuit[-1]
    qubits = [*measurement.qubits, *sorted(circuit.all_qubits() - set(measurement.qubits))]
    angles = {points.key: np.array(points.points) for points in getattr(sweep, "sweeps", ())}
    states = np.zeros((len(sweep), 2 ** len(qubits)), dtype=complex)
    states[:, 0] = 1
    states = _evolve(states, circuit[:-1], tuple(qubits), angles)
    weights = abs(states.reshape(len(sweep), 2 ** len(measurement.qubits), -1)) ** 2
    return weights.sum(axis=2) / weights.sum(axis=(1, 2))[:, None]


def _sample(circuit, sweep, repetitions, rng):
    (measurement,) = circuit[-1]
    places = np.arange(len(measurement.qubits))[::-1]
    for weights in probabilities(circuit, sweep):
        outcomes = rng.choice(len(weights), size=repetitions, p=weights)
        bits = (outcomes[:, None] >> places & 1).astype(bool)
        yield cirq.ResultDict(measurements={measurement.gate.key: bits})


def _evolve(states, circuit, qubits, angles):
    """Apply a circuit to the states of all sweep points at once, which Cirq does one by one."""
    for op in circuit.all_operations():
        if isinstance(op, cirq.CircuitOperation):
            states = states @ np.linalg.matrix_power(
                _propagator(op.circuit, qubits), op.repetitions
            )
        elif isinstance(op.gate, cirq.PhasedXZGate):
            split = states.reshape(len(states), 2 ** qubits.index(op.qubits[0]), 2, -1)
            states = (_phased_xz(op.gate, angles)[:, None] @ split).reshape(states.shape)
        else:
            tensor = states.reshape(-1, *[2] * len(qubits))
            axes = [1 + qubits.index(qubit) for qubit in op.qubits]
            states = cirq.targeted_left_multiply(_tensor(op.gate), tensor, axes).reshape(
                states.shape
            )
    return states


@functools.lru_cache(maxsize=16)
def _propagator(circuit, qubits):
    return _evolve(np.eye(2 ** len(qubits), dtype=complex), circuit, qubits, {})


@functools.cache
def _tensor(gate):
    return cirq.unitary(gate).reshape(cirq.qid_shape(gate) * 2)


def _phased_xz(gate, angles):
    """Z^(z+a) · X^x · Z^-a for each sweep point, up to a phase."""
    x, z, a = (
        np.pi * (angles[value.name] if isinstance(value, sympy.Symbol) else np.array([value]))
        for value in (gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent)
    )
    cos, sin = np.cos(x / 2), -1j * np.sin(x / 2)
    matrix = [[cos, sin * np.exp(-1j * a)], [sin * np.exp(1j * (z + a)), cos * np.exp(1j * z)]]
    return np.array(matrix).transpose(2, 0, 1)
