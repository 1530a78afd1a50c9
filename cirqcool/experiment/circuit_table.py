"""The [circuit] table: how to compile."""

from typing import Annotated, Any, Literal

import cirq
from pydantic import BeforeValidator

from cirqcool.experiment.table import ANY_CASE, Positive, Table


def _grid_qubit(value: Any) -> Any:
    return (value.row, value.col) if isinstance(value, cirq.GridQubit) else value


class CircuitTable(Table):
    """How to compile."""

    gateset: Annotated[Literal["cz", "sqrt_iswap", "sycamore"], ANY_CASE] | None = None
    control: Annotated[Literal["auto", "controlled", "reference"], ANY_CASE] = "auto"
    step: Positive | None = None
    order: Literal[1, 2, 4] | None = None
    qubits: tuple[Annotated[tuple[int, int], BeforeValidator(_grid_qubit)], ...] | None = None
    ancilla: Annotated[Literal["auto", "dedicated"], ANY_CASE] = "auto"
    synthesis: Annotated[
        Literal["auto", "nominal", "calibrated", "echoed", "composite"], ANY_CASE
    ] = "auto"
    recode: bool = True
