"""Designed shares against the paper's, on a ring under noise."""

import numpy as np
import pytest

import cirqcool
from cirqcool.planning import constants
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.knowledge import Knowledge, SeenLine
from cirqcool.planning.optimal_design import designed
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.sampling import Sampling
from cirqcool.planning.shares import series_schedule
from tests.oracles import RING4, ring

SHOTS = 200_000
EXPERIMENT = ring(cooling={"accuracy": 0.01, "shots": SHOTS}, noise={"depolarizing_2q": 0.003})
SAMPLING = Sampling(1.2, 4.4, ((0.07, 1, 0.7), (0.12, 1, 0.3)))


def forecast(error):
    weights = (0.39, 0.5, 0.11)
    lines = [
        SeenLine(e, error, w, 0.0, sought=e < -10) for e, w in zip(RING4, weights, strict=True)
    ]
    return Forecast(Setup(EXPERIMENT, EXPERIMENT.problem(), None), Knowledge(lines=tuple(lines)))


def test_updates_lower_the_error_and_leave_every_circuit_its_part_of_the_papers_share():
    known = forecast(error=0.01)
    paper, few, many = (designed(known, SAMPLING, SHOTS, updates) for updates in (0, 5, 25))
    assert many.error < few.error < paper.error
    assert many.shot_error < 0.7 * paper.shot_error
    for run in range(2):
        own, papers = (
            sampling.runs[run][2] * series_schedule(known.setup, sampling, run)[0].shares
            for sampling in (many.sampling, SAMPLING)
        )
        assert np.all(own > 0.99 * constants.PAPER_SHARE * papers)


def test_a_quadrature_is_favoured_only_while_the_phase_is_known():
    def imbalance(error):
        shares = np.array(designed(forecast(error), SAMPLING, SHOTS, 25).sampling.designed[0])
        real, imaginary = np.split(shares[1:], 2)
        return abs(real - imaginary).sum()

    assert imbalance(0.01) > 0.4
    assert imbalance(100.0) == pytest.approx(0, abs=1e-3)


def test_a_run_gains_what_the_design_promises_and_still_draws_its_spectrum():
    optimal, paper = (
        cirqcool.run(EXPERIMENT.updated({"cooling.shares": shares}))
        for shares in ("optimal", "paper")
    )
    assert optimal.target.budget.shots < 0.75 * paper.target.budget.shots
    for level, exact in zip(optimal.levels, RING4, strict=True):
        assert abs(level.energy - exact) < 4 * level.error
    spectrum = optimal.spectrum
    assert spectrum.energies[spectrum.values.argmax()] == pytest.approx(-8, abs=0.3)
    assert np.median(spectrum.errors) < 0.01


def test_a_run_folder_keeps_the_design_when_shots_are_added(tmp_path):
    first = cirqcool.run(EXPERIMENT, out=tmp_path)
    more = cirqcool.run(EXPERIMENT.updated({"cooling.shots": 4 * SHOTS}), out=tmp_path)
    assert more.resources["shots"] == 4 * SHOTS
    assert more.target.budget.shots == pytest.approx(first.target.budget.shots / 2, rel=0.25)
