"""Counts that come back as files: in either order of bits, in pieces, and with mistakes."""

import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cirqcool.backends.base import JobsPending
from cirqcool.backends.file_exchange import FilesBackend
from cirqcool.backends.file_exchange.inbox import Inbox
from cirqcool.errors import IncompleteRun, InputError
from tests.backends.engine import stages
from tests.qasm_machine import deliver, run_outbox

REQUESTS = [stages.request(depths=2), stages.request("twirled", seed=2, depths=1, twirls=3)]
CHECK, FIRST, SECOND = "abc-check-1", "abc-plain-c0-t0", "abc-plain-c1-t0"


def sample(folder, requests=REQUESTS):
    sampled = FilesBackend(folder, run_id="abc").sample(requests)
    return {request.name: counts for request, counts in sampled}


def remarks(folder):
    return "\n".join(FilesBackend(folder, run_id="abc").remarks())


def due(folder):
    listed = json.loads((folder / "outbox" / "shots.json").read_text())
    assert listed.keys() == {path.stem for path in folder.glob("outbox/*.qasm")}
    return listed


@pytest.fixture
def folder(tmp_path):
    with pytest.raises(JobsPending, match="Missing: the counts of 10 circuit"):
        sample(tmp_path)
    return tmp_path


@pytest.mark.parametrize("order", ["cirq", "qiskit", "hexadecimal"])
def test_either_order_of_bits_gives_the_circuits_counts(folder, order):
    counts = run_outbox(folder, order=order)
    if order == "hexadecimal":
        counts = {name: {hex(int(b, 2)): n for b, n in c.items()} for name, c in counts.items()}
    deliver(folder, counts)
    stages.assert_right(REQUESTS, sample(folder))
    assert (due(folder), remarks(folder)) == ({}, "")


def test_circuits_with_their_own_numbers_of_twirls(tmp_path):
    request = dataclasses.replace(REQUESTS[1], twirls=np.array([5, 2]))
    with pytest.raises(JobsPending):
        sample(tmp_path, [request])
    assert len(due(tmp_path)) == 1 + 5 + 2
    deliver(tmp_path, run_outbox(tmp_path))
    np.testing.assert_array_equal(sample(tmp_path, [request])["twirled"].shots, request.shots)


def test_counts_come_in_pieces_and_a_file_may_be_overwritten(folder):
    counts = run_outbox(folder)
    deliver(folder, {name: c for name, c in counts.items() if name != FIRST})
    with pytest.raises(JobsPending, match=rf"Missing: the counts of 1 circuit\(s\): {FIRST}\."):
        sample(folder)
    assert due(folder).keys() == {CHECK, FIRST}
    deliver(folder, {FIRST: counts[FIRST]})
    stages.assert_right(REQUESTS, sample(folder))


def test_a_lost_circuit_file_is_written_again_as_it_was(folder):
    path = folder / "outbox" / "abc-twirled-c1-t2.qasm"
    text = path.read_text()
    path.unlink()
    with pytest.raises(JobsPending):
        sample(folder)
    assert path.read_text() == text


def test_nothing_is_taken_without_the_check_circuit(folder):
    counts = run_outbox(folder, order="qiskit")
    check = counts.pop(CHECK)
    deliver(folder, counts)
    with pytest.raises(JobsPending, match=f"Missing: the check circuit {CHECK}"):
        sample(folder)
    deliver(folder, {CHECK: {"000": 120, "001": 80}}, "check.json")
    with pytest.raises(InputError, match="must read 100, or most 001"):
        sample(folder)
    deliver(folder, {CHECK: check}, "check.json")
    stages.assert_right(REQUESTS, sample(folder))


def test_files_from_two_tools_each_need_their_own_check(folder):
    left, right = run_outbox(folder), run_outbox(folder, order="qiskit")
    deliver(folder, {name: left[name] for name in (CHECK, FIRST)}, "a.json")
    deliver(folder, {n: c for n, c in right.items() if n not in (FIRST, SECOND)}, "b.json")
    deliver(folder, {SECOND: right[SECOND]}, "c.json")
    with pytest.raises(InputError, match=r"order of inbox/c\.json is unknown"):
        sample(folder)
    deliver(folder, {name: right[name] for name in (CHECK, SECOND)}, "c.json")
    stages.assert_right(REQUESTS, sample(folder))


def test_repeated_and_foreign_counts_are_named_and_left_out(folder):
    counts, again = run_outbox(folder), run_outbox(folder, seed=1)
    deliver(folder, counts, "a.json")
    foreign = ["xyz-plain-c0-t0", "abc-plain-c9-t0", "abc-plain-c00-t0"]
    extra = {FIRST: counts[FIRST], SECOND: again[SECOND]} | dict.fromkeys(foreign, counts[FIRST])
    deliver(folder, extra, "b.json")
    first = sample(folder)
    stages.assert_right(REQUESTS, first)
    repeated, unknown = remarks(folder).splitlines()
    assert all(f"{name} (inbox/a.json, inbox/b.json)" in repeated for name in (FIRST, SECOND))
    assert all(f"{name} (inbox/b.json)" in unknown for name in foreign)

    (folder / "inbox" / "a.json").unlink()
    assert SECOND in remarks(folder)
    np.testing.assert_array_equal(sample(folder)["plain"].histogram, first["plain"].histogram)


def test_short_counts_are_named_and_never_added_to(folder):
    counts = run_outbox(folder)
    for file in ("a.json", "b.json"):
        deliver(folder, counts | {FIRST: {"000": 250}}, file)
    with pytest.raises(IncompleteRun, match=rf"Short: {FIRST} \(250 of 500 shots\)") as raised:
        sample(folder)
    assert not isinstance(raised.value, JobsPending)
    deliver(folder, run_outbox(folder), "c.json")
    stages.assert_right(REQUESTS, sample(folder))


def test_more_shots_than_were_asked_for_are_kept(folder):
    counts = run_outbox(folder)
    deliver(folder, counts | {FIRST: {bits: 2 * n for bits, n in counts[FIRST].items()}})
    assert sample(folder)["plain"].shots[0] == 1000


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('{"00": 500}', "reads 3 bits"),
        ('{"000": 0.25, "001": 0.75}', "not probabilities"),
        ('{"000": 600, "001": -100}', "whole number"),
        ('{"000": NaN}', "whole number"),
        ('{"000": "1.000"}', "whole number"),
        ('{"000": 250, "000": 250}', "stands twice"),
        ('{"5": 500}', "string of bits"),
        ("[[0, 1, 0]]", "must be an object"),
        ('{"000": 5', "not valid JSON"),
    ],
)
def test_a_bad_entry_is_named_and_the_others_are_kept(folder, entry, message):
    counts = run_outbox(folder)
    del counts[FIRST]
    deliver(folder, counts)
    (folder / "inbox" / "bad.json").write_text(f'{{"{FIRST}": {entry}}}')
    with pytest.raises(InputError, match=rf"inbox/bad\.json.*{message}"):
        sample(folder)
    assert due(folder).keys() == {CHECK, FIRST}


@given(
    st.dictionaries(st.text("01", min_size=3, max_size=3), st.integers(1, 10**9), min_size=1),
    st.sampled_from([json.dumps, repr]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_counts_read_the_same_however_they_were_saved(tmp_path, counts, spell, encoding):
    (tmp_path / "a.JSON").write_text(spell({"name.qasm": counts}), encoding=encoding)
    (delivery,) = Inbox.read(tmp_path).deliveries["name"]
    assert delivery.counts == counts
