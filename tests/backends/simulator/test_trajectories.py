import numpy as np
import pytest

from cirqcool.backends import Depolarizing, Noise, QsimBackend, Readout, Relaxation, Request
from cirqcool.backends.simulator import constants
from cirqcool.compiler import design, energy_test, observable_tests
from tests import oracles

#: Strong and far from unitary, so that a wrong draw of Kraus operators or of readings shows.
NOISE = Noise((Depolarizing(0.002, 0.01), Relaxation(4.0, 3.0), Readout(0.05, 0.3)))
ROWS = {
    "energy": np.array([(0, 0, 0), (1, 0, 1), (3, 0, 0)]),
    "observable": np.array([(0, 0, 0), (0, 2, 1), (1, 1, 0), (2, 0, 0), (2, 1, 1)]),
}


def family_of(kind, control):
    chosen = design(oracles.xxz_ring(4, ["Z0 Z1"]), control=control)
    if kind == "energy":
        return energy_test(chosen, 0.15).family
    return observable_tests(chosen, 0.15)[-1][0].family


@pytest.mark.parametrize("on_qsim", [False, True])
@pytest.mark.parametrize(
    ("kind", "control"),
    [("energy", "reference"), ("observable", "reference"), ("energy", "controlled")],
)
def test_trajectories_average_to_the_density_matrix(monkeypatch, kind, control, on_qsim):
    if on_qsim:  # the way of large states, with a register that shrinks
        monkeypatch.setattr(constants, "ENSEMBLE_UP_TO_QUBITS", 0)
        monkeypatch.setattr(constants, "SHRINK_TO_QUBITS", 2)
        monkeypatch.setattr(constants, "QUBITS_PER_STAGE", 1)
    family, rows = family_of(kind, control), ROWS[kind]
    request = Request("r", family, rows, np.full(len(rows), 2**20), seed=1)
    backend = QsimBackend(NOISE, "trajectories", 256 if on_qsim else 4096, shot_noise=False)
    ((_, counts),) = backend.sample([request])
    np.testing.assert_allclose(counts.shots, request.shots)
    batches = counts.histogram / counts.histogram.sum(axis=2, keepdims=True)
    error = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
    exact = oracles.walked(family, rows, NOISE, method="density_matrix")
    assert np.all(abs(batches.mean(axis=0) - exact) <= 4.5 * error + 1e-5)


def test_few_shots_are_all_taken_and_spread_over_the_batches():
    family, rows = family_of("observable", "reference"), ROWS["observable"]
    request = Request("r", family, rows, np.array([1, 2, 3, 50, 7]), seed=0)
    ((_, counts),) = QsimBackend(NOISE, "trajectories", 64).sample([request])
    np.testing.assert_array_equal(counts.shots, request.shots)
    assert counts.histogram.sum(axis=(1, 2)).max() <= 2
