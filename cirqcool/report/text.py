"""What the terminal's tables are made of. Users' text is always `Text`, never markup."""

from collections.abc import Iterable

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text


def table(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    """A table with a header."""
    built = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column in columns:
        built.add_column(Text(column), overflow="fold")
    for row in rows:
        built.add_row(*(Text(printable(str(cell))) for cell in row))
    return built


def printable(text: str) -> str:
    """Text with no control codes that a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def fact_grid(facts: Iterable[tuple[str, str]]) -> Table:
    """Lines of text, each after its name."""
    grid = Table.grid(padding=(0, 2))
    for name, fact in facts:
        grid.add_row(Text(printable(name), style="bold"), Text(printable(fact)))
    return grid


def spaced(parts: Iterable[RenderableType]) -> Group:
    """Some parts, with an empty line between each two."""
    return Group(*[piece for part in parts for piece in (Text(), part)][1:])
