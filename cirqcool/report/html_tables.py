"""The terminal's tables as HTML, for a notebook. All text is escaped."""

import html
from collections.abc import Iterable

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

_CELL = "text-align: left; vertical-align: top; padding: 0.15em 0.7em"
_WARNING = 'style="border-left: 3px solid #D55E00; padding-left: 0.7em"'
#: MathJax would otherwise read the text between two dollar signs as a formula.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def as_html(tables: RenderableType, warnings: Iterable[str] = ()) -> str:
    """Tables and text as `report.text` makes them, and then each warning."""
    notes = (f"<p {_WARNING}><b>Warning:</b> {_escaped(text)}</p>" for text in warnings)
    return f'<div class="cirqcool {_NO_MATHEMATICS}">{_element(tables)}{"".join(notes)}</div>'


def _element(part: RenderableType) -> str:
    if isinstance(part, Group):
        return "".join(map(_element, part.renderables))
    if isinstance(part, Table):
        return _table(part)
    assert isinstance(part, Text)
    if not part.plain:
        return ""
    return f'<pre style="overflow-x: auto; line-height: 1.2">{_escaped(part.plain)}</pre>'


def _table(table: Table) -> str:
    """A table that has no header is a list of facts, each named in its first cell."""
    head = ""
    if table.show_header:
        head = f"<thead>{_row((column.header for column in table.columns), 'th', 'th')}</thead>"
    rows = zip(*(column.cells for column in table.columns), strict=True)
    body = "".join(_row(row, "td" if table.show_header else "th", "td") for row in rows)
    return f'<table style="margin: 0.7em 0">{head}<tbody>{body}</tbody></table>'


def _row(cells: Iterable[RenderableType], first_tag: str, tag: str) -> str:
    first, *others = (_escaped(str(cell)) for cell in cells)
    rest = "".join(f'<{tag} style="{_CELL}">{cell}</{tag}>' for cell in others)
    return f'<tr><{first_tag} style="{_CELL}; white-space: nowrap">{first}</{first_tag}>{rest}</tr>'


def _escaped(text: str) -> str:
    """JupyterLab ignores MathJax's classes, but pairs no dollar sign that has its own element."""
    return html.escape(text).replace("$", "<span>$</span>")
