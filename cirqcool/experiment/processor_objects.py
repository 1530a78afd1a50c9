"""A user's own processor, from Cirq's `Calibration` or `NoiseProperties`."""

from typing import Any

import cirq
import cirq_google
from cirq.devices.noise_utils import OpIdentifier

from cirqcool.calibration import noise_properties
from cirqcool.errors import InputError
from cirqcool.experiment.own_processor import (
    OwnProcessor,
    PairNumbers,
    QubitNumbers,
    Site,
    require_few_sites,
)
from cirqcool.processor import NATIVE_GATES, fsim_angles, gate_times_ns

Properties = cirq.devices.SuperconductingQubitsNoiseProperties


def from_calibration(calibration: cirq_google.Calibration, name: str) -> OwnProcessor:
    """The processor that has these metrics. They hold no gate times, so Google's stand in."""
    nothing = cirq_google.GridDevice(cirq.GridDeviceMetadata([], cirq.Gateset(), {}))
    properties = noise_properties(calibration, nothing)
    if properties is None:
        raise InputError(
            f"{name} has no metric for the error of a two-qubit gate, such as "
            "cz_inferred_gate_error_pauli, so no qubits are coupled. Use a complete calibration."
        )
    usual = {key: gate_times_ns(None, gate)[1] for key, gate in NATIVE_GATES.items()}
    return from_properties(properties, name).model_copy(update={"two_qubit_ns": usual})


def from_properties(properties: cirq.devices.NoiseProperties, name: str) -> OwnProcessor:
    """The processor that has this noise.

    A qubit that lacks a figure which others have is left out, as it may not work at all.
    """
    if not isinstance(properties, Properties):
        raise InputError(
            f"A {type(properties).__name__} has no numbers by qubit to read. Give "
            "cirq_google.GoogleNoiseProperties, or pass its noise model as noise.model."
        )
    errors = properties.gate_pauli_errors
    named = sorted({q for key in errors for q in key.qubits} | set(properties.t1_ns))
    require_few_sites(len(named), name)
    figures = {qubit: _figures(properties, qubit) for qubit in named}
    expected = set().union(*figures.values())
    qubits = {q: own for q, own in figures.items() if own.keys() == expected}
    coherent = getattr(properties, "fsim_errors", {})
    pairs = [
        PairNumbers(
            sites=(_site(key.qubits[0]), _site(key.qubits[1])),
            gate=gate_name,
            error=error,
            angles=tuple(fsim_angles(coherent[key])) if key in coherent else None,
        )
        for gate_name, gate in NATIVE_GATES.items()
        for key, error in errors.items()
        if key.gate_type is type(gate) and len(key.qubits) == 2
        if key.qubits[0] < key.qubits[1] and qubits.keys() >= set(key.qubits)
    ]
    times = properties.gate_times_ns
    stated = {"measurement_ns": times[cirq.MeasurementGate]} if _states_readout(times) else {}
    return OwnProcessor(
        name=name,
        qubits=tuple(QubitNumbers(site=_site(q), **own) for q, own in qubits.items()),
        pairs=tuple(sorted(pairs, key=lambda pair: (pair.gate, pair.sites))),
        one_qubit_ns=times.get(cirq.PhasedXZGate),
        two_qubit_ns={
            key: times[type(gate)] for key, gate in NATIVE_GATES.items() if type(gate) in times
        },
        **stated,
    )


def _states_readout(times: dict[type, float]) -> bool:
    return times.get(cirq.MeasurementGate, 0) > 0


def _figures(properties: Properties, qubit: cirq.Qid) -> dict[str, Any]:
    """Those fields of `QubitNumbers` that are known of a qubit."""
    figures: dict[str, Any] = {}
    for field, times in (("t1_us", properties.t1_ns), ("tphi_us", properties.tphi_ns)):
        if qubit in times:
            figures[field] = min(times[qubit] / 1000, QubitNumbers.model_fields[field].default)
    for key in (OpIdentifier(cirq.PhasedXZGate), OpIdentifier(cirq.PhasedXZGate, qubit)):
        if key in properties.gate_pauli_errors:
            figures["error"] = properties.gate_pauli_errors[key]
    if qubit in properties.readout_errors:
        figures["one_for_zero"], figures["zero_for_one"] = properties.readout_errors[qubit]
    return figures


def _site(qubit: cirq.Qid) -> Site:
    if isinstance(qubit, cirq.GridQubit):
        return qubit.row, qubit.col
    if isinstance(qubit, cirq.LineQubit):
        return 0, qubit.x
    raise InputError(f"A processor's qubits are GridQubits or LineQubits, and one is {qubit!r}.")
