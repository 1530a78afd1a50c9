"""Running a study from its file to its table, figure and report."""

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import pandas as pd

from cirqcool import machine
from cirqcool.errors import InputError, warn
from cirqcool.experiment.definition import Experiment
from cirqcool.progress import Progress, resumable, shown
from cirqcool.report.study_report import write_report
from cirqcool.studies import folder, pools, rows
from cirqcool.studies.cluster import cluster
from cirqcool.studies.plot import layout
from cirqcool.studies.study import Study, load_study


def run_study(
    study: str | os.PathLike | Mapping[str, Any] | Experiment,
    *,
    out: str | os.PathLike,
    sweep: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | bool | None = None,
) -> pd.DataFrame:
    """Run the points that `out` lacks, write the results there, and return a row for each point.

    Args:
        study: a study file, its tables as dictionaries, or an `Experiment`. Its values may be any
            objects that an experiment takes.
        out: the study's folder. Running again resumes, extends or tops up.
        sweep: the [sweep] table, such as {"noise.readout": [0, 0.02]}, if `study` has none.
        workers: the number of local processes, by default one for each core.
        scheduler: the address of a Dask scheduler, whose workers then run the points.
        progress: called with a description, the points done and the points to do. Without it,
            long work shows a bar in a notebook or a terminal. False shows nothing.

    Returns:
        The rows of results.csv. A `CirqcoolWarning` counts the points that have warnings or did
        not finish.
    """
    loaded, path = load_study(study, sweep), Path(out)
    figure, place = layout(loaded), _pool(workers, scheduler)
    with resumable(out), shown(progress) as report, place as pool, folder.open_study(path, loaded):
        frame = rows.table(loaded, _run_points(loaded, path, pool, report))
        write_report(frame, rows.quantities(loaded), figure, path, loaded.title, loaded.text)
    warn(_shortcomings(frame))
    return frame


def _shortcomings(frame: pd.DataFrame) -> Iterator[str]:
    for column, fault in (("message", "did not finish"), ("warnings", "have warnings")):
        if len(texts := frame[column][frame[column] != ""]):
            yield (
                f"{len(texts)} of {len(frame)} points {fault}; see the column {column!r}. "
                f"The first says: {texts.iloc[0]}"
            )


def _pool(workers: int | None, scheduler: str | None) -> AbstractContextManager[pools.Pool]:
    if scheduler is not None:
        if workers is not None:
            raise InputError("A scheduler brings its own workers. Give one of the two options.")
        return cluster(scheduler)
    count = machine.cores() if workers is None else workers
    if count < 1:
        raise InputError(f"A study needs at least one worker, and got {count}. Give 1 or more.")
    return pools.processes(count) if count > 1 else pools.this_process()


def _run_points(
    study: Study, path: Path, pool: pools.Pool, progress: Progress
) -> dict[str, rows.Row]:
    found, missing = {}, []
    for point in study.points:
        if point.refusal:
            found[point.name] = rows.unfinished("refused", point.refusal)
        elif row := folder.stored_row(path, study, point):
            found[point.name] = row
        else:
            missing.append(point)
    # Repeats come last, so the first points are a fair sample from which to tell the time left.
    missing.sort(key=lambda point: point.repeat)
    tasks = ((point, folder.task_for(path, study, point)) for point in missing)
    progress("Points", 0, len(missing))
    for done, (point, outcome) in enumerate(pools.outcomes(pool, tasks), start=1):
        found[point.name] = folder.keep(path, study, point, outcome)
        progress("Points", done, len(missing))
    return found
