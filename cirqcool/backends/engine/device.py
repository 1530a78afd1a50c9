"""From the service's description of a processor to a `Processor`, and to a file and back."""

import dataclasses
import logging
from pathlib import Path

import cirq_google
from cirq_google.api.v2 import device_pb2, metrics_pb2
from cirq_google.engine.calibration_to_noise_properties import DEFAULT_GATE_NS
from cirq_google.engine.virtual_engine_factory import extract_gate_times_ns_from_device
from google.protobuf import json_format

from cirqcool import files
from cirqcool.backends.engine.service import Description, EngineSettings
from cirqcool.errors import CirqcoolError, InputError
from cirqcool.processor import Processor

_log = logging.getLogger(__name__)


def processor_of(description: Description) -> Processor:
    name = description.settings.processor
    try:
        device = cirq_google.GridDevice.from_proto(description.specification)
    except ValueError as error:
        raise CirqcoolError(
            f"The device specification of {name} cannot be used ({error}). "
            "Choose another processor or device configuration."
        ) from error
    if not device.metadata.qubit_set:
        raise InputError(f"{name} lists no qubits. Choose another `device_config` in [backend].")
    calibration = _noise_properties(description.metrics, device)
    if calibration is None:
        _log.warning("%s has no complete calibration, so qubits are chosen without one.", name)
    return Processor(name, device, calibration)


def write_description(path: Path, description: Description) -> None:
    content = {
        "settings": dataclasses.asdict(description.settings),
        "specification": json_format.MessageToDict(description.specification),
        "calibration": json_format.MessageToDict(description.metrics),
    }
    files.write_json(path, content)


def read_description(path: Path, wanted: EngineSettings) -> Description:
    """The stored description, provided that it is of the processor that `wanted` selects."""
    content = files.read_json(path)
    try:
        description = Description(
            EngineSettings(**content["settings"]),
            json_format.ParseDict(content["specification"], device_pb2.DeviceSpecification()),
            json_format.ParseDict(content["calibration"], metrics_pb2.MetricsSnapshot()),
        )
    except (KeyError, TypeError, json_format.ParseError) as error:
        raise files.damaged(path, repr(error)) from error
    if wanted.rehearsal:
        wanted = EngineSettings(wanted.processor, rehearsal=True)
    for key, value in dataclasses.asdict(wanted).items():
        if value not in (None, stored := getattr(description.settings, key)):
            raise InputError(
                f"{path.parent} was started with {key} = {stored!r}, but got {value!r}. "
                "Restore that setting, or use a new folder."
            )
    return description


def _noise_properties(
    metrics: metrics_pb2.MetricsSnapshot, device: cirq_google.GridDevice
) -> cirq_google.GoogleNoiseProperties | None:
    """None unless there are two-qubit errors, and coherence times for every qubit with an error."""
    try:
        noise = cirq_google.noise_properties_from_calibration(
            cirq_google.Calibration(metrics),
            gate_times_ns=DEFAULT_GATE_NS | extract_gate_times_ns_from_device(device),
        )
    except (KeyError, ValueError, TypeError, ZeroDivisionError):
        return None
    calibrated = [gate.qubits for gate in noise.gate_pauli_errors]
    has_pairs = any(len(qubits) == 2 for qubits in calibrated)
    return noise if has_pairs and set().union(*calibrated) <= noise.t1_ns.keys() else None
