"""A processor's calibration metrics as noise properties, under today's names or the older ones.

Google documents four metrics for Willow, and no coherence times. The virtual processors, and the
service until 2026, have longer names and more metrics. Cirq's converter knows only those, so this
module renames what it is given and fills in the coherence times.
"""

import math

import cirq
import cirq_google
from cirq_google.engine.calibration_to_noise_properties import DEFAULT_GATE_NS
from cirq_google.engine.virtual_engine_factory import extract_gate_times_ns_from_device

_PULSE_ERROR = "single_qubit_rb_pauli_error_per_gate"
_INCOHERENT_ERROR = "single_qubit_rb_incoherent_error_per_gate"
_T1 = "single_qubit_idle_t1_micros"
_READOUT_ERRORS = ("single_qubit_p00_error", "single_qubit_p11_error")

#: The name that Cirq's converter reads, for each name in Google's present documentation.
_OLDER_NAMES = {
    "sq_rb_pauli_error": _PULSE_ERROR,
    "cz_inferred_gate_error_pauli": "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle",
    "zero_error": "single_qubit_p00_error",
    "one_error": "single_qubit_p11_error",
}

#: Stands in for an error of zero, which would give an infinite coherence time.
_LEAST_ERROR = 1e-9

#: The values of each metric, by the qubit or the pair that they belong to.
_Metrics = dict[str, dict[tuple, list[float]]]


def noise_properties(
    calibration: cirq_google.Calibration, device: cirq_google.GridDevice
) -> cirq_google.GoogleNoiseProperties | None:
    """The errors that a calibration states.

    Args:
        calibration: metrics under either set of names. A value that is not a finite number, or
            is outside its metric's range, counts as absent.
        device: gives the gate times.

    Returns:
        The noise properties, or None if no pair has the error of a two-qubit gate.
    """
    gate_times_ns = DEFAULT_GATE_NS | extract_gate_times_ns_from_device(device)
    metrics = _under_older_names(calibration)
    _fill_in_coherence(metrics, pulse_ns=gate_times_ns[cirq.PhasedXZGate])
    noise = cirq_google.noise_properties_from_calibration(
        cirq_google.Calibration(metrics=metrics),  # type: ignore[arg-type]
        gate_times_ns=gate_times_ns,
    )
    if any(len(gate.qubits) == 2 for gate in noise.gate_pauli_errors):
        return noise
    return None


def _under_older_names(calibration: cirq_google.Calibration) -> _Metrics:
    """The usable values. Where a metric has both names, today's wins."""
    metrics: _Metrics = {}
    for name in sorted(calibration, key=lambda name: name in _OLDER_NAMES):
        older = _OLDER_NAMES.get(name, name)
        metrics[older] = {
            targets: [float(values[0])]
            for targets, values in calibration[name].items()
            if values and _is_usable(older, values[0])
        }
    return metrics


def _is_usable(name: str, value: object) -> bool:
    if not isinstance(value, int | float) or not math.isfinite(value):
        return False
    if name == _T1:
        return value > 0
    if name in _READOUT_ERRORS:
        return 0 <= value <= 1
    if "pauli_error" in name:
        return 0 <= value < 1
    return True


def _fill_in_coherence(metrics: _Metrics, pulse_ns: float) -> None:
    """Give a T1 and an incoherent error to each qubit that has a one-qubit error.

    A wait of t with T2 = T1 has the Pauli error 3t/(4·T1). Where T1 is not stated, the whole error
    p of a pulse is put down to that, so T1 = 3t/(4p), and a qubit that waits loses as much as one
    that is pulsed. On the virtual Willow this gives a median of 46 µs for a stated 70 µs.

    The incoherent error is an average error, which is 2/3 of the Pauli error: t/(2·T1).
    """
    t1_us = metrics.setdefault(_T1, {})
    incoherent = metrics.setdefault(_INCOHERENT_ERROR, {})
    pulse_us = pulse_ns / 1000
    for qubit, (error,) in metrics.get(_PULSE_ERROR, {}).items():
        t1_us.setdefault(qubit, [3 * pulse_us / (4 * max(error, _LEAST_ERROR))])
    for qubit, (t1,) in t1_us.items():
        incoherent.setdefault(qubit, [pulse_us / (2 * t1)])
