"""The count of levels in a state's reach."""

import pytest

from cirqcool import Experiment
from cirqcool.problems import exact_levels
from cirqcool.problems.reach import most_levels


def ring(sites):
    model = {"model": "xxz", "sites": sites, "jz": 2.0, "field": 1.0, "periodic": True}
    state = {"bits": "01" * (sites // 2)}
    return Experiment(hamiltonian=model, state=state, cooling={"tau": 1}).problem()


@pytest.mark.parametrize("sites", [4, 6, 8])
def test_the_count_bounds_the_levels(sites):
    assert len(exact_levels(ring(sites))) <= most_levels(ring(sites)) < 2**sites / 4


def test_a_large_reach_is_not_counted():
    assert most_levels(ring(40)) is None
