"""A Sphinx extension that writes the reference of the experiment's tables from the code.

The meanings are the docstrings in `cirqcool.experiment.keys`, and the defaults are those of the
tables that check an experiment.
"""

import json
import typing
from collections.abc import Iterator

from sphinx.pycode import ModuleAnalyzer

from cirqcool import Experiment
from cirqcool.experiment import keys

MARKER = "<!-- The tables are written here when the site is built. -->"


def table_lines(name: str, completed: type) -> Iterator[str]:
    """The Markdown for one table, whose keys are those of the typed dictionary `completed`."""
    meanings = ModuleAnalyzer.for_module(keys.__name__).find_attr_docs()
    fields = Experiment.model_fields[name].annotation.model_fields
    yield from (f"## `[{name}]`", "", completed.__doc__, "")
    yield from ("| Key | Meaning | Default |", "|---|---|---|")
    for key, kind in completed.__annotations__.items():
        meaning = " ".join(meanings[completed.__name__, key]).strip()
        if typing.get_origin(kind) is typing.Literal:
            meaning += f" One of {', '.join(map(as_code, typing.get_args(kind)))}."
        default = fields[key].default
        yield f"| `{key}` | {meaning} | {'' if default in (None, ()) else as_code(default)} |"
    yield ""


def as_code(value: object) -> str:
    return f"`{json.dumps(value)}`"


def write_tables(app, page: str, source: list[str]) -> None:
    if MARKER not in source[0]:
        return
    lines = []
    for name, kind in keys.Tables.__annotations__.items():
        for completed in filter(typing.is_typeddict, typing.get_args(kind)):
            lines += table_lines(name, completed)
    source[0] = source[0].replace(MARKER, "\n".join(lines))


def setup(app) -> None:
    app.connect("source-read", write_tables)
