"""Small stages of random circuits, and checks that their counts are right."""

import cirq
import numpy as np
from cirq_google.api import v2
from scipy import stats

from cirqcool.backends.base import Request
from cirqcool.backends.engine import EngineBackend, EngineSettings
from cirqcool.family import MEASUREMENT_KEY, Family, Piece

SETTINGS = EngineSettings("willow_pink")


def piece(rng, qubits, cycles):
    """Random one-qubit gates around layers of pairs along a line."""
    singles = stats.unitary_group.rvs(2, size=(cycles + 1) * qubits, random_state=rng)
    pairs = tuple(tuple((q, q + 1) for q in range(i % 2, qubits - 1, 2)) for i in range(cycles))
    return Piece(singles.reshape(-1, qubits, 2, 2), pairs, np.ones((cycles, qubits), dtype=bool))


def family(seed=0, *, qubits=3, cycles=2, row=6, **changes):
    rng = np.random.default_rng(seed)
    parts = {
        "qubits": tuple(cirq.GridQubit(row, 3 + q) for q in range(qubits)),
        "gate": cirq.CZ,
        "head": piece(rng, qubits, 1),
        "step": piece(rng, qubits, cycles),
        "middle": piece(rng, qubits, 1),
        "second": piece(rng, qubits, cycles),
        "tails": (piece(rng, qubits, 1), piece(rng, qubits, 0)),
        "measured": (2, 0),
        "verified": (1,),
    }
    return Family(**(parts | changes))


def request(name="plain", *, seed=0, depths=4, shots=500, **changes):
    """Circuits of each depth with each tail, no two with the same shots."""
    rows = np.array([(j, j % 3, tail) for j in range(depths) for tail in range(2)])
    return Request(name, family(seed, **changes), rows, shots + 7 * np.arange(len(rows)), seed)


def stage():
    return [
        request(),
        request("other", seed=1, depths=2),
        request("twirled", seed=2, depths=2, twirls=4),
    ]


def backend(folder, engine, *, settings=SETTINGS, **options):
    defaults = {"run_id": "run", "confirm": lambda cost: True, "poll_seconds": 0.01}
    return EngineBackend(settings, folder / "engine", engine=engine, **(defaults | options))


def sample(folder, engine, requests, **options):
    sampled = backend(folder, engine, **options).sample(requests)
    return {request.name: counts for request, counts in sampled}


def never(cost):
    raise AssertionError(f"nothing should be bought, but the run asked for {cost}")


def total(requests):
    return sum(request.shots.sum() for request in requests)


def ideal(family, row):
    """The distribution of a circuit's outcomes, from Cirq's own simulation."""
    order = [family.qubits[q] for q in family.measured + family.verified]
    state = family.circuit(row)[:-1].final_state_vector(qubit_order=order)
    weights = abs(state.reshape(2 ** len(family.measured), -1)) ** 2
    return np.append(weights[:, 0], weights[:, 1:].sum())


def assert_right(requests, counts):
    """Each circuit has exactly its shots, shared evenly, with outcomes that fit Cirq's."""
    for request in requests:
        histogram = counts[request.name].histogram
        assert len(histogram) == (request.family.twirls or 1)
        np.testing.assert_array_equal(counts[request.name].shots, request.shots)
        assert np.ptp(histogram.sum(axis=2), axis=0).max() <= 1
        expected = np.array([ideal(request.family, row) for row in request.rows])
        tails = stats.binom.cdf(histogram.sum(axis=0), request.shots[:, None], expected)
        heads = stats.binom.sf(histogram.sum(axis=0) - 1, request.shots[:, None], expected)
        assert min(tails.min(), heads.min()) > 1e-6


def assert_each_shot_counted_once(service, counts):
    """No job ran twice, and the counts are those in the service's replies, outcome by outcome."""
    assert set(service.runs.values()) == {1}
    replied = sum(
        family().tally(result.measurements[MEASUREMENT_KEY])
        for reply in service.replies.values()
        for sweep in v2.results_from_proto(reply)
        for result in sweep
    )
    counted = sum(part.histogram.sum(axis=(0, 1)) for part in counts.values())
    np.testing.assert_array_equal(counted, replied)
