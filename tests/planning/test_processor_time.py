"""Processor time: what plans and results say of it, and runs that keep to a budget."""

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cirqcool
from cirqcool import InputError
from cirqcool.backends.engine import jobs
from cirqcool.counts import Counts, Meaning, Record
from cirqcool.estimator.signals import signal, weighted_sum
from cirqcool.planning.loading import in_whole_sweeps
from cirqcool.planning.run_setup import Setup
from cirqcool.processor import Processor
from cirqcool.runs.manifest import Manifest
from cirqcool.runs.store import Folder
from cirqcool.runs.stored_result import stored_records
from tests.oracles import RING4, WILLOW, ring

ZZ = {"zz": "1.0 [Z0 Z1]"}
COOLING = {"accuracy": 0.05, "shots": 4 * 10**6}
MACHINE = {"kind": "files", "processor": "willow_pink"}


def minutes(plan):
    return plan.to_dict()["resources"]["processor_minutes"]


def test_the_ring_with_an_observable_takes_an_hour_by_the_jobs_own_count():
    plan = cirqcool.plan(ring(4, ZZ, cooling=COOLING, backend=MACHINE))
    requests = {order.request.name: order.request for order in plan._orders}
    wanted = {name: request.instance_shots for name, request in requests.items()}
    cost = jobs.cost(jobs.plan(requests, wanted, run_id="run", serial=0), requests)
    assert cost.shots == 4 * 10**6
    assert 0.95 * minutes(plan) < cost.seconds / 60 <= minutes(plan) <= 60
    twirls = np.concatenate([r.twirls for r in requests.values() if r.twirls is not None])
    assert twirls.max() >= 5 * twirls.min()


def test_the_forecast_has_the_scatter_among_twirls():
    def expected(**tables):
        return cirqcool.plan(ring(cooling=COOLING, **tables)).to_dict()["expected_error"]

    machine = {"backend": MACHINE, "circuit": {"qubits": [[5, 4], [6, 4], [6, 3], [5, 3]]}}
    averaged = expected(**machine | WILLOW)
    tight, ample = (
        expected(**machine | {"backend": MACHINE | {"processor_minutes": m}}) for m in (10, 1000)
    )
    assert averaged < ample < 1.25 * averaged < tight
    assert expected(**machine, mitigation={"twirls": 8}) > 1.5 * averaged


def test_without_a_processor_there_is_no_time():
    assert minutes(cirqcool.plan(ring(cooling={"tau": 1}))) is None
    with pytest.raises(InputError, match="needs a processor"):
        ring(cooling={"tau": 1}, backend={"processor_minutes": 5})


def test_twirls_that_the_user_gives_stand():
    plan = cirqcool.plan(ring(cooling={"tau": 0.5}, backend=MACHINE, mitigation={"twirls": 6}))
    assert len(plan._orders[0].request.instance_shots) == 6


def test_the_default_number_of_twirls_stands_once_it_is_given():
    unstated = ring(cooling={"tau": 0.5}, backend=MACHINE)
    given = unstated.updated({"mitigation.twirls": 32})
    assert unstated.mitigation.twirls == 32
    assert len(set(cirqcool.plan(unstated)._orders[0].request.twirls)) > 1
    request = cirqcool.plan(given)._orders[0].request
    assert set(request.twirls[request.shots >= 64]) == {32}
    earlier, now = (Manifest.new(e, e.problem(), None) for e in (unstated, given))
    assert now.restored_options().mitigation.given_twirls == 32
    assert earlier.restored_options().mitigation.given_twirls is None
    assert earlier.difference(now) is None  # an earlier release did not store a 32


def test_few_twirls_keep_off_the_pairs_with_large_coherent_errors():
    willow = Processor.named("willow_pink")

    def errors(table, **tables):
        experiment = ring(cooling={"tau": 0.5}, **tables)
        qubits = set(Setup(experiment, experiment.problem(), willow).design.layout.qubits)
        return sum(error for pair, error in table(cirq.CZ).items() if qubits >= set(pair))

    coherent, whole = willow.coherent_errors, willow.pair_errors
    assert errors(coherent, backend=MACHINE) < errors(coherent, **WILLOW) / 2
    assert errors(whole, backend=MACHINE) < 1.2 * errors(whole, **WILLOW)


def test_a_run_keeps_a_budget_by_leaving_circuits_out(tmp_path):
    experiment = ring(4, ZZ, cooling=COOLING, **WILLOW).updated({"backend.processor_minutes": 15})
    result = cirqcool.run(experiment, out=tmp_path)
    assert 14 < result.resources["processor_minutes"] <= 15
    chances = [record.chance for record in stored_records(Folder.read(tmp_path)).values()]
    assert np.concatenate(chances).min() < 0.5
    assert abs(result.levels[0].energy - RING4[0]) < 4 * result.levels[0].error
    assert abs(result.observables["zz"].value + 0.788675) < 4 * result.observables["zz"].error
    assert cirqcool.analyze(tmp_path).to_dict() == result.to_dict()
    with pytest.raises(InputError, match="keeps the shots that it began with"):
        cirqcool.run(experiment.updated({"cooling.shots": 5 * 10**6}), out=tmp_path)


def test_shots_beyond_the_budget_are_cut_and_too_small_a_budget_is_refused():
    experiment = ring(cooling={"tau": 0.5, "shots": 10**8}, backend=MACHINE)
    plan = cirqcool.plan(experiment.updated({"backend.processor_minutes": 10})).to_dict()
    assert plan["resources"]["processor_minutes"] <= 10
    assert any("do not allow 100,000,000 shots" in warning for warning in plan["warnings"])
    with pytest.raises(InputError, match="needs at least"):
        cirqcool.plan(experiment.updated({"backend.processor_minutes": 0.05})).to_dict()


def test_a_sum_over_circuits_left_to_chance_is_unbiased_and_knows_its_variance():
    rng, size, repeats = np.random.default_rng(0), 200, 400
    means, chance = rng.uniform(-0.2, 0.8, size), rng.uniform(0.1, 1, size)
    sums, variances = [], []
    for _ in range(repeats):
        run = rng.random(size) < chance
        zeros = rng.binomial(100, (1 + means[run]) / 2)
        counts = Counts(np.column_stack([zeros, 100 - zeros])[None])
        labels = np.zeros((len(zeros), 2)), 0 * zeros, np.full(len(zeros), 100.0)
        source = signal(
            Record(Meaning("energy", ("a",)), *labels, counts, chance=chance[run]), {"": 1.0}
        )
        total, variance = weighted_sum([source], [source.gain])
        sums.append(total)
        variances.append(variance)
    assert abs(np.mean(sums) - means.sum()) < 4 * np.std(sums) / np.sqrt(repeats)
    assert abs(np.var(sums) / np.mean(variances) - 1) < 4 * np.sqrt(2 / repeats)


@given(st.lists(st.tuples(st.integers(0, 500), st.sampled_from([0, 4, 8, 64])), min_size=1))
def test_shots_are_moved_into_whole_sweeps(circuits):
    shots, wanted = np.transpose(circuits)
    even, twirls = in_whole_sweeps(shots, wanted)
    assert even.sum() == shots.sum()
    assert ((even > 0) == (shots > 0)).all()
    assert (twirls <= np.minimum(wanted, even)).all()
    assert np.count_nonzero(even % np.maximum(twirls, 1)) <= 1
