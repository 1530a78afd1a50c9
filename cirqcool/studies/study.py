"""A study, checked as a whole, and the points that it consists of."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cirqcool.errors import InputError
from cirqcool.experiment.definition import (
    Experiment,
    from_tables,
    given_tables,
    posed_problem,
    read_tables,
    table_in_full,
    with_changes,
)
from cirqcool.experiment.problem_building import named_files
from cirqcool.experiment.processor_files import is_processor_file
from cirqcool.problems.models.site_observables import is_site_name
from cirqcool.problems.readers.text import read_text
from cirqcool.studies.curve_rows import curve_columns
from cirqcool.studies.objects import Objects, with_objects
from cirqcool.studies.sweep import Setting, Sweep, digest, parse_sweep

#: Hexadecimal digits in a point's name, enough that no two points of a study share one.
_NAME_DIGITS = 16
#: The same in its seed: 48 bits, so that a spreadsheet keeps every digit.
_SEED_DIGITS = 12


@dataclass(frozen=True)
class Needs:
    """The `files` that a point reads, its Python `objects` by tag, and its `observables`' names.

    `curves` names its quantities of temperature, dynamics or response.
    """

    files: tuple[str, ...] = ()
    objects: dict[str, Any] = field(default_factory=dict)
    observables: tuple[str, ...] = ()
    curves: tuple[str, ...] = ()


@dataclass(frozen=True)
class Point:
    """One run of a study. Its `name` and `seed` follow from its own values and its repeat.

    `refusal` says why its values make no experiment.
    """

    setting: Setting
    repeat: int
    name: str
    seed: int
    needs: Needs
    refusal: str | None


@dataclass(frozen=True)
class Study:
    """`base` holds the tables of the experiment, and `text` the whole study as it was given."""

    title: str
    text: str
    directory: Path
    base: dict[str, Any]
    sweep: Sweep
    points: list[Point]

    @property
    def observables(self) -> list[str]:
        return list(dict.fromkeys(name for p in self.points for name in p.needs.observables))

    @property
    def curves(self) -> list[str]:
        return list(dict.fromkeys(name for p in self.points for name in p.needs.curves))

    @property
    def levels(self) -> int:
        """The most levels that any point asks for."""
        runnable = (self.tables(point) for point in self.points if not point.refusal)
        return max(int(float(tables.get("cooling", {}).get("levels", 1))) for tables in runnable)

    def tables(self, point: Point) -> dict[str, Any]:
        """The experiment that a point runs."""
        return with_changes(self.base, point.setting.changes | {"cooling.seed": point.seed})


def load_study(
    source: str | os.PathLike | Mapping[str, Any] | Experiment,
    sweep_table: Mapping[str, Any] | None = None,
) -> Study:
    """Read a study from its file, from the same tables as dictionaries, or from an experiment.

    `sweep_table` is the [sweep] table, where the source has none.
    """
    objects = Objects()
    title, directory, text = "Study", Path.cwd(), None
    if isinstance(source, Experiment):
        given, directory = given_tables(source), source.directory.absolute()
    elif isinstance(source, Mapping):
        given = dict(source)
    else:
        path = Path(source)
        title, directory = path.stem, path.parent.absolute()
        given, text = read_tables(path), read_text(path)
    if ("sweep" in given) == (sweep_table is not None):
        raise _not_one_sweep(twice=sweep_table is not None)
    if sweep_table is not None:
        given, text = given | {"sweep": sweep_table}, None

    plain = objects.as_json({name: table_in_full(name, table) for name, table in given.items()})
    tables = json.loads(plain)
    sweep = parse_sweep(tables.pop("sweep"))
    points = [
        point
        for setting in sweep.settings()
        for point in _points(tables, setting, sweep.repeats, directory, objects)
    ]
    if all(point.refusal for point in points):
        raise InputError(points[0].refusal)
    return Study(title, plain if text is None else text, directory, tables, sweep, points)


def _not_one_sweep(*, twice: bool) -> InputError:
    if twice:
        return InputError("This study has a [sweep] table, and sweep is given too. Remove one.")
    return InputError(
        "A study needs a [sweep] table, or from Python sweep=..., and this has none. `cirqcool new "
        "study` prints an example, and `cirqcool run` runs a single experiment."
    )


def _points(
    base: dict[str, Any], setting: Setting, repeats: int, directory: Path, objects: Objects
) -> list[Point]:
    """The repeats of one setting. If it makes no experiment, each of them has the refusal."""
    stem = digest(setting.changes)[:_NAME_DIGITS]
    root, needs, experiment, refusal = 0, Needs(), None, None
    try:
        tables = with_changes(base, setting.changes)
        experiment = from_tables(with_objects(tables, objects.by_tag), directory)
        root, needs = experiment.cooling.seed, _needs(experiment, tables, objects)
    except InputError as error:
        refusal = str(error)
    if experiment is not None and experiment.backend.remote and not experiment.backend.rehearsal:
        raise InputError(
            "A study does not spend hardware time, and this one has "
            f'kind = "{experiment.backend.kind}". Set '
            'kind = "qsim", or send each experiment with `cirqcool submit`.'
        )

    def seed(repeat: int) -> int:
        if "cooling.seed" in setting.changes and repeat == 0:
            return root
        return int(digest([root, setting.changes, repeat])[:_SEED_DIGITS], 16)

    return [
        Point(setting, repeat, f"{stem}-{repeat}", seed(repeat), needs, refusal)
        for repeat in range(repeats)
    ]


def _needs(experiment: Experiment, tables: dict[str, Any], objects: Objects) -> Needs:
    files = named_files(experiment.hamiltonian, experiment.state)
    if is_processor_file(processor := tables.get("backend", {}).get("processor")):
        files.append(str(processor))
    names = list(experiment.observables)
    if any(map(is_site_name, experiment.observables.values())):  # One may stand for several.
        names = list(posed_problem(experiment).observables)
    sent = objects.for_worker(tables, experiment.hamiltonian.active_space)
    return Needs(tuple(files), sent, tuple(names), curve_columns(experiment, names))
