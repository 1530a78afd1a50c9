"""The calls that most programs need: plan, run and analyze."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import cirq
import cirq_google

from cirqcool import files
from cirqcool.backends import SamplerBackend
from cirqcool.backends.base import Backend, Remote
from cirqcool.errors import InputError, warn
from cirqcool.estimator import Result
from cirqcool.experiment.definition import Experiment, posed_problem
from cirqcool.experiment.options import Options
from cirqcool.planning.preview import Plan
from cirqcool.planning.run_setup import Setup, local_processor
from cirqcool.planning.simulation import simulator
from cirqcool.planning.state_choice import with_chosen_states
from cirqcool.problems.storage import problem_from_json
from cirqcool.progress import Progress, resumable, shown, silent, without_bar
from cirqcool.report.exports import write_counts
from cirqcool.report.plots import save_spectrum
from cirqcool.runs import hardware
from cirqcool.runs.exact_comparison import comparison
from cirqcool.runs.execution import run_stages
from cirqcool.runs.initial_states import settle_states
from cirqcool.runs.manifest import Manifest
from cirqcool.runs.series import series_result
from cirqcool.runs.store import Folder, Store, open_folder
from cirqcool.runs.stored_result import result_of, stored_records


def plan(experiment: Experiment, *, engine: cirq_google.Engine | None = None) -> Plan:
    """What running an experiment would do and cost. No shot is taken and nothing is simulated.

    Args:
        experiment: what to plan.
        engine: a Quantum Engine client, in place of one with the default credentials.

    Returns:
        The plan. Its warnings are also raised as `CirqcoolWarning`.
    """
    _require_experiment(experiment, "plan")
    problem, backend = posed_problem(experiment), experiment.backend
    remote = backend.kind == "engine"
    processor = hardware.processor(backend, engine) if remote else local_processor(backend)
    planned = Plan(with_chosen_states(Setup(experiment, problem, processor)))
    warn(planned.to_dict()["warnings"])
    return planned


def run(
    experiment: Experiment,
    *,
    sampler: cirq.Sampler | None = None,
    out: str | os.PathLike | None = None,
    exact: bool = False,
    progress: Progress | bool | None = None,
    engine: cirq_google.Engine | None = None,
    confirm: bool | Callable[[Any], bool] = False,
    retry: bool = False,
) -> Result:
    """Run an experiment: plan, compile, take the shots, and estimate.

    Args:
        experiment: what to run.
        sampler: takes the shots in place of qsim.
        out: a run folder. Running again resumes, and a larger `shots` adds what is missing.
        exact: also diagonalise, for comparison. No estimate depends on it.
        progress: called with a description, the work done and the work in all. Without it, long
            work shows a bar in a notebook or a terminal. False shows nothing.
        engine: a Quantum Engine client, in place of one with the default credentials.
        confirm: whether hardware time may be spent, or a function that decides from its cost.
        retry: submit failed Engine jobs again.

    Returns:
        The estimates. Their warnings are also raised as `CirqcoolWarning`.
    """
    _check(experiment, out, sampler)
    on_engine = experiment.backend.kind == "engine"
    with resumable(out, remote=on_engine), shown(progress) as report:
        submission = hardware.Submission(engine, without_bar(confirm, report), retry)
        result = execute(experiment, out, submission, sampler=sampler, exact=exact, progress=report)
    warn(result.warnings)
    return result


def analyze(
    folder: str | os.PathLike | Mapping[str, Any],
    *,
    energy: float | None = None,
    window: tuple[float, float] | None = None,
    estimator: str | None = None,
    function: str | Callable | None = None,
    tau: float | None = None,
    exact: bool = False,
) -> Result:
    """Estimate again from a run folder, or find the levels in a series measured elsewhere.

    Args:
        folder: a run folder; or a series, as a CSV file or as its columns in a dictionary or a
            data frame. The columns are `t, real, imag, shots` or `t, phase, zeros, ones`.
        energy: take the level at this energy.
        window: report only the levels in this interval. In a series, also seek them there.
        estimator: "fit" or "peaks".
        function: another cooling function for D(E).
        tau: another imaginary time for D(E).
        exact: also diagonalise, for comparison. A series has no Hamiltonian for that.

    Returns:
        The estimates. Their warnings are also raised as `CirqcoolWarning`.
    """
    given = {
        "energy": energy,
        "window": window,
        "estimator": estimator,
        "function": function,
        "tau": tau,
    }
    changes = {key: value for key, value in given.items() if value is not None}
    source = Path(folder) if isinstance(folder, str | os.PathLike) else folder
    if not isinstance(source, Path) or source.is_file() or _names_missing_table(source):
        if exact:
            raise InputError("A series has no Hamiltonian to diagonalise. Leave out `exact`.")
        result = series_result(source, changes)
    else:
        store = Folder.read(source)
        result = result_of(store, changes)
        if exact:
            problem = problem_from_json(store.manifest.problem)
            result = comparison(problem, store.manifest.options)(result)
    warn(result.warnings)
    return result


def export_counts(folder: str | os.PathLike, path: str | os.PathLike) -> None:
    """Write all the counts in a run folder as CSV.

    Args:
        folder: a run folder.
        path: the file to write.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(
            f"Counts are exported from a run folder, and this is a {type(folder).__name__}. Run "
            "with out=DIR, and give that folder."
        )
    write_counts(stored_records(Folder.read(Path(folder))), Path(path))


