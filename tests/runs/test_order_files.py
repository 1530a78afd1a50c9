"""An order comes back from its file with the same circuits and labels."""

import dataclasses

import cirq
import numpy as np
import pytest

from cirqcool.backends.engine import jobs, limits
from cirqcool.counts import Meaning
from cirqcool.errors import InputError, StorageError
from cirqcool.planning.stage import Order
from cirqcool.processor import Processor
from cirqcool.runs.order_files import read_order, write_order
from tests.backends.engine import stages

MEANING = Meaning("observable", ("a", "b"), offset=0.1, parities={"Z0": 1}, signs={"Z0": -1})


def middle_at(steps):
    return stages.piece(np.random.default_rng(steps), 3, 1)


def order_of(request):
    size = len(request.rows)
    return Order(request, MEANING, np.ones((size, 2)), np.arange(size) / 3, independent=False)


def test_a_stored_order_is_checked_whichever_depths_it_has(tmp_path):
    request = stages.request(middle_at=middle_at)
    request = dataclasses.replace(request, rows=request.rows * [7, 1, 1])
    write_order(tmp_path / "o.npz", order_of(request))
    stored = read_order(tmp_path / "o.npz").request
    willow = Processor.named("willow_pink")
    limits.validate(stored, willow)
    foreign = dataclasses.replace(stored.family, gate=cirq.SQRT_ISWAP)
    with pytest.raises(InputError, match="cannot run on willow_pink"):
        limits.validate(dataclasses.replace(stored, family=foreign), willow)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"twirls": 3, "middle_at": middle_at},
        {"twirls": 3, "pair_twirls": {(0, 1): np.broadcast_to(np.eye(2), (2, 16, 2, 2, 2))}},
        {"gate": cirq.SQRT_ISWAP, "second": None},
    ],
)
def test_the_circuits_and_labels_survive(tmp_path, changes):
    request = stages.request(**changes)
    if request.family.twirls:
        request = dataclasses.replace(request, twirls=np.arange(1, 9))
    write_order(tmp_path / "o.npz", order_of(request))
    read = read_order(tmp_path / "o.npz")
    assert read.meaning == MEANING
    np.testing.assert_array_equal(read.expected, order_of(request).expected)
    assert jobs.identity(read.request) == jobs.identity(request)
    for circuit in range(len(request.rows)):
        ours, theirs = (r.instances(circuit) for r in (request, read.request))
        assert ours.keys() == theirs.keys()
        for batch, piece in ours.items():
            assert request.family.moments(piece) == read.request.family.moments(theirs[batch])


def test_a_requests_hash_is_the_same_in_every_release():
    """Ledgers hold it, so a change would lock out the jobs in flight. This is format 1's value."""
    assert jobs.identity(stages.request(twirls=4)) == "15b52bd3aab84996"


def test_a_damaged_order_is_named(tmp_path):
    np.savez(tmp_path / "o.npz", order=np.array("[]"))
    with pytest.raises(StorageError, match=r"o\.npz is damaged"):
        read_order(tmp_path / "o.npz")
