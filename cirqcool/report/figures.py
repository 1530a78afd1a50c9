"""What all of cirqcool's figures share."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from cirqcool import files
from cirqcool.errors import InputError

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
FORMATS = (".png", ".pdf", ".svg")
_FILE_DPI = 160
_NOTEBOOK_DPI = 100


class _ShownFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=_NOTEBOOK_DPI)
        return buffer.getvalue()


def new_figure(width: float = 6.4, height: float = 3.8) -> Figure:
    """A figure that needs no display and touches no global state."""
    return _ShownFigure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Users' text as a label, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def require_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"A plot is saved as {', '.join(FORMATS)}, and {path} is none of those.")


def save(figure: Figure, path: Path) -> None:
    require_format(path)
    buffer = io.BytesIO()
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(path.suffix.lower())
    figure.savefig(buffer, format=path.suffix[1:].lower(), dpi=_FILE_DPI, metadata=undated)
    files.write_bytes(path, buffer.getvalue())