def execute(
    experiment: Experiment | None,
    out: str | os.PathLike | None,
    submission: hardware.Submission,
    *,
    sampler: cirq.Sampler | None = None,
    exact: bool = False,
    progress: Progress = silent,
    plot: bool = True,
) -> Result:
    """Run an experiment, or with none given, go on with the one that the folder holds."""
    manifest = None
    if experiment is not None:
        _check(experiment, out, sampler)
        manifest = Manifest.new(experiment, posed_problem(experiment), sampler)
    with contextlib.ExitStack() as stack:
        if out is not None:
            store: Store = stack.enter_context(open_folder(Path(out), manifest))
        else:
            assert manifest is not None
            store = Store(manifest)
        options = store.manifest.restored_options() if experiment is None else experiment
        setup, backend = _prepare(options, store, submission, sampler, progress)
        # The comparison may refuse, so it goes first.
        compare = comparison(setup.problem, store.manifest.options) if exact else None
        result = run_stages(setup, store, backend, progress)
        result = result if compare is None else compare(result)
        if isinstance(backend, Remote):
            result = dataclasses.replace(result, warnings=result.warnings + backend.remarks())
        if isinstance(store, Folder):
            files.write_json(store.path / "result.json", result.to_dict())
            if plot:
                save_spectrum(result, store.path / "spectrum.png")
    return result


def _names_missing_table(path: Path) -> bool:
    return path.suffix.lower() == ".csv" and not path.exists()


def _require_experiment(given: object, call: str) -> None:
    if not isinstance(given, Experiment):
        raise InputError(
            f"{call} takes an Experiment, and got {type(given).__name__}. Read a file with "
            "cirqcool.load(path), or give tables to cirqcool.Experiment."
        )


def _check(experiment: Experiment, out: object, sampler: cirq.Sampler | None) -> None:
    _require_experiment(experiment, "run")
    if sampler is not None and not hasattr(sampler, "run_batch"):
        raise InputError(
            f"sampler must be a cirq.Sampler, and is a {type(sampler).__name__}. Give one such as "
            "cirq.Simulator(), or leave it out to simulate on qsim."
        )
    backend = experiment.backend
    if backend.remote and out is None:
        raise InputError(
            f'kind = "{backend.kind}" needs a run folder, so that no shot is lost. Give --out DIR.'
        )
    if sampler is not None and (
        keys := backend.changed("kind", "method", "shot_noise", "threads", "gpu")
    ):
        raise InputError(
            f"backend.{keys[0]} does not apply when a sampler takes the shots. Drop it."
        )


def _prepare(
    options: Options,
    store: Store,
    submission: hardware.Submission,
    sampler: cirq.Sampler | None,
    progress: Progress,
) -> tuple[Setup, Backend]:
    """The run's setup, with its states settled, and what takes its shots."""
    problem, table = problem_from_json(store.manifest.problem), options.backend
    if table.remote:
        assert isinstance(store, Folder)
        remote, processor = hardware.resume(table, store, submission, progress)
        return settle_states(Setup(options, problem, processor), store.manifest, progress), remote
    setup = Setup(options, problem, local_processor(table), sampled=sampler is not None)
    setup = settle_states(setup, store.manifest, progress)
    if sampler is not None:
        return setup, SamplerBackend(sampler)
    stages = store.manifest.stages
    return setup, simulator(setup, stages[0].parameters["method"] if stages else None)
