"""Series measured elsewhere, drawn here from G(t) = Σ a·exp(−iEt)."""

import json

import numpy as np
import pandas as pd
import pytest

import cirqcool
from cirqcool import InputError

ENERGIES, WEIGHTS = np.array([-1.3, 0.4]), np.array([0.6, 0.3])
GRID = np.arange(30.0)


def amplitude(t, *, energies=ENERGIES, rotation=0.0, damping=0.02):
    signal = np.exp(-1j * np.outer(t, energies)) @ WEIGHTS
    return signal * np.exp(1j * rotation - damping * abs(t))


def parts(t=GRID, *, shots=500, seed=0, **changes):
    rng, g = np.random.default_rng(seed), amplitude(t, **changes)
    real, imag = (2 * rng.binomial(shots, (1 + x) / 2) / shots - 1 for x in (g.real, g.imag))
    return {"t": t, "real": real, "imag": imag, "shots": shots}


def phases(t, phase=None, *, shots=100, seed=0, **changes):
    rng = np.random.default_rng(seed)
    if phase is None:
        phase = rng.uniform(-7, 7, len(t))
    zeros = rng.binomial(shots, (1 + (np.exp(1j * phase) * amplitude(t, **changes)).real) / 2)
    return {"t": t, "phase": phase, "zeros": zeros, "ones": shots - zeros}


def assert_levels(result, energies=ENERGIES):
    assert len(result.levels) == len(energies)
    for level, energy, weight in zip(result.levels, energies, WEIGHTS, strict=True):
        assert abs(level.energy - energy) < 4 * level.error < 0.1
        assert abs(level.weight - weight) < 4 * level.weight_error


RANDOM = np.random.default_rng(5).uniform(0, 30, 200)


@pytest.mark.parametrize(
    "series",
    [
        parts(),
        pd.DataFrame(parts(np.tile(GRID, 5), shots=100)),
        parts(GRID + 0.37),
        parts(np.arange(-29.0, 30), rotation=0.6),
        parts(rotation=2.5),
        phases(RANDOM, rotation=-0.4),
        phases(np.repeat(GRID, 300), shots=1),
    ],
    ids=["grid", "repeats", "shifted grid", "negative times", "turned", "uneven", "single shots"],
)
def test_the_levels_come_out_right(series):
    assert_levels(cirqcool.analyze(series))


def test_uneven_times_reach_beyond_the_grid_of_their_mean_spacing():
    far = np.array([-35.0, 24.0])
    assert_levels(cirqcool.analyze(phases(RANDOM, energies=far)), far)


def test_the_bars_hold_with_a_phase_error():
    scores = []
    for seed in range(25):
        level = cirqcool.analyze(parts(GRID[:16], seed=seed, rotation=0.3)).levels[0]
        scores.append((level.energy - ENERGIES[0]) / level.budget.shots)
    assert abs(np.mean(np.square(scores)) - 1) < 3 * np.sqrt(2 / 25)


def test_a_first_point_without_gates_changes_nothing():
    series = parts()
    clean = cirqcool.analyze(series)
    series["real"][0], series["imag"][0] = 0.2, 0.0
    assert cirqcool.analyze(series).to_dict()["levels"] == clean.to_dict()["levels"]


def test_errors_of_single_circuits_make_no_levels():
    series, rng = parts(np.arange(1.0, 100), shots=10**5), np.random.default_rng(2)
    for name in ("real", "imag"):
        series[name] += rng.normal(0, 0.02, 99)
    result = cirqcool.analyze(series)
    assert_levels(result)
    assert "beyond their shot noise" in result.warnings[-1]


def test_a_window_chooses_among_aliases():
    beyond = ENERGIES - 4 * np.pi
    series = parts(energies=beyond)
    assert "multiple of 6.28319" in " ".join(cirqcool.analyze(series).notes)
    assert_levels(cirqcool.analyze(series, window=(-15, -11)), beyond)
    with pytest.raises(InputError, match=r"cannot tell levels 6\.28319 apart"):
        cirqcool.analyze(series, window=(-15, 0))


def test_real_parts_alone_need_a_window_on_one_side():
    negative = np.array([-2.0, -0.7])
    series = phases(GRID, 0 * GRID, shots=2000, energies=negative)
    with pytest.raises(InputError, match="E from −E"):
        cirqcool.analyze(series)
    assert_levels(cirqcool.analyze(series, window=(-3, 0)), negative)


def test_phases_in_degrees_are_refused():
    degrees = np.tile([0.0, -90.0], 15)
    with pytest.raises(InputError, match="look like degrees"):
        cirqcool.analyze(phases(GRID, np.radians(degrees)) | {"phase": degrees})


def test_noise_alone_has_no_level():
    assert cirqcool.analyze(parts(damping=50.0)).levels == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"real": -1, "imag": -1}, r"\|G\| is at most 1, and here it is 1\.41"),
        ({"real": 0.85, "imag": 0.85, "shots": 100}, r"\|G\| is at most 1"),
        ({"real": 100 * GRID}, "Row 1: real is 100"),
        ({"imag": np.where(GRID == 3, np.nan, 0)}, "Row 3: imag must be a finite number"),
        ({"shots": 0.5}, "whole number"),
        ({"shots": 0}, "4 or more times"),
        ({"t": GRID % 3}, "4 or more times"),
        ({"t": GRID[:7]}, "one length: t has 7, real has 30"),
        ({"real": GRID * 1j}, "real numbers"),
        ({"real": ["a"] * 30}, "real numbers"),
        ({"t": np.append(GRID[:-1], 1e12)}, "periods of the longest time"),
        ({"phase": 0, "zeros": 1, "ones": 1}, "each once"),
    ],
)
def test_what_is_no_series_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        cirqcool.analyze(parts() | change)


def test_the_command_reads_a_file(command, tmp_path):
    path = tmp_path / "series.csv"
    assert "no such file" in command("analyze", path).err
    path.write_text("t,real,imag,shots")
    assert "this one has 0" in command("analyze", path).err
    pd.DataFrame(parts()).to_csv(path)
    assert json.loads(command("analyze", path, "--json").out) == cirqcool.analyze(path).to_dict()
    assert_levels(cirqcool.analyze(path))
    assert "30,000 shots" in command("analyze", path).out
    assert "no Hamiltonian" in command("analyze", path, "--exact").err
