"""What more measurement phases would gain:  python -m benchmarks.phases [CASE ...]

A circuit with the phase φ measures Re(exp(−iφ)·G). The planner offers φ = 0 and π/2. Here a run's
lines are taken as known, and the shots are shared at their best among evenly spaced phases.
"""

import dataclasses
import math
import sys

import numpy as np

import cirqcool
from benchmarks.timing import print_table
from benchmarks.under_noise import CASES, SHOTS, experiment
from cirqcool.estimator.data import StepErrors
from cirqcool.estimator.model import Model
from cirqcool.planning import constants
from cirqcool.planning.forecast import Forecast
from cirqcool.planning.knowledge import Knowledge
from cirqcool.planning.planned_fit import PlannedFit
from cirqcool.planning.tuning import tune_energy

_UPDATES = 150


def planned_model(name: str) -> Model:
    """The lines that a run found, on the circuits that the planner would choose for them."""
    asked = experiment(CASES[name], seed=0)
    setup, result = cirqcool.plan(asked)._setup, cirqcool.run(asked)
    known = Knowledge().after(result, setup, result.parameters["step"], SHOTS)
    forecast = Forecast(setup, known)
    return PlannedFit.of(forecast, tune_energy(forecast, SHOTS)[0]).model


def least_error(model: Model, phases: int) -> float:
    """The error of the first line from shots and priors, after multiplicative updates."""
    data = model.data

    def tiled(values: np.ndarray) -> np.ndarray:
        return np.tile(values[data.part == 1], phases)

    parts = np.exp(-1j * np.pi * np.arange(phases) / phases)
    data = dataclasses.replace(
        data,
        t=tiled(data.t),
        part=np.repeat(parts, np.count_nonzero(data.part == 1)),
        y=tiled(data.y),
        kept=tiled(data.kept),
        rate=tiled(data.rate),
        trotter=StepErrors(*map(tiled, data.trotter)),
    )
    row, priors = model.index(0, "energy"), model._priors
    even = free = np.full(len(data.t), 1 / len(data.t))
    for _ in range(_UPDATES):
        shares = constants.PAPER_SHARE * even + (1 - constants.PAPER_SHARE) * free
        precision = SHOTS * shares / data.kept
        weighted = dataclasses.replace(data, precision=precision)
        response = dataclasses.replace(model, data=weighted, fitted_priors=priors).response
        free = free * abs(response.by_mean[row] / precision) / np.sqrt(data.kept)
        free = free / free.sum()
    of_shots = response.by_mean[row] ** 2 @ (1 / precision)
    return math.sqrt(of_shots + np.sum(response.by_prior[row] ** 2))


def row(name: str) -> list[str]:
    model = planned_model(name)
    two, eight = least_error(model, 2), least_error(model, 8)
    return [name, f"{two:.2g}", f"{eight / two:.2f}"]


if __name__ == "__main__":
    names = sys.argv[1:] if len(sys.argv) > 1 else ["ring-8", "LiH", "H2O", "H4", "hubbard-1x4"]
    print_table(["Problem", "Error with two phases", "With eight, relative"], map(row, names))
