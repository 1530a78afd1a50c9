"""Close pairs of levels, through compiled circuits. They once passed for one with a small error."""

import pytest

from cirqcool import Experiment, run

WILLOW = {"backend": {"processor": "willow_pink"}, "noise": {"calibration": True}}
ORDERED = {"model": "ising", "sites": 5, "j": -1.0, "field": 0.55}


def antiferromagnet(across, along):
    bonds = [f"1.0 [Z{i} Z{i + 1}]" for i in range(5)]
    fields = [f"{across} [X{i}] + {along} [Z{i}]" for i in range(6)]
    return {"hamiltonian": {"terms": " + ".join(bonds + fields)}, "state": {"bits": "010101"}}


@pytest.mark.parametrize(
    ("tables", "observable", "seed", "pair", "value"),
    [
        ({"hamiltonian": ORDERED, "state": {"bits": "00000"}}, "Z0", 0, [-4.576526, -4.505739], 0),
        (antiferromagnet(0.591, 0.169), "Z1 Z2", 4, [-5.757982, -5.699257], -0.8511),
    ],
)
def test_free_time_parts_a_pair(tables, observable, seed, pair, value):
    cooling = {"accuracy": 0.01, "seed": seed}
    result = run(Experiment(**tables, observables={"o": f"1 [{observable}]"}, cooling=cooling))
    assert [level.energy for level in result.levels[:2]] == pytest.approx(pair, abs=0.01)
    found = result.observables["o"]
    assert abs(found.value - value) < 4 * found.error < 0.03
    assert result.target.resolved
    assert not found.mixture


def test_a_pair_that_noise_merges_is_called_a_mixture():
    cooling = {"accuracy": 0.05, "shots": 4_000_000, "seed": 9}
    tables = antiferromagnet(0.729, 0.125) | WILLOW
    result = run(Experiment(**tables, observables={"o": "1 [Z0]"}, cooling=cooling))
    level, found = result.target, result.observables["o"]
    assert min(abs(level.energy - e) for e in (-6.186320, -6.034133)) < 3 * level.error
    assert abs(found.value + 0.061) < 3 * found.error
    assert found.mixture
    assert any("mixture" in warning for warning in result.warnings)


def test_in_a_pair_too_close_for_any_time_only_the_odd_observable_is_in_doubt():
    """The levels are 2·10⁻⁵ apart. In each, ⟨Z0⟩ = 0 by symmetry."""
    hamiltonian = ORDERED | {"field": 0.1}
    observables = {"z": "1 [Z0]", "zz": "1 [Z0 Z1]"}
    experiment = Experiment(
        hamiltonian=hamiltonian,
        state={"bits": "00000"},
        observables=observables,
        cooling={"tau": 3.0, "shots": 10**6},
    )
    result = run(experiment, exact=True)
    spin, bond = result.observables.values()
    assert not result.target.resolved
    assert spin.mixture
    assert abs(spin.value) < 2.1 * spin.error
    assert abs(bond.value - result.exact["observables"]["zz"]) < 4 * bond.error < 0.4


def test_shot_noise_leaves_the_ring_of_four_resolved():
    ring = {"model": "xxz", "sites": 4, "jz": 2.0, "field": 1.0, "periodic": True}
    tables = {"hamiltonian": ring, "state": {"bits": "0101"}, "observables": {"zz": "1 [Z0 Z1]"}}
    cooling = {"accuracy": 0.05, "shots": 4_000_000, "seed": 0}
    result = run(Experiment(**tables, **WILLOW, cooling=cooling))
    found = result.observables["zz"]
    assert result.target.resolved
    assert abs(found.value + 0.788675) < 4 * found.error < 0.2
