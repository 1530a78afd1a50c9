"""Settling a run's initial states once, so that the run folder holds them from then on."""

import dataclasses
import json

from cirqcool.compiler.designs import require_compilable
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.state_choice import with_chosen_states
from cirqcool.problems.storage import problem_from_json, problem_to_json
from cirqcool.progress import Progress
from cirqcool.runs.manifest import Manifest
from cirqcool.states.trials import lowest_trial


def settle_states(setup: Setup, manifest: Manifest, progress: Progress) -> Setup:
    """Run any search for the states, find a trial state, and put both into the manifest.

    A run that has begun keeps what it has. The setup that is returned has its problem from the
    manifest, as that of a resumed run does, so both compile the same circuits.
    """
    if manifest.stages:
        return setup
    require_compilable(setup.problem)
    if setup.problem.request is not None:
        progress("Choosing the initial state", 0, 1)
    problem, cooling = with_chosen_states(setup).problem, setup.options.cooling
    reports_levels = setup.asks_for_levels or bool(problem.probes)
    seeks_lowest = reports_levels and cooling.energy is None and cooling.window is None
    if not seeks_lowest:
        problem = dataclasses.replace(problem, trial=None)
    elif problem.trial is None:
        problem = dataclasses.replace(problem, trial=lowest_trial(problem))
    manifest.problem = json.loads(json.dumps(problem_to_json(problem)))
    return dataclasses.replace(setup, problem=problem_from_json(manifest.problem))
