import numpy as np

from cirqcool.counts import Counts, Meaning, Record


def record(times, chance):
    count = len(times)
    return Record(
        Meaning("energy", ("a",)),
        np.column_stack([times, np.zeros(count)]),
        tails=np.zeros(count, dtype=int),
        expected=np.full(count, 10.0),
        counts=Counts(np.full((1, count, 2), 5)),
        chance=np.array(chance),
    )


def test_rounds_add_their_counts_and_keep_each_circuits_chance():
    both = record([1.0, 2.0], [1.0, 0.5]) + record([2.0, 3.0], [0.5, 0.25])
    assert both.counts.shots.tolist() == [10, 20, 10]
    assert both.chance.tolist() == [1.0, 0.5, 0.25]
