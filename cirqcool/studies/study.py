"""A study, checked as a whole, and the points that it consists of."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cirqcool.errors import InputError
from cirqcool.experiment.definition import from_tables, read_tables, with_changes
from cirqcool.experiment.problem_building import named_files
from cirqcool.experiment.processor_files import is_processor_file
from cirqcool.problems.readers.text import excerpt, read_text
from cirqcool.studies.sweep import Setting, Sweep, digest, parse_sweep


@dataclass(frozen=True)
class Point:
    """One run of a study. Its `name` and `seed` follow from its own values and its repeat.

    `inputs` are the files that it reads, and `refusal` says why its values make no experiment.
    """

    setting: Setting
    repeat: int
    name: str
    seed: int
    inputs: tuple[str, ...]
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
        keys = [key.partition(".") for key in (*self.sweep.case_keys, *self.sweep.grid)]
        swept = [name for table, _, name in keys if table == "observables"]
        return list(dict.fromkeys([*self.base.get("observables", {}), *swept]))

    @property
    def levels(self) -> int:
        """The most levels that any point asks for."""
        runnable = (self.tables(point) for point in self.points if not point.refusal)
        return max(int(float(tables["cooling"].get("levels", 1))) for tables in runnable)

    def tables(self, point: Point) -> dict[str, Any]:
        """The experiment that a point runs."""
        return with_changes(self.base, point.setting.changes | {"cooling.seed": point.seed})


def load_study(source: str | os.PathLike | Mapping[str, Any]) -> Study:
    """Read a study from its file, or from the same tables as dictionaries."""
    if isinstance(source, Mapping):
        text = _as_json(source)
        title, directory, tables = "Study", Path.cwd(), json.loads(text)
    else:
        path = Path(source)
        tables, text = json.loads(_as_json(read_tables(path))), read_text(path)
        title, directory = path.stem, path.parent.absolute()
    if "sweep" not in tables:
        raise InputError(
            "A study needs a [sweep] table, and this has none. `cirqcool new study` prints an "
            "example, and `cirqcool run` runs a single experiment."
        )
    sweep = parse_sweep(tables.pop("sweep"))
    points = [p for s in sweep.settings() for p in _points(tables, s, sweep.repeats, directory)]
    if all(point.refusal for point in points):
        raise InputError(points[0].refusal)
    return Study(title, text, directory, tables, sweep, points)


def _as_json(tables: Mapping[str, Any]) -> str:
    def plain(value: object) -> Any:
        if isinstance(value, np.ndarray | np.generic | range):
            return np.asarray(value).tolist()
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        raise InputError(
            f"A study holds only text, numbers and lists, and this one has {excerpt(value)}. Give "
            "it as text or in a file."
        )

    return json.dumps(dict(tables), default=plain, indent=1, ensure_ascii=False)


def _points(base: dict[str, Any], setting: Setting, repeats: int, directory: Path) -> list[Point]:
    inputs, refusal, root = [], None, 0
    try:
        tables = with_changes(base, setting.changes)
        experiment = from_tables(tables, directory)
    except InputError as error:
        refusal = str(error)
    else:
        if experiment.backend.remote and not experiment.backend.rehearsal:
            raise InputError(
                "A study does not spend hardware time, and this one has "
                f'kind = "{experiment.backend.kind}". Set '
                'kind = "qsim", or send each experiment with `cirqcool submit`.'
            )
        inputs = named_files(experiment.hamiltonian, experiment.state)
        if is_processor_file(processor := tables.get("backend", {}).get("processor")):
            inputs.append(str(processor))
        root = experiment.cooling.seed

    def seed(repeat: int) -> int:
        if "cooling.seed" in setting.changes and repeat == 0:
            return root
        # 48 bits, so that a spreadsheet keeps every digit.
        return int(digest([root, setting.changes, repeat])[:12], 16)

    stem = digest(setting.changes)[:16]
    return [
        Point(setting, repeat, f"{stem}-{repeat}", seed(repeat), tuple(inputs), refusal)
        for repeat in range(repeats)
    ]
