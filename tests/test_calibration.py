"""Calibration metrics under either set of names, pairs without metrics, and durations."""

import cirq
import cirq_google
import numpy as np
import pytest

from cirqcool.calibration import noise_properties
from cirqcool.compiler.placement import place
from cirqcool.errors import InputError
from cirqcool.processor import Processor, duration_us

WILLOW = Processor.named("willow_pink")
OLDER = cirq_google.engine.load_median_device_calibration("willow_pink")
PAIRS = "cz_inferred_gate_error_pauli"
RING = np.roll(np.eye(4), 1, axis=0) + np.roll(np.eye(4), -1, axis=0)


def documented():
    return {
        "sq_rb_pauli_error": dict(OLDER["single_qubit_rb_pauli_error_per_gate"]),
        PAIRS: dict(OLDER["two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle"]),
        f"{PAIRS}_ERR": dict(OLDER["two_qubit_parallel_cz_gate_xeb_entangler_phi_error_per_cycle"]),
        "zero_error": dict(OLDER["single_qubit_p00_error"]),
        "one_error": dict(OLDER["single_qubit_p11_error"]),
    }


def processor(metrics):
    calibration = cirq_google.Calibration(metrics=metrics)
    return Processor("chip", WILLOW.device, noise_properties(calibration, WILLOW.device))


def test_the_older_names_are_read_as_cirq_reads_them():
    read = noise_properties(OLDER, WILLOW.device)
    for part in ("t1_ns", "tphi_ns", "gate_pauli_errors", "readout_errors"):
        assert getattr(read, part) == getattr(WILLOW.calibration, part)


def test_the_documented_names_give_the_same_errors_and_as_good_qubits():
    chip = processor(documented())
    assert chip.calibration.gate_pauli_errors == WILLOW.calibration.gate_pauli_errors
    assert chip.calibration.readout_errors == WILLOW.calibration.readout_errors

    def ring_error(chosen_on):
        qubits = place(RING, gate=cirq.CZ, processor=chosen_on).qubits
        return sum(WILLOW.pair_errors(cirq.CZ)[qubits[i - 1], qubits[i]] for i in range(4))

    assert ring_error(chip) <= 1.1 * ring_error(WILLOW) < ring_error(processor({}))


def test_with_no_t1_a_wait_costs_as_much_as_a_pulse():
    known = processor(documented()).calibration
    for (qubit,), (error,) in documented()["sq_rb_pauli_error"].items():
        wait = cirq.qis.decoherence_pauli_error(known.t1_ns[qubit], known.tphi_ns[qubit], 25)
        assert wait == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("values", [None, [], [float("nan")], ["broken"], [1.0]])
def test_a_pair_without_metrics_is_never_used(values):
    metrics = documented()
    best = place(RING, gate=cirq.CZ, processor=processor(metrics)).qubits
    dead = next(pair for pair in metrics[PAIRS] if set(pair) == set(best[:2]))
    del metrics[PAIRS][dead]
    if values is not None:
        metrics[PAIRS][dead] = values
    chip = processor(metrics)
    assert (0, 1) not in _edges(place(RING, gate=cirq.CZ, processor=chip, chosen=best))
    with pytest.raises(InputError, match="no calibration counts as uncoupled"):
        place(1 - np.eye(2), gate=cirq.CZ, processor=chip, chosen=dead)


def _edges(layout):
    pairs = [(a, b) for a in range(4) for b in range(a + 1, 4)]
    return [pair for pair in pairs if len(layout.coupling.path(*pair)) == 2]


def test_no_pair_errors_is_no_calibration():
    metrics = documented()
    del metrics[PAIRS]
    assert processor(metrics).calibration is None


@pytest.mark.parametrize(
    ("name", "gate", "expected"),
    [("willow_pink", cirq.CZ, 0.67 + 0.025 + 0.6), ("weber", cirq_google.SYC, 0.37 + 0.025 + 4)],
)
def test_a_duration_includes_the_measurement(name, gate, expected):
    assert duration_us(Processor.named(name), gate, np.array(10)) == pytest.approx(expected)


def test_a_qubit_that_cannot_be_read_is_avoided():
    metrics = documented()
    best = place(RING, gate=cirq.CZ, processor=processor(metrics)).qubits[0]
    metrics["one_error"][best,] = [0.9]
    assert best not in place(RING, gate=cirq.CZ, processor=processor(metrics)).qubits


def test_a_readout_error_that_is_no_probability_counts_as_absent():
    metrics, qubit = documented(), cirq.GridQubit(5, 5)
    metrics["zero_error"][qubit,], metrics["one_error"][qubit,] = [-1.0], [7.0]
    assert processor(metrics).readout_error(qubit) == 0
