"""From the service's description of a processor to a `Processor`, and to a file and back."""

import dataclasses
from pathlib import Path

import cirq_google
from cirq_google.api.v2 import device_pb2, metrics_pb2
from google.protobuf import json_format

from cirqcool import files
from cirqcool.backends.engine.service import Description, EngineSettings
from cirqcool.calibration import noise_properties
from cirqcool.errors import CirqcoolError, InputError
from cirqcool.processor import Processor


def processor_of(description: Description) -> Processor:
    """The device and the calibration that a description holds."""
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
    calibration = noise_properties(cirq_google.Calibration(description.metrics), device)
    return Processor(name, device, calibration)


def write_description(path: Path, description: Description) -> None:
    content = {
        "settings": dataclasses.asdict(description.settings),
        "specification": json_format.MessageToDict(description.specification),
        "calibration": json_format.MessageToDict(description.metrics),
        "snapshot": description.snapshot,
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
            content.get("snapshot"),
        )
    except (KeyError, TypeError, json_format.ParseError) as error:
        raise files.damaged(path, repr(error)) from error
    if wanted.rehearsal:
        wanted = EngineSettings(wanted.processor, rehearsal=True)
    for key, value in dataclasses.asdict(wanted).items():
        stored = getattr(description.settings, key)
        if value not in (None, stored):
            raise InputError(
                f"{path.parent} was started with {key} = {stored!r}, but got {value!r}. "
                "Restore that setting, or use a new folder."
            )
    return description
